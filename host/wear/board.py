"""Tells board and record of upkeep: the wear, how fast it grows, a new nut, a service."""

import datetime
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.link.backup import NUT_WORN
from jackguard.host.link.client import Client
from jackguard.host.link.readings import Status
from jackguard.host.records import readings
from jackguard.host.records.axes import AxisRecord
from jackguard.host.records.database import Database
from jackguard.host.records.measurement import Measurement, instant_s
from jackguard.host.records.notices import BRAKE_GAP
from jackguard.host.records.upkeep import ServiceAction
from jackguard.host.wear import falls
from jackguard.host.wear.forecast import LEAST_GROWTH_MM, forecast_axis
from jackguard.host.wear.nut import WhichNut, require_plausible, settling
from jackguard.host.wear.usage import Usage, work_log
from jackguard.shared import codes, wear

SAME_WEAR_MM = 0.005
_HALF_DAY_S = 43_200
_CLOCKS_S = 120


@dataclass(frozen=True)
class Correction:
    measured: readings.Point
    wear_mm: float
    """The measurement, and the estimate for the travel since."""
    factor: float | None
    """On the default wear rate; None leaves the board's as it is."""
    work_known: bool


def correction(db: Database, axis: AxisRecord, now_s: float) -> Correction:
    """The board must have been logged just now."""
    points = readings.daily(db.upkeep.lives(axis.id)[-1].measurements, axis.nut.pitch_mm)
    counters, default_rate = db.counters.latest(axis.id), axis.nut.wear_mm_per_work_m
    if axis.nut.ball_screw:
        raise BadInput(
            msg("{0} has a ball screw, whose rating life no measurement changes.", axis.label)
        )
    if not points:
        raise BadInput(msg("{0} has no measurement of its present nut to send.", axis.label))
    if counters is None or not default_rate:
        raise BadInput(msg("{0} has no parameters yet. Run `jackguard config push`.", axis.label))
    usage, last = Usage(work_log(db, axis.id)), points[-1]
    in_force = counters.values["wear_rate_permille"] / 1000
    if rate := forecast_axis(db, axis, now_s).wear_mm_per_work_m:
        factor: float | None = rate / default_rate
    else:
        # Too little data, and inflated by run-in: it may raise the rate, but never lower it.
        early = _early_rate([p for p in points if usage.covers(p.time_s)], usage) / default_rate
        factor = early if early > in_force else None
    if factor is not None:
        factor = round(min(max(factor, wear.RATE_LOW / 1000), wear.RATE_HIGH / 1000), 3)
    since_m = max(0.0, counters.work_m - usage.work_m(last.time_s))
    wear_mm = last.wear_mm + since_m * default_rate * (factor or in_force)
    known = usage.covers(last.time_s)
    if not known:
        wear_mm = max(wear_mm, counters.values["wear_nm"] / 1e6)
    return Correction(last, round(wear_mm, 3), factor, known)


def unsent(db: Database, axis: AxisRecord) -> readings.Point | None:
    """The present nut's last measurement, unless the board has been told something newer."""
    points = readings.daily(db.upkeep.lives(axis.id)[-1].measurements, axis.nut.pitch_mm)
    if not points or axis.nut.ball_screw:
        return None
    last = points[-1]
    told = next(db.events.read(axis.id, limit=1, only=[codes.EVENT_WEAR_RECORDED]), None)
    latest_s = last.time_s + (_HALF_DAY_S if last.time_s == instant_s(last.date) else _CLOCKS_S)
    newer = told and told.serial == axis.serial and (told.earliest_s or 0) > latest_s
    return None if newer else last


def offer_wear(client: Client, db: Database, axis: AxisRecord, status: Status) -> list[str]:
    """Raise the board's wear to the record's, if it may be changed now. Never lowers it.

    Returns what was done or is to be done, in words.
    """
    point = unsent(db, axis)
    if point is None or point.wear_mm <= status.wear_mm + SAME_WEAR_MM or not axis.nut.limit_mm:
        return []
    if status.access:
        return send_wear(client, db, axis, confirmed=True)
    return [
        msg(
            "{0:.2f} mm of wear was measured on {1}, but the board holds {2:.2f} mm and is locked. "
            "Turn the service key on, or run `jackguard wear send` with the unlock code.",
            point.wear_mm,
            point.date,
            status.wear_mm,
        )
    ]


