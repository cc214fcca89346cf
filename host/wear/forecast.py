"""When will the nut reach its wear limit? A date with an interval, or why there is none."""

import datetime
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from jackguard.host.language import msg
from jackguard.host.records import readings
from jackguard.host.records.axes import AxisRecord, Nut
from jackguard.host.records.database import Database
from jackguard.host.records.measurement import Life, instant_s
from jackguard.host.wear.growth import DRAWS, Array, fit_growth
from jackguard.host.wear.usage import DAY_S, Usage, work_log
from jackguard.shared import faults

CONFIDENCE = 0.9
_QUANTILES = ((1 - CONFIDENCE) / 2, 0.5, (1 + CONFIDENCE) / 2)
_FEWEST_MEASUREMENTS = 3
LEAST_GROWTH_MM = 0.05
_HORIZON_S = 100 * 365 * DAY_S
# A fall of this share of the limit is no measuring error: the nut was changed.
_FALL = 0.25
_FALL_SCATTERS = 4  # and it must be so many times their scatter
# The last step between measurements is remarked on when it is this many times the usual.
_SURGE = 1.5
# The uncalibrated rate is taken to be right within this factor, with CONFIDENCE.
_ESTIMATE_FACTOR = 3.0
_NORMAL_95 = 1.645


@dataclass(frozen=True)
class Forecast:
    status: Literal["forecast", "thin", "worn"]
    """With "thin", a date can only come from the uncalibrated estimate."""
    basis: Literal["work", "calendar", "estimate"] | None = None
    date: datetime.date | None = None
    earliest: datetime.date | None = None
    latest: datetime.date | None = None
    """None beside a date means more than 100 years from now."""
    confidence: float = CONFIDENCE
    wear_mm: float | None = None
    """At the last measurement."""
    limit_mm: float | None = None
    measurements: int = 0
    wear_mm_per_work_m: float | None = None
    """The calibrated steady rate."""
    notes: tuple[str, ...] = ()
    scatter_mm: float | None = None
    """Standard deviation of one measurement, as the measurements show it."""
    overdue: bool = False
    """The date has passed."""

    @property
    def summary(self) -> str:
        if self.status == "worn":
            return msg(
                "Change the nut now: {0:.2f} mm was measured on {1}, and the limit is {2:.2f} mm.",
                self.wear_mm,
                self.date,
                self.limit_mm,
            )
        if self.date is None:
            return msg("There is not enough data for a forecast.")
        if self.overdue:
            return msg("Overdue: measure the nut now. Its limit was expected on {0}.", self.date)
        span = msg("{0} to {1}", self.earliest, self.latest or msg("over 100 years from now"))
        if self.status == "thin":
            return msg(
                "There is not enough data for a forecast. The uncalibrated estimate is {0} ({1}).",
                self.date,
                span,
            )
        return msg(
            "The nut reaches its limit on {0} ({1:.0f} % interval: {2}).",
            self.date,
            100 * self.confidence,
            span,
        )


def forecast_axis(db: Database, axis: AxisRecord, now_s: float | None = None) -> Forecast:
    counters = db.counters.latest(axis.id)
    result = forecast(
        db.upkeep.lives(axis.id)[-1],
        axis.nut,
        work_log(db, axis.id),
        counters.values["wear_nm"] / 1e6 if counters else None,
        now_s,
    )
    locked = axis.status and faults.FAULTS[faults.NUT_WORN].name in axis.status["faults"]
    if locked and result.status != "worn":
        return _noted(result, msg("The board has locked this nut out as worn: measure it now."))
    return result


def forecast(
    life: Life,
    nut: Nut,
    work: Sequence[tuple[float, float]] = (),
    board_wear_mm: float | None = None,
    now_s: float | None = None,
) -> Forecast:
    """`work` is (time_s, work_m); `board_wear_mm` is the board's figure at its last reading."""
    now_s = time.time() if now_s is None else now_s
    usage = Usage(work)
    random = np.random.default_rng(0)
    if nut.limit_mm is None:
        note = msg(
            "The wear limit is unknown: log the board once, or give --axis-file or --pitch-mm."
        )
        return Forecast("thin", measurements=len(life.measurements), notes=(note,))
    if nut.ball_screw:
        return _rating_life(nut, usage, board_wear_mm, now_s, random)

    time_s, wear_mm, started_s, notes = _points(life, nut.pitch_mm, nut.limit_mm)
    known = Forecast(
        "thin",
        wear_mm=float(wear_mm[-1]) if len(wear_mm) else None,
        limit_mm=nut.limit_mm,
        measurements=len(wear_mm),
        notes=notes,
    )
    if len(wear_mm) and wear_mm[-1] >= nut.limit_mm:
        last = readings.daily(life.measurements, nut.pitch_mm)[-1]
        return replace(known, status="worn", date=last.date)
    result = _fitted(known, time_s, wear_mm, started_s, usage, now_s, random)
    if result.status == "thin" and usage.work_m_per_s and nut.wear_mm_per_work_m:
        if len(wear_mm):
            from_m, from_mm = usage.work_m(time_s[-1]), float(wear_mm[-1])
        elif started_s:
            from_m, from_mm = usage.work_m(started_s), 0.0
        else:
            from_m, from_mm = usage.last[1], board_wear_mm or 0.0
        factors = _ESTIMATE_FACTOR ** (random.standard_normal(DRAWS) / _NORMAL_95)
        left_m = max(0.0, nut.limit_mm - from_mm) / nut.wear_mm_per_work_m * factors
        times_s = usage.draw_times_s(from_m + left_m, random)
        result = _dated(replace(result, basis="estimate"), times_s, now_s)
    return result


