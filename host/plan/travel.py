"""Switch positions, soft limits, and the speeds at which one fault cannot reach a stop."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from jackguard.host.axis import Axis
from jackguard.host.axis.force import SeatSection
from jackguard.host.language import msg
from jackguard.host.limits import limits, max_input_rpm, power_limited_rpm
from jackguard.host.plan import seat, sensing, stopping
from jackguard.shared import params

HOMING_HZ = 25.0
LEAST_TOLERANCE_MM = 0.1
_LEAST_MARGIN_MM = 5.0
HYSTERESIS_MM = 1.0  # of a limit switch; their default places allow for so much
_USABLE = 0.9  # of any room that a stop has
# After a hang, on a board whose switches act through the firmware.
_BLIND_S = params.WATCHDOG_MOVING_MS / 1000 + 0.05


@dataclass(frozen=True)
class TravelPlan:
    lower_switch_mm: float
    upper_switch_mm: float
    soft_low_mm: float
    soft_high_mm: float
    safety_distance_mm: float
    switch_tolerance_mm: float
    tolerance_mm: float
    """With no position sensor: how far the estimate may be off after a whole stroke."""
    count_mm: float
    """Travel for one encoder count; 0 with no position sensor."""
    wanted_speed_mm_s: float
    speed_mm_s: float
    speed_limited_by: str | None
    homing_speed_mm_s: float
    creep_speed_mm_s: float
    top_hz: float
    homing_hz: float
    creep_hz: float
    overrun_up_mm: float
    overrun_down_mm: float
    overrun_measured: bool
    overrun_room_mm: float
    """From the nearer switch to its mechanical stop."""
    problem: str | None
    switches_too_far_out: bool
    """That is the problem, and a shorter overrun than the estimate could end it."""


def loaded_slip_hz(axis: Axis) -> float:
    """Lifting the axis file's load, with 30 % more torque than the catalogue's figure."""
    return stopping.slip_hz(axis, 1.3 * axis.train.motor_torque_nm(axis.hardest_n))


def _longest_overrun_mm(axis: Axis, hz: float) -> float:
    return max(stopping.overrun_mm(axis, hz, up) for up in (False, True))


def leaving_mm(axis: Axis, hz: float) -> float:
    """The travel within which a switch lets go of an axis that it has stopped."""
    blur_mm = 2 * sensing.count_mm(axis) or sensing.start_mm(axis, hz)
    return _longest_overrun_mm(axis, hz) + HYSTERESIS_MM + blur_mm


def wrong_way_mm(axis: Axis, hz: float) -> float:
    """How far beyond a switch it gets if it starts there, runs the wrong way, and no sensor
    tells."""
    return 2 * _longest_overrun_mm(axis, hz) + leaving_mm(axis, hz)


def _unfit(axis: Axis, low_mm: float, high_mm: float) -> str | None:
    """Why this sensor, or these stored positions, cannot serve between these soft limits."""
    file, encoder = axis.file, axis.file.encoder
    if encoder.kind == "none" and not axis.train.self_locking:
        return msg(
            "{0} does not self-lock, and with no position sensor nothing would see the load run "
            "down. Fit an encoder, a proximity switch or a draw wire",
            axis.screw.code,
        )
    if axis.on_mains and file.load.source == "drive":
        return msg(
            'a contactor reports no torque. Leave load.source out, or set it to "cell" or "power"'
        )
    if file.load.source == "power" and not axis.on_mains:
        return msg("a power transducer needs a motor on the mains. Leave load.source out")
    offset_mm = sensing.offset_mm(axis)
    if encoder.kind == "analogue" and not (
        0 <= offset_mm <= (encoder.range_mm or 0) - axis.stroke_mm
    ):
        return msg(
            "the draw wire's range does not cover the stroke. Choose a longer encoder.range_mm, "
            "or move the wire's clamp and correct encoder.offset_mm"
        )
    for mm in file.plc.positions_mm:
        if encoder.kind == "none" and mm not in (0, axis.stroke_mm):
            return msg(
                "with no position sensor, the error at a stored position of {0:g} mm would grow "
                "unseen from move to move. Store only 0 and {1:g}, or fit a sensor",
                mm,
                axis.stroke_mm,
            )
        if encoder.kind != "none" and not low_mm <= mm <= high_mm:
            return msg(
                "the stored position {0:g} mm lies beyond a soft limit. Keep plc.positions_mm "
                "within {1:g} to {2:g} mm",
                mm,
                math.ceil(10 * low_mm) / 10,
                math.floor(10 * high_mm) / 10,
            )
    return None


def _tolerance_mm(axis: Axis, creep_hz: float) -> float:
    count_mm = sensing.count_mm(axis)
    if axis.on_mains:  # it stops from full speed, and how far that takes depends on the load
        return min(_longest_overrun_mm(axis, creep_hz), axis.stroke_mm) + 2 * count_mm
    counts = 2.5 if axis.file.encoder.kind == "analogue" else 3
    creep_mm_s = creep_hz * stopping.mm_s_per_hz(axis)
    tolerance_mm = max(LEAST_TOLERANCE_MM, 0.04 * creep_mm_s, counts * count_mm)
    if not axis.motor.has_brake:  # how far it coasts depends on the load
        coast_mm = min(stopping.coast_mm(axis, creep_hz, axis.load_sign < 0), axis.stroke_mm)
        tolerance_mm = max(tolerance_mm, 2 * coast_mm)
    return tolerance_mm


def _rated_power_hz(axis: Axis) -> float:
    """Neither the nameplate's slip nor that of this load lets the jack pass its rated power."""
    motor, rpm = axis.motor, power_limited_rpm(axis) * axis.train.ratio
    slip_hz = stopping.slip_hz(axis, axis.train.motor_torque_nm(axis.load_n))
    return min(motor.rated_hz * rpm / motor.rated_rpm, rpm * motor.poles / 120 + slip_hz)