def send_wear(
    client: Client,
    db: Database,
    axis: AxisRecord,
    now_s: float | None = None,
    confirmed: bool = False,
) -> list[str]:
    """Returns what was sent, in words. Unless `confirmed`, it may raise falls.WearFalls."""
    sent = correction(db, axis, time.time() if now_s is None else now_s)
    before = client.status()
    if not confirmed:
        falls.question_board(db, axis, before, sent.wear_mm)
    client.record_wear(sent.wear_mm)
    lines = [msg("The board now holds a wear of {0:.3f} mm.", sent.wear_mm)]
    if not sent.work_known:
        lines.append(
            msg(
                "The travel since {0} was not logged, so the board's own figure was not lowered. "
                "A fresh measurement does that.",
                sent.measured.date,
            )
        )
    elif sent.wear_mm > sent.measured.wear_mm + 0.001:
        lines.append(
            msg(
                "That is {0:.3f} mm on {1}, and the estimate for the travel since.",
                sent.measured.wear_mm,
                sent.measured.date,
            )
        )
    if sent.factor is not None:
        client.set_wear_rate(sent.factor)
        lines.append(msg("Its wear rate is now {0:.2f} times the default.", sent.factor))
    if NUT_WORN in client.status().faults:
        lines.append(
            msg("The axis is inhibited: its nut is worn. `jackguard recover` lowers the load.")
        )
    elif NUT_WORN in before.faults:
        lines.append(msg("That has ended the inhibit for a worn nut."))
    return lines


def record_measurements(
    db: Database,
    axis: AxisRecord,
    new: Sequence[Measurement],
    client: Client | None = None,
    confirmed: bool = False,
    now_s: float | None = None,
    which: WhichNut | None = None,
) -> int:
    """Store them, all or none, and return how many were new.

    With the client of a board that was logged just now, a fall on that board is questioned too,
    so that `send_wear` may follow as confirmed.
    """
    require_plausible(new, axis)
    status = client.status() if client and not confirmed else None
    with db.transaction():
        added = falls.add_measurements(db, axis, new, confirmed, which)
        if status:
            with suppress(BadInput):  # there is nothing to send, as `send_wear` will say
                sent = correction(db, axis, time.time() if now_s is None else now_s)
                falls.question_board(db, axis, status, sent.wear_mm)
    return added


def change_nut(
    db: Database,
    axis: AxisRecord,
    day: datetime.date,
    time_s: float | None,
    note: str = "",
    client: Client | None = None,
    which: WhichNut | None = None,
) -> None:
    """Start a new nut's life in the record, and with a client on the board."""
    if client:
        present = db.upkeep.lives(axis.id)[-1]
        if max([present.started or day, *(m.date for m in present.measurements)]) > day:
            raise BadInput(
                msg(
                    "the record goes on after {0}, and the board's wear would be cleared. Leave "
                    "out --port, then run `jackguard wear send`.",
                    day,
                )
            )
    with db.transaction():
        with settling(db, axis, which):
            db.upkeep.add_nut_change(axis.id, day, note, time_s, time.time() if client else None)
        if client:
            client.nut_changed()


def log_service(
    db: Database, axis: AxisRecord, action: str, note: str = "", client: Client | None = None
) -> None:
    if client and action != BRAKE_GAP:
        client.service_done(action)
    db.upkeep.add_service(axis.id, ServiceAction(time.time(), action, note))


def _early_rate(points: list[readings.Point], usage: Usage) -> float:
    if len(points) < 2:
        return 0.0
    growth_mm = points[-1].wear_mm - points[0].wear_mm
    work_m = usage.work_m(points[-1].time_s) - usage.work_m(points[0].time_s)
    return growth_mm / work_m if growth_mm >= LEAST_GROWTH_MM and work_m > 0 else 0.0
