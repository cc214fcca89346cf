"""Alarms that have been raised, and how far each reader has come with them and with the events."""

from collections.abc import Iterable
from typing import NamedTuple

from jackguard.host.records.connection import Connection


class Alarm(NamedTuple):
    time_s: float
    axis: str
    name: str
    cause: str
    remedy: str


class Alarms:
    def __init__(self, connection: Connection) -> None:
        self._sql = connection

    def add(self, alarm: Alarm) -> None:
        self._sql.change("INSERT INTO alarms VALUES (NULL, ?, ?, ?, ?, ?)", *alarm)

    def after(self, number: int, limit: int = -1) -> list[tuple[int, Alarm]]:
        rows = self._sql.rows(
            "SELECT * FROM alarms WHERE id > ? ORDER BY id LIMIT ?", number, limit
        )
        return [(row[0], Alarm(*row[1:])) for row in rows]

    def standing(self, subject: str) -> set[str]:
        """The names of those that were raised for an axis or a port, and have not ended."""
        rows = self._sql.rows("SELECT name FROM standing_alarms WHERE subject = ?", subject)
        return {name for (name,) in rows}

    def set_standing(self, subject: str, names: Iterable[str]) -> None:
        with self._sql.transaction():
            self._sql.change("DELETE FROM standing_alarms WHERE subject = ?", subject)
            rows = [(subject, name) for name in names]
            self._sql.change_many("INSERT INTO standing_alarms VALUES (?, ?)", rows)

    def bookmark(self, kind: str, reader: str) -> int | None:
        row = self._sql.row("SELECT at FROM bookmarks WHERE kind = ? AND reader = ?", kind, reader)
        return row[0] if row else None

    def own_bookmark(self, kind: str, reader: str) -> int:
        """A reader that has none starts at that of the reader with no name."""
        own = self.bookmark(kind, reader)
        return own if own is not None else self.bookmark(kind, "") or 0

    def furthest(self, kind: str) -> int | None:
        """The bookmark of the reader of this kind that has come furthest."""
        at: int | None = self._sql.row("SELECT max(at) FROM bookmarks WHERE kind = ?", kind)[0]
        return at

    def set_bookmark(self, kind: str, reader: str, at: int) -> None:
        self._sql.change("INSERT OR REPLACE INTO bookmarks VALUES (?, ?, ?)", kind, reader, at)

    def newest(self) -> int:
        return int(self._sql.row("SELECT coalesce(max(id), 0) FROM alarms")[0])