def _highest(holds: Callable[[float], bool], low_hz: float, high_hz: float) -> float:
    if holds(high_hz):
        return high_hz
    while high_hz - low_hz > 0.01:
        middle_hz = (low_hz + high_hz) / 2
        low_hz, high_hz = (middle_hz, high_hz) if holds(middle_hz) else (low_hz, middle_hz)
    return low_hz


class _Ends:
    """The rules at both ends of the stroke, for switches so far inside it."""

    def __init__(
        self, axis: Axis, creep_hz: float, margins_mm: tuple[float, float], blind_s: float
    ) -> None:
        self._blind_s = blind_s
        self._axis = axis
        self._creep_hz = creep_hz
        self._safety_mm = limits(axis).safety_distance_mm
        self._ends = tuple(zip((False, True), margins_mm, strict=True))
        self._mm_s_per_hz = stopping.mm_s_per_hz(axis)

    def _fits(self, hz: float, more_mm: float, beyond_stroke_mm: float) -> bool:
        return all(
            stopping.overrun_mm(self._axis, hz, up) + more_mm
            <= _USABLE * (margin_mm + beyond_stroke_mm)
            for up, margin_mm in self._ends
        )

    def homing(self, hz: float) -> bool:
        """A switch met at this speed stops the axis inside the stroke, a hang short of the stop."""
        blind_mm = hz * self._mm_s_per_hz * self._blind_s
        return self._fits(hz, 0, 0) and self._fits(hz, blind_mm, self._safety_mm)

    def running(self, hz: float) -> bool:
        """Neither a switch met at this speed, nor a hang anywhere on the ramp, reaches the stop."""
        file = self._axis.file
        for eighths in range(9):
            now_hz = self._creep_hz + (hz - self._creep_hz) * eighths / 8
            above_hz = now_hz - self._creep_hz
            ramp_s = above_hz * file.motion.ramp_s / 50
            # The motor is still a lag behind its setpoint, so the lag's distance is no reserve.
            ahead_mm = (now_hz + self._creep_hz) / 2 * ramp_s * self._mm_s_per_hz
            blind_mm = now_hz * self._mm_s_per_hz * self._blind_s
            if not self._fits(now_hz, max(blind_mm - ahead_mm, 0), self._safety_mm):
                return False
        return True


def _margins_mm(axis: Axis, creep_hz: float, least_mm: float) -> tuple[float, float]:
    """The axis file's switches, or one safety distance inside the stroke, or as many as it takes.

    The default does not follow every change of load, speed or board: the switches are bolted on.
    """
    given = axis.file.limits
    step_mm = max(limits(axis).safety_distance_mm, _LEAST_MARGIN_MM)
    default_mm = step_mm * math.ceil(least_mm / step_mm)
    while default_mm < axis.stroke_mm / 4:
        if _Ends(axis, creep_hz, (default_mm, default_mm), _BLIND_S).homing(creep_hz):
            break
        default_mm += step_mm
    upper_mm = axis.stroke_mm - given.upper_switch_mm if given.upper_switch_mm else default_mm
    return given.lower_switch_mm or default_mm, upper_mm


