"""Copies what one board shows into the database, a little at each poll."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields
from datetime import UTC, datetime
from itertools import islice

from jackguard.host.errors import BadInput, NoAnswer, Refused
from jackguard.host.language import msg
from jackguard.host.link.backup import read_marks
from jackguard.host.link.client import Client
from jackguard.host.link.errors import Busy, CommandRefused, ModbusError
from jackguard.host.link.events import Event
from jackguard.host.link.group import GroupStatus
from jackguard.host.link.history import NewerHistory
from jackguard.host.link.readings import Snapshot
from jackguard.host.plan.image import unpack
from jackguard.host.records.axes import AxisRecord
from jackguard.host.records.database import Database
from jackguard.host.records.events import BoardEvent, LostEvents, StoredEvent
from jackguard.host.records.placing import when_text
from jackguard.host.records.samples import RESTING_SAMPLE_S, RESUMED, Sample
from jackguard.host.records.upkeep import ServiceAction
from jackguard.shared import codes

# Four requests: a long backlog must not keep the line from the other boards.
EVENTS_PER_POLL = 28
_TRACE_PIECES_PER_POLL = 4
_DAY_REQUESTS_PER_POLL = 4
_READ_DAYS_S = 600
_READ_COUNTERS_S = 10
_STORE_COUNTERS_S = 600
_CLOCK_TOLERANCE_S = 150
_CLOCK_RETRY_S = 10
_CLOCK_CORRECTION_S = 3600
_NEVER = float("-inf")


@dataclass
class Poll:
    axis: AxisRecord
    snapshot: Snapshot
    counters: dict[str, int]
    events: list[StoredEvent] = field(default_factory=list)
    lost: list[LostEvents] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    behind: bool = False
    """The board has events that are not stored yet."""
    days_behind: bool = False
    """`catch_up` could not read its history, as it moved."""
    group: GroupStatus | None = None


@dataclass
class _Contact:
    """What holds until contact is lost, or the board restarts or changes."""

    axis: AxisRecord
    last: Snapshot
    counters: dict[str, int]
    counters_read_s: float = _NEVER
    counters_stored_s: float = _NEVER
    clock_set_s: float = _NEVER
    sampled_s: float = _NEVER
    held: Sample | None = None
    log_checked: bool = False
    traces_due: bool = True
    collecting: Iterator[None] | None = None
    days_read_s: float = _NEVER
    days: Iterator[str | None] | None = None
    missing: list[range] = field(default_factory=list)
    """Booked as lost by an earlier run, and to be asked for once more."""


class Recorder:
    """`now` gives Unix time; a bench passes its own."""

    def __init__(
        self, client: Client, now: Callable[[], float] = time.time, set_clock: bool = True
    ) -> None:
        self._client = client
        self._now = now
        self._sets_clock = set_clock
        self._contact: _Contact | None = None
        self._interrupted = True
        self._configured: tuple[int, str] | None = None
        self._grouped = False

    def poll(self, db: Database, store_counters: bool = False) -> Poll:
        """Whatever it returns has been committed. After an error the next poll starts afresh."""
        contact, self._contact = self._contact, None
        self._interrupted = contact is None
        try:
            snapshot, now_s = self._client.snapshot(), self._now()
        except NoAnswer:
            if contact and contact.held:  # so that the gap begins where contact ended
                db.samples.add(contact.axis.id, [contact.held])
            raise
        identity = snapshot.identity
        if (
            contact is None
            or contact.last.identity != identity
            or contact.last.detail.uptime_s > snapshot.detail.uptime_s
        ):
            contact = _Contact(
                db.axes.for_board(identity.serial, identity.name, now_s), snapshot, {}
            )
        behind = snapshot.status.last_event + 1 != db.events.next_sequence(identity.serial)
        # An event may have changed wear or service state, and a new board will need them.
        store_counters = store_counters or (behind and not snapshot.status.in_motion)
        fresh = store_counters or not 0 <= now_s - contact.counters_read_s < _READ_COUNTERS_S
        if fresh:
            contact.counters, contact.counters_read_s = self._client.counters(), now_s
        poll = Poll(contact.axis, snapshot, contact.counters, behind=behind)
        if contact.counters_stored_s == _NEVER and _has_forgotten(db, poll):
            poll.notes.append(
                msg("the board has lost its wear and counters. Run `jackguard replace-board`.")
            )
        self._store(db, contact, snapshot, now_s, fresh, store_counters)
        self._copy_configuration(db, contact, poll)
        poll.group = self._client.group() if self._grouped else None
        if not snapshot.status.in_motion:
            with suppress(Busy):  # it has started since the snapshot
                self._copy_events(db, contact, poll, now_s)
                if fresh and self._sets_clock and self._set_clock(contact, poll, now_s):
                    poll.behind = True
                if not poll.behind:
                    self._copy_traces(db, contact, _TRACE_PIECES_PER_POLL)
                    self._copy_days(db, contact, poll, _DAY_REQUESTS_PER_POLL)
        contact.last = snapshot
        self._contact = contact
        return poll

    def catch_up(self, db: Database, patience_s: float = 60, days_patience_s: float = 0) -> Poll:
        """Poll until every event is stored, or the axis has moved for `patience_s` on end."""
        transport = self._client.transport
        whole = poll = self.poll(db, store_counters=True)
        deadline = transport.monotonic() + patience_s
        while poll.behind and transport.monotonic() < deadline:
            if poll.events or poll.lost:
                deadline = transport.monotonic() + patience_s
            else:
                transport.sleep(0.2)
            poll = self.poll(db)
            whole = Poll(
                *(poll.axis, poll.snapshot, poll.counters),
                *(whole.events + poll.events, whole.lost + poll.lost, whole.notes + poll.notes),
                poll.behind,
                group=poll.group,
            )
        if self._contact and not poll.behind and not poll.snapshot.status.in_motion:
            with suppress(Busy):
                if self._contact.traces_due:
                    self._client.traces.await_stored()
                self._copy_traces(db, self._contact, None)
        if self._contact and not poll.behind:
            self._catch_up_days(db, self._contact, whole, days_patience_s)
        return whole

    def _catch_up_days(
        self, db: Database, contact: _Contact, poll: Poll, patience_s: float
    ) -> None:
        transport = self._client.transport
        deadline = transport.monotonic() + patience_s
        while True:
            contact.days, contact.days_read_s = None, _NEVER
            with suppress(Busy):
                return self._copy_days(db, contact, poll, None)
            if transport.monotonic() >= deadline:
                poll.days_behind = True
                return None
            transport.sleep(0.2)

    def _copy_days(self, db: Database, contact: _Contact, poll: Poll, most: int | None) -> None:
        # After an error, or a move that has got in the way, it goes on from what is stored.
        steps, contact.days, now_s = contact.days, None, self._now()
        if steps is None:
            if 0 <= now_s - contact.days_read_s < _READ_DAYS_S:
                return
            steps = db.days.collect(self._client.day_rows, poll.snapshot.identity.serial, now_s)
        try:
            notes = list(islice(steps, most))
        except NewerHistory as error:
            notes = [str(error)]
        poll.notes += filter(None, notes)
        if len(notes) == most:
            contact.days = steps
        else:
            contact.days_read_s = now_s

    def _copy_traces(self, db: Database, contact: _Contact, most: int | None) -> None:
        if contact.traces_due and contact.counters["trips"]:
            if self._client.traces.pending():
                return
            contact.collecting = db.traces.collect(self._client, contact.last.identity.serial)
        # After an error, or a move that has got in the way, it starts again.
        pieces, contact.collecting, contact.traces_due = contact.collecting, None, True
        if pieces and len(list(islice(pieces, most))) == most:
            contact.collecting = pieces
        contact.traces_due = False

    def _store(
        self,
        db: Database,
        contact: _Contact,
        snapshot: Snapshot,
        now_s: float,
        fresh: bool,
        store_counters: bool,
    ) -> None:
        """At rest one sample in ten seconds is kept, and the last one before a change."""
        sample, serial = sample_of(snapshot, now_s), snapshot.identity.serial
        if contact.sampled_s == _NEVER and self._interrupted:
            sample = sample._replace(flags=sample.flags | RESUMED)
        changed = _outline(snapshot) != _outline(contact.last)
        resting = not (changed or snapshot.status.in_motion or store_counters)
        if resting and not fresh and 0 <= now_s - contact.sampled_s < RESTING_SAMPLE_S:
            contact.held = sample
            return
        status = {k: v for k, v in asdict(snapshot.status).items() if k != "raw"}
        marks = None
        if fresh and (
            store_counters or abs(now_s - contact.counters_stored_s) >= _STORE_COUNTERS_S
        ):
            marks = {
                **read_marks(self._client, status["wear_measured"]),
                "faults": status["faults"],
            }
        with db.transaction():
            held = [contact.held] if contact.held and not resting else []
            db.samples.add(contact.axis.id, [*held, sample])
            db.axes.seen(serial, now_s, status)
            if fresh:
                db.events.observe(
                    serial, contact.counters["boots"], snapshot.detail.uptime_s, now_s
                )
                if marks:
                    db.counters.add(contact.axis.id, serial, now_s, contact.counters, marks)
                    contact.counters_stored_s = now_s
        contact.sampled_s, contact.held = now_s, None

    def _copy_configuration(self, db: Database, contact: _Contact, poll: Poll) -> None:
        wanted = (contact.axis.id, poll.snapshot.identity.config_crc)
        if wanted == self._configured:
            return
        try:
            if data := self._client.pull():
                image = unpack(data)
                with db.transaction():
                    db.axes.set_parameters(contact.axis.id, image.all_params)
                    db.axes.set_configuration(contact.axis.id, data)
                    db.axes.set_file_text(contact.axis.id, image.text, self._now())
        except (Busy, ModbusError):
            return
        except Refused as error:
            poll.notes.append(msg("its configuration was not stored: {0}", error))
        poll.axis = contact.axis = db.axes.get(contact.axis.id)
        self._configured = wanted
        self._grouped = bool(db.axes.parameters(contact.axis.id).get("group_size"))

    def _copy_events(self, db: Database, contact: _Contact, poll: Poll, now_s: float) -> None:
        serial, newest = poll.snapshot.identity.serial, poll.snapshot.status.last_event
        if not contact.log_checked and self._log_was_wiped(db, serial, newest):
            db.events.start_again(serial)
            db.events.observe(serial, poll.counters["boots"], poll.snapshot.detail.uptime_s, now_s)
            poll.notes.append(msg("its event log has begun again; the old events are kept"))
            poll.behind = True
        if not contact.log_checked:
            contact.missing = db.events.missing(serial, poll.snapshot.detail.raw["first_event"])
        contact.log_checked = True
        if contact.missing:
            self._fetch_missing(db, contact, poll)
            return
        if not poll.behind:
            return
        # None beyond the snapshot: the stored counters must include what these events did.
        after = db.events.next_sequence(serial) - 1
        batch = self._client.events(after, max(1, min(EVENTS_PER_POLL, newest - after)))
        with db.transaction():
            poll.events, poll.lost = db.events.add(
                serial, [_board_event(event) for event in batch.events], batch.last, self._now()
            )
            for stored in poll.events:
                _adopt(db, contact.axis.id, stored)
        poll.behind = batch.last < batch.newest
        contact.traces_due |= any(each.event.code == codes.EVENT_FAULT for each in poll.events)

    def _fetch_missing(self, db: Database, contact: _Contact, poll: Poll) -> None:
        gap = contact.missing[0]
        batch = self._client.events(gap.start - 1, min(len(gap), EVENTS_PER_POLL))
        with db.transaction():
            poll.events = db.events.recover(
                poll.snapshot.identity.serial, list(map(_board_event, batch.events)), self._now()
            )
            for stored in poll.events:
                _adopt(db, contact.axis.id, stored)
        contact.missing[:1] = filter(None, [gap[EVENTS_PER_POLL:]])
        poll.behind = poll.behind or bool(contact.missing)

    def _log_was_wiped(self, db: Database, serial: str, newest: int) -> bool:
        if newest + 1 < db.events.next_sequence(serial):
            return True
        stored = db.events.newest(serial)
        if stored is None:
            return False
        return any(
            event.sequence == stored.sequence and _board_event(event) != stored
            for event in self._client.events(stored.sequence - 1, 1).events
        )

    def _set_clock(self, contact: _Contact, poll: Poll, now_s: float) -> bool:
        """Each setting is an event in the board's flash, so a good clock is left alone."""
        known = poll.snapshot.status.clock_known
        board_s = codes.CLOCK_EPOCH_UNIX_S + 60 * poll.counters["clock_min"]
        if known and abs(board_s - now_s) < _CLOCK_TOLERANCE_S:
            return False
        if now_s - contact.clock_set_s < (_CLOCK_CORRECTION_S if known else _CLOCK_RETRY_S):
            return False
        contact.clock_set_s = now_s
        try:
            self._client.set_clock(datetime.fromtimestamp(now_s, UTC), correction=known)
        except (BadInput, CommandRefused) as error:
            poll.notes.append(msg("its clock was not set: {0}", error))
            contact.clock_set_s += _CLOCK_CORRECTION_S
            return False
        return True


