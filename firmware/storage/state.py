"""The record in memory: its flags, and what stands in for one that flash does not hold.

Each word has one module that writes it, and each flag one that calls `put`.
tests/layout/test_writers.py holds that.
"""

from __future__ import annotations

from array import array
from typing import TYPE_CHECKING

from jackguard.firmware.storage import files
from jackguard.firmware.storage.annex import Annex
from jackguard.firmware.storage.record_file import RecordFile
from jackguard.shared import record

if TYPE_CHECKING:
    from jackguard.firmware.hal import Files

_ASSUMED_UC = 80_000_000


class State(RecordFile):
    def __init__(self, folder: Files) -> None:
        super().__init__(folder, "record", record.MAIN_WORDS, record.HISTORIES)
        self.words = array("i", bytes(4 * record.WORDS))
        self._annex = Annex(folder, self.words)
        self.words[record.WEAR_RATE_PERMILLE] = 1000
        self.words[record.GAP_ANCHOR_UM] = -1

    def load(self) -> int:
        found = super().load()
        if found == files.SOUND and self.has(record.HAS_ANNEX):
            found = self._annex.load()
            self._annex.take()
            if found == files.MISSING or found == files.DAMAGED:
                self.put(record.HAS_ANNEX, False)
                return files.DAMAGED
        return found

    def save(self) -> None:
        if self._annex.prepare():
            self.put(record.HAS_ANNEX, True)
        super().save()
        self._annex.confirm()

    def reopen(self) -> None:
        super().reopen()
        self._annex.reopen()

    def load_worst_case(self) -> None:
        """Nothing in it is certain: the jack is hot, was cut off in a move, and has no code."""
        words = self.words
        words[record.CODE] = 0
        words[record.FLAGS] = words[record.FLAGS] & ~record.TIMED | record.MOVING
        words[record.HOUSING_UC] = words[record.NUT_UC] = words[record.GEAR_UC] = _ASSUMED_UC

    def has(self, flags: int) -> bool:
        return self.words[record.FLAGS] & flags != 0

    def put(self, flags: int, on: bool) -> None:
        if on:
            self.words[record.FLAGS] |= flags
        else:
            self.words[record.FLAGS] &= ~flags

    def homed(self) -> bool:
        return self.words[record.FLAGS] & record.HOMED != 0

    def counted(self) -> bool:
        """Homed, or it would be but for a limit switch that disagrees."""
        return self.has(record.HOMED | record.COUNT_KEPT)

    def keep_count(self, kept: bool) -> None:
        self.put(record.COUNT_KEPT, kept)

    def set_homed(self, homed: bool, count_kept: bool = False) -> None:
        self.put(record.COUNT_KEPT, count_kept and self.counted())
        self.put(record.HOMED, homed)
