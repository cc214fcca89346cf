"""A logged heat run, as the heat that went in and the temperatures that came of it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from jackguard.host.errors import Refused
from jackguard.host.language import msg
from jackguard.host.records.samples import Sample
from jackguard.host.wear.growth import Array

# Over a longer silence the axis may have made moves that the log does not show.
_LONGEST_GAP_S = 60
_LONGEST_STEP_S = 3.0
_FEWEST_READINGS = 5


@dataclass(frozen=True)
class HeatRun:
    start_s: float
    heat_j: Array
    """For each second since `start_s`."""
    time_s: Array
    """Of the readings, since `start_s`."""
    temperature_c: Array
    by_sensor: bool


def heat_run(
    samples: Iterable[Sample],
    heat_j_per_mm: Callable[[float, bool], float],
    readings: Sequence[tuple[float, float]] = (),
) -> HeatRun:
    """The unbroken stretch with the most travel. `readings` (time_s, °C) replace the sensor."""
    run = max(_stretches(samples), key=lambda each: sum(map(abs, _travel_mm(each))), default=[])
    travel_mm = np.array(_travel_mm(run))
    if not (abs(travel_mm) > 0.1).any():
        raise Refused(
            msg(
                "the log shows no motion of the homed axis in that time. Run the axis while "
                "`jackguard log` runs, and give --from and --to."
            )
        )
    times_s = np.array([sample.time_s for sample in run])
    if np.median(np.diff(times_s)[abs(travel_mm) > 0.1]) > _LONGEST_STEP_S:
        raise Refused(
            msg("the samples lie too far apart to follow the moves. Log with --interval 1.")
        )
    heat_j = [
        abs(mm) * heat_j_per_mm(1000 * (sample.load_kn or 0), mm > 0)
        for mm, sample in zip(travel_mm.tolist(), run[1:], strict=True)
    ]
    seconds = np.arange(times_s[0], times_s[-1] + 1)
    per_second_j = np.diff(np.interp(seconds, times_s, np.cumsum([0, *heat_j])), prepend=0)

    points = sorted(readings) or [(s.time_s, s.sensor_c) for s in run if s.sensor_c is not None]
    inside = [p for p in points if times_s[0] - _LONGEST_GAP_S <= p[0] <= times_s[-1] + 1]
    if len(inside) < _FEWEST_READINGS:
        raise Refused(
            msg(
                "the logged run has {0} measured temperatures and needs {1}; an estimate cannot "
                "calibrate itself. Fit a sensor, or give a thermometer's readings with --reading.",
                len(inside),
                _FEWEST_READINGS,
            )
        )
    time_s, temperature_c = np.array(inside).T
    return HeatRun(times_s[0], per_second_j, time_s - times_s[0], temperature_c, not readings)


def _stretches(samples: Iterable[Sample]) -> list[list[Sample]]:
    stretches: list[list[Sample]] = []
    for sample in samples:
        if sample.position_mm is None:
            stretches.append([])
        elif stretches and stretches[-1] and _follows(stretches[-1][-1], sample):
            stretches[-1].append(sample)
        else:
            stretches.append([sample])
    return stretches


def _follows(before: Sample, sample: Sample) -> bool:
    return sample.time_s - before.time_s <= _LONGEST_GAP_S


def _travel_mm(run: list[Sample]) -> list[float]:
    return [(after.position_mm or 0) - (before.position_mm or 0) for before, after in pairwise(run)]
