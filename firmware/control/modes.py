"""The operating modes. Each plans a move, starts it, and returns a codes.RESULT_*."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.shared import codes, params, record, signals, travel

if TYPE_CHECKING:
    from jackguard.firmware.control.axis import Axis


def _speed_um_s(axis: Axis, percent: int) -> int:
    p = axis.p
    speed_um_s = p[params.TOP_UM_S] * (percent or 100) // 100
    if not axis.homed():
        speed_um_s = min(speed_um_s, p[params.HOMING_UM_S])
    return max(speed_um_s, p[params.CREEP_UM_S])


def _room_um(axis: Axis, direction: int) -> int:
    """With the position unknown, a switch ends the move well before this."""
    if axis.homed():
        return travel.room_um(axis.p, axis.words[record.POSITION_UM], direction)
    return axis.p[params.STROKE_UM] + axis.p[params.SAFETY_UM]


def _bars_target(axis: Axis, target_um: int) -> int:
    if axis.latch.count:
        return codes.RESULT_ACCEPTED  # `Axis.start` gives the better reason
    if axis.homed() and travel.fits(axis.p, target_um):
        return codes.RESULT_ACCEPTED
    axis.journal.count_refusal()
    return codes.RESULT_BEYOND_LIMIT if axis.homed() else codes.RESULT_UNHOMED


def _ask_target(axis: Axis, target_um: int, percent: int) -> None:
    offset_um = max(0, min(target_um, axis.p[params.STROKE_UM])) - axis.words[record.POSITION_UM]
    axis.move.ask(
        codes.STATE_MOVING, 1 if offset_um > 0 else -1, abs(offset_um), _speed_um_s(axis, percent)
    )


def move(axis: Axis, source: int, target_um: int, percent: int) -> int:
    result = axis.seat(source, codes.STATE_MOVING, target_um, _speed_um_s(axis, percent))
    if result >= 0:
        return result
    result = _bars_target(axis, target_um)
    if result != codes.RESULT_ACCEPTED:
        return result
    _ask_target(axis, target_um, percent)
    if axis.move.distance_um <= axis.p[params.TOLERANCE_UM] >> 1 and not axis.latch.count:
        axis.sequence.outcome = codes.OUTCOME_ARRIVED
        return codes.RESULT_ACCEPTED
    return axis.start(source)


def _run(axis: Axis, source: int, state: int, direction: int, speed_um_s: int, most_um: int) -> int:
    room_um = _room_um(axis, direction)
    recovering = state == codes.STATE_RECOVERY
    if room_um <= axis.p[params.TOLERANCE_UM] and (recovering or not axis.latch.count):
        return codes.RESULT_BEYOND_LIMIT
    axis.move.ask(state, direction, min(room_um, most_um or room_um), speed_um_s)
    if not 0 < most_um < room_um:
        axis.move.ending = codes.OUTCOME_SOFT_LIMIT
        axis.move.may_end_early()
    if recovering and not axis.homed():
        axis.move.seeks = signals.IN_UPPER if direction > 0 else signals.IN_LOWER
    return axis.start(source)


def jog(axis: Axis, source: int, direction: int, percent: int) -> int:
    state = codes.STATE_JOGGING
    speed_um_s = _speed_um_s(axis, percent)
    result = axis.seat(source, state, axis.p[params.STROKE_UM] * (direction > 0), speed_um_s)
    return result if result >= 0 else _run(axis, source, state, direction, speed_um_s, 0)


def safe_direction(axis: Axis) -> int:
    """With the load. One that opposes both ways may have tripped on that way: then away from it."""
    p = axis.p
    sign = p[params.LOAD_SIGN]
    bound_um = axis.words[record.BOUND_DOWN_UM if sign > 0 else record.BOUND_UP_UM]
    near_um = sign * axis.words[record.POSITION_UM] - p[params.CREEP_UM_S]
    return sign if p[params.BOTH_WAYS] and bound_um and near_um < sign * bound_um else -sign


def recover(axis: Axis, source: int) -> int:
    return _run(
        axis, source, codes.STATE_RECOVERY, safe_direction(axis), axis.p[params.CREEP_UM_S], 0
    )


def nudge(axis: Axis, source: int, offset_um: int) -> int:
    direction = 1 if offset_um > 0 else -1
    return _run(
        axis, source, codes.STATE_JOGGING, direction, axis.p[params.CREEP_UM_S], abs(offset_um)
    )


def coast_test(axis: Axis, source: int, target_um: int, percent: int) -> int:
    """The outputs drop at the target, which must leave room to speed up and to overrun."""
    result = _bars_target(axis, target_um)
    if result != codes.RESULT_ACCEPTED:
        return result
    _ask_target(axis, target_um, percent)
    asked = axis.move
    run_up_um = asked.distance_um
    ramp_um = travel.slowing_um(axis.p, asked.speed_um_s)
    # Planned to end further on, so that it has not begun to slow at the target.
    beyond_um = ramp_um + 2 * travel.covered_um(axis.p[params.CREEP_UM_S], travel.CREEP_MS)
    asked.distance_um = asked.needed_um = run_up_um + max(beyond_um, 2 * axis.p[params.OVERRUN_UM])
    fits = ramp_um < run_up_um and asked.distance_um <= _room_um(axis, asked.direction)
    if not fits and not axis.latch.count:
        return codes.RESULT_BEYOND_LIMIT
    asked.coast_from_um = run_up_um
    return axis.start(source)