def sample_of(snapshot: Snapshot, time_s: float) -> Sample:
    status = snapshot.status
    return Sample(
        time_s,
        status.raw["state"],
        status.raw["flags"],
        status.position_mm if status.homed else None,
        status.speed_mm_s,
        status.duty_used_percent,
        status.temperature_c,
        status.nut_temperature_c,
        status.load_kn,
        status.torque_percent,
        None if status.ball_screw else status.wear_mm,
        snapshot.detail.sensor_temperature_c,
    )


def _outline(snapshot: Snapshot) -> tuple[object, ...]:
    status = snapshot.status
    return status.state, status.in_motion, status.starts, status.faults, status.warnings


def _has_forgotten(db: Database, poll: Poll) -> bool:
    last = db.counters.latest(poll.axis.id)
    return last is not None and poll.counters["starts"] < last.values["starts"]


def _board_event(event: Event) -> BoardEvent:
    return BoardEvent(*(event.raw[item.name] for item in fields(BoardEvent)))


def _adopt(db: Database, axis_id: int, stored: StoredEvent) -> None:
    """Upkeep that a PLC or another laptop told the board belongs in this record too."""
    note = "" if stored.exact else when_text(stored.earliest_s, stored.latest_s)
    if stored.event.code == codes.EVENT_NUT_CHANGED:
        db.upkeep.adopt_nut_change(axis_id, stored.latest_s, note)
    elif stored.event.code == codes.EVENT_RESTORED:
        db.counters.discount(axis_id, stored.serial, stored.event.value)
    elif stored.event.code == codes.EVENT_SERVICED:
        action = codes.SERVICES[stored.event.subject].name
        db.upkeep.add_service(axis_id, ServiceAction(stored.latest_s, action, note))
