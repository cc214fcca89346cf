"""Samples over time. Rollups are kept as they come in, so that any range reads quickly."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import dropwhile, islice, takewhile
from typing import Any, NamedTuple

from jackguard.host.language import msg
from jackguard.host.records.connection import Connection
from jackguard.shared import registers


class Sample(NamedTuple):
    time_s: float
    state: int
    flags: int
    position_mm: float | None = None
    speed_mm_s: float | None = None
    duty_used_percent: float | None = None
    temperature_c: float | None = None
    nut_c: float | None = None
    load_kn: float | None = None
    torque_percent: float | None = None
    wear_mm: float | None = None
    sensor_c: float | None = None
    """The temperature sensor's own reading, for calibration. It has no rollup."""


CHANNELS = Sample._fields[3:-1]
RESUMED = 1 << 16  # in `flags`: the first sample after a time without contact
RESTING_SAMPLE_S = 10  # between two of an axis that stands


@dataclass(frozen=True)
class Band:
    low: list[float | None]
    high: list[float | None]
    mean: list[float | None]


@dataclass(frozen=True)
class Series:
    """Buckets of `step_s` that begin at `time_s`. One without samples is left out."""

    step_s: float
    time_s: list[float]
    channels: dict[str, Band]
    resumed: list[bool]
    """Contact was lost just before the bucket, or in it. Known only for short steps."""


# Each level is made from the one before, so a query or an update reads at most 20 rows a bucket.
# A rollup is three samples in size: one as fine as the samples at rest would treble the file.
_WIDTHS_MS = (30_000, 600_000, 7_200_000)
_RECENT = 10_000
_BATCH = 50_000
_LAST_MS = 1 << 62
_COLUMNS = msg(", ").join(Sample._fields[1:])
_SELECT = f"SELECT time_ms / 1000.0, {_COLUMNS} FROM samples"


def _summary(width_ms: int, channels: Sequence[str]) -> str:
    """Minimum, maximum and mean of each channel, over samples (width 0) or over rollups."""
    if width_ms == 0:
        return msg(", ").join(f"min({c}), max({c}), avg({c})" for c in channels)
    return msg(", ").join(
        f"min({c}_min), max({c}_max), sum({c}_mean * {c}_n) / sum({c}_n)" for c in channels
    )


def _source(width_ms: int) -> str:
    table = f"rollups WHERE width_ms = {width_ms} AND" if width_ms else "samples WHERE"
    return f"{table} axis_id = ? AND time_ms >= ? AND time_ms < ?"


def _rollup(finer_ms: int, width_ms: int) -> str:
    counts = msg(", ").join(f"sum({c}_n)" if finer_ms else f"count({c})" for c in CHANNELS)
    return (
        f"INSERT OR REPLACE INTO rollups SELECT axis_id, {width_ms}, "
        f"time_ms / {width_ms} * {width_ms} AS bucket, {'sum(samples)' if finer_ms else 'count(*)'}"
        f", {_summary(finer_ms, CHANNELS)}, {counts} FROM {_source(finer_ms)} GROUP BY bucket"
    )


def _ms(time_s: float | None, default: int) -> int:
    return default if time_s is None else round(min(max(time_s * 1000, 0), _LAST_MS))


