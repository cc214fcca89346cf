"""The limits that the controller enforces, from the jack's order code and the site."""

import math
from dataclasses import dataclass
from itertools import pairwise

from jackguard.host import formulas
from jackguard.host.axis import Axis, extension
from jackguard.host.axis.jack import HIGH_TEMPERATURE_MAX_C, NORMAL_MAX_C
from jackguard.host.axis.jack import STARTING_FACTOR as STARTING_FACTOR
from jackguard.host.axis.motor import NM_RPM_PER_KW

TRAPEZOIDAL_DUTY_PERCENT = 20.0  # ours: half of the ball screw's
BALL_SCREW_DUTY_PERCENT = 40.0  # Nozag 2.4
RATED_AMBIENT_C = 20.0  # Nozag 7.7.5
_SIDE_FORCE_FACTOR = 4  # Nozag chapter 1: what a force across the screw adds to the lifting force


@dataclass(frozen=True)
class Limits:
    duty_percent: float
    duty_window_s: int
    safety_distance_mm: float
    wear_limit_mm: float | None
    travel_per_rev_mm: float
    max_load_kn: float


def limits(axis: Axis) -> Limits:
    wear_mm = axis.screw.pitch_mm * axis.wear_limit_percent / 100
    return Limits(
        duty_percent=duty_percent(axis, axis.mean_load_n()),
        duty_window_s=axis.duty_window_s,
        safety_distance_mm=extension.safety_distance_mm(axis.train),
        wear_limit_mm=None if axis.screw.ball else wear_mm,
        travel_per_rev_mm=axis.train.travel_per_input_rev_mm,
        max_load_kn=max_load_kn(axis),
    )


def least_safety_distance_mm(axis: Axis) -> float:
    return extension.least_safety_distance_mm(axis.train)


def lifting_force_n(axis: Axis, load_n: float | None = None) -> float:
    """With the highest working load, unless another is given."""
    load = axis.file.load
    side_n = 0 if load.side_force_at_rest else _SIDE_FORCE_FACTOR * load.side_force_n
    return (axis.load_n if load_n is None else load_n) + side_n


def hour_duty_percent(axis: Axis) -> float:
    """The jack's second rule, for any hour; 100 if it has none."""
    return min(axis.file.duty.hour_percent or 100, axis.jack.stated.duty_hour_percent or 100)


def duty_curve(axis: Axis) -> list[tuple[float, float]]:
    """(load in N, ED in percent) with rising load. One point stands for every load."""
    duty, own = axis.file.duty, axis.jack.stated.duty_percent
    points = duty.curve or ((axis.jack.rated_kn, own or duty.percent or TRAPEZOIDAL_DUTY_PERCENT),)

    def permitted(percent: float) -> float:
        percent = min(percent, duty.percent or 100)
        if own:
            return min(percent, own)
        if axis.screw.ball:
            percent = min(2 * percent, BALL_SCREW_DUTY_PERCENT)
        return percent / 2 if axis.jack.bellows and axis.jack.rotating else percent

    return [(1000 * load_kn, permitted(percent)) for load_kn, percent in points]


def duty_percent(axis: Axis, load_n: float) -> float:
    """Level outside the curve: `max_load_kn` keeps the load from passing its last point."""
    curve = duty_curve(axis)
    if load_n <= curve[0][0]:
        return curve[0][1]
    for (low_n, low), (high_n, high) in pairwise(curve):
        if load_n <= high_n:
            return low + (high - low) * (load_n - low_n) / (high_n - low_n)
    return curve[-1][1]


def ambient_factor(axis: Axis) -> float:
    """Share of the rated load. The high-temperature option moves the rule up with the limit."""
    moved_k = axis.file.jack.high_temperature * (HIGH_TEMPERATURE_MAX_C - NORMAL_MAX_C)
    from_c = RATED_AMBIENT_C + moved_k
    loss_percent = axis.file.site.derating_percent * max(0.0, axis.ambient_c - from_c) / 10
    return max(0.0, (100 - loss_percent) / 100)


def load_limits_kn(axis: Axis) -> dict[str, float]:
    """Each bound on the load per jack that does not depend on position or torque."""
    curve = axis.file.duty.curve
    bounds = {
        "rating": axis.jack.rated_kn * ambient_factor(axis),
        "ball_screw": axis.screw.static_kn,
        "duty_curve": curve[-1][0] if curve else None,
        "overload": axis.file.load.overload_kn,
    }
    return {name: bound for name, bound in bounds.items() if bound is not None}


def max_load_kn(axis: Axis) -> float:
    return min(load_limits_kn(axis).values())


def extended_mm(axis: Axis) -> float:
    """The position of full extension."""
    return axis.stroke_mm if axis.load_sign > 0 else 0.0


def buckling_load_n(axis: Axis, position_mm: float) -> float:
    """Permitted in compression at `position_mm`. A screw extends in the direction it pushes."""
    return pushing_limit_n(axis, position_mm, axis.load_sign)


