"""Findings for the work: ED, starts, slow running and the life of the nut.

Times and windows are the board's own, so that a cycle which passes here is not refused there.
"""

import math
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from jackguard.host.axis import Axis
from jackguard.host.axis.force import SeatSection
from jackguard.host.axis.sections import CycleSection
from jackguard.host.catalogue.gears.operation import Operation
from jackguard.host.language import msg
from jackguard.host.limits import hour_duty_percent, lifting_force_n, limits
from jackguard.host.plan import TravelPlan, wear_plan
from jackguard.host.plan.seat import stiffest_n_per_mm
from jackguard.host.plan.travel import seat_window
from jackguard.host.sizing import heat_rules
from jackguard.host.sizing.findings import Finding, at_least, at_most
from jackguard.shared import duty, params
from jackguard.shared.travel import move_ms

_HOUR_S = 3600
_SHIFT_HOURS = 8
# For an axis that has no parameters: the brake opens and closes, and it creeps to its target.
_START_AND_STOP_S = 1.0


@dataclass(frozen=True)
class Work:
    """One move: that of the planned cycle, or else from soft limit to soft limit."""

    travel_mm: float
    usable_mm: float
    move_s: float
    hour_percent: float = 100
    """The hourly ED that the board keeps to."""
    slow: bool = False
    """Too slow for the motor's own fan."""
    window_s: float = 0
    """The board starts toward a seat only with time to creep through its whole window."""
    approach_s: float = 0
    """From the other soft limit to that window."""


def work(
    axis: Axis, travel: TravelPlan, speed_mm_s: float, block: Sequence[int] | None = None
) -> Work:
    """`block` is the board's parameters, if the axis has any."""
    usable_mm = axis.stroke_mm if travel.problem else travel.soft_high_mm - travel.soft_low_mm
    travel_mm = (axis.file.cycle and axis.file.cycle.travel_mm) or usable_mm
    if block is None:
        ramps_s = axis.file.motion.ramp_s * speed_mm_s / axis.train.rated_speed_mm_s
        move_s = travel_mm / speed_mm_s + ramps_s + _START_AND_STOP_S
        return Work(travel_mm, usable_mm, move_s, hour_duty_percent(axis))
    p = array("i", block)
    # The move before may have ended a tolerance beyond its target.
    distance_um = math.ceil(1000 * travel_mm) + p[params.TOLERANCE_UM]
    move = Work(
        travel_mm,
        usable_mm,
        move_ms(p, distance_um, p[params.TOP_UM_S]) / 1000,
        p[params.GEAR_DUTY_MS] / (10 * _HOUR_S),
        p[params.TOP_UM_S] < p[params.LOW_SPEED_UM_S],
    )
    return _with_seat(axis, axis.file.seat, travel, p, move) if axis.file.seat else move


def _with_seat(
    axis: Axis, seat: SeatSection, travel: TravelPlan, p: "array[int]", move: Work
) -> Work:
    """Each cycle creeps on to the seat once, and off it."""
    creep_mm_s = (p[params.CREEP_UM_S] - p[params.SLIP_UM_S]) / 1000
    window = seat_window(axis, seat, travel)
    pressed_mm = seat.window_mm + 1000 * seat.force_kn / stiffest_n_per_mm(axis, seat)
    return replace(
        move,
        move_s=move.move_s + (pressed_mm + seat.unseat_mm) / creep_mm_s / 2,
        window_s=abs(window.end_mm - window.begin_mm) / creep_mm_s,
        approach_s=move_ms(p, round(1000 * move.usable_mm), p[params.TOP_UM_S]) / 1000,
    )


def duty_percent(move_s: float, moves_per_hour: float, window_s: float) -> float:
    """In the worst window, with the moves evenly spaced. Over 100 if they cannot all be made."""
    period_s = _HOUR_S / moves_per_hour
    whole, rest_s = divmod(window_s, period_s)
    return 100 * max((whole * move_s + min(move_s, rest_s)) / window_s, move_s / period_s)


def _counted_percent(move_s: float, moves_per_hour: float, window_s: float) -> float:
    """As the board counts it: on-time leaves its window up to one bucket late."""
    stretch = 1 + 1 / duty.BUCKETS
    percent = duty_percent(move_s, moves_per_hour, stretch * window_s)
    return percent if percent > 100 else min(stretch * percent, 100)


