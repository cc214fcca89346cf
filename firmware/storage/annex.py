"""The record's words beyond record.MAIN_WORDS. shared/record.py has the layout."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.storage import files
from jackguard.firmware.storage.record_file import RecordFile
from jackguard.shared import record

if TYPE_CHECKING:
    from array import array

    from jackguard.firmware.hal import Files


class Annex(RecordFile):
    def __init__(self, folder: Files, whole: array[int]) -> None:
        super().__init__(folder, "annex", 1 + 2 * (len(whole) - record.MAIN_WORDS), 0)
        self._whole = whole
        self._unconfirmed = False  # flash may hold words whose save never came to its end

    def _judge(self, version: int, count: int, data: bytearray) -> int:
        if not count & 1:
            return files.DAMAGED
        return files.NEWER if count > len(self.words) else files.SOUND

    def take(self) -> None:
        """After both files have been loaded: fill in the record's later words."""
        words = self.words
        self._unconfirmed = words[0] > self._whole[record.SAVES]
        at = 1
        for word in range(record.MAIN_WORDS, len(self._whole)):
            self._whole[word] = words[at] = words[at if self._unconfirmed else at + 1]
            at += 2

    def prepare(self) -> bool:
        """Ahead of the record's own write. True if it had to be written."""
        words = self.words
        at = 1
        for word in range(record.MAIN_WORDS, len(self._whole)):
            words[at + 1] = self._whole[word]
            self._unconfirmed = self._unconfirmed or words[at] != words[at + 1]
            at += 2
        if self._unconfirmed:
            words[0] = self._whole[record.SAVES]
            self.save()
        return self._unconfirmed

    def confirm(self) -> None:
        """The record has been written."""
        self._unconfirmed = False
        for at in range(1, len(self.words), 2):
            self.words[at] = self.words[at + 1]