def free_length_mm(axis: Axis, position_mm: float) -> float:
    extension_mm = position_mm if axis.pushing_sign > 0 else axis.stroke_mm - position_mm
    full_mm = axis.free_length_mm
    # The second term serves a free length shorter than the stroke: a screw with a support.
    return max(full_mm - axis.stroke_mm + extension_mm, full_mm * extension_mm / axis.stroke_mm)


def pushing_limit_n(axis: Axis, position_mm: float, way: int) -> float:
    """Permitted by buckling against a move `way`. A hanging screw pushes on its way down."""
    load, length_mm = axis.file.load, free_length_mm(axis, position_mm)
    if way != axis.pushing_sign or length_mm <= 0:
        return math.inf
    return formulas.buckling_load_n(
        axis.screw.core_mm, length_mm, load.euler_case, load.buckling_safety
    )


def _rating_n(axis: Axis) -> float:
    bounds_kn = load_limits_kn(axis)
    return 1000 * min(bounds_kn["rating"], bounds_kn.get("ball_screw", math.inf))


def bearable_n(axis: Axis, position_mm: float, way: int, moving: bool = True) -> float:
    """What jack and screw may take there as a matter of course, whatever the machine bears."""
    torque_n = load_at_torque_n(axis, axis.jack.max_torque_nm) if moving else math.inf
    return min(_rating_n(axis), torque_n, pushing_limit_n(axis, position_mm, way))


def breaking_n(axis: Axis, position_mm: float, way: int) -> float:
    """The rating, or the load at which the screw does buckle. An accident may use the safety."""
    buckling_n = pushing_limit_n(axis, position_mm, way) * axis.file.load.buckling_safety
    return min(1000 * min(axis.jack.rated_kn, axis.screw.static_kn or math.inf), buckling_n)


def worst_buckling(axis: Axis) -> tuple[float, float]:
    """The position at which the working load comes nearest to buckling, and its push there."""
    curve, load = axis.file.load.curve, axis.file.load
    if not (curve and axis.compressed):
        return extended_mm(axis), axis.load_n * axis.compressed
    side = -1 if load.direction == "tension" else 1
    places = [*(axis.stroke_mm * n / 100 for n in range(101)), *(mm for mm, _ in curve)]

    def push_n(mm: float) -> float:
        return abs(axis.load_at_n(mm)) if load.opposes == "both" else side * axis.load_at_n(mm)

    worst_mm = max(places, key=lambda mm: push_n(mm) * free_length_mm(axis, mm) ** 2)
    return worst_mm, max(push_n(worst_mm), 0)


def load_at_torque_n(axis: Axis, torque_nm: float) -> float:
    """What one jack lifts with this torque at its input."""
    idle_nm = axis.jack.idle_torque_nm
    return 1000 * max(0.0, torque_nm - idle_nm) / (axis.train.jack_torque_nm(1000) - idle_nm)


def torque_limited_load_n(axis: Axis) -> float:
    """The load whose starting torque is the jack's maximum."""
    return load_at_torque_n(axis, axis.jack.max_torque_nm / STARTING_FACTOR)


def power_limited_rpm(axis: Axis) -> float:
    """The input speed at which lifting the axis file's load takes the jack's rated power."""
    power_kw, torque_nm = (
        axis.jack.stated.max_power_kw,
        axis.train.jack_torque_nm(lifting_force_n(axis)),
    )
    return NM_RPM_PER_KW * power_kw / torque_nm if power_kw and torque_nm else math.inf


def power_limited_load_n(axis: Axis, speed_mm_s: float) -> float:
    """The load that takes the jack's rated power at this speed."""
    power_kw, rpm = (
        axis.jack.stated.max_power_kw,
        60 * speed_mm_s / axis.train.travel_per_input_rev_mm,
    )
    return load_at_torque_n(axis, NM_RPM_PER_KW * power_kw / rpm) if power_kw else math.inf


def unbuckled_load_n(axis: Axis) -> float:
    """The permitted load, buckling aside."""
    wanted_mm_s = axis.file.motion.speed_mm_s or axis.train.rated_speed_mm_s
    # The top speed comes down until the axis file's own load is within the rated power.
    powered_n = max(power_limited_load_n(axis, wanted_mm_s), axis.load_n)
    return min(1000 * max_load_kn(axis), torque_limited_load_n(axis), powered_n)


def permitted_load_n(axis: Axis, position_mm: float) -> float:
    return min(unbuckled_load_n(axis), buckling_load_n(axis, position_mm))


def critical_speed_rpm(axis: Axis) -> float:
    """Of the screw itself. It limits only an R version, whose screw turns."""
    screw = axis.screw
    return formulas.critical_speed_rpm(
        screw.flank_mm, screw.mass_kg_per_m, axis.free_length_mm, axis.file.load.euler_case
    )


def max_input_rpm(axis: Axis) -> float:
    """At the jack's input shaft."""
    if not axis.jack.rotating:
        return axis.jack.max_input_rpm
    screw_rpm = critical_speed_rpm(axis) * axis.file.load.critical_speed_percent / 100
    return min(axis.jack.max_input_rpm, screw_rpm * axis.jack.ratio)
