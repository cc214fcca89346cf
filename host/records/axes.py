"""Axes, the boards that have served them, and their axis files."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.records.connection import Connection
from jackguard.host.records.samples import Samples
from jackguard.shared import params


@dataclass(frozen=True)
class Nut:
    """What the record knows of the nut. An axis made by an import knows nothing at first."""

    pitch_mm: float | None = None
    limit_mm: float | None = None
    wear_mm_per_work_m: float | None = None
    """The uncalibrated estimate."""
    ball_screw: bool = False


@dataclass(frozen=True)
class AxisRecord:
    id: int
    name: str
    label: str
    """Tells it from every other axis: the name, or NAME@SERIAL where two share a name."""
    serial: str | None
    last_seen_s: float | None
    status: dict[str, Any] | None
    """The status at `last_seen_s`, with the fields of link.readings.Status."""
    nut: Nut

    @property
    def file_stem(self) -> str:
        """The label, as any file system takes it."""
        return re.sub(r"[^\w@-]+", "_", self.label)

    def answers_to(self, name: str) -> bool:
        return _key(name) in (_key(self.name), _key(f"{self.name}@{self.serial}"), self.serial)


def _key(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip().casefold()


class Axes:
    def __init__(self, connection: Connection, samples: Samples) -> None:
        self._sql = connection
        self._samples = samples

    def all(self) -> list[AxisRecord]:
        rows = self._sql.rows(
            "SELECT id, axes.name, serial, max(last_seen_s), status, pitch_mm, wear_limit_mm, "
            "wear_mm_per_work_m, ball_screw FROM axes LEFT JOIN boards ON axis_id = id "
            "GROUP BY id ORDER BY axes.name, id"
        )
        uses = Counter(_key(row[1]) for row in rows)
        return [
            AxisRecord(
                axis_id,
                name,
                f"{name}@{serial}" if serial and uses[_key(name)] > 1 else name,
                serial,
                seen_s,
                json.loads(status) if status else None,
                Nut(pitch_mm, limit_mm, rate, bool(ball)),
            )
            for axis_id, name, serial, seen_s, status, pitch_mm, limit_mm, rate, ball in rows
        ]

    def get(self, axis_id: int) -> AxisRecord:
        for axis in self.all():
            if axis.id == axis_id:
                return axis
        raise BadInput(msg("{0}: there is no axis number {1}.", self._sql.path, axis_id))

    def find(self, name: str | None, create: bool = False) -> AxisRecord:
        """The axis with this name, label or serial number. With None, the only one there is."""
        axes = self.all()
        if name is None:
            matches = axes
        else:
            matches = [axis for axis in axes if _key(name) == _key(axis.label)] or [
                axis for axis in axes if axis.answers_to(name)
            ]
        if len(matches) == 1:
            return matches[0]
        if not matches and create and name and name.strip():
            return self.get(self._create(name.strip()))
        cause = (
            msg("several axes fit") if matches else msg("there is no axis {0}", name or msg("yet"))
        )
        labels = msg(", ").join(axis.label for axis in matches or axes)
        remedy = msg("Give --axis one of: {0}.", labels) if labels else msg("Name one with --axis.")
        raise BadInput(msg("{0}: {1}. {2}", self._sql.path, cause, remedy))

    def for_board(self, serial: str, name: str, now_s: float) -> AxisRecord:
        """The board's axis. A new board joins the axis of its name, if that has no board yet."""
        with self._sql.transaction():
            known = self._sql.row("SELECT axis_id, name FROM boards WHERE serial = ?", serial)
            waiting = [a.id for a in self.all() if a.serial is None and _key(a.name) == _key(name)]
            if known is None:
                axis_id = waiting[0] if waiting else self._create(name or serial)
                self._sql.change(
                    "INSERT INTO boards (serial, axis_id, name, last_seen_s) VALUES (?, ?, ?, ?)",
                    *(serial, axis_id, name, now_s),
                )
                return self.get(axis_id)
            axis_id, old_name = known
            if name and name != old_name:
                self._sql.change("UPDATE boards SET name = ? WHERE serial = ?", name, serial)
                self._sql.change("UPDATE axes SET name = ? WHERE id = ?", name, axis_id)
                if waiting:
                    self.merge(waiting[0], into=axis_id)
            return self.get(axis_id)

    def seen(self, serial: str, now_s: float, status: Mapping[str, Any]) -> None:
        self._sql.change(
            "UPDATE boards SET last_seen_s = ?, status = ? WHERE serial = ?",
            *(now_s, json.dumps(status), serial),
        )

    def answered_at(self, serial: str, target: str) -> None:
        with self._sql.transaction():
            self._sql.change("UPDATE boards SET target = NULL WHERE target = ?", target)
            self._sql.change("UPDATE boards SET target = ? WHERE serial = ?", target, serial)

    def last_at(self, target: str) -> AxisRecord | None:
        """The axis whose board was the last to answer at this port and address."""
        row = self._sql.row("SELECT axis_id FROM boards WHERE target = ?", target)
        return self.get(row[0]) if row else None

    def last_status(self, serial: str) -> dict[str, Any] | None:
        row = self._sql.row("SELECT status FROM boards WHERE serial = ?", serial)
        return json.loads(row[0]) if row and row[0] else None

    def configuration(self, axis_id: int) -> bytes | None:
        """The newest that a board of the axis was logged with."""
        image = self._sql.row("SELECT configuration FROM axes WHERE id = ?", axis_id)[0]
        return bytes(image) if image else None

    def set_configuration(self, axis_id: int, image: bytes) -> None:
        self._sql.change("UPDATE axes SET configuration = ? WHERE id = ?", image, axis_id)

    def set_nut(self, axis_id: int, nut: Nut) -> None:
        self._sql.change(
            "UPDATE axes SET pitch_mm = ?, wear_limit_mm = ?, wear_mm_per_work_m = ?, "
            "ball_screw = ? WHERE id = ?",
            *(nut.pitch_mm, nut.limit_mm, nut.wear_mm_per_work_m, nut.ball_screw, axis_id),
        )

    def set_parameters(self, axis_id: int, values: Sequence[int]) -> None:
        """Keep the parameter block, by name, and what it says of the nut."""
        named = {entry.name: values[entry.number] for entry in params.PARAMETERS}
        nut = Nut(
            pitch_mm=2 * values[params.GAP_NEW_UM] / 1000 or None,
            limit_mm=values[params.WEAR_LIMIT_NM] / 1e6,
            wear_mm_per_work_m=values[params.WEAR_Q15] / 32768 / 1000,
            ball_screw=bool(values[params.BALL_SCREW]),
        )
        with self._sql.transaction():
            self.set_nut(axis_id, nut)
            self._sql.change(
                "UPDATE axes SET parameters = ? WHERE id = ?", json.dumps(named), axis_id
            )

    def parameters(self, axis_id: int) -> dict[str, int]:
        """By the names in shared/params.py; empty while they are unknown."""
        text = self._sql.row("SELECT parameters FROM axes WHERE id = ?", axis_id)[0]
        return dict(json.loads(text or "{}"))

    def file_text(self, axis_id: int) -> str | None:
        """The newest axis file. Earlier ones stay in the table `axis_files`."""
        row = self._sql.row(
            "SELECT text FROM axis_files WHERE axis_id = ? ORDER BY time_s DESC, rowid DESC",
            axis_id,
        )
        return row[0] if row else None

    def set_file_text(self, axis_id: int, text: str, now_s: float) -> None:
        if text != self.file_text(axis_id):
            self._sql.change("INSERT INTO axis_files VALUES (?, ?, ?)", axis_id, now_s, text)

    def replace_board(self, name: str, new_id: int) -> None:
        """The board of `new_id` carries on the record of the other axis that has this name."""
        old = [axis for axis in self.all() if axis.id != new_id and axis.answers_to(name)]
        if len(old) != 1:
            others = msg(", ").join(axis.label for axis in self.all() if axis.id != new_id)
            raise BadInput(
                msg(
                    "{0} must name exactly one other axis of {1}. It has: {2}.",
                    name,
                    self._sql.path,
                    others or msg("none"),
                )
            )
        self.merge(old[0].id, into=new_id)

    def hand_over(
        self, name: str | None, serial: str, now_s: float, next_event: int = 1
    ) -> AxisRecord:
        """Make this board the one of that axis. If the board has begun an axis of its own under
        the same name, or under none, the two become one; any other axis keeps its history."""
        with self._sql.transaction():
            row = self._sql.row("SELECT axis_id, name FROM boards WHERE serial = ?", serial)
            others = [
                axis
                for axis in self.all()
                if (name is None or axis.answers_to(name)) and not (row and axis.id == row[0])
            ]
            axis = others[0] if len(others) == 1 else self.find(name)
            if row and row[0] == axis.id:
                return axis
            if row and _key(row[1]) in ("", _key(axis.name)):
                self.merge(axis.id, into=row[0])
                self._sql.change("UPDATE axes SET name = ? WHERE id = ?", axis.name, row[0])
                return self.get(row[0])
            if row:
                self._sql.rows("PRAGMA defer_foreign_keys = ON")
                for table in _TABLES_BY_SERIAL:
                    self._sql.change(
                        f"UPDATE {table} SET serial = ? WHERE serial = ?",
                        *(f"{serial}-until-{now_s:.0f}", serial),
                    )
            self._sql.change(
                "INSERT INTO boards (serial, axis_id, name, last_seen_s, next_event) "
                "VALUES (?, ?, ?, ?, ?)",
                *(serial, axis.id, axis.name, now_s, next_event),
            )
            return self.get(axis.id)

    def merge(self, old_id: int, into: int) -> None:
        """Make one axis of two: `into` has the board that replaced the one of `old_id`."""
        with self._sql.transaction():
            old_s, new_s = self._samples.span_s(old_id), self._samples.span_s(into)
            if old_s and new_s and old_s[1] > new_s[0]:
                raise BadInput(
                    msg(
                        "{0} was still logged after {1} began, so the one cannot have replaced "
                        "the other.",
                        self.get(old_id).label,
                        self.get(into).label,
                    )
                )
            self._sql.change(
                "UPDATE counters SET work_m = work_m + (SELECT coalesce(max(work_m), 0) "
                "FROM counters WHERE axis_id = ?) WHERE axis_id = ?",
                *(old_id, into),
            )
            for table in _TABLES_BY_AXIS:
                self._sql.change(
                    f"UPDATE OR IGNORE {table} SET axis_id = ? WHERE axis_id = ?", into, old_id
                )
                self._sql.change(f"DELETE FROM {table} WHERE axis_id = ?", old_id)
            self._sql.change(
                f"UPDATE axes SET ({_CONFIGURED}) = (SELECT {_CONFIGURED} FROM axes WHERE id = ?) "
                "WHERE id = ? AND parameters IS NULL",
                *(old_id, into),
            )
            self._sql.change("DELETE FROM axes WHERE id = ?", old_id)
            if old_s:
                self._samples.summarise(into, old_s[1], old_s[1])  # the buckets that both share

    def rename(self, axis: AxisRecord, name: str, merge: bool = False) -> AxisRecord:
        """With `merge`, it becomes one with an axis that has this name already."""
        name = name.strip()
        if not name or not name.isprintable():
            raise BadInput(msg("an axis's name must be one line of printable text."))
        with self._sql.transaction():
            kept = axis
            if any(other.id != axis.id and other.answers_to(name) for other in self.all()):
                other = self.find(name)
                if axis.serial and other.serial:
                    raise BadInput(
                        msg(
                            "{0} and {1} each have a board. If one has replaced the other, run "
                            "`jackguard replace-board`.",
                            axis.label,
                            other.label,
                        )
                    )
                if not merge:
                    raise BadInput(
                        msg(
                            "there is an axis {0} already. Give --merge to make one of the two, "
                            "or choose another name.",
                            other.label,
                        )
                    )
                gone, kept = (other, axis) if axis.serial else (axis, other)
                self.merge(gone.id, into=kept.id)
                if kept.nut != Nut():
                    self.set_nut(kept.id, kept.nut)
                name = other.name
            self._sql.change("UPDATE axes SET name = ? WHERE id = ?", name, kept.id)
        return self.get(kept.id)

    def contents(self, axis_id: int) -> dict[str, int]:
        query = "SELECT count(*) FROM {} WHERE axis_id = ?"
        return {
            table.replace("_", " "): self._sql.row(query.format(table), axis_id)[0]
            for table in ("measurements", "nut_changes", "services", "samples")
        }

    def remove(self, axis_id: int) -> None:
        its_boards = "serial IN (SELECT serial FROM boards WHERE axis_id = ?)"
        with self._sql.transaction():
            for table in _TABLES_BY_SERIAL:
                if table not in _TABLES_BY_AXIS:
                    self._sql.change(f"DELETE FROM {table} WHERE {its_boards}", axis_id)
            for table in _TABLES_BY_AXIS:
                self._sql.change(f"DELETE FROM {table} WHERE axis_id = ?", axis_id)
            self._sql.change("DELETE FROM axes WHERE id = ?", axis_id)
            # SQLite gives the numbers of the last rows out again.
            self._sql.change("DELETE FROM standing_alarms WHERE subject = ?", str(axis_id))
            self._sql.change(
                "UPDATE bookmarks SET at = min(at, (SELECT coalesce(max(rowid), 0) FROM events)) "
                "WHERE kind LIKE '%events'"
            )

    def _create(self, name: str) -> int:
        with self._sql.transaction():
            self._sql.change("INSERT INTO axes (name) VALUES (?)", name)
            return int(self._sql.row("SELECT last_insert_rowid()")[0])


_CONFIGURED = "pitch_mm, wear_limit_mm, wear_mm_per_work_m, ball_screw, parameters, configuration"
_TABLES_BY_SERIAL = ("boards", "boots", "events", "lost_events", "traces", "counters", "days")
_TABLES_BY_AXIS = (
    "boards",
    "axis_files",
    "samples",
    "rollups",
    "counters",
    "measurements",
    "nut_changes",
    "services",
    "reference_runs",
)
