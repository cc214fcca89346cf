"""The force that an elastic obstacle reaches before the axis stands.

It climbs to the trip, on while the board learns of it, and on again while the rotor runs down. The
figure takes no credit for the encoder: a drive that makes up for slip shows it nothing.
"""

import math

from jackguard.host.axis import Axis
from jackguard.host.drives import ModbusProfile, load_profile
from jackguard.host.modules.line import carried, line_settings
from jackguard.host.modules.schedule import line_timing
from jackguard.host.plan import overload, stopping

_USUAL_MM = 10  # in which the default obstacle takes the rated load
_LESS_FRICTION = 0.93  # of the catalogue's: the same torque then makes more force
_MORE_INERTIA = 1.2
_DRIVE_LIMIT = 1.5  # of the rated current
_STEP_S = 0.004
_PATIENT_S = 0.2  # the board waits so long over a force that hardly rises
_JAM_S = 0.09
_CELL_S = 0.07  # the amplifier's lag, and a reading's age
_SLOW_CELL_S = 0.3  # on an I/O module or a classic ESP32
_POWER_S = 0.08
_REQUESTS = 3  # for each figure of the drive
_REQUEST_BITS = 25 * 11
_TURNAROUND_S = 0.008


def stiffness_n_per_mm(axis: Axis) -> float:
    return 1000 * (axis.file.load.obstacle_kn_per_mm or axis.jack.rated_kn / _USUAL_MM)


def _request_s(axis: Axis) -> float:
    if not isinstance(load_profile(axis.file.drive.profile, axis.folder), ModbusProfile):
        return _POWER_S / _REQUESTS
    return _REQUEST_BITS / line_settings(axis).baud + _TURNAROUND_S


def _modules_s(axis: Axis) -> float:
    """They have a turn on the line between two figures of the drive, or bring a transducer's."""
    timing = line_timing(axis)
    if not timing:
        return 0
    return (timing.age_ms * ("load" in carried(axis)) if axis.on_mains else timing.turn_ms) / 1000


def reading_age_s(axis: Axis) -> float:
    """When the board gets it."""
    return _POWER_S if axis.on_mains else _request_s(axis)


def most_torque_nm(axis: Axis, percent: float | None = None) -> float:
    """The motor's torque at the drive's usual current limit, or at this torque limit."""
    motor = axis.motor
    if axis.on_mains:
        return max(motor.breakdown_torque_nm, motor.starting_torque_nm)
    idle = (motor.no_load_current_a / motor.rated_current_a) ** 2
    by_current = math.sqrt((_DRIVE_LIMIT**2 - idle) / (1 - idle))
    most_nm = min(by_current * motor.rated_torque_nm, motor.breakdown_torque_nm)
    return most_nm if percent is None else min(most_nm, motor.rated_torque_nm * percent / 100)


def peak_n(
    axis: Axis,
    trip_n: float,
    by_cell: bool,
    hz: float,
    *,
    n_per_mm: float | None = None,
    torque_percent: float | None = None,
    roomy: bool = True,
    jam: bool = False,
    in_ramp: bool = False,
) -> float:
    """`trip_n` is what the sensor must read, or infinite; with `jam`, for the jam trip.

    `roomy`: the board is no classic ESP32.
    """
    train, motor = axis.train, axis.motor
    n_per_mm = n_per_mm or stiffness_n_per_mm(axis)
    gain = 1 / overload.friction_factor(axis, _LESS_FRICTION)
    idle_nm = train.motor_torque_nm(0)
    nm_per_n = (train.motor_torque_nm(1000) - idle_nm) / 1000 / gain
    most_nm = most_torque_nm(axis, torque_percent)
    mm_s_per_hz = stopping.mm_s_per_hz(axis)
    speed_mm_s = hz * mm_s_per_hz
    if by_cell:
        late_s = _CELL_S if roomy and "load" not in carried(axis) else _SLOW_CELL_S
        period_s = 0.1
    else:
        period_s = _REQUESTS * _request_s(axis) + _modules_s(axis)
        late_s = period_s + reading_age_s(axis) * (2 if axis.on_mains else 1)
    if in_ramp and not (by_cell or axis.on_mains):
        late_s += _request_s(axis)  # setpoints take the line too
    if jam:
        late_s += _JAM_S + period_s
    elif n_per_mm * speed_mm_s * period_s < trip_n / 24:
        late_s += max(_PATIENT_S - period_s, 0)
    elif n_per_mm * speed_mm_s * period_s > trip_n / 3 and not by_cell:
        late_s += period_s  # it takes two readings to show a rise
    trip_n *= 1 if by_cell else gain
    stall_n = max(most_nm - idle_nm, 0) / nm_per_n
    force_n = min(trip_n, stall_n)
    late_s = (late_s if trip_n < stall_n else math.inf) + stopping.drop_out_s(axis)
    mm_s2_per_nm = train.travel_per_motor_rev_mm / math.tau / (_MORE_INERTIA * train.inertia_kgm2)
    time_s = 0.0
    while speed_mm_s > 0 and time_s < 60:
        load_nm = idle_nm + nm_per_n * force_n
        if time_s < late_s:
            slip_mm_s = stopping.slip_hz(axis, min(load_nm, most_nm)) * mm_s_per_hz
            speed_mm_s = min(speed_mm_s, max(hz * mm_s_per_hz - slip_mm_s, hz * mm_s_per_hz / 2))
            load_nm = max(load_nm - most_nm, 0)
        elif time_s > late_s + axis.brake_close_ms / 1000:
            load_nm += motor.brake_torque_nm
        force_n += n_per_mm * speed_mm_s * _STEP_S
        speed_mm_s -= load_nm * mm_s2_per_nm * _STEP_S
        time_s += _STEP_S
    return force_n
