"""The figures that a builder orders by."""

from dataclasses import dataclass

from jackguard.host import formulas
from jackguard.host.axis import Axis
from jackguard.host.axis.motor import NM_RPM_PER_KW
from jackguard.host.limits import (
    STARTING_FACTOR,
    critical_speed_rpm,
    free_length_mm,
    worst_buckling,
)
from jackguard.host.limits import lifting_force_n as lifting_force_n
from jackguard.host.plan.overload import drive_torque_limit_percent
from jackguard.host.sizing import lengths

# Nozag 1.7 sizes every four-pole motor at this speed.
_CATALOGUE_RPM = 1400


@dataclass(frozen=True)
class Sizing:
    jack_torque_nm: float
    starting_torque_nm: float
    motor_torque_nm: float
    motor_power_kw: float
    motor_power_at_rpm: float
    min_core_diameter_mm: float
    critical_speed_rpm: float
    screw_length_mm: float | None
    tube_length_mm: float | None
    drive_torque_limit_percent: int = 150
    """0 with no drive."""
    free_length_mm: float | None = None
    free_length_is_default: bool = False
    flank_pressure_n_mm2: float | None = None
    sliding_speed_m_min: float | None = None
    pv: float | None = None
    """The product of those two, in N/mm² × m/min. All three are None for a ball screw."""


def sizing(axis: Axis, speed_mm_s: float | None = None) -> Sizing:
    """`speed_mm_s` is the permitted speed; by default, the one that the file asks for."""
    load, motor, force_n = axis.file.load, axis.motor, lifting_force_n(axis)
    jack_nm, motor_nm = axis.train.jack_torque_nm(force_n), axis.train.motor_torque_nm(force_n)
    rpm = _CATALOGUE_RPM if motor.synchronous_rpm == 1500 else motor.rated_rpm
    worst_mm, compression_n = worst_buckling(axis)
    speed_mm_s = speed_mm_s or axis.file.motion.speed_mm_s or axis.train.rated_speed_mm_s
    pressure = force_n / axis.screw.flank_area_mm2(axis.jack.nut_length_mm)
    sliding = 0.06 * speed_mm_s * axis.screw.sliding_per_travel
    ball = axis.screw.ball
    return Sizing(
        jack_torque_nm=jack_nm,
        starting_torque_nm=STARTING_FACTOR * jack_nm,
        motor_torque_nm=motor_nm,
        motor_power_kw=motor_nm * rpm / NM_RPM_PER_KW,
        motor_power_at_rpm=rpm,
        min_core_diameter_mm=formulas.min_core_diameter_mm(
            compression_n, free_length_mm(axis, worst_mm), load.euler_case, load.buckling_safety
        ),
        critical_speed_rpm=critical_speed_rpm(axis),
        screw_length_mm=lengths.screw_length_mm(axis),
        tube_length_mm=lengths.tube_length_mm(axis),
        drive_torque_limit_percent=0 if axis.on_mains else drive_torque_limit_percent(axis),
        free_length_mm=axis.free_length_mm,
        free_length_is_default=load.free_length_mm is None,
        flank_pressure_n_mm2=None if ball else pressure,
        sliding_speed_m_min=None if ball else sliding,
        pv=None if ball else pressure * sliding,
    )
