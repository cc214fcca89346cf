"""Events as they happen, held in memory until the axis is at rest and flash may be written."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware import pack
from jackguard.shared import codes, eventlog, faults, fixed, record

if TYPE_CHECKING:
    from array import array

    from jackguard.firmware.storage.clock import Clock
    from jackguard.firmware.storage.event_file import EventFile

_HELD = 24
_PERIOD_MS = 3_600_000
_ROUTINE_PER_PERIOD = 12
_FIRST_FAULT = 48  # `_routine` counts each event, then each fault


class Journal:
    def __init__(self, words: array[int], clock: Clock, file: EventFile) -> None:
        self._words = words
        self._clock = clock
        self._file = file
        self._events = bytearray(_HELD * eventlog.SIZE)
        self._routine = bytearray(_FIRST_FAULT + faults.COUNT)
        self._warned = 0
        self._period_ms = 0
        self._dropped = 0
        self.held = 0
        self.refusals = 0  # of moves, until the daily history takes them

    def note(self, code: int, subject: int = 0, value: int = 0) -> None:
        if self.held == _HELD:
            self._dropped += 1
            return
        events = self._events
        at = self.held * eventlog.SIZE
        pack.put32(events, at + eventlog.BOOT, self._words[record.BOOTS])
        pack.put32(events, at + eventlog.UPTIME_S, self._clock.uptime_s)
        pack.put32(events, at + eventlog.CLOCK_MIN, self._clock.known_min())
        pack.put16(events, at + eventlog.CODE, code)
        pack.put16(events, at + eventlog.SUBJECT, subject)
        pack.put32(events, at + eventlog.VALUE, value)
        pack.put32(events, at + eventlog.POSITION_UM, self._words[record.POSITION_UM])
        self.held += 1

    def note_routine(self, code: int, subject: int = 0, value: int = 0) -> bool:
        """For what a PLC or a stranger can cause without end: so many an hour, then a count.

        Without the limit it would wear the flash out, and push the faults out of the log.
        """
        if self._routine[code] == _ROUTINE_PER_PERIOD:
            self._dropped += 1
            return False
        self._routine[code] += 1
        self.note(code, subject, value)
        return True

    def count_refusal(self) -> None:
        self.refusals = fixed.add(self.refusals, 1)

    def note_fault(self, fault: int, value: int) -> int:
        """Each fault's first in the hour, and its repeats as routine. Returns the event's number,
        or 0 if it is only counted."""
        if not self._routine[_FIRST_FAULT + fault]:
            self._routine[_FIRST_FAULT + fault] = 1
            self.note(codes.EVENT_FAULT, fault, value)
        elif not self.note_routine(codes.EVENT_FAULT, fault, value):
            return 0
        return fixed.add(self._file.last, self.held)

    def note_warning(self, warning: int) -> None:
        """A warning comes and goes with every cycle near its threshold: once an hour is enough."""
        if not self._warned >> warning & 1:
            self._warned |= 1 << warning
            self.note(codes.EVENT_WARNING, warning)

    def tend(self, elapsed_ms: int) -> None:
        self._period_ms += elapsed_ms
        if self._period_ms < _PERIOD_MS:
            return
        self._period_ms = 0
        self._warned = 0
        for code in range(len(self._routine)):
            self._routine[code] = 0
        if self._dropped and self.held < _HELD:
            self.note(codes.EVENT_EVENTS_DROPPED, 0, self._dropped)
            self._dropped = 0

    def flush(self) -> None:
        while self.held:
            stored = self._file.append(self._events, self.held)
            self.held -= stored
            size = eventlog.SIZE
            pack.copy(self._events, 0, self._events, stored * size, self.held * size)
