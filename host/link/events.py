"""The board's event log."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Self

from jackguard.host.errors import Refused
from jackguard.host.language import msg
from jackguard.host.language.tables import event_meaning
from jackguard.host.link import layouts
from jackguard.host.link.channel import Channel
from jackguard.host.link.crashes import crash_text
from jackguard.host.link.errors import Busy, ModbusError
from jackguard.host.link.readings import Detail, Status
from jackguard.host.link.wording import code_of, duration, value_text
from jackguard.shared import codes, eventlog, faults, registers
from jackguard.shared.crc import crc16
from jackguard.shared.table import NONE, Entry

CLOCK_EPOCH = datetime.fromtimestamp(codes.CLOCK_EPOCH_UNIX_S, UTC)
_LAST_CLOCK_MIN = 180 * 365 * 24 * 60  # a later date is a mistake, and soon one that overflows

_SUBJECTS = {
    codes.EVENT_BOOT: codes.RESETS,
    codes.EVENT_FAULT: faults.FAULTS,
    codes.EVENT_WARNING: faults.WARNINGS,
    codes.EVENT_REFUSED: codes.RESULTS,
    codes.EVENT_HALTED: codes.OUTCOMES,
    codes.EVENT_SERVICED: codes.SERVICES,
}
_BY_SOURCE = {
    codes.EVENT_SEATED: msg("the axis closed on its seat"),
    codes.EVENT_RESET: msg("faults were reset"),
    codes.EVENT_RECOVERY: msg("recovery mode ran"),
    codes.EVENT_COMMITTED: msg("new parameters were activated"),
    codes.EVENT_CLOCK_SET: msg("the clock was set"),
    codes.EVENT_UNLOCKED: msg("the unlock code was given"),
    codes.EVENT_DENIED: msg("{command} was denied"),
    codes.EVENT_CODE_SET: msg("the unlock code was {set}"),
    codes.EVENT_WEAR_RECORDED: msg("a wear of {thousandths:.3f} mm was recorded"),
    codes.EVENT_WEAR_RATE_SET: msg("the wear rate was set to {thousandths:g} times the default"),
    codes.EVENT_NUT_CHANGED: msg("a nut change was recorded"),
    codes.EVENT_POSITION_SET: msg("a measured position of {thousandths:.2f} mm was entered"),
    codes.EVENT_RESTORED: msg("counters, wear and service state were restored"),
    codes.EVENT_WEAR_LOWERED: msg("the wear was lowered from {thousandths:.3f} mm"),
}
_PLAIN = {
    codes.EVENT_SERVICE_KEY: msg("the service key was turned {on}"),
    codes.EVENT_COAST_TEST: msg("the coast test ran on by {thousandths:.2f} mm"),
    codes.EVENT_UPDATE: msg("handed over for a firmware update"),
    codes.EVENT_EVENTS_DROPPED: msg(
        "{value} events were not kept: they came too fast, or power went"
    ),
}


@dataclass(frozen=True)
class Event:
    sequence: int
    boot: int
    uptime_s: int
    time: datetime | None  # UTC, to the minute; None if the clock was not set in that boot
    code: int
    subject: int
    value: int
    position_mm: float
    raw: Mapping[str, int] = field(default_factory=dict, repr=False, compare=False)

    @classmethod
    def parse(cls, data: bytes) -> Self | None:
        """None for a slot that is empty or damaged."""
        raw = layouts.EVENT.parse(data)
        if raw["crc"] != crc16(data, 0, eventlog.CRC):
            return None
        if raw["format"] > eventlog.VERSION:
            raise Refused(msg("the event log is of a newer format. Update jackguard."))
        if raw["clock_min"] > _LAST_CLOCK_MIN:
            raw["clock_min"] = 0
        return cls(
            sequence=raw["sequence"],
            boot=raw["boot"],
            uptime_s=raw["uptime_s"],
            time=CLOCK_EPOCH + timedelta(minutes=raw["clock_min"]) if raw["clock_min"] else None,
            code=raw["code"],
            subject=raw["subject"],
            value=raw["value"],
            position_mm=raw["position_um"] / 1000,
            raw=raw,
        )

    @property
    def name(self) -> str:
        return codes.EVENTS[self.code].name

    @property
    def text(self) -> str:
        return describe(self.code, self.subject, self.value)

    @property
    def remedy(self) -> str:
        entry = subject_of(self.code, self.subject)
        return msg(entry.remedy) if entry else ""


@dataclass(frozen=True)
class EventBatch:
    events: list[Event]
    gaps: list[range]  # sequence numbers that were overwritten or are damaged
    last: int  # all up to here is accounted for: the next call's `after`
    newest: int  # the board's newest; below `after` if its log has been wiped


def subject_of(code: int, subject: int) -> Entry | None:
    """The fault, warning, source or the like that an event is about."""
    if code in _BY_SOURCE:
        return codes.SOURCES[subject]
    return _SUBJECTS[code][subject] if code in _SUBJECTS else None


def value_row(code: int, subject: int) -> Entry:
    """The row that gives the meaning and unit of an event's value."""
    return faults.FAULTS[subject] if code == codes.EVENT_FAULT else codes.EVENTS[code]


