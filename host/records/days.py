"""The boards' daily history, copied with no gap or duplicate and given its place in time."""

import datetime
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from jackguard.host.language import msg
from jackguard.host.link.history import Day, DayRows, held, number_of
from jackguard.host.records.connection import Connection

_ROWS_PER_STEP = 5
_DRIFT_S = 3600  # of a board's clock, within which its dates still count as exact


class PlacedDay(NamedTuple):
    start_s: float
    end_s: float
    exact: bool
    """False if the board had no clock, or a wrong one: the time is then an estimate."""
    day: Day

    @property
    def middle_s(self) -> float:
        return (self.start_s + self.end_s) / 2

    @property
    def date(self) -> datetime.date:
        if self.exact and self.day.date:
            return self.day.date
        return datetime.datetime.fromtimestamp(self.middle_s, datetime.UTC).date()


class Days:
    def __init__(self, connection: Connection) -> None:
        self._sql = connection

    def collect(self, rows: DayRows, serial: str, now_s: float) -> Iterator[str | None]:
        """Copy the board's new days. It yields after every request or so: a note, or None."""
        today = rows.today()
        if today is None:
            return
        run, first = self._next(rows, serial, today)
        numbers = range(max(first, held(today).start), number_of(today))
        lost = numbers.start - first
        for at in range(0, len(numbers), _ROWS_PER_STEP):
            wanted = numbers[at : at + _ROWS_PER_STEP]
            found = rows.finished(wanted)
            lost += len(wanted) - len(found)
            self._store(serial, run, found, True, now_s)
            yield None
        self._store(serial, run, [today], False, now_s)
        if lost:
            yield msg("{0} days of its history are overwritten or damaged.", lost)

    def _next(self, rows: DayRows, serial: str, today: bytes) -> tuple[int, int]:
        """The run of the board's numbers, and the first day of it that is still to be fetched."""
        newest = self._sql.rows(
            "SELECT run, number, complete, data FROM days WHERE serial = ? "
            "ORDER BY run DESC, number DESC LIMIT 2",
            serial,
        )
        if not newest:
            return 0, 0
        run, number, complete, _ = newest[0]
        wiped = number_of(today) < number + complete or any(
            row != data
            for its_run, its_number, finished, data in newest
            if finished and its_run == run
            for row in rows.finished(range(its_number, its_number + 1))
        )
        return (run + 1, 0) if wiped else (run, number + complete)

    def _store(
        self, serial: str, run: int, rows: Sequence[bytes], complete: bool, now_s: float
    ) -> None:
        self._sql.change_many(
            "INSERT OR REPLACE INTO days VALUES (?, ?, ?, ?, ?, ?)",
            [(serial, run, number_of(row), complete, now_s, row) for row in rows],
        )

    def read(self, axis_id: int) -> list[PlacedDay]:
        """Of all the axis's boards, oldest first."""
        rows = self._sql.rows(
            "SELECT serial, run, seen_s, data, complete, ball_screw FROM days JOIN boards "
            "USING (serial) JOIN axes ON id = axis_id WHERE id = ? ORDER BY serial, run, number",
            axis_id,
        )
        placed = []
        for _, own in groupby(rows, lambda row: row[:2]):
            run = list(own)
            days = [Day.parse(row[3], bool(row[4]), bool(row[5])) for row in run]
            placed += place(days, run[-1][2])
        return sorted(placed, key=lambda each: each.start_s)


def place(days: Sequence[Day], seen_s: float) -> list[PlacedDay]:
    """Days never overlap, and none lies after `seen_s`. Those with no date share the time between
    the dated ones. With no date before them, the board is taken never to have been off."""
    placed: list[PlacedDay] = []
    undated: list[Day] = []
    end_s = seen_s

    def lay(day: Day, start_s: float, exact: bool) -> None:
        nonlocal end_s
        placed.append(PlacedDay(start_s, max(end_s, start_s), exact, day))
        end_s = start_s

    for day in reversed(days):
        if day.began_s is None:
            undated.append(day)
            continue
        powered_s = day.powered_s + sum(each.powered_s for each in undated)
        stretch = max((end_s - day.began_s) / max(powered_s, 1), 1)
        exact = day.began_s <= end_s - powered_s + _DRIFT_S
        for each in undated:
            lay(each, end_s - stretch * each.powered_s, False)
        if not undated:  # the board may have been off for long after it
            end_s = min(end_s, day.began_s + max(day.powered_s, 86_400 - day.began_s % 86_400))
        undated.clear()
        lay(day, min(day.began_s, end_s) if exact else end_s - day.powered_s, exact)
    for each in undated:
        lay(each, end_s - each.powered_s, False)
    return placed[::-1]