def counted_starts(cycles_per_hour: float) -> int:
    """In the worst hour, as the board counts them."""
    return math.ceil(2 * cycles_per_hour * (1 + 1 / duty.BUCKETS) - 1e-9)


def operation(axis: Axis, move: Work) -> Operation:
    """For the gear makers' factors. With no cycle planned, the most that the controller allows."""
    file, cycle = axis.file, axis.file.cycle
    if cycle:
        hours, starts = cycle.hours_per_day, 2 * cycle.cycles_per_hour
        percent = min(100.0, duty_percent(move.move_s, starts, _HOUR_S))
    else:
        hours, starts = _SHIFT_HOURS, file.duty.starts_per_hour
        percent = min(limits(axis).duty_percent, hour_duty_percent(axis))
        if axis.gear_unit:
            torque_nm = axis.train.line_torque_nm(lifting_force_n(axis))
            percent = min(percent, axis.gear_unit.duty_percent(torque_nm) or percent)
    return Operation(hours, starts, percent, axis.ambient_c, file.load.shock, axis.motor.has_brake)


def findings(axis: Axis, move: Work) -> Iterator[Finding]:
    cycle = axis.file.cycle
    if cycle is None:
        yield from _one_move(axis, move)
    else:
        yield from _duty(axis, cycle, move)
        yield from _starts_and_travel(axis, cycle, move)
        yield _life(axis, cycle, move)
    if move.window_s:
        yield from _closing(axis, move)
    if move.slow:
        yield _slow_running(axis, cycle, move)
    yield from heat_rules.findings(axis, move.travel_mm, move.move_s)


def _rules(axis: Axis, move: Work) -> Iterator[tuple[str, float, int, str]]:
    """Each ED that the board keeps to: the ending of a finding's name, percent, window, source."""
    permitted, jack = limits(axis), axis.jack
    source = jack.cite("2.2, 2.4, 7.4.1, 7.7.5", "duty_percent")
    yield "", permitted.duty_percent, permitted.duty_window_s, source
    if move.hour_percent < 100:
        source = "duty.hour_percent"
        if axis.gear_unit and move.hour_percent < hour_duty_percent(axis) - 0.01:
            source = axis.gear_unit.rule.source
        elif hour_duty_percent(axis) == jack.stated.duty_hour_percent:
            source = jack.cite("2.2", "duty_hour_percent")
        yield "_hour", move.hour_percent, _HOUR_S, source


def _too_long(axis: Axis, percent: float, window_s: int) -> str:
    remedy = msg(
        "The ED window of {0} s allows {1:.4g} s in one move. Split the move, or choose a faster "
        "ratio or screw",
        window_s,
        percent * window_s / 100,
    )
    if window_s >= _HOUR_S:
        return remedy
    key = "jack.data.duty_window_s" if axis.jack.stated.duty_window_s else "duty.window_s"
    return msg(
        "{0}; or, if the maker agrees to count ED per hour, set {1} = {2}", remedy, key, _HOUR_S
    )


def _one_move(axis: Axis, move: Work) -> Iterator[Finding]:
    for ending, percent, window_s, source in _rules(axis, move):
        yield at_most(
            f"stroke_time{ending}",
            move.move_s,
            math.inf if percent >= 100 else window_s * percent / 100,
            "s",
            source,
            msg(
                "The controller will refuse a whole stroke. {0}", _too_long(axis, percent, window_s)
            ),
            message=msg("Time for a whole stroke, against the ED budget of {0} s", window_s),
            severity="warning",
        )


def _closing(axis: Axis, move: Work) -> Iterator[Finding]:
    for ending, percent, window_s, source in _rules(axis, move):
        budget_s = math.inf if percent >= 100 else window_s * percent / 100
        never = move.window_s + 2 * _START_AND_STOP_S > budget_s
        yield at_most(
            f"seat_time{ending}",
            move.approach_s + move.window_s,
            budget_s,
            "s",
            source,
            msg("Raise motion.creep_hz, or make the seat stiffer")
            if never
            else msg("The controller will refuse that. Move near the seat first, and then close"),
            message=msg(
                "Time to close from the other end, against the ED budget of {0} s", window_s
            ),
            severity="failed" if never else "warning",
        )