def describe(code: int, subject: int, value: int) -> str:
    """An event in words."""
    about = subject_of(code, subject)
    if code == codes.EVENT_CRASH:
        return crash_text(subject, value)
    if code == codes.EVENT_HOMED:
        ways = {codes.HOME_LOWER: "", codes.HOME_UPPER: msg(" on the upper switch")}
        how = ways.get(subject, msg(", both switches tested"))
        return (
            msg("homed{0}, corrected by {1:.2f} mm", how, value / 1000)
            if value
            else msg("homed{0}", how)
        )
    if template := _BY_SOURCE.get(code) or _PLAIN.get(code):
        text = template.format(
            value=value,
            thousandths=value / 1000,
            command=codes.COMMANDS[value].name,
            set=msg("set") if value else msg("removed"),
            on=msg("on") if value else msg("off"),
        )
        return msg("{0}, from {1}", text, msg(about.meaning)) if about and subject else text
    if about is None:
        entry = codes.EVENTS[code]
        if not entry.value:
            return msg("subject {0}, value {1}", subject, value)
        text = msg(event_meaning(entry.meaning) or entry.name)
        return text if entry.value == NONE else msg("{0} ({1})", text, value_text(entry, value))
    text = msg("{0}: {1}", code_of(about), msg(about.meaning))
    if value and code == codes.EVENT_BOOT:
        return msg("{0}; the last move was cut off", text)
    if value and code == codes.EVENT_REFUSED:
        return msg("{0}; {1} to wait", text, duration(value))
    if (
        code == codes.EVENT_FAULT
        and (value or about.unit not in ("", "number"))
        and about.value != NONE
    ):
        return msg("{0} ({1})", text, value_text(about, value))
    if value and code == codes.EVENT_SERVICED:
        return msg("{0} ({1})", text, value_text(codes.EVENTS[code], value))
    return text


def read_events(channel: Channel, after: int, limit: int | None) -> EventBatch:
    head = channel.read(0, registers.DETAIL_END)
    newest = Status.parse(head).last_event
    oldest = Detail.parse(head[2 * layouts.DETAIL.address :]).raw["first_event"]
    sequence = max(after + 1, oldest, 1)
    gaps = [range(after + 1, sequence)] if sequence > after + 1 else []
    last = newest if limit is None else min(newest, sequence + limit - 1)
    events = []
    while sequence <= last:
        slot = sequence % eventlog.CAPACITY
        wanted = min(last - sequence + 1, eventlog.CAPACITY - slot)
        data = _read_slots(channel, slot, wanted)
        for at in range(0, len(data), eventlog.SIZE):
            event = Event.parse(data[at : at + eventlog.SIZE])
            if event and event.sequence == sequence:
                events.append(event)
            elif gaps and gaps[-1].stop == sequence:
                gaps[-1] = range(gaps[-1].start, sequence + 1)
            else:
                gaps.append(range(sequence, sequence + 1))
            sequence += 1
    return EventBatch(events, gaps, last, newest)


def _read_slots(channel: Channel, slot: int, most: int) -> bytes:
    words = layouts.EVENT.count
    try:
        return channel.read_some(registers.EVENTS + slot * words, most * words)
    except ModbusError as error:
        if error.code == registers.DEVICE_BUSY:
            raise Busy(msg("read the event log")) from None
        raise
