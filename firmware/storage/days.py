"""The daily history: the running day in memory, and a ring of finished days in flash.

A day ends at midnight UTC. While the clock is not known, it ends after 24 hours with power. Its
counts are differences of the record's counters, so a power cut takes only its latest peaks.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware import pack
from jackguard.firmware.storage import files, friction
from jackguard.firmware.storage.record_file import RecordFile
from jackguard.shared import days, record, registers
from jackguard.shared.crc import crc16

if TYPE_CHECKING:
    from array import array

    from jackguard.firmware.hal import Files
    from jackguard.firmware.storage.store import Store

# The words of the running day's file. From _BEGAN to _FRICTION they are in the order of a row.
_NUMBER = 0
_BEGAN = 1
_POWERED = 2
_RUNNING = 3
_STARTS = 4
_TRAVEL = 5
_WORK = 6
_WEAR = 7
_TRIPS = 8
_REFUSALS = 9
_PEAK_DC = 10  # above absolute zero, as no stored word is negative
_PEAK_DAN = 11
_FRICTION = 12  # the sum over the lifts
_LIFTS = 13
_BASE = 14  # what each of _COUNTED stood at when the day began
_LEARNT = 20  # friction.Friction's
_WORDS = _LEARNT + friction.WORDS

# A word of the day, the record's counter for it, and for metres the word with the rest.
_COUNTED = (
    (_POWERED, record.POWERED_S, 0),
    (_RUNNING, record.RUNNING_S, 0),
    (_STARTS, record.STARTS, 0),
    (_TRAVEL, record.DISTANCE_M, record.DISTANCE_UM),
    (_WORK, record.WORK_M, record.WORK_UM),
    (_TRIPS, record.TRIPS, 0),
)
_WRAP = 500_000_000
_ZERO_DC = 2730
_FIRST_KEEP_MS = 300_000
_KEEP_MS = 3_600_000
_LEAST_S = 600  # a day with less power and no start takes the new date, and does not end


def _name(place: int) -> str:
    return "days" + str(place // days.PER_FILE)


class Days:
    def __init__(self, folder: Files, store: Store, image: array[int]) -> None:
        """`image` holds the status registers."""
        self._folder = folder
        self._store = store
        self._image = image
        self._row = bytearray(days.SIZE)
        self._file = RecordFile(folder, "day", _WORDS, 0)
        day = self._day = self._file.words
        self._friction = friction.Friction(store, image, day, _LEARNT)
        self._wait_ms = _FIRST_KEEP_MS
        self._ended = self._failed = False
        self.due = False  # `keep` is to be called
        found = self._file.load()
        if found == files.NEWER:
            store.freeze()
        lost = found != files.SOUND
        number = day[_NUMBER]
        if lost:
            newest = -1
            for place in range(0, days.CAPACITY, days.PER_FILE):
                newest = max(newest, self._number_at(place), self._number_at(place + 1))
            for later in range(newest, newest + days.PER_FILE if newest >= 0 else 0):
                number = max(number, self._number_at(later % days.CAPACITY))
        while self._number_at(number % days.CAPACITY) == number:
            number += 1
        self._number_at((number - 1) % days.CAPACITY)  # for its format
        if lost or number != day[_NUMBER]:
            self._begin(number)
            self.due = True
        # Other firmware may have run meanwhile, and the counters with it.
        powered_s = (store.words[record.POWERED_S] - day[_BASE]) % _WRAP
        self._count(2 * days.DAY_S < powered_s < _WRAP // 2)

    def _number_at(self, place: int) -> int:
        """Of the sound day in that place, or -1. One of a newer format freezes the store."""
        row = self._row
        size = files.read(self._folder, _name(place), row, place % days.PER_FILE * days.SIZE)
        sound = size == days.SIZE and crc16(row, 0, days.CRC) == pack.get16(row, days.CRC)
        if sound and pack.get16(row, days.FORMAT) > days.VERSION:
            self._store.freeze()
        return pack.get16(row, days.NUMBER) if sound else -1

    def _begin(self, number: int) -> None:
        day = self._day
        for word in range(_BASE):
            day[word] = 0
        day[_NUMBER] = number
        day[_BEGAN] = self._store.clock.known_min()
        self._count(True)

    def _count(self, jumped: bool) -> None:
        """Counters that have `jumped`, or gone back, add nothing to the day."""
        day = self._day
        words = self._store.words
        base = _BASE
        for word, counter, rest in _COUNTED:
            total = words[counter]
            total = total % (_WRAP // 1000) * 1000 + words[rest] // 1000 if rest else total
            since = (total - day[base]) % _WRAP
            if jumped or not day[word] <= since < _WRAP // 2:
                day[base] = (total - day[word]) % _WRAP
            else:
                day[word] = since
            base += 1
        day[_WEAR] = words[record.WEAR_NM]

    def reconfigured(self) -> None:
        """A restore brings another board's counters."""
        self._count(True)
        self.due = True

    def tend(self, elapsed_ms: int) -> None:
        day = self._day
        image = self._image
        store = self._store
        if image[registers.HOUSING_DC] != registers.NO_VALUE:
            day[_PEAK_DC] = max(day[_PEAK_DC], image[registers.HOUSING_DC] + _ZERO_DC & 0xFFFF)
        permille = self._friction.tend()
        if permille and day[_LIFTS] < 0xFFFF:
            day[_FRICTION] += permille
            day[_LIFTS] += 1
        self._wait_ms = max(self._wait_ms - elapsed_ms, 0)
        if image[registers.FLAG_BITS] >> registers.FLAG_IN_MOTION & 1:
            day[_PEAK_DAN] = max(day[_PEAK_DAN], image[registers.LOAD_DAN])
            return
        self._count(False)
        day[_REFUSALS] = min(day[_REFUSALS] + store.journal.refusals, 0xFFFF)
        store.journal.refusals = 0
        now_min = store.clock.known_min()
        later = now_min // 1440 - day[_BEGAN] // 1440 if now_min else 0
        if later < 0 or (later and day[_POWERED] < _LEAST_S and not day[_STARTS]):
            day[_BEGAN] = now_min
            later = 0
        self._ended = later > 0 or day[_POWERED] >= days.DAY_S + (_LEAST_S if now_min else 0)
        self.due = self.due or not self._wait_ms or (self._ended and not self._failed)

    def _pack(self) -> bytearray:
        row = self._row
        day = self._day
        pack.put16(row, days.FORMAT, days.VERSION)
        pack.put16(row, days.NUMBER, day[_NUMBER])
        pack.put_halves(row, days.BEGAN_MIN, day, 2 * _BEGAN, 2 * (_TRIPS - _BEGAN))
        pack.put16(row, days.TRIPS, min(day[_TRIPS], 0xFFFF))
        pack.put16(row, days.REFUSALS, day[_REFUSALS])
        pack.put16(
            row, days.PEAK_DC, day[_PEAK_DC] - _ZERO_DC if day[_PEAK_DC] else registers.NO_VALUE
        )
        pack.put16(row, days.PEAK_DAN, day[_PEAK_DAN])
        pack.put16(row, days.FRICTION, day[_FRICTION] // max(day[_LIFTS], 1))
        pack.put16(row, days.CRC, crc16(row, 0, days.CRC))
        return row

    def keep(self) -> None:
        """At rest. If the flash fails, the day runs on: the record's next save names the fault."""
        self.tend(0)  # a move may follow at once on the command that has set the clock
        if not self.due:
            return
        self.due = False
        self._wait_ms = _KEEP_MS
        self._failed = True
        if self._store.frozen:
            return
        try:
            if self._ended:
                number = self._day[_NUMBER]
                place = number % days.CAPACITY
                offset = place % days.PER_FILE * days.SIZE
                files.write_into(self._folder, _name(place), offset, self._pack())
                self._begin(number + 1)
                self._ended = False
            self._file.save()
            self._file.reopen()
            self._failed = False
        except OSError:
            pass

    def read(self, address: int, count: int, out: bytearray, at: int, moving: bool) -> int:
        """Serve the registers from registers.TODAY on. Returns 0 or a Modbus exception."""
        if moving:
            return registers.DEVICE_BUSY
        first = 2 * (address - registers.DAYS)
        within = first % days.FILE_BYTES
        if address == registers.TODAY and 2 * count <= days.SIZE:
            self.tend(0)
            data = self._pack()
        elif not 0 <= first < days.CAPACITY * days.SIZE or 2 * count > days.FILE_BYTES - within:
            return registers.ILLEGAL_ADDRESS
        else:
            data = bytearray(2 * count)
            files.read(self._folder, _name(first // days.SIZE), data, within)
        pack.copy(out, at, data, 0, 2 * count)
        return 0