def most_cycles(fits: Callable[[float], bool], planned: float) -> float:
    """An hour, rounded down."""
    low, high = 0.0, planned
    for _ in range(24):
        middle = (low + high) / 2
        low, high = (middle, high) if fits(middle) else (low, middle)
    return math.floor(100 * low) / 100


def _duty(axis: Axis, cycle: CycleSection, move: Work) -> Iterator[Finding]:
    def finding(ending: str, percent: float, window_s: int, source: str) -> Finding:
        def counted(cycles_per_hour: float) -> float:
            return _counted_percent(move.move_s, 2 * cycles_per_hour, window_s)

        most = most_cycles(lambda cycles: counted(cycles) <= percent, cycle.cycles_per_hour)
        fewer = msg(
            "Plan at most {0:g} cycles an hour, or choose a faster ratio or a ball screw", most
        )
        return at_most(
            f"cycle_duty{ending}",
            counted(cycle.cycles_per_hour),
            percent,
            "%",
            source,
            fewer if most else _too_long(axis, percent, window_s),
            message=msg(
                "ED of the cycle in its worst {0} s ({1:.1f} s a move)", window_s, move.move_s
            ),
        )

    return (finding(*rule) for rule in _rules(axis, move))


def _starts_and_travel(axis: Axis, cycle: CycleSection, move: Work) -> Iterator[Finding]:
    starts = counted_starts(cycle.cycles_per_hour)
    yield at_most(
        "cycle_starts",
        starts,
        axis.file.duty.starts_per_hour,
        "1/h",
        "duty.starts_per_hour",
        msg(
            "Plan fewer cycles, or raise that setting to {0} if motor and brake are rated for it",
            starts,
        ),
        message=msg("Starts of the cycle, as the controller counts them"),
    )
    if cycle.travel_mm:
        yield at_most(
            "cycle_travel",
            cycle.travel_mm,
            move.usable_mm,
            "mm",
            "Nozag 7.7.1",
            msg("Lengthen jack.stroke_mm by {0} mm", math.ceil(cycle.travel_mm - move.usable_mm)),
            message=msg("Travel of the cycle, against the distance between the soft limits"),
        )


def _slow_running(axis: Axis, cycle: CycleSection | None, move: Work) -> Finding:
    slow_s, message = move.move_s, msg("Time below 25 Hz in one move")
    if cycle:
        moves = 2 * cycle.cycles_per_hour
        left_s = move.move_s - (_HOUR_S / moves - move.move_s) / duty.SLOW_RECOVERY
        if left_s > 0:
            slow_s += left_s * moves * cycle.hours_per_day
            message = msg("Time below 25 Hz in a working day, less what the pauses take off")
    return at_most(
        "cycle_low_speed" if cycle else "stroke_low_speed",
        slow_s,
        axis.file.motor.low_speed_s,
        "s",
        "motor.low_speed_s",
        msg("Fit a forced fan (motor.forced_fan), or choose a slower ratio or more poles"),
        message=message,
        severity="failed" if cycle else "warning",
    )


def _life(axis: Axis, cycle: CycleSection, move: Work) -> Finding:
    ball = axis.screw.ball
    power = 3 if ball else 1
    work = lifting_force_n(axis, axis.mean_load_n(power)) ** power
    if seat := axis.file.seat:  # its force rises evenly over the depth that it is pressed
        depth_mm = 1000 * seat.force_kn / stiffest_n_per_mm(axis, seat)
        work += (1000 * seat.force_kn) ** power / (power + 1) * depth_mm / move.travel_mm
    cycles = 1000 * wear_plan(axis).life_m(max(1.0, work ** (1 / power))) / (2 * move.travel_mm)
    what = msg("Rating life of the ball screw") if ball else msg("Expected life of the nut")
    return at_least(
        "nut_life",
        cycles / (cycle.cycles_per_hour * cycle.hours_per_day * cycle.days_per_year),
        cycle.life_years,
        "years",
        "Nozag 2.4" if ball else axis.jack.cite("7.8.2", "wear_limit_percent"),
        msg("Choose a larger size")
        if ball
        else msg("Choose a larger size or a ball screw, or plan the nut change"),
        message=msg("{0} ({1:,.0f} cycles)", what, float(f"{cycles:.2g}")),
        severity="warning",
        estimate=not ball,
    )
