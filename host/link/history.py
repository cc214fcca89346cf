"""The board's daily history."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from jackguard.host.errors import Refused
from jackguard.host.language import msg
from jackguard.host.link.channel import Channel
from jackguard.host.link.errors import Busy, ModbusError
from jackguard.host.link.layouts import Layout
from jackguard.shared import codes, days, params, registers
from jackguard.shared.crc import crc16

_LAYOUT = Layout(days.FIELDS, step=1)
_ROWS_PER_REQUEST = 5


class NewerHistory(Refused):
    pass


@dataclass(frozen=True)
class Day(Mapping[str, Any]):
    """One day of an axis. Its fields can also be read by name, as from a dict."""

    number: int
    date: datetime.date | None
    """In UTC. None if the board had no clock: the day is then 24 hours of being switched on."""
    complete: bool
    """False for the running day."""
    powered_s: int
    starts: int
    on_time_s: int
    travel_mm: int
    work_m: float
    peak_temperature_c: float | None
    peak_load_kn: float
    friction_percent: float | None
    """The mean of the day's lifts, against the board's reference of 100."""
    wear_mm: float | None
    life_used_percent: float | None
    """For a ball screw, in place of `wear_mm`."""
    refusals: int
    trips: int
    began_s: float | None
    """Unix time, by the board's clock."""

    @classmethod
    def parse(cls, row: bytes, complete: bool, ball_screw: bool) -> "Day":
        raw = _LAYOUT.parse(row)
        began_s = codes.CLOCK_EPOCH_UNIX_S + 60 * raw["began_min"] if raw["began_min"] else None
        return cls(
            raw["number"],
            datetime.datetime.fromtimestamp(began_s, datetime.UTC).date() if began_s else None,
            complete,
            raw["powered_s"],
            raw["starts"],
            raw["running_s"],
            raw["travel_mm"],
            raw["work_mm"] / 1000,
            None if raw["peak_dc"] == -registers.NO_VALUE else raw["peak_dc"] / 10,
            raw["peak_dan"] / 100,
            raw["friction"] / 10 or None,
            None if ball_screw else round(raw["wear_nm"] / 1e6, 4),
            round(100 * raw["wear_nm"] / params.BALL_LIFE, 2) if ball_screw else None,
            raw["refusals"],
            raw["trips"],
            began_s,
        )

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))


def number_of(row: bytes) -> int:
    return int.from_bytes(row[days.NUMBER : days.NUMBER + 2])


def _sound(row: bytes) -> bool:
    if crc16(row, 0, days.CRC) != int.from_bytes(row[days.CRC :]):
        return False
    if int.from_bytes(row[:2]) > days.VERSION:
        raise NewerHistory(msg("the board's history is of a newer format. Update jackguard."))
    return True


def held(today: bytes) -> range:
    """The numbers of the finished days that the board can still hold."""
    return range(max(number_of(today) - days.CAPACITY, 0), number_of(today))


class DayRows:
    """The days as the board stores them. Reading needs rest."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel

    def today(self) -> bytes | None:
        """None if the board keeps no history."""
        try:
            row = self._read(registers.TODAY, days.SIZE, whole=True)
        except ModbusError as error:
            if error.code == registers.ILLEGAL_ADDRESS:
                return None
            raise
        return row if _sound(row) else None

    def finished(self, numbers: range) -> Sequence[bytes]:
        """A day that is damaged, or overwritten, is left out."""
        found, number = [], numbers.start
        while number < numbers.stop:
            place = number % days.CAPACITY
            count = min(
                _ROWS_PER_REQUEST, numbers.stop - number, days.PER_FILE - place % days.PER_FILE
            )
            data = self._read(registers.DAYS + place * days.SIZE // 2, count * days.SIZE)
            for at in range(0, len(data), days.SIZE):
                row = data[at : at + days.SIZE]
                if _sound(row) and number_of(row) == number:
                    found.append(row)
                number += 1
        return found

    def _read(self, address: int, size: int, whole: bool = False) -> bytes:
        read, data = self._channel.read if whole else self._channel.read_some, b""
        try:
            while len(data) < size:
                data += read(address + len(data) // 2, (size - len(data)) // 2)
        except ModbusError as error:
            if error.code == registers.DEVICE_BUSY:
                raise Busy(msg("read the history")) from None
            raise
        return data
