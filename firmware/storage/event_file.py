"""The event log in flash: a ring of files, in which a sequence number has a fixed place."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware import pack
from jackguard.firmware.storage import files
from jackguard.shared import eventlog
from jackguard.shared.crc import crc16

if TYPE_CHECKING:
    from jackguard.firmware.hal import Files

_PER_FILE = 64
_PROBE_EVERY = 16  # to open a file for each slot could outlast the watchdog


def _name(sequence: int) -> str:
    number = sequence % eventlog.CAPACITY // _PER_FILE
    return "events" + str(number // 10) + str(number % 10)


class EventFile:
    def __init__(self, folder: Files) -> None:
        self._folder = folder
        self._slot = bytearray(eventlog.SIZE)
        self._newer = False
        self.last = 0  # sequence number of the newest stored event
        self.last_boot = 0

    def load(self, known: int) -> int:
        """Find the newest event. `known` is one that was stored for certain, or -1."""
        found = files.SOUND
        self.last = max(known, 0)
        if known < 0 or (known > 0 and self._sequence_at(known) != known):
            if known > 0:
                found = files.DAMAGED
            for slot in range(0, eventlog.CAPACITY, _PROBE_EVERY):
                self.last = max(self.last, self._sequence_at(slot))
        while self._sequence_at(self.last + 1) == self.last + 1:
            self.last += 1
        if self._sequence_at(self.last):
            self.last_boot = pack.get32(self._slot, eventlog.BOOT)
        return files.NEWER if self._newer else found

    def _sequence_at(self, slot: int) -> int:
        """The sequence number of the sound event in that slot, or 0."""
        event = self.read(slot)
        if crc16(event, 0, eventlog.CRC) != pack.get16(event, eventlog.CRC):
            return 0
        if pack.get16(event, eventlog.FORMAT) > eventlog.VERSION:
            self._newer = True
            return 0
        if (event[eventlog.SEQUENCE] | event[eventlog.BOOT]) & 0xE0:
            return 0  # more than a board counts to
        return pack.get32(event, eventlog.SEQUENCE)

    def read(self, slot: int) -> bytearray:
        """The slot's bytes, or zeros. They last until the next call."""
        offset = slot % _PER_FILE * eventlog.SIZE
        if files.read(self._folder, _name(slot), self._slot, offset) != eventlog.SIZE:
            self._slot = bytearray(eventlog.SIZE)
        return self._slot

    def append(self, events: bytearray, count: int) -> int:
        """Number and store as many of these events as go into one file; return how many."""
        first = self.last + 1
        count = min(count, _PER_FILE - first % _PER_FILE)
        for n in range(count):
            at = n * eventlog.SIZE
            pack.put16(events, at + eventlog.FORMAT, eventlog.VERSION)
            pack.put32(events, at + eventlog.SEQUENCE, first + n)
            pack.put16(events, at + eventlog.CRC, crc16(events, at, at + eventlog.CRC))
        offset = first % _PER_FILE * eventlog.SIZE
        files.write_into(self._folder, _name(first), offset, events[: count * eventlog.SIZE])
        self.last += count
        return count
