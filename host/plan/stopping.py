"""How far and how long an axis runs on once enable and brake have dropped."""

import math
from dataclasses import dataclass

from jackguard.host.axis import Axis
from jackguard.host.drives import contactor

# How far the machine may be from its data, each on the side that lengthens the stop.
_MORE = 1.3
_LESS = 0.7
MEASURED_MARGIN = 1.3  # on a measured overrun
_REACTION_S = 0.02  # input filter, loop pass, and the drive's own input


@dataclass(frozen=True)
class Stop:
    distance_mm: float
    time_s: float


def mm_s_per_hz(axis: Axis) -> float:
    """Without slip."""
    motor = axis.motor
    return axis.train.travel_per_motor_rev_mm * motor.synchronous_rpm / 60 / motor.rated_hz


def slip_hz(axis: Axis, torque_nm: float) -> float:
    motor = axis.motor
    rated_slip_hz = motor.rated_hz * (1 - motor.rated_rpm / motor.synchronous_rpm)
    return rated_slip_hz * torque_nm / motor.rated_torque_nm


def _stop(
    axis: Axis, hz: float, resisting_nm: float, brake_nm: float, delay_s: float, inertia: float
) -> Stop:
    """Free for `delay_s`, then braked. A load that drives has a negative `resisting_nm`."""
    mm_per_rad = axis.train.travel_per_motor_rev_mm / (2 * math.pi)
    speed = (hz - slip_hz(axis, min(resisting_nm, 0))) * mm_s_per_hz(axis)
    free = resisting_nm / inertia * mm_per_rad
    if free * delay_s >= speed:
        return Stop(speed**2 / (2 * free), speed / free)
    braked = (resisting_nm + brake_nm) / inertia * mm_per_rad
    if braked <= 0:
        return Stop(math.inf, math.inf)
    later = speed - free * delay_s
    return Stop((speed + later) / 2 * delay_s + later**2 / (2 * braked), delay_s + later / braked)


def _close_s(axis: Axis) -> float:
    return axis.brake_close_ms / 1000 if axis.motor.has_brake else 0.0


def drop_out_s(axis: Axis) -> float:
    return contactor.DROP_OUT_MS / 1000 if axis.on_mains else 0.0


def worst_stop(axis: Axis, hz: float, up: bool, braked: bool = True) -> Stop:
    """Loaded or not, with more inertia and delay, and less friction and braking, than stated."""
    train = axis.train
    lifts = not axis.aided(up)
    idle_nm = train.motor_torque_nm(0)
    loaded_nm = train.motor_torque_nm(axis.load_n, lifts)
    pull_nm = axis.count * axis.load_n * train.travel_per_motor_rev_mm / (2000 * math.pi)
    pull_nm *= -1 if lifts else 1
    friction_nm = loaded_nm + pull_nm
    weakest_nm = min(_LESS * idle_nm, _LESS * friction_nm - pull_nm)
    delay_s = _REACTION_S + _MORE * max(_close_s(axis), drop_out_s(axis))
    brake_nm = _LESS * axis.motor.brake_torque_nm if braked else 0.0
    # Less inertia lets a load that drives gain more speed before the brake bites.
    stops = [
        _stop(axis, hz, weakest_nm, brake_nm, delay_s, factor * train.inertia_kgm2)
        for factor in (_LESS, _MORE)
    ]
    if axis.on_mains:  # however light the rotor, it is driven until the contactor has opened
        driven_s = _REACTION_S + _MORE * drop_out_s(axis)
        stops.append(Stop(hz * mm_s_per_hz(axis) * driven_s, driven_s))
    return Stop(max(stop.distance_mm for stop in stops), max(stop.time_s for stop in stops))


def overrun_mm(axis: Axis, hz: float, up: bool) -> float:
    """The estimate, or the measured overrun with a margin, carried over to this speed."""
    limits = axis.file.limits
    measured_mm = limits.overrun_up_mm if up else limits.overrun_down_mm
    estimate_mm = worst_stop(axis, hz, up).distance_mm
    if measured_mm is None or math.isinf(estimate_mm):
        return estimate_mm
    rated_hz = axis.motor.rated_hz
    measured_hz = rated_hz * (limits.overrun_speed_mm_s or axis.train.rated_speed_mm_s)
    measured_hz /= axis.train.rated_speed_mm_s
    by_model = estimate_mm / worst_stop(axis, measured_hz, up).distance_mm
    return MEASURED_MARGIN * measured_mm * max(by_model, hz / measured_hz)


def unbraked_mm(axis: Axis, hz: float) -> float:
    """The overrun once the brake has failed, in a direction in which friction ends it."""
    overruns_mm = (worst_stop(axis, hz, up, braked=False).distance_mm for up in (False, True))
    return max(filter(math.isfinite, overruns_mm), default=0.0)


def coast_mm(axis: Axis, creep_hz: float, up: bool) -> float:
    """The likely travel after a move's stop point, where the motor drives until the brake bites."""
    resisting_nm = axis.train.motor_torque_nm(axis.load_n, axis.opposed(up))
    hz = max(creep_hz - slip_hz(axis, resisting_nm), creep_hz / 4)
    half_tick_s = 0.005
    driven_mm = hz * mm_s_per_hz(axis) * (max(_close_s(axis), drop_out_s(axis)) + half_tick_s)
    brake_nm = axis.motor.brake_torque_nm
    return (
        driven_mm + _stop(axis, hz, resisting_nm, brake_nm, 0, axis.train.inertia_kgm2).distance_mm
    )
