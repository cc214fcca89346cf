"""The load that each limit permits, over the speed and over the extension. Loads are per jack."""

import math

from jackguard.host import limits
from jackguard.host.axis import Axis
from jackguard.host.language import msg
from jackguard.host.plan import thermal_plan
from jackguard.host.sizing.heat_rules import highest_c


def load_at_speed_n(axis: Axis, speed_mm_s: float) -> dict[str, float]:
    """For each limit that this axis has."""
    train, motor = axis.train, axis.motor
    idle_nm = train.motor_torque_nm(0)
    motor_nm = motor.rated_torque_nm * min(1, train.rated_speed_mm_s / speed_mm_s)
    loads = {
        msg("rating and starting torque"): _at_rest_n(axis),
        msg("buckling at full extension"): limits.buckling_load_n(axis, limits.extended_mm(axis)),
        msg("the jack's rated power"): limits.power_limited_load_n(axis, speed_mm_s),
        msg("the motor"): 1000
        * max(0, motor_nm - idle_nm)
        / (train.motor_torque_nm(1000) - idle_nm),
        msg("heat at {0:.3g} % ED (estimate)", _lasting_percent(axis)): _heat_limited_n(
            axis, speed_mm_s
        ),
    }
    return {name: load_n for name, load_n in loads.items() if math.isfinite(load_n)}


def load_at_extension_n(axis: Axis, position_mm: float) -> dict[str, float]:
    return {
        "permitted": limits.permitted_load_n(axis, position_mm),
        msg("rating and starting torque"): _at_rest_n(axis),
        "buckling": limits.buckling_load_n(axis, position_mm),
    }


def _at_rest_n(axis: Axis) -> float:
    return min(1000 * limits.max_load_kn(axis), limits.torque_limited_load_n(axis))


def _lasting_percent(axis: Axis) -> float:
    return min(limits.limits(axis).duty_percent, limits.hour_duty_percent(axis))


def _heat_limited_n(axis: Axis, speed_mm_s: float) -> float:
    """With which endless work at the whole permitted ED settles at the highest temperature."""
    plan, mm_per_hour = thermal_plan(axis), 36 * _lasting_percent(axis) * speed_mm_s
    loads_n = []
    for node in filter(None, (plan.housing, plan.nut)):
        idle_c, loaded_c = (node.settled_c(axis.ambient_c, n, mm_per_hour) for n in (0, 1000))
        loads_n.append(1000 * (highest_c(axis, node) - idle_c) / max(loaded_c - idle_c, 1e-9))
    return max(0.0, min(loads_n))
