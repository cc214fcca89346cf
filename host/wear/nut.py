"""What nut an axis has, where no board has told the record."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from jackguard.host.errors import BadInput, Refused
from jackguard.host.language import msg
from jackguard.host.records import readings
from jackguard.host.records.axes import AxisRecord, Nut
from jackguard.host.records.database import Database
from jackguard.host.records.measurement import Measurement, Side

WhichNut = Callable[[Measurement], Side]
"""Says whose a measurement from the day of a nut change is; "" if nobody can be asked."""


def learn_nut(
    db: Database, axis: AxisRecord, axis_file: Path | None, pitch_mm: float | None
) -> AxisRecord:
    """Keep what the user gives. A board's own parameters are never overruled."""
    if axis_file is None and pitch_mm is None:
        return axis
    if axis.serial and axis.nut.limit_mm:
        if pitch_mm not in (None, axis.nut.pitch_mm):
            raise BadInput(
                msg("the board of {0} has another pitch. Leave out --pitch-mm.", axis.label)
            )
    elif axis_file is not None:
        from jackguard.host.axis import load_axis
        from jackguard.host.plan import compile_params

        loaded = load_axis(axis_file)
        with db.transaction():
            db.axes.set_parameters(axis.id, compile_params(loaded))
            db.axes.set_file_text(axis.id, loaded.text, time.time())
    elif pitch_mm is not None:
        from jackguard.host.axis.settings import WearSettings

        if pitch_mm != pitch_mm:
            raise BadInput(msg("--pitch-mm must be a number."))
        limit_mm = round(pitch_mm * WearSettings().limit_percent / 100, 4)
        db.axes.set_nut(axis.id, Nut(pitch_mm, limit_mm))
    return db.axes.get(axis.id)


def require_plausible(measurements: Sequence[Measurement], axis: AxisRecord) -> None:
    for measurement in measurements:
        if cause := readings.implausible(measurement, axis.nut.pitch_mm):
            where = msg("row {0}", measurement.row) if measurement.row else str(measurement.date)
            raise BadInput(msg("{0}: {1}. Nothing was stored.", where, cause))


@contextmanager
def settling(db: Database, axis: AxisRecord, which: WhichNut | None) -> Iterator[None]:
    """If the writes inside it leave open which nut a measurement is of, `which` must say."""
    with db.transaction():
        before = db.upkeep.unclear(axis.id)
        yield
        for m in db.upkeep.unclear(axis.id):
            if side := which(m) if which and m not in before else "":
                db.upkeep.settle(axis.id, m, side)
            elif m not in before:
                raise Refused(
                    msg(
                        "the nut was changed on {0}, and the {1} of {2:g} mm from that day may be "
                        "of the old nut or of the new one. Nothing was changed. Give `--nut old` "
                        "or `--nut new`.",
                        m.date,
                        msg(m.kind),
                        m.value_mm,
                    )
                )
