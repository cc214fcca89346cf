"""What people did to an axis: measurements, nut changes, service actions and reference runs."""

import datetime
import json
from collections.abc import Iterable
from dataclasses import dataclass

from jackguard.host.records import lives
from jackguard.host.records.connection import Connection
from jackguard.host.records.lives import Change
from jackguard.host.records.measurement import Life, Measurement, Side

# The board's event for an action and our own entry of it lie no further apart than this.
_SAME_ACTION_S = 600
_SAME = "axis_id = ? AND date = ? AND kind = ? AND value_mm = ? AND jack = ?"


@dataclass(frozen=True)
class ServiceAction:
    time_s: float
    action: str
    """A name from codes.SERVICES."""
    note: str = ""


@dataclass(frozen=True)
class ReferenceRun:
    """(position_mm, torque_percent) at steady speed, as commissioning found it."""

    time_s: float
    loaded: bool
    load_kn: float
    speed_mm_s: float
    up: list[tuple[float, float]]
    down: list[tuple[float, float]]


class Upkeep:
    def __init__(self, connection: Connection) -> None:
        self._sql = connection

    def add_measurements(self, axis_id: int, measurements: Iterable[Measurement]) -> int:
        """Returns how many were new. A sheet's row with a known date, jack and value is not."""
        added = 0
        with self._sql.transaction():
            changes = {change.date: change for change in self._changes(axis_id)}
            for m in measurements:
                row = (axis_id, m.date.isoformat(), m.kind, round(m.value_mm, 4), m.jack)
                known = self._sql.row(f"SELECT nut FROM measurements WHERE {_SAME}", *row)
                if known and m.typed_s is None:
                    continue
                side = m.nut or (lives.by_time(m, changes[m.date]) if m.date in changes else "")
                if known and not side:
                    side = known[0]
                self._sql.change(
                    "INSERT INTO measurements (axis_id, date, kind, value_mm, jack, nut, note, "
                    "time_s, entered_s) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE "
                    "SET time_s = coalesce(excluded.time_s, time_s), entered_s = "
                    "excluded.entered_s, note = iif(excluded.note = '', note, excluded.note)",
                    *(*row, side, m.note, m.time_s, m.entered_s),
                )
                added += not known or m.time_s is not None
        return added

    def settle(self, axis_id: int, m: Measurement, side: Side) -> None:
        """Say which nut a measurement from the day of a nut change is of."""
        self._sql.change(
            f"UPDATE OR REPLACE measurements SET nut = ? WHERE {_SAME} AND nut = ''",
            *(side, axis_id, m.date.isoformat(), m.kind, m.value_mm, m.jack),
        )

    def remove_measurements(self, axis_id: int, date: datetime.date, value_mm: float) -> int:
        return self._sql.change(
            "DELETE FROM measurements WHERE axis_id = ? AND date = ? AND value_mm = ?",
            *(axis_id, date.isoformat(), round(value_mm, 4)),
        )

    def measurements(self, axis_id: int) -> list[Measurement]:
        rows = self._sql.rows(
            "SELECT date, kind, value_mm, note, time_s, NULL, jack, nut, entered_s "
            "FROM measurements WHERE axis_id = ? ORDER BY date, time_s, id",
            axis_id,
        )
        return [Measurement(datetime.date.fromisoformat(date), *rest) for date, *rest in rows]

    def add_nut_change(
        self,
        axis_id: int,
        date: datetime.date,
        note: str = "",
        time_s: float | None = None,
        board_told_s: float | None = None,
    ) -> None:
        self._sql.change(
            "INSERT INTO nut_changes VALUES (?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET "
            "note = iif(excluded.note = '', note, excluded.note), "
            "board_told_s = coalesce(excluded.board_told_s, board_told_s)",
            *(axis_id, date.isoformat(), note, time_s, board_told_s),
        )

    def adopt_nut_change(self, axis_id: int, time_s: float, note: str) -> None:
        """Take over a nut change from the board's log, unless it is one that we told the board."""
        date = datetime.date.fromtimestamp(time_s)
        if not self._sql.row(
            "SELECT 1 FROM nut_changes WHERE axis_id = ? "
            "AND (date = ? OR abs(board_told_s - ?) < ?)",
            *(axis_id, date.isoformat(), time_s, _SAME_ACTION_S),
        ):
            self.add_nut_change(axis_id, date, note, time_s, time_s)

    def lives(self, axis_id: int) -> list[Life]:
        """Every nut that the axis has had, oldest first; at least one."""
        return lives.divide(*self._record(axis_id))

    def unclear(self, axis_id: int) -> list[Measurement]:
        """From the day of a nut change, and either nut's. They count for the new one till then."""
        return lives.unclear(*self._record(axis_id))

    def _record(self, axis_id: int) -> tuple[list[Measurement], list[Change], float | None]:
        pitch = self._sql.row("SELECT pitch_mm FROM axes WHERE id = ?", axis_id)
        return self.measurements(axis_id), self._changes(axis_id), pitch[0] if pitch else None

    def _changes(self, axis_id: int) -> list[Change]:
        rows = self._sql.rows(
            "SELECT date, note, time_s FROM nut_changes WHERE axis_id = ? ORDER BY date", axis_id
        )
        return [Change(datetime.date.fromisoformat(date), *rest) for date, *rest in rows]

    def add_service(self, axis_id: int, service: ServiceAction) -> None:
        """Store an action. Our entry and the board's event for the same action become one."""
        with self._sql.transaction():
            if not self._sql.change(
                "UPDATE services SET note = iif(note = '', ?1, note) "
                "WHERE axis_id = ?2 AND action = ?3 AND abs(time_s - ?4) < ?5 "
                "AND (note = '' OR ?1 IN ('', note))",
                *(service.note, axis_id, service.action, service.time_s, _SAME_ACTION_S),
            ):
                self._sql.change(
                    "INSERT INTO services VALUES (?, ?, ?, ?)",
                    *(axis_id, service.time_s, service.action, service.note),
                )

    def services(self, axis_id: int) -> list[ServiceAction]:
        rows = self._sql.rows(
            "SELECT time_s, action, note FROM services WHERE axis_id = ? ORDER BY time_s", axis_id
        )
        return [ServiceAction(*row) for row in rows]

    def add_reference_run(self, axis_id: int, run: ReferenceRun) -> None:
        self._sql.change(
            "INSERT INTO reference_runs VALUES (?, ?, ?, ?, ?, ?, ?)",
            *(axis_id, run.time_s, run.loaded, run.load_kn, run.speed_mm_s),
            *(json.dumps(run.up), json.dumps(run.down)),
        )

    def reference_run(self, axis_id: int, loaded: bool) -> ReferenceRun | None:
        """The newest loaded or unloaded run."""
        row = self._sql.row(
            "SELECT time_s, load_kn, speed_mm_s, up, down FROM reference_runs "
            "WHERE axis_id = ? AND loaded = ? ORDER BY time_s DESC, rowid DESC",
            *(axis_id, loaded),
        )
        if row is None:
            return None
        up, down = ([(x, torque) for x, torque in json.loads(text)] for text in row[3:])
        return ReferenceRun(row[0], loaded, row[1], row[2], up, down)
