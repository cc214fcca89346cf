"""The parameters of duty, heat, wear and service."""

import math

from jackguard.host.axis import Axis
from jackguard.host.limits import duty_percent, hour_duty_percent
from jackguard.host.plan.thermal import Node, thermal_plan
from jackguard.host.plan.units import q15
from jackguard.host.plan.wear import wear_plan
from jackguard.shared import codes, params


def duty(axis: Axis) -> dict[int, int]:
    window_ms = 1000 * axis.duty_window_s
    unit = axis.gear_unit
    gear_percent = unit.duty_percent(axis.train.line_torque_nm(axis.load_n)) if unit else 100
    values = {
        params.WINDOW_MS: window_ms,
        params.DUTY_MS: int(window_ms * duty_percent(axis, axis.mean_load_n()) / 100),
        params.STARTS_PER_HOUR: axis.file.duty.starts_per_hour,
        params.GEAR_DUTY_MS: int(36_000 * min(gear_percent, hour_duty_percent(axis))),
        params.HOUR_IS_JACKS: int(hour_duty_percent(axis) < gear_percent),
    }
    for n in range(params.CURVE_POINTS):
        load_n = 1000 * axis.jack.rated_kn * n / (params.CURVE_POINTS - 1)
        values[params.DUTY_CURVE_MS + n] = max(
            300, int(window_ms * duty_percent(axis, load_n) / 100)
        )
    return values


def _node(axis: Axis, node: Node | None, at: int) -> dict[int, int]:
    if node is None:
        return dict.fromkeys(range(at, at + params.NODE_STOP_MC + 1), 0)
    mk_per_j, rated_n = 1000 / node.capacity_j_per_k, 1000 * axis.jack.rated_kn
    # The board cools in steps of a second; this constant makes them follow the exponential.
    tau_s = -1 / math.expm1(-node.cooling_w_per_k / node.capacity_j_per_k)
    return {
        at + params.NODE_UP_Q15: q15(node.up_j_per_mm_n * rated_n * mk_per_j),
        at + params.NODE_DOWN_Q15: q15(node.down_j_per_mm_n * rated_n * mk_per_j),
        at + params.NODE_IDLE_Q15: q15(node.idle_j_per_mm * mk_per_j),
        at + params.NODE_TAU_DS: math.ceil(10 * tau_s),
        at + params.NODE_WARN_MC: round(1000 * node.warn_c),
        at + params.NODE_RESUME_MC: round(1000 * node.resume_c),
        at + params.NODE_STOP_MC: round(1000 * node.stop_c),
    }


def heat(axis: Axis) -> dict[int, int]:
    plan = thermal_plan(axis)
    return {
        params.AMBIENT_MC: round(1000 * axis.ambient_c),
        params.COLD_MC: round(1000 * axis.file.site.cold_limit_c),
        **_node(axis, plan.housing, params.HOUSING),
        **_node(axis, plan.nut, params.NUT),
        **_node(axis, plan.gear, params.GEAR),
    }


def wear(axis: Axis) -> dict[int, int]:
    plan = wear_plan(axis)
    limit = params.BALL_LIFE if plan.limit_mm is None else round(1e6 * plan.limit_mm)
    return {
        params.BALL_SCREW: int(plan.limit_mm is None),
        params.WEAR_LIMIT_NM: limit,
        params.WEAR_Q15: q15(limit / (1000 * plan.rated_life_m)),
    }


def service(axis: Axis) -> dict[int, int]:
    given, ball = axis.file.service, axis.screw.ball
    oil = axis.gear_unit.oil if axis.gear_unit else None
    # Nozag 7.8.1: a ball screw every 300 running hours, a trapezoidal one weekly at first.
    lubrication_hours = 300 if ball else 0
    lubrication_days = 0 if ball else 7
    # First running hours, running hours, days.
    intervals: dict[int, tuple[float | None, float | None, int | None]] = {
        codes.SERVICE_LUBRICATION: (
            0,
            lubrication_hours if given.lubrication_hours is None else given.lubrication_hours,
            lubrication_days if given.lubrication_days is None else given.lubrication_days,
        ),
        codes.SERVICE_BACKLASH: (0, 0, 0)
        if ball
        else (given.first_backlash_hours, given.backlash_hours, given.backlash_days),
        codes.SERVICE_REGREASE: (0, 0, given.regrease_days),
        codes.SERVICE_OIL: (oil.first_hours, oil.hours, oil.days) if oil else (0, 0, 0),
        # Only `home --check` clears it, and a seat is in its way.
        codes.SERVICE_SWITCH_CHECK: (0, 0, 0)
        if axis.file.seat
        else (0, given.switch_check_hours, given.switch_check_days),
    }
    values = {}
    for number, (first_hours, hours, days) in intervals.items():
        values[params.SERVICE_FIRST_S + number] = round(3600 * (first_hours or 0))
        values[params.SERVICE_RUNNING_S + number] = round(3600 * (hours or 0))
        values[params.SERVICE_DAYS + number] = days or 0
    return values