class Samples:
    def __init__(self, connection: Connection) -> None:
        self._sql = connection

    def add(self, axis_id: int, samples: Iterable[Sequence[Any]]) -> None:
        """Store any number of `Sample`s, or plain tuples in that order. Known times are skipped."""
        marks = msg(", ").join("?" * (len(Sample._fields) - 1))
        insert = (
            f"INSERT OR IGNORE INTO samples (axis_id, time_ms, {_COLUMNS}) "
            f"VALUES ({axis_id:d}, round(? * 1000), {marks})"
        )
        remaining = iter(samples)
        while batch := list(islice(remaining, _BATCH)):
            times_s = [sample[0] for sample in batch]
            with self._sql.transaction():
                self._sql.change_many(insert, batch)
                self.summarise(axis_id, min(times_s), max(times_s))

    def summarise(self, axis_id: int, start_s: float, end_s: float) -> None:
        """Work out the rollups of a range again."""
        for finer_ms, width_ms in zip((0, *_WIDTHS_MS), _WIDTHS_MS, strict=False):
            first = math.floor(start_s * 1000) // width_ms * width_ms
            last = math.ceil(end_s * 1000) // width_ms * width_ms
            self._sql.change(_rollup(finer_ms, width_ms), axis_id, first, last + width_ms)

    def series(
        self,
        axis_id: int,
        start_s: float,
        end_s: float,
        points: int = 600,
        channels: Sequence[str] = CHANNELS,
    ) -> Series:
        """About `points` buckets at most. The first and last may reach beyond the range."""
        if unknown := set(channels) - set(CHANNELS):
            raise ValueError(msg("no such channel: {0}", msg(", ").join(sorted(unknown))))
        start_ms, end_ms = _ms(start_s, 0), _ms(end_s, 0) + 1
        step_ms = max(1, math.ceil((end_ms - start_ms) / max(1, points)))
        width_ms = max(width for width in (0, *_WIDTHS_MS) if width <= step_ms)
        step_ms += -step_ms % (width_ms or 1)
        rows = self._sql.rows(
            f"SELECT time_ms / {step_ms} AS bucket, {_summary(width_ms, channels)}, "
            f"{0 if width_ms else f'max(flags & {RESUMED})'} "
            f"FROM {_source(width_ms)} GROUP BY bucket ORDER BY bucket",
            axis_id,
            start_ms - start_ms % step_ms,
            end_ms + -end_ms % step_ms,
        )
        bands = {
            name: Band(*([row[3 * n + column] for row in rows] for column in (1, 2, 3)))
            for n, name in enumerate(channels)
        }
        time_s = [row[0] * step_ms / 1000 for row in rows]
        return Series(step_ms / 1000, time_s, bands, [bool(row[-1]) for row in rows])

    def read(
        self, axis_id: int, start_s: float | None = None, end_s: float | None = None
    ) -> Iterator[Sample]:
        """Every sample of a range, oldest first, one at a time."""
        rows = self._sql.stream(
            f"{_SELECT} WHERE axis_id = ? AND time_ms BETWEEN ? AND ? ORDER BY time_ms",
            axis_id,
            _ms(start_s, 0),
            _ms(end_s, _LAST_MS),
        )
        return map(Sample._make, rows)

    def last_move(self, axis_id: int, way: int) -> list[Sample]:
        """The newest move up (1) or down (-1) among the recent samples, oldest first."""
        rows = self._sql.stream(
            f"{_SELECT} WHERE axis_id = ? ORDER BY time_ms DESC LIMIT ?", axis_id, _RECENT
        )

        def goes(sample: Sample) -> bool:
            return way * (sample.speed_mm_s or 0) > 0

        samples = dropwhile(lambda sample: not goes(sample), map(Sample._make, list(rows)))
        return list(takewhile(goes, samples))[::-1]

    def latest(self, axis_id: int) -> Sample | None:
        row = self._sql.row(f"{_SELECT} WHERE axis_id = ? ORDER BY time_ms DESC LIMIT 1", axis_id)
        return Sample._make(row) if row else None

    def span_s(self, axis_id: int) -> tuple[float, float] | None:
        first = self._sql.row("SELECT min(time_ms) FROM samples WHERE axis_id = ?", axis_id)[0]
        last = self.latest(axis_id)
        return (first / 1000, last.time_s) if last else None

    def count(self, axis_id: int) -> int:
        statement = f"SELECT total(samples) FROM {_source(_WIDTHS_MS[-1])}"
        return int(self._sql.row(statement, axis_id, 0, _LAST_MS)[0])

    def steady_lifting(self, axis_id: int, since_s: float, limit: int) -> list[Sample]:
        """The newest samples with a settled torque on the way up, newest first."""
        rows = self._sql.rows(
            f"{_SELECT} INDEXED BY steady_lifting WHERE axis_id = ? AND time_ms >= ? "
            f"AND flags & {1 << registers.FLAG_STEADY} AND speed_mm_s > 0 "
            "AND torque_percent IS NOT NULL ORDER BY time_ms DESC LIMIT ?",
            axis_id,
            _ms(since_s, 0),
            limit,
        )
        return [Sample._make(row) for row in rows]
