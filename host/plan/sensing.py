"""What each kind of position sensor can tell, and how far the motor may be from its command."""

import math

from jackguard.host.axis import Axis
from jackguard.host.modules.schedule import drive_lag_ms
from jackguard.host.plan import stopping

_WIRE_COUNTS = 1000  # what is left of a 12-bit converter's range under 20 mV of noise
_START_S = 0.06  # a control tick, a relay, and the motor's flux
_FLUX_S = 0.035  # a brake motor builds its flux while the brake opens
_SPEED_SHARE = 1 / 32  # of the mains frequency, or of an analogue speed reference


def count_mm(axis: Axis) -> float:
    """The least travel that shows; 0 with no sensor."""
    encoder = axis.file.encoder
    if encoder.kind == "none":
        return 0.0
    if encoder.kind == "analogue":
        return (encoder.range_mm or 0) / _WIRE_COUNTS
    edges = 2 if encoder.kind == "pulse" else 4
    return axis.train.travel_per_motor_rev_mm / (edges * encoder.pulses_per_rev)


def one_way(axis: Axis) -> bool:
    """No sensor tells which way the motor turns."""
    return axis.file.encoder.kind in ("pulse", "none")


def offset_mm(axis: Axis) -> float:
    """What a draw wire reads at position 0."""
    encoder = axis.file.encoder
    if encoder.kind != "analogue" or not encoder.range_mm:
        return 0.0
    centred_mm = (encoder.range_mm - axis.stroke_mm) / 2
    return centred_mm if encoder.offset_mm is None else encoder.offset_mm


def run_up_s(axis: Axis) -> float:
    """On the mains, with more load and inertia than stated."""
    motor, train = axis.motor, axis.train
    spare_nm = motor.starting_torque_nm - 1.3 * train.motor_torque_nm(axis.load_n)
    momentum = 1.3 * train.inertia_kgm2 * motor.synchronous_rpm * math.pi / 30
    return momentum / max(spare_nm, 0.2 * motor.rated_torque_nm)


def start_mm(axis: Axis, hz: float) -> float:
    """The most that the motor falls behind its command in a start."""
    late_s = run_up_s(axis) / 2 if axis.on_mains else drive_lag_ms(axis) / 1000
    if axis.motor.has_brake:
        late_s += 0.3 * axis.brake_open_ms / 1000
    return hz * stopping.mm_s_per_hz(axis) * (late_s + _START_S)


def coast_mm(axis: Axis, hz: float, up: bool) -> float:
    """After the stop point. An estimate has counted the run-up as travel, so it gets less."""
    coast_mm = stopping.coast_mm(axis, hz, up)
    if not (axis.on_mains and axis.file.encoder.kind == "none"):
        return coast_mm
    late_s = run_up_s(axis) / 2 / 1.3 + (0 if axis.motor.has_brake else _FLUX_S)
    return max(coast_mm - hz * stopping.mm_s_per_hz(axis) * late_s, 0)


def estimate_error_mm(axis: Axis, hz: float, slip_hz: float, distance_mm: float) -> float:
    """With no sensor, after one move from a limit switch."""
    return start_mm(axis, hz) + distance_mm * (slip_hz + _SPEED_SHARE * hz) / max(hz - slip_hz, 1)