def outermost_switches_mm(axis: Axis, hz: float) -> tuple[float, float]:
    """The places, in whole millimetres, that a stop from `hz` just allows."""
    blind_mm = hz * stopping.mm_s_per_hz(axis) * _blind_s(axis)
    safety_mm = limits(axis).safety_distance_mm

    def margin_mm(up: bool) -> int:
        overrun_mm = stopping.overrun_mm(axis, hz, up)
        needed_mm = max(overrun_mm / _USABLE, (overrun_mm + blind_mm) / _USABLE - safety_mm)
        return math.floor(min(max(needed_mm, _LEAST_MARGIN_MM), axis.stroke_mm)) + 1

    return margin_mm(False), axis.stroke_mm - margin_mm(True)


def _blind_s(axis: Axis) -> float:
    return 0.0 if axis.file.limits.outputs_expire else _BLIND_S


def _overrun_problem(axis: Axis, creep_hz: float) -> str:
    slowest = msg("its one speed") if axis.on_mains else msg("creep speed")
    lower_mm, upper_mm = outermost_switches_mm(axis, creep_hz)
    overrun_mm = _longest_overrun_mm(axis, creep_hz)
    if lower_mm >= upper_mm:
        return msg(
            "even from {0} the axis would overrun the stroke, by running on {1:.0f} mm. Fit a "
            "brake, or a faster one",
            slowest,
            overrun_mm,
        )
    return msg(
        "even from {0} the axis would overrun the stroke, by running on {1:.0f} mm. It passes "
        "with the lower switch at {2:g} mm or higher and the upper one at {3:g} mm or lower. Or "
        "fit a faster brake",
        slowest,
        overrun_mm,
        lower_mm,
        upper_mm,
    )


