"""A new board takes over from what the database knows of the old one."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from jackguard.host.errors import BadInput, JackguardError, Refused
from jackguard.host.language import msg
from jackguard.host.link.backup import Backup, Knowledge, lacks, merged, restore
from jackguard.host.link.client import Client
from jackguard.host.plan.image import pack, unpack
from jackguard.host.records import readings
from jackguard.host.records.axes import AxisRecord
from jackguard.host.records.counters import CounterReading
from jackguard.host.records.database import Database
from jackguard.host.records.placing import local_text
from jackguard.shared import codes, params

_TOLD = (codes.EVENT_WEAR_RECORDED, codes.EVENT_NUT_CHANGED, codes.EVENT_RESTORED)


def recorded_knowledge(db: Database, axis: AxisRecord) -> Knowledge | None:
    """All that the axis's boards have counted, and what was measured. None if none was logged."""
    told = list(db.events.read(axis.id, only=_TOLD))
    ends = list(_ends(db, axis))
    known = None
    for n, end in enumerate(ends):
        # A board that was wiped has several ends, and each has its own events.
        from_s = max((e.time_s for e in ends[:n] if e.serial == end.serial), default=-math.inf)
        wiped = any(e.serial == end.serial for e in ends[n + 1 :])
        events = {
            stored.event.code
            for stored in told
            if stored.serial == end.serial
            and from_s < (stored.earliest_s or 0)
            and not (wiped and stored.latest_s > end.time_s)
        }
        own = _knowledge(db, end, wiped)
        if known and codes.EVENT_RESTORED in events:
            known = merged(replace(known, serial=own.serial), own, wear_known=len(events) > 1)
        else:
            known = merged(known, own, add=True, wear_known=bool(events)) if known else own
    points = readings.daily(db.upkeep.lives(axis.id)[-1].measurements, axis.nut.pitch_mm)
    if known and points and not axis.nut.ball_screw and points[-1].wear_mm > known.wear_mm + 0.0005:
        return known.with_wear(round(points[-1].wear_mm * 1e6), True)
    return known


def _ends(db: Database, axis: AxisRecord) -> Iterator[CounterReading]:
    """The last reading of each board, and the last one before a board lost its record."""
    for this, following in pairwise([*db.counters.read(axis.id), None]):
        assert this
        if (
            following is None
            or following.serial != this.serial
            or any(following.values[name] < this.values[name] for name in ("boots", "starts"))
        ):
            yield this


def _knowledge(db: Database, reading: CounterReading, wiped: bool) -> Knowledge:
    """The board's last status is newer than its last counters, unless it was wiped since."""
    marks = dict(reading.marks or {})
    known = Knowledge(reading.serial, reading.values, tuple(marks.pop("faults", ())), marks)
    status = None if wiped else db.axes.last_status(reading.serial)
    if not status:
        return known
    counters = {**known.counters, "starts": max(known.counters["starts"], status["starts"])}
    known = replace(known, counters=counters, faults=tuple(status["faults"]))
    wear_nm = max(counters["wear_nm"], round(status["wear_mm"] * 1e6))
    return known.with_wear(wear_nm, status["wear_measured"])


def shortfall(db: Database, axis: AxisRecord) -> list[str]:
    """What the record knows, and the axis's present board, as last logged, does not."""
    known, latest = recorded_knowledge(db, axis), db.counters.latest(axis.id)
    return lacks(_knowledge(db, latest, False), known) if known and latest else []


def replace_board(
    client: Client, db: Database, name: str | None, now_s: float, *, force: bool = False
) -> list[str]:
    """Restore the axis on this board, and make it the axis's board in the record.

    Returns what happened, in words. If the board refuses, the record stays as it was.
    """
    snapshot = client.snapshot()
    identity = snapshot.identity
    with db.transaction():
        # What a board has logged for another axis is not this one's history.
        first_event = snapshot.status.last_event + 1 if force else 1
        axis = db.axes.hand_over(name, identity.serial, now_s, first_event)
        known, last = recorded_knowledge(db, axis), db.counters.latest(axis.id)
        if known is None or last is None:
            raise BadInput(
                msg(
                    "no board of {0} was ever logged in {1}. Push its axis file, then run "
                    "`jackguard wear send`.",
                    axis.label,
                    db.path,
                )
            )
        image, notes = _configuration(client, db, axis)
        status = db.axes.last_status(last.serial) or {}
        backup = Backup(unpack(image).name, last.time_s, image, known, bool(status.get("code_set")))
        lines = restore(client, backup, force=force)
    notes.append(
        msg(
            "The record is as of {0}. If the axis has worked since, measure the nut.",
            local_text(last.time_s),
        )
    )
    if last.marks is None or "gap_extra_um" not in last.marks:
        notes.append(
            msg(
                "The record does not say if a limit switch or the brake had failed its test: run "
                "`jackguard home --check`."
            )
        )
    return [*lines[:-1], *notes, lines[-1]]


def _configuration(client: Client, db: Database, axis: AxisRecord) -> tuple[bytes, list[str]]:
    """Version 1 of the database kept the axis file and the parameters, but no drive block."""
    if image := db.axes.configuration(axis.id):
        return image, []
    from jackguard.host.axis import parse_axis
    from jackguard.host.plan import compile_axis

    text, named = db.axes.file_text(axis.id), db.axes.parameters(axis.id)
    try:
        if not text:
            raise Refused(msg("it has no axis file"))
        compiled = unpack(compile_axis(parse_axis(text, msg("the stored axis file"), Path.cwd())))
    except JackguardError as error:
        if image := client.pull():
            return image, [
                msg("The record's parameters could not be used, so the board's own stay.")
            ]
        raise Refused(
            msg(
                "the record cannot give the parameters of {0}: {1}\nRun `jackguard config push` "
                "with the axis file, then this command again.",
                axis.label,
                error,
            )
        ) from None
    if named:
        stored = [named.get(entry.name, entry.default) for entry in params.PARAMETERS]
        compiled = replace(compiled, params=stored)
    return pack(compiled), [msg("The drive profile was compiled anew from the stored axis file.")]