def _noted(result: Forecast, note: str) -> Forecast:
    return replace(result, notes=(*result.notes, note))


def _points(
    life: Life, pitch_mm: float | None, limit_mm: float
) -> tuple[Array, Array, float | None, tuple[str, ...]]:
    """Times and wear; when the nut was fitted; and what was left out."""
    points = readings.daily(life.measurements, pitch_mm)
    time_s, wear_mm = np.array([point[1:] for point in points], dtype=float).reshape(-1, 2).T
    started_s = instant_s(life.started, life.started_s) if life.started else None
    fall_mm = max(_FALL * limit_mm, _FALL_SCATTERS * _rough_scatter_mm(wear_mm))
    for n in range(len(points) - 1, 0, -1):
        # Below both readings before it, and staying so: one mistyped value is not a new nut.
        before_mm = wear_mm[max(0, n - 2) : n].min()
        if wear_mm[n : n + 2].max() < before_mm - fall_mm:
            note = msg(
                "Wear fell from {0:.2f} to {1:.2f} mm on {2}, so only the measurements since then "
                "are used. Record the new nut with `jackguard wear nut-change`, or take a wrong "
                "value out with `wear remove`.",
                wear_mm[n - 1],
                wear_mm[n],
                points[n].date,
            )
            return time_s[n:], wear_mm[n:], None, (note,)
    return time_s, wear_mm, started_s, ()


def _rough_scatter_mm(wear_mm: Array) -> float:
    """From the median bend between three in a row, which one jump does not disturb."""
    return float(np.median(np.abs(np.diff(wear_mm, 2)))) / 1.65 if len(wear_mm) > 6 else 0.0


def _fitted(
    known: Forecast,
    time_s: Array,
    wear_mm: Array,
    started_s: float | None,
    usage: Usage,
    now_s: float,
    random: np.random.Generator,
) -> Forecast:
    assert known.limit_mm is not None
    if len(wear_mm) < _FEWEST_MEASUREMENTS:
        return _noted(
            known,
            msg(
                "A forecast needs measurements of this nut from {0} days, and has {1}.",
                _FEWEST_MEASUREMENTS,
                len(wear_mm),
            ),
        )
    started_s = min(started_s or time_s[0], time_s[0])
    logged = sum(map(usage.covers, time_s))
    work_m = np.array([usage.work_m(t) for t in time_s]) if usage.work_m_per_s else np.zeros(0)
    on_work = logged >= max(_FEWEST_MEASUREMENTS, len(time_s) / 2) and len(set(work_m)) > 2
    origin = usage.work_m(started_s) if on_work else started_s
    x = (work_m if on_work else time_s) - origin
    growth = fit_growth(x, wear_mm, known.limit_mm, on_work, random)
    low_rate, rate, _ = np.quantile(growth.rate, _QUANTILES)
    if low_rate <= 0 or rate * (x[-1] - x[0]) < LEAST_GROWTH_MM:
        return _noted(
            known,
            msg(
                "The measurements do not yet show steady wear beyond run-in and measuring error. "
                "Measure again after more travel."
            ),
        )
    ends = origin + x[-1] + growth.x_to_limit
    result = replace(known, status="forecast", basis="work" if on_work else "calendar")
    result = replace(result, scatter_mm=round(growth.scatter_mm, 3))
    noise_mm = max(LEAST_GROWTH_MM, 3 * _rough_scatter_mm(wear_mm))
    if wear_mm[-1] - wear_mm[-2] > _SURGE * rate * (x[-1] - x[-2]) + noise_mm:
        result = _noted(
            result,
            msg(
                "Wear has grown much faster since the measurement before, so the date may be too "
                "late. Check the lubrication, and measure again soon."
            ),
        )
    if on_work:
        result = replace(result, wear_mm_per_work_m=float(rate))
        return _dated(result, usage.draw_times_s(ends, random), now_s)
    note = msg(
        "No travel was logged for most of these measurements, so the forecast goes by elapsed "
        "time and holds only if the axis is used as before."
    )
    return _dated(_noted(result, note), ends, now_s)


def _rating_life(
    nut: Nut, usage: Usage, used: float | None, now_s: float, random: np.random.Generator
) -> Forecast:
    note = msg(
        "A ball screw has no nut wear to measure. The date is the end of its rating life, which 9 "
        "of 10 screws outlast; it needs a week of logged travel."
    )
    result = Forecast("thin", notes=(note,))
    if used is None or not (usage.work_m_per_s and nut.wear_mm_per_work_m and nut.limit_mm):
        return result
    end_m = usage.last[1] + (nut.limit_mm - used) / nut.wear_mm_per_work_m
    result = replace(result, status="forecast", basis="estimate")
    return _dated(result, usage.draw_times_s(np.full(DRAWS, end_m), random), now_s)


def _dated(result: Forecast, times_s: Array, now_s: float) -> Forecast:
    horizon_s = now_s + _HORIZON_S
    earliest, date, latest = (
        datetime.datetime.fromtimestamp(time_s, datetime.UTC).date() if time_s < horizon_s else None
        for time_s in np.quantile(np.minimum(times_s, horizon_s), _QUANTILES)
    )
    if date is None:
        note = msg("At this rate the limit lies more than 100 years ahead.")
        return _noted(replace(result, status="thin"), note)
    overdue = date < datetime.date.fromtimestamp(now_s)
    return replace(result, date=date, earliest=earliest, latest=latest, overdue=overdue)
