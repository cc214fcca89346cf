"""An array of words in memory, and its file."""

from __future__ import annotations

from array import array
from typing import TYPE_CHECKING

from jackguard.firmware import pack
from jackguard.firmware.storage import files
from jackguard.shared import record
from jackguard.shared.crc import crc16

if TYPE_CHECKING:
    from jackguard.firmware.hal import File, Files

_LARGEST = 2048  # of any version


class RecordFile:
    def __init__(self, folder: Files, name: str, words: int, history_bytes: int) -> None:
        self._folder = folder
        self._name = name
        self._file: File | None = None  # kept open, so that saving allocates nothing
        self._count = words
        self._data = bytearray(2 + 4 * words + history_bytes + 2)
        self.words = array("i", bytes(4 * words))
        self.history = bytearray(history_bytes)

    def load(self) -> int:
        """files.SOUND, or what was wrong; the words are then left as they were."""
        data = bytearray(_LARGEST)
        size = files.read(self._folder, self._name, data)
        if size < 0:
            return size
        if size < 4 or crc16(data, 0, size - 2) != pack.get16(data, size - 2):
            return files.DAMAGED
        version = pack.get16(data, 0)
        if version > record.VERSION:
            return files.NEWER
        word_bytes = size - 4 - len(self.history)
        count = word_bytes >> 2
        if version < 1 or word_bytes & 3:
            return files.DAMAGED
        for word in range(count):
            if not pack.fits31(data, 2 + 4 * word):
                return files.DAMAGED
        if found := self._judge(version, count, data):
            return found
        for word in range(count):
            self.words[word] = pack.get32(data, 2 + 4 * word)
        pack.copy(self.history, 0, data, 2 + 4 * count, len(self.history))
        return files.SOUND

    def _judge(self, version: int, count: int, data: bytearray) -> int:
        """files.SOUND if a file of this version can hold these words."""
        if count != (min(self._count, record.FIRST_WORDS) if version == 1 else self._count):
            return files.DAMAGED
        for word in range(min(count, record.PUBLIC)):
            if pack.get32(data, 2 + 4 * word) < 0:
                return files.DAMAGED
        return files.SOUND

    def set_aside(self) -> None:
        """Keep a damaged file for whoever wants to salvage it."""
        try:
            self._folder.rename(self._name, self._name + ".bad")
        except OSError:
            pass

    def reopen(self) -> None:
        """A file that littlefs opens with its directory's block just full erases at every write,
        for as long as it stays open. This allocates."""
        file, self._file = self._file, None
        if file is not None:
            try:
                file.close()
                self._file = self._folder.open(self._name, "r+b")
            except OSError:
                pass  # the next save meets the cause

    def save(self) -> None:
        data = self._data
        count = self._count
        end = len(data) - 2
        pack.put16(data, 0, record.VERSION)
        pack.put_halves(data, 2, self.words, 0, 2 * count)
        pack.copy(data, 2 + 4 * count, self.history, 0, len(self.history))
        pack.put16(data, end, crc16(data, 0, end))
        file = self._file
        if file is None:
            files.replace(self._folder, self._name, data)
            self._file = self._folder.open(self._name, "r+b")
            return
        # littlefs silently drops later writes to a file that has met an error.
        self._file = None
        try:
            files.write(file, 0, data)
            file.flush()
            self._file = file
        finally:
            if self._file is None:
                file.close()