def travel_plan(axis: Axis) -> TravelPlan:
    file, train, motor = axis.file, axis.train, axis.motor
    rated_mm_s_per_hz = train.rated_speed_mm_s / motor.rated_hz
    creep_hz = file.motion.creep_hz or min(max(5.0, 1.5 * loaded_slip_hz(axis) + 1.5), 15.0)
    creep_hz = max(creep_hz, axis.measured.min_hz or 0)
    wanted_hz = min(motor.rated_hz, file.drive.max_hz)
    if axis.on_mains:
        creep_hz = wanted_hz = motor.rated_hz
    if file.motion.speed_mm_s:
        wanted_hz = file.motion.speed_mm_s / rated_mm_s_per_hz
    kind, count_mm = file.encoder.kind, sensing.count_mm(axis)
    tolerance_mm = _tolerance_mm(axis, creep_hz)
    # A worn nut lets the load sink against the count.
    sinking_mm = limits(axis).wear_limit_mm or axis.screw.lead_mm / 10
    switch_tolerance_mm = 1 + sinking_mm + (3 if kind == "pulse" else 2) * count_mm
    # The tolerance of a coarse axis is a worst case already.
    reserve = 3 if kind == "incremental" and not axis.on_mains else 1
    gap_mm = math.ceil(2 * (switch_tolerance_mm + max(0.5, reserve * tolerance_mm))) / 2
    least_mm = switch_tolerance_mm + 1
    if sensing.one_way(axis):
        wrong_mm = wrong_way_mm(axis, max(wanted_hz, creep_hz)) - limits(axis).safety_distance_mm
        least_mm = max(least_mm, min(wrong_mm, axis.stroke_mm / 5))
    if kind == "none":
        gap_mm = 0

    lower_mm, behind_upper_mm = _margins_mm(axis, creep_hz, least_mm)
    upper_mm = axis.stroke_mm - behind_upper_mm
    ends = _Ends(axis, creep_hz, (lower_mm, behind_upper_mm), _blind_s(axis))

    # With no sensor, every move to an end meets the switch at its full speed.
    stops_in_time = ends.homing if kind == "none" else ends.running
    bounds_hz = {
        None: wanted_hz,
        msg("the drive's maximum frequency"): file.drive.max_hz,
        msg("the jack's input speed or the screw's critical speed"): motor.rated_hz
        * max_input_rpm(axis)
        * train.ratio
        / motor.synchronous_rpm,
        msg("the jack's rated power"): _rated_power_hz(axis),
        msg("the overrun behind the limit switches"): _highest(
            stops_in_time, creep_hz, max(wanted_hz, creep_hz)
        ),
    }
    if axis.on_mains:
        del bounds_hz[msg("the drive's maximum frequency")]
        # The makers rate their jacks for such a motor's speed under load.
        slack = motor.synchronous_rpm / motor.rated_rpm
        bounds_hz = {why: min(slack * hz, creep_hz) for why, hz in bounds_hz.items()}
    limited_by = min(bounds_hz, key=bounds_hz.__getitem__)
    top_hz = max(bounds_hz[limited_by], creep_hz)
    homing_hz = _highest(ends.homing, creep_hz, max(min(top_hz, HOMING_HZ), creep_hz))
    if kind == "none":
        homing_hz = top_hz

    low_mm, high_mm, unseatable = lower_mm + gap_mm, upper_mm - gap_mm, None
    if closing := file.seat:
        reach = seat.window(axis, closing, upper_mm if closing.way > 0 else lower_mm, creep_hz)
        unseatable = seat.unfit(axis, closing, reach)
        if closing.way > 0:
            high_mm = min(high_mm, reach.begin_mm)
        else:
            low_mm = max(low_mm, reach.begin_mm)

    problem, too_far_out = None, False
    if math.isinf(stopping.overrun_mm(axis, creep_hz, axis.load_sign < 0)):
        way = msg("up") if axis.load_sign < 0 else msg("down")
        problem = msg("nothing stops the load on its way {0}. Fit a brake, or a stronger one", way)
    elif unfit := unseatable or _unfit(axis, low_mm, high_mm):
        problem = unfit
    elif upper_mm >= axis.stroke_mm:
        problem = msg("limits.upper_switch_mm must lie inside the stroke")
    elif low_mm + 2 * tolerance_mm >= high_mm:
        problem = msg("the switches and soft limits leave no travel. Choose a longer stroke")
    elif not ends.homing(creep_hz):
        problem, too_far_out = _overrun_problem(axis, creep_hz), True
    elif bounds_hz[limited_by] < creep_hz and axis.on_mains:
        problem = msg(
            "on the mains the axis runs at {0:.1f} mm/s, more than {1} allows. Choose a slower "
            "ratio or motor, or a variable-frequency drive",
            train.rated_speed_mm_s,
            limited_by or "motion.speed_mm_s",
        )
    elif bounds_hz[limited_by] < creep_hz:
        problem = msg("{0} allows less than creep speed", limited_by or "motion.speed_mm_s")
    elif loaded_slip_hz(axis) > 0.75 * 1.3 * creep_hz:
        problem = msg(
            "the motor would stall at creep speed. Raise motion.creep_hz, or the motor's size"
        )
    if kind == "none":
        tolerance_mm += sensing.estimate_error_mm(
            axis, top_hz, loaded_slip_hz(axis), upper_mm - lower_mm
        )

    return TravelPlan(
        lower_switch_mm=lower_mm,
        upper_switch_mm=upper_mm,
        soft_low_mm=low_mm,
        soft_high_mm=high_mm,
        safety_distance_mm=limits(axis).safety_distance_mm,
        switch_tolerance_mm=switch_tolerance_mm,
        tolerance_mm=tolerance_mm,
        count_mm=count_mm,
        wanted_speed_mm_s=wanted_hz * rated_mm_s_per_hz,
        speed_mm_s=top_hz * rated_mm_s_per_hz,
        speed_limited_by=limited_by,
        homing_speed_mm_s=homing_hz * rated_mm_s_per_hz,
        creep_speed_mm_s=creep_hz * rated_mm_s_per_hz,
        top_hz=top_hz,
        homing_hz=homing_hz,
        creep_hz=creep_hz,
        overrun_up_mm=stopping.overrun_mm(axis, top_hz, True),
        overrun_down_mm=stopping.overrun_mm(axis, top_hz, False),
        overrun_measured=None not in (file.limits.overrun_up_mm, file.limits.overrun_down_mm),
        overrun_room_mm=min(lower_mm, behind_upper_mm) + limits(axis).safety_distance_mm,
        problem=problem,
        switches_too_far_out=too_far_out,
    )


def seat_window(axis: Axis, closing: SeatSection, plan: TravelPlan) -> seat.Window:
    switch_mm = plan.upper_switch_mm if closing.way > 0 else plan.lower_switch_mm
    return seat.window(axis, closing, switch_mm, plan.creep_hz)
