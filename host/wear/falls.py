"""A nut does not grow back. Wear that falls may be a slipped decimal point, and end an inhibit."""

from collections.abc import Mapping, Sequence

from jackguard.host.errors import Refused
from jackguard.host.language import msg
from jackguard.host.link.backup import NUT_WORN
from jackguard.host.link.readings import Status
from jackguard.host.records import readings
from jackguard.host.records.axes import AxisRecord
from jackguard.host.records.database import Database
from jackguard.host.records.measurement import Measurement
from jackguard.host.wear.nut import WhichNut, settling
from jackguard.shared import codes, wear

_ERROR_MM = wear.MEASURING_ERROR_UM / 1000 + 1e-6
_ESTIMATE_FACTOR = 3  # an estimate is taken as right within it


class WearFalls(Refused):
    """Call again with `confirmed` once somebody has vouched for the value."""

    def __init__(self, cause: str) -> None:
        self.cause = cause
        super().__init__(
            msg(
                "{0}. Nothing was changed. Check the value, its unit and its decimal point. A new "
                "nut needs `jackguard wear nut-change` first. If the value is right, give "
                "--confirm.",
                cause,
            )
        )


def add_measurements(
    db: Database,
    axis: AxisRecord,
    new: Sequence[Measurement],
    confirmed: bool = False,
    which: WhichNut | None = None,
) -> int:
    """Returns how many were new. Unless `confirmed`, raises WearFalls and stores none."""
    with db.transaction():
        before = db.upkeep.lives(axis.id)
        with settling(db, axis, which):
            added = db.upkeep.add_measurements(axis.id, new)
        if not confirmed:
            known = {m: m for life in before for m in life.measurements}
            for life in db.upkeep.lives(axis.id):
                _question_record(life.measurements, known, axis.nut.pitch_mm)
    return added


def _question_record(
    life: Sequence[Measurement], known: Mapping[Measurement, Measurement], pitch_mm: float | None
) -> None:
    """Each jack's nut, and the worst of them. `known` gives each as it stood before."""
    groups = [
        life,
        *([m for m in life if m.jack == jack] for jack in {m.jack for m in life} if jack),
    ]
    if pitch_mm is None:  # gap and backlash cannot be compared, but any pitch shows a gap's change
        groups = [[m for m in g if m.kind == kind] for g in groups for kind in ("backlash", "gap")]
    for group in groups:
        days = {m.date for m in group if m not in known}
        after = readings.daily(group, pitch_mm or 1)
        earlier = readings.daily([known[m] for m in group if m in known], pitch_mm or 1)
        for n, point in enumerate(after):
            # With what the new entry corrects, as that is just what is to be vouched for.
            last = max(
                [*after[n - 1 : n], *(p for p in earlier if p.date <= point.date)][::-1],
                key=lambda p: p.date,
                default=None,
            )
            if last and point.date in days and point.wear_mm < last.wear_mm - _ERROR_MM:
                jacks = {m.jack for m in group}
                whose = (
                    msg(" of jack {0}", group[0].jack) if len(jacks) == 1 and group[0].jack else ""
                )
                raise WearFalls(
                    msg(
                        "the wear{0} would fall from {1:.3f} mm on {2} to {3:.3f} mm on {4}",
                        whose,
                        last.wear_mm,
                        last.date,
                        point.wear_mm,
                        point.date,
                    )
                )


def question_board(db: Database, axis: AxisRecord, status: Status, wear_mm: float) -> None:
    """A measurement may correct the board's estimate, but it ends no inhibit unasked."""
    if wear_mm >= status.wear_mm - _ERROR_MM:
        return
    told = (codes.EVENT_WEAR_RECORDED, codes.EVENT_NUT_CHANGED)
    last = next((stored.event for stored in db.events.read(axis.id, limit=1, only=told)), None)
    measured_mm = last.value / 1000 if last and last.code == told[0] else 0
    inhibited = NUT_WORN in status.faults
    if (
        inhibited
        or status.wear_measured
        or wear_mm < max(measured_mm - _ERROR_MM, status.wear_mm / _ESTIMATE_FACTOR)
    ):
        basis = "measured" if status.wear_measured else "estimated"
        ends = inhibited and wear_mm < (axis.nut.limit_mm or 0)
        raise WearFalls(
            msg(
                "the board's {0} wear would fall from {1:.3f} mm to {2:.3f} mm, which would end "
                "the inhibit",
                basis,
                status.wear_mm,
                wear_mm,
            )
            if ends
            else msg(
                "the board's {0} wear would fall from {1:.3f} mm to {2:.3f} mm",
                basis,
                status.wear_mm,
                wear_mm,
            )
        )
