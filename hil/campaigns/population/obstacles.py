"""An elastic obstacle in the way of each plant, against the peak force that `check` prints."""

import random
import statistics
from contextlib import suppress
from dataclasses import dataclass, replace

from jackguard.hil.campaigns.population.plant import Plant
from jackguard.hil.lockstep import Bench
from jackguard.hil.machine.load import Workpiece
from jackguard.host.errors import JackguardError
from jackguard.host.plan.obstacle import power_start_s
from jackguard.host.sizing.check import check_axis

_MEDIAN_AT_LEAST = 0.75
_ENOUGH = 500  # for a median that is good to a hundredth


@dataclass(frozen=True)
class Impact:
    way: int
    of_rating: float
    of_figure: float
    """The real peak, over `obstacle.peak_kn`; or over `in_ramp_kn`, if it was in a ramp."""
    faults: tuple[str, ...]
    of_peak: float
    """Over `obstacle.peak_kn`, wherever it was."""
    in_ramp: bool = False


def impact(made: Plant, rng: random.Random, way: int = 0) -> Impact | None:
    """From mid-stroke, with the machine not commissioned. None if the stroke ended first."""
    axis, report = made.axis, check_axis(made.axis)
    assert report.obstacle
    way = way or axis.load_sign * rng.choice((1, 1, -1))
    bench = Bench.ready(axis, replace(made.spec, brake_close_s=axis.brake_close_ms / 1000))
    machine, travel = bench.machine, report.travel
    end_mm = travel.soft_high_mm if way > 0 else travel.soft_low_mm
    at_mm = machine.position_mm + rng.uniform(0.1, 0.5) * (end_mm - machine.position_mm)
    obstacle = Workpiece(at_mm, 1000 * report.obstacle.kn_per_mm, way)
    machine.load = replace(machine.load, workpiece=obstacle)
    ramp_mm = travel.speed_mm_s * (axis.file.motion.ramp_s * travel.top_hz / 100 + 0.2)
    if axis.on_mains:
        ramp_mm = travel.speed_mm_s * power_start_s(axis)
    in_ramp = abs(at_mm - machine.position_mm) < ramp_mm
    client = bench.client()
    with suppress(JackguardError):
        client.jog(way, 60)
    status = client.status()
    if not status.faults and way * (end_mm - status.position_mm) < 1 + travel.tolerance_mm:
        return None
    in_ramp |= abs(end_mm - machine.position_mm) < ramp_mm and not axis.on_mains
    figure_kn = report.obstacle.in_ramp_kn if in_ramp else report.obstacle.peak_kn
    peak_kn = machine.judge.peak_force_n / 1000
    of_peak = peak_kn / report.obstacle.peak_kn
    of_rating = peak_kn / axis.jack.rated_kn
    return Impact(way, of_rating, peak_kn / figure_kn, status.faults, of_peak, in_ramp)


def summary(impacts: list[Impact]) -> dict[str, float]:
    shares = [each.of_figure for each in impacts] or [0]
    plain = [each.of_peak for each in impacts] or [0]
    steady = [each.of_peak for each in impacts if not each.in_ramp] or [0]
    return {
        "met": len(impacts),
        "above_the_rating": sum(each.of_rating > 1 for each in impacts),
        "above_twice_the_rating": sum(each.of_rating > 2 for each in impacts),
        "median_of_figure": round(statistics.median(shares), 2),
        "most_of_figure": round(max(shares), 2),
        "median_of_peak_kn": round(statistics.median(plain), 3),
        "most_of_peak_kn": round(max(plain), 2),
        "in_a_ramp": sum(each.in_ramp for each in impacts),
        "median_at_top_speed": round(statistics.median(steady), 3),
        "most_at_top_speed": round(max(steady), 2),
    }


def overstated(figures: dict[str, float]) -> bool:
    """Whether `check`'s figure is too high to be of use, by a `summary` of enough obstacles."""
    return figures["met"] >= _ENOUGH and figures["median_at_top_speed"] < _MEDIAN_AT_LEAST
