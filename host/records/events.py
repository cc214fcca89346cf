"""The boards' event logs, copied with no gap or duplicate and given a date and time."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from typing import Any

from jackguard.host.language import msg
from jackguard.host.link.events import describe, subject_of
from jackguard.host.records.connection import Connection
from jackguard.host.records.placing import Boot, start_bounds, when_text
from jackguard.shared import codes, eventlog

# The board's clock counts whole minutes, so it is read as the middle of one.
_CLOCK_ZERO_S = codes.CLOCK_EPOCH_UNIX_S + 30
_FIELDS = "sequence, boot, uptime_s, clock_min, code, subject, value, position_um"
_BOARD = "serial = ? AND generation = ?"


@dataclass(frozen=True)
class BoardEvent:
    """The fields of shared/eventlog.py."""

    sequence: int
    boot: int
    uptime_s: int
    clock_min: int
    code: int
    subject: int = 0
    value: int = 0
    position_um: int = 0


@dataclass(frozen=True)
class StoredEvent:
    serial: str
    event: BoardEvent
    earliest_s: float | None
    """None if nothing says how long ago it may have been."""
    latest_s: float
    trace_id: int | None = None
    """Of a fault whose trace is in the record."""

    @property
    def exact(self) -> bool:
        return self.earliest_s == self.latest_s

    @property
    def when(self) -> str:
        """In local time: a moment, "between … and …" or "before …"."""
        return when_text(self.earliest_s, self.latest_s)

    @property
    def name(self) -> str:
        return codes.EVENTS[self.event.code].name

    @property
    def text(self) -> str:
        return describe(self.event.code, self.event.subject, self.event.value)

    @property
    def remedy(self) -> str:
        subject = subject_of(self.event.code, self.event.subject)
        return msg(subject.remedy) if subject else ""


@dataclass(frozen=True)
class LostEvents:
    """Events that the board had overwritten, or could no longer read, when it was logged."""

    serial: str
    first: int
    last: int
    noticed_s: float

    @property
    def text(self) -> str:
        return msg(
            "events {0} to {1} are lost: the board's log had overrun, or is damaged there. It "
            "keeps the last {2}; log it more often.",
            self.first,
            self.last,
            eventlog.CAPACITY,
        )


class Events:
    def __init__(self, connection: Connection) -> None:
        self._sql = connection

    def next_sequence(self, serial: str) -> int:
        return int(self._sql.row("SELECT next_event FROM boards WHERE serial = ?", serial)[0])

    def newest(self, serial: str) -> BoardEvent | None:
        row = self._sql.row(
            f"SELECT {_FIELDS} FROM events WHERE {_BOARD} ORDER BY sequence DESC LIMIT 1",
            *self._board(serial),
        )
        return BoardEvent(*row) if row else None

    def start_again(self, serial: str) -> None:
        """The board's flash was wiped: its sequence numbers no longer name the stored events."""
        self._sql.change(
            "UPDATE boards SET generation = generation + 1, next_event = 1 WHERE serial = ?", serial
        )

    def observe(self, serial: str, boot: int, uptime_s: int, now_s: float) -> None:
        """Tie a boot's uptime to the date and time. Call it before `add`."""
        board = self._board(serial)
        with self._sql.transaction():
            self._sql.change(f"DELETE FROM boots WHERE {_BOARD} AND boot >= ?", *board, boot)
            self._sql.change(
                "INSERT INTO boots VALUES (?, ?, ?, ?, ?)", *board, boot, now_s, uptime_s
            )

    def add(
        self, serial: str, events: Sequence[BoardEvent], through: int, now_s: float
    ) -> tuple[list[StoredEvent], list[LostEvents]]:
        """Account for every sequence number up to `through`: as one of `events`, or as lost."""
        with self._sql.transaction():
            board, first = self._board(serial), self.next_sequence(serial)
            new = {event.sequence: event for event in events if first <= event.sequence <= through}
            lost, expected = [], first
            for sequence in (*sorted(new), through + 1):
                if sequence > expected:
                    lost.append(LostEvents(serial, expected, sequence - 1, now_s))
                expected = sequence + 1
            self._book_lost(board, lost)
            self._sql.change(
                "UPDATE boards SET next_event = max(next_event, ?) WHERE serial = ?",
                *(through + 1, serial),
            )
            return self._insert(board, new, now_s), lost

    def missing(self, serial: str, oldest: int) -> list[range]:
        """What is booked as lost, although the board's log reaches back to `oldest`."""
        rows = self._sql.rows(
            f"SELECT first, last FROM lost_events WHERE {_BOARD} AND last >= ? ORDER BY first",
            *(*self._board(serial), oldest),
        )
        return [range(max(first, oldest), last + 1) for first, last in rows]

    def recover(self, serial: str, events: Sequence[BoardEvent], now_s: float) -> list[StoredEvent]:
        """Store those of the events that are booked as lost."""
        with self._sql.transaction():
            board, found = self._board(serial), {}
            for event in events:
                number = event.sequence
                where = f"FROM lost_events WHERE {_BOARD} AND ? BETWEEN first AND last"
                if row := self._sql.row(f"SELECT first, last, noticed_s {where}", *board, number):
                    self._sql.change(f"DELETE {where}", *board, number)
                    rests = ((row[0], number - 1), (number + 1, row[1]))
                    self._book_lost(
                        board, [LostEvents(serial, a, b, row[2]) for a, b in rests if a <= b]
                    )
                    found[number] = event
            return self._insert(board, found, now_s)

    def _book_lost(self, board: tuple[str, int], lost: list[LostEvents]) -> None:
        self._sql.change_many(
            "INSERT INTO lost_events VALUES (?, ?, ?, ?, ?)",
            [(*board, gap.first, gap.last, gap.noticed_s) for gap in lost],
        )

    def _insert(
        self, board: tuple[str, int], new: dict[int, BoardEvent], now_s: float
    ) -> list[StoredEvent]:
        if not new:
            return []
        times_s = [self._known_time_s(board, event) for event in new.values()]
        self._sql.change_many(
            "INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            [
                (*board, *astuple(event), time_s, time_s or now_s)
                for event, time_s in zip(new.values(), times_s, strict=True)
            ],
        )
        if any(self._observed_start_s(board, event.boot) is None for event in new.values()):
            self._place_unobserved(board, now_s)
        rows = self._sql.rows(
            f"SELECT serial, {_FIELDS}, earliest_s, latest_s, NULL FROM events "
            f"WHERE {_BOARD} AND sequence BETWEEN ? AND ? ORDER BY sequence",
            *(*board, min(new), max(new)),
        )
        return [_stored(row) for row in rows if row[1] in new]

    def read(
        self,
        axis_id: int,
        start_s: float = 0,
        end_s: float = float("inf"),
        limit: int = -1,
        newest_first: bool = True,
        only: Sequence[int] = (),
    ) -> Iterator[StoredEvent]:
        """The events of all the axis's boards that may fall into the range, in their order.

        `only` holds the codes that are wanted, if not all are.
        """
        way = "DESC" if newest_first else "ASC"
        rows = self._sql.stream(
            f"SELECT serial, {_FIELDS}, earliest_s, latest_s, traces.id FROM {_in_range(only)} "
            f"ORDER BY last_seen_s {way}, events.generation {way}, sequence {way} LIMIT ?",
            *(axis_id, start_s, end_s, limit),
        )
        return map(_stored, rows)

    def added_after(self, axis_id: int, mark: int) -> list[tuple[int, StoredEvent]]:
        """Those that were stored after the one with this mark, in that order, with their marks."""
        rows = self._sql.rows(
            f"SELECT events.rowid, serial, {_FIELDS}, earliest_s, latest_s, NULL FROM events "
            "CROSS JOIN boards USING (serial) WHERE events.rowid > ? AND axis_id = ? ORDER BY 1",
            *(mark, axis_id),
        )
        return [(row[0], _stored(row[1:])) for row in rows]

    def newest_mark(self) -> int:
        return int(self._sql.row("SELECT coalesce(max(rowid), 0) FROM events")[0])

    def tally(
        self, axis_id: int, start_s: float, end_s: float, only: Sequence[int]
    ) -> list[tuple[int, StoredEvent]]:
        """For each code and subject in the range, how many there were, and the last of them."""
        rows = self._sql.rows(
            f"SELECT count(*), serial, {_FIELDS}, earliest_s, max(latest_s), traces.id "
            f"FROM {_in_range(only)} GROUP BY code, subject ORDER BY code, count(*) DESC",
            *(axis_id, start_s, end_s),
        )
        return [(row[0], _stored(row[1:])) for row in rows]

    def lost(self, axis_id: int) -> list[LostEvents]:
        rows = self._sql.rows(
            "SELECT serial, first, last, noticed_s FROM lost_events JOIN boards USING (serial) "
            "WHERE axis_id = ? ORDER BY noticed_s, first",
            axis_id,
        )
        return [LostEvents(*row) for row in rows]

    def _board(self, serial: str) -> tuple[str, int]:
        return serial, self._sql.row("SELECT generation FROM boards WHERE serial = ?", serial)[0]

    def _observed_start_s(self, board: tuple[str, int], boot: int) -> float | None:
        row = self._sql.row(
            f"SELECT seen_s - uptime_s FROM boots WHERE {_BOARD} AND boot = ?", *board, boot
        )
        return row[0] if row else None

    def _known_time_s(self, board: tuple[str, int], event: BoardEvent) -> float | None:
        start_s = self._observed_start_s(board, event.boot)
        if start_s is not None:
            return start_s + event.uptime_s
        return _CLOCK_ZERO_S + 60 * event.clock_min if event.clock_min else None

    def _place_unobserved(self, board: tuple[str, int], now_s: float) -> None:
        """Place the undated events of the boots that no logger saw."""
        observed = {
            number: Boot(uptime_s, seen_s - uptime_s)
            for number, seen_s, uptime_s in self._sql.rows(
                f"SELECT boot, seen_s, uptime_s FROM boots WHERE {_BOARD}", *board
            )
        }
        boots, spans = dict(observed), {}
        for number, first, last, uptime_s, start_s in self._sql.rows(
            "SELECT boot, min(sequence), max(sequence), max(uptime_s), "
            f"avg(iif(clock_min, {_CLOCK_ZERO_S} + 60 * clock_min - uptime_s, NULL)) "
            f"FROM events WHERE {_BOARD} GROUP BY boot",
            *board,
        ):
            if seen := observed.get(number):
                boots[number] = Boot(max(uptime_s, seen.lasted_s), seen.start_s)
            else:
                boots[number], spans[number] = Boot(uptime_s, start_s), (first, last)
        bounds = start_bounds(boots, now_s)
        self._sql.change_many(
            "UPDATE events SET earliest_s = ? + uptime_s, latest_s = ? + uptime_s "
            f"WHERE {_BOARD} AND boot = ? AND sequence BETWEEN ? AND ? AND clock_min = 0",
            [(*bounds[number], *board, number, *span) for number, span in spans.items()],
        )


def _in_range(only: Sequence[int]) -> str:
    wanted = f" AND code IN ({', '.join(f'{code:d}' for code in only)})" if only else ""
    return (
        "events LEFT JOIN traces USING (serial, generation, sequence) JOIN boards USING (serial) "
        f"WHERE axis_id = ? AND latest_s >= ? AND coalesce(earliest_s, 0) <= ?{wanted}"
    )


def _stored(row: Any) -> StoredEvent:
    return StoredEvent(row[0], BoardEvent(*row[1:-3]), *row[-3:])
