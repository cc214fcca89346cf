"""The load-weighted travel over time, and how much of it the future may bring."""

from collections.abc import Sequence

import numpy as np

from jackguard.host.records.database import Database
from jackguard.host.wear.growth import Array

DAY_S = 86_400
_MONTH_S = 30 * DAY_S
_RECENT_S = 2 * 365 * DAY_S
_SHORTEST_S = 7 * DAY_S
# Scatter from month to month, assumed until the log shows its own; it weighs like two months.
_ASSUMED_SCATTER = 0.2
_ASSUMED_MONTHS = 2
# However even the past was, the future may differ from it.
_LASTING_CHANGE = 0.03


def work_log(db: Database, axis_id: int) -> list[tuple[float, float]]:
    """(time_s, work_m), oldest first: the logged counters, and between visits the board's days."""
    logged, days = db.counters.work(axis_id), db.days.read(axis_id)
    if not (logged and days):
        return logged
    edges_s = np.maximum.accumulate([s for each in days for s in (each.start_s, each.end_s)])
    done_m = np.cumsum([m for each in days for m in (0, each.day.work_m)])
    found: list[tuple[float, float]] = []
    for (from_s, from_m), (to_s, to_m) in zip([(-np.inf, 0.0), *logged], logged, strict=False):
        if to_s - from_s > 2 * DAY_S:
            inside = (edges_s > from_s) & (edges_s < to_s) & (np.arange(len(edges_s)) % 2 == 0)
            since_m = np.interp(to_s, edges_s, done_m) - done_m[inside]
            work_m = np.clip(to_m - since_m, from_m, to_m)
            found += zip(edges_s[inside].tolist(), work_m.tolist(), strict=True)
        found.append((to_s, to_m))
    return found


class Usage:
    def __init__(self, readings: Sequence[tuple[float, float]]) -> None:
        """`readings` are (time_s, work_m), oldest first."""
        self._time_s, self._work_m = np.array(readings, dtype=float).reshape(-1, 2).T
        self.work_m_per_s: float | None = None
        """The recent mean. None with less than a week logged, or no travel."""
        if len(readings) > 1:
            self._start_s = max(self._time_s[0], self._time_s[-1] - _RECENT_S)
            span_s = self._time_s[-1] - self._start_s
            done_m = self._work_m[-1] - np.interp(self._start_s, self._time_s, self._work_m)
            if span_s >= _SHORTEST_S and done_m > 0:
                self.work_m_per_s = float(done_m / span_s)

    @property
    def last(self) -> tuple[float, float]:
        return float(self._time_s[-1]), float(self._work_m[-1])

    def covers(self, time_s: float) -> bool:
        return bool(len(self._time_s)) and bool(
            self._time_s[0] - DAY_S <= time_s <= self._time_s[-1] + DAY_S
        )

    def work_m(self, time_s: float) -> float:
        """Between two readings travel is taken as even; beyond the log, as the recent mean."""
        inside_s = min(max(time_s, self._time_s[0]), self._time_s[-1])
        beyond_m = (time_s - inside_s) * (self.work_m_per_s or 0)
        return float(np.interp(inside_s, self._time_s, self._work_m) + beyond_m)

    def draw_times_s(self, work_m: Array, random: np.random.Generator) -> Array:
        """When the axis reaches each amount of travel: from the log, or from a drawn future."""
        assert self.work_m_per_s is not None
        last_s, last_m = self.last
        months = (last_s - self._start_s) / _MONTH_S
        # Readings further apart than a month cannot show the scatter between months.
        blocks = max(1, min(round(months), int((self._time_s > self._start_s).sum())))
        edges = np.linspace(self._start_s, last_s, blocks + 1)
        done_m = np.diff(np.interp(edges, self._time_s, self._work_m))
        squares = ((done_m / done_m.mean() - 1) ** 2).sum() * months / blocks
        freedom = blocks - 1 + _ASSUMED_MONTHS
        variance = (squares + _ASSUMED_MONTHS * _ASSUMED_SCATTER**2) / freedom
        ahead_s = np.maximum(work_m - last_m, 0) / self.work_m_per_s
        spread = np.sqrt(
            variance * (1 / max(months, 0.25) + 1 / np.maximum(ahead_s / _MONTH_S, 1))
            + _LASTING_CHANGE**2
        )
        factor = np.exp(np.clip(spread * random.standard_t(freedom + 2, len(work_m)), -5, 5))
        past_s = np.interp(work_m, self._work_m, self._time_s)
        return np.where(work_m > last_m, last_s + ahead_s * factor, past_s)
