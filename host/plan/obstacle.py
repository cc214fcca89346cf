"""The force that an elastic obstacle reaches before the axis stands.

It climbs to the trip, on while the board learns of it, and on again while the rotor runs down. The
figure takes no credit for the encoder: a drive that makes up for slip shows it nothing.
"""

import math

from jackguard.host.axis import Axis
from jackguard.host.modules.line import carried, drive_on_line, line_settings
from jackguard.host.modules.schedule import SETPOINT_CHARS, drive_reads, exchange_ms, line_timing
from jackguard.host.plan import overload, sensing, stopping

_USUAL_MM = 10  # in which the default obstacle takes the rated load
_LESS_FRICTION = 0.92  # of the catalogue's: the same torque then makes more force
_MORE_INERTIA = 1.2
_DRIVE_LIMIT = 1.5  # of the rated current
_STEP_S = 0.004
_PATIENT_S = 0.2  # the board waits so long over a force that hardly rises
_RISE_S = 0.06  # and so long for each step of a rise...
_RISE = 1 / 28  # ...of so much of the trip
_JAM_S = 0.09
_CELL_PERIOD_S = 0.1
_CELL_S = 0.07  # the amplifier's lag, and a reading's age
_SLOW_CELL_S = 0.3  # on a classic ESP32, and the least on an I/O module
_POWER_S = 0.08  # the transducer's lag
_POWER_PERIOD_S = 0.03
_TRANSDUCER_S = 0.25  # to settle after the starting current
_SURE_BY_CURRENT = 1.3  # times its scatter
_RENEWALS = 1.15  # on a round of reads, for the setpoint that is renewed now and then
_REQUEST_BITS = 25 * 11
_TURNAROUND_S = 0.008


def stiffness_n_per_mm(axis: Axis) -> float:
    return 1000 * (axis.file.load.obstacle_kn_per_mm or axis.jack.rated_kn / _USUAL_MM)


def _modules_s(axis: Axis) -> float:
    """They have a turn on the line between two figures of the drive, or bring a transducer's."""
    timing = line_timing(axis)
    if not timing:
        return 0
    return (timing.age_ms * ("load" in carried(axis)) if axis.on_mains else timing.turn_ms) / 1000


def reading_age_s(axis: Axis) -> float:
    """When the board gets it."""
    if not drive_on_line(axis):
        return _POWER_S
    return _REQUEST_BITS / line_settings(axis).baud + _TURNAROUND_S


def power_start_s(axis: Axis) -> float:
    """So long after a start, a transducer shows no load."""
    brake_s = 1.3 * axis.brake_open_ms / 1000 * axis.motor.has_brake
    settle_s = _TRANSDUCER_S * (1.5 if axis.file.load.band_percent else 1)  # a band is narrow
    return brake_s + 1.3 * sensing.run_up_s(axis) + settle_s


def _period_s(axis: Axis, in_ramp: bool) -> float:
    """Between two figures of the motor's torque."""
    reads = drive_reads(axis)
    exchanges = reads + [SETPOINT_CHARS] * len(reads) * in_ramp
    round_s = sum(exchange_ms(axis, chars) for chars in exchanges) / 1000
    return (_RENEWALS * round_s or _POWER_PERIOD_S) + _modules_s(axis)


def sure_by_current_n(axis: Axis, limit_n: float, hz: float) -> float:
    """The load whose current cannot mean less than this limit.

    Without a fine slip, the board puts all down to the flux that a V/f boost could give at `hz`.
    """
    motor = axis.motor
    scattered_n = limit_n + _SURE_BY_CURRENT * overload.scatter_n(axis, limit_n, 0)
    if axis.file.encoder.kind == "incremental" or hz > motor.rated_hz:
        return scattered_n
    unloaded = 1.8 * stopping.slip_hz(axis, motor.rated_torque_nm) / max(motor.rated_hz, 50)
    surplus = min(0.44, max(0.05 + 5 / hz, unloaded + 0.22 * (motor.rated_hz / hz - 1)))
    idle = motor.no_load_current_a**2 / (motor.rated_current_a**2 - motor.no_load_current_a**2)
    flux_nm = motor.rated_torque_nm * math.sqrt(idle * surplus)
    fluxed_nm = math.hypot(axis.train.motor_torque_nm(limit_n), flux_nm)
    return max(scattered_n, overload.load_of_torque_n(axis, fluxed_nm))


def _readings_s(time_s: float, period_s: float) -> float:
    return period_s * math.ceil(time_s / period_s)


def _cell_late_s(axis: Axis, n_per_s: float, trip_n: float, roomy: bool) -> float:
    late_s = _CELL_S if roomy else _SLOW_CELL_S
    if "load" in carried(axis) and (timing := line_timing(axis)):
        late_s = max(_SLOW_CELL_S, _CELL_S + _CELL_PERIOD_S + timing.age_ms / 1000)
    hardly_rises = n_per_s * _CELL_PERIOD_S < _RISE * trip_n
    return late_s + (_PATIENT_S - _CELL_PERIOD_S) * hardly_rises


def _motor_late_s(
    axis: Axis, n_per_s: float, trip_n: float, from_n: float, jam: bool, in_ramp: bool
) -> float:
    """From the force that trips to the reading at which the load guard acts."""
    period_s = _period_s(axis, in_ramp)
    if jam:
        late_s = period_s + _readings_s(_JAM_S, period_s)
    elif n_per_s * _readings_s(_RISE_S, period_s) < _RISE * trip_n:
        late_s = max(_readings_s(_PATIENT_S, period_s), 2 * period_s)
    else:
        # It takes two steps to show a rise, and a steep one has passed the trip before that.
        steps = 2 + overload.by_current(axis)  # by current, a light load does not show
        late_s = max(period_s, steps * period_s - ((1 - _RISE) * trip_n - from_n) / n_per_s)
    late_s += reading_age_s(axis) / (1 if axis.on_mains else 2)  # a drive takes it mid-request
    if in_ramp and axis.on_mains:
        return max(late_s, power_start_s(axis) - (trip_n - from_n) / n_per_s)
    return late_s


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
    from_n: float = 0,
) -> float:
    """`trip_n` is what the sensor must read, or infinite; with `jam`, for the jam trip.

    `roomy`: the board is no classic ESP32. `from_n` is the load before the obstacle.
    """
    train, motor = axis.train, axis.motor
    n_per_mm = n_per_mm or stiffness_n_per_mm(axis)
    gain = 1 / overload.friction_factor(axis, _LESS_FRICTION)
    idle_nm = train.motor_torque_nm(0)
    nm_per_n = (train.motor_torque_nm(1000) - idle_nm) / 1000 / gain
    most_nm = most_torque_nm(axis, torque_percent)
    mm_s_per_hz = stopping.mm_s_per_hz(axis)
    speed_mm_s = hz * mm_s_per_hz
    n_per_s = n_per_mm * speed_mm_s
    if by_cell:
        late_s = _cell_late_s(axis, n_per_s, trip_n, roomy)
    else:
        late_s = _motor_late_s(axis, n_per_s, trip_n, from_n, jam, in_ramp)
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
