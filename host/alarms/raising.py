"""Decides what is an alarm, once for each occurrence. The database remembers what still stands."""

from collections.abc import Sequence

from jackguard.host.language import msg, shown
from jackguard.host.records.alarms import Alarm
from jackguard.host.records.database import Database
from jackguard.host.records.events import StoredEvent
from jackguard.host.records.logger import AxisState
from jackguard.host.report import concerns
from jackguard.host.report.concerns import Concern
from jackguard.host.report.happenings import happening
from jackguard.host.report.outlook import Outlook
from jackguard.shared import codes, faults

EVENTS = "events"
SILENT = "silent"
_WORN, _NEAR = "nut_worn", "wear_high"
# A forecast wavers around its thresholds, so these stand until the nut is changed.
_FOR_A_NUTS_LIFE = (_NEAR, "measure_nut")
_OF_UPKEEP = (*_FOR_A_NUTS_LIFE, "nut_overdue", "wear_unsent", "friction_high")
_REARMING = (codes.EVENT_RESET, codes.EVENT_BOOT)
_AWAKE_S = 5  # a board needs a moment to raise its warnings again


def raise_silence(db: Database, state: AxisState, silent: bool, now_s: float) -> None:
    subject = state.target.key
    if silent == bool(db.alarms.standing(subject)):
        return
    with db.transaction():
        db.alarms.set_standing(subject, [SILENT] * silent)
        if silent:
            cause = shown(msg("The board does not answer"))
            remedy = shown(concerns.sentence(state.problem or ""))
            db.alarms.add(Alarm(now_s, state.label or subject, SILENT, cause, remedy))


def raise_concerns(db: Database, state: AxisState, outlook: Outlook, now_s: float) -> None:
    """The board's events must all be in the database."""
    assert state.snapshot and state.axis_id
    subject, life = str(state.axis_id), f"@{outlook.lives[-1].number}"
    present: dict[str, Concern] = {}
    for concern in concerns.of_axis(vars(state.snapshot.status), outlook):
        name = concern.name
        if concern.level == "fault" or name in _OF_UPKEEP or name.endswith("_due"):
            present.setdefault(name + life * (name in _FOR_A_NUTS_LIFE), concern)
    before = db.alarms.standing(subject)
    lasting = {name for name in before if name.endswith(life)}
    standing = {*present, *(before if state.snapshot.detail.uptime_s < _AWAKE_S else lasting)}
    fresh = db.events.added_after(state.axis_id, db.alarms.own_bookmark(EVENTS, subject))
    if standing == before and not fresh:
        return
    with db.transaction():
        if db.alarms.standing(subject) != before or (
            fresh and db.alarms.own_bookmark(EVENTS, subject) >= fresh[0][0]
        ):
            return  # another logger has been quicker
        tripped = _trips([stored for _, stored in fresh], before)
        for name, events in tripped.items():
            last = happening(events[-1], db.axes.file_text(state.axis_id))
            cause = last.text
            if len(events) > 1:
                cause = msg("{0} ({1} times since {2})", cause, len(events), events[0].when)
            alarm = Alarm(events[-1].latest_s, state.label, name, shown(cause), shown(last.remedy))
            db.alarms.add(alarm)
        for key, concern in present.items():
            outdone = _WORN in present and concern.name in (*_FOR_A_NUTS_LIFE, "wear_unsent")
            if key not in before and key not in tripped and not outdone:
                words = shown(concern.title), shown(concern.remedy)
                db.alarms.add(Alarm(now_s, state.label, concern.name, *words))
        db.alarms.set_standing(subject, standing)
        if fresh:
            db.alarms.set_bookmark(EVENTS, subject, fresh[-1][0])


def _trips(events: Sequence[StoredEvent], told: set[str]) -> dict[str, list[StoredEvent]]:
    """By fault. The status can show a fault before its event is stored: that one is `told`."""
    found: dict[str, list[StoredEvent]] = {}
    for stored in events:
        if stored.event.code in _REARMING:
            told = told & {_WORN}
        elif stored.event.code == codes.EVENT_FAULT:
            name = faults.FAULTS[stored.event.subject].name
            if name not in told:
                found.setdefault(name, []).append(stored)
            told = told - {name}
    return found
