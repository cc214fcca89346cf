"""Findings for the motor and the brake."""

from collections.abc import Iterator

from jackguard.host.axis import Axis
from jackguard.host.language import msg
from jackguard.host.limits import STARTING_FACTOR
from jackguard.host.plan.obstacle import most_torque_nm
from jackguard.host.plan.overload import drive_limit_text, drive_weighs
from jackguard.host.sizing import parts
from jackguard.host.sizing.figures import Sizing
from jackguard.host.sizing.findings import Finding, Status, at_least, at_most, notice
from jackguard.host.sizing.parts.holding import BRAKE_SAFETY

_DRIVE_OVERLOAD = 1.5  # the usual current limit of a drive, over the motor's rating
_WORN_BRAKE = 0.2  # of its torque
_RATED_AMBIENT_C = 40  # Nozag 5.1
SELF_COOLED_HZ = 25
PTC_FROM_FRAME = 80


def findings(axis: Axis, figures: Sizing, speed_mm_s: float) -> Iterator[Finding]:
    speed_share = speed_mm_s / axis.train.rated_speed_mm_s
    yield from _power(axis, figures, speed_share)
    yield from _brake(axis)
    yield from _protection(axis, speed_share)


def _power(axis: Axis, figures: Sizing, speed_share: float) -> Iterator[Finding]:
    motor, unit, source = axis.motor, axis.gear_unit, "Nozag 1.7"
    # Below its rated speed a motor keeps its torque; above it, only its power.
    needed_kw = motor.power_kw * figures.motor_torque_nm / motor.rated_torque_nm
    needed_kw *= max(1.0, speed_share)
    factor = axis.file.motor.safety_factor
    remedy = msg("Choose a motor of {0:.2f} kW or more, or a slower ratio", factor * needed_kw)
    message = msg("Motor size needed to lift ({0:.2f} Nm)", figures.motor_torque_nm)
    yield at_most("motor_power", needed_kw, motor.power_kw, "kW", source, remedy, message=message)
    yield at_most(
        "motor_reserve",
        factor * needed_kw,
        motor.power_kw,
        "kW",
        source,
        remedy,
        message=msg("Motor size with the advised reserve (× {0:g})", factor),
        severity="warning",
    )
    if unit:
        breakaway = max(STARTING_FACTOR, unit.efficiency / unit.starting_efficiency)
        yield at_most(
            "motor_starting_torque",
            breakaway * figures.motor_torque_nm,
            _DRIVE_OVERLOAD * motor.rated_torque_nm,
            "Nm",
            unit.source,
            msg("Choose a larger motor, or a gear unit with a lower ratio"),
            message=msg("Torque to start the gear unit under load, against 150 % of the motor's"),
            severity="warning",
            estimate="starting_efficiency" in unit.estimates,
        )
    gain = axis.train.ratio * axis.train.efficiency
    if axis.on_mains:
        yield at_most(
            "jam_torque",
            motor.breakdown_torque_nm * gain,
            axis.jack.max_torque_nm,
            "Nm",
            "Nozag 7.7.3",
            msg("Fit a torque limiter at each jack, or a smaller motor"),
            message=msg("Torque on one jammed jack, with the motor on the mains"),
            severity="warning",
            estimate=True,
        )
        return
    message = msg("Torque limit to set on the drive: {0}", drive_limit_text(axis))
    yield notice("drive_torque_limit", "ok", msg("our estimate"), message)
    safe_percent = 100 * axis.jack.max_torque_nm / (gain * motor.rated_torque_nm)
    yield at_most(
        "jam_torque",
        _DRIVE_OVERLOAD * motor.rated_torque_nm * gain,
        axis.jack.max_torque_nm,
        "Nm",
        "Nozag 7.7.3",
        msg(
            "Fit a torque limiter at each jack, or limit the drive's torque to {0:.0f} % if the "
            "load still starts with that",
            safe_percent,
        ),
        message=msg("Torque on one jammed jack, with the drive at 150 %"),
        severity="warning",
        estimate=True,
    )


def _overloaded_brake(axis: Axis) -> Iterator[Finding]:
    """No trip helps against a load that the brake cannot stop."""
    nm_per_kn = BRAKE_SAFETY * axis.train.holding_torque_nm(1000)
    if nm_per_kn * axis.jack.rated_kn > axis.motor.brake_torque_nm:
        most_kn = axis.motor.brake_torque_nm / nm_per_kn
        message = msg("With more than {0:.3g} kN on a jack, the brake may not hold", most_kn)
        remedy = msg("Where such a load can be put on at height, fit a stronger brake or a catch")
        yield notice("brake_overload", "warning", "jackguard", message, remedy)


def _brake(axis: Axis) -> Iterator[Finding]:
    screw, motor, source = axis.screw, axis.motor, msg("Nozag chapter 1, 5.1")
    holds = (
        msg("locks only while nothing shakes it")
        if screw.self_locking
        else msg("does not self-lock")
    )
    message = (
        msg("{0} {1}, and a brake is fitted", screw.code, holds)
        if motor.has_brake
        else msg("{0} {1}, and no brake is fitted", screw.code, holds)
    )
    if not motor.has_brake:
        remedy = msg("Fit a brake motor or a spring-applied brake, and set motor.brake = true")
        status: Status = "failed" if screw.needs_brake else "warning"
        yield notice("self_locking", status, source, message, remedy)
        return
    yield notice("self_locking", "ok", source, message)
    holding_nm = axis.train.holding_torque_nm(
        max(axis.hardest_n, 1000 * (axis.file.load.holding_kn or 0))
    )
    yield from parts.brake(motor.brake_torque_nm, load_torque_nm=holding_nm)
    yield from _overloaded_brake(axis)
    pull_nm = motor.starting_torque_nm if axis.on_mains else most_torque_nm(axis)
    if pull_nm > motor.brake_torque_nm and not drive_weighs(axis):
        message = msg("The motor can pull through a brake that stays closed, and nothing shows it")
        remedy = msg("Check that the motor's overload protection is set to its rated current")
        yield notice("closed_brake", "warning", "jackguard", message, remedy)
    yield from _weak_brake_test(axis)
    if "brake_torque_nm" in motor.estimates:
        message = msg("The brake's {0:.1f} Nm is an estimate", motor.brake_torque_nm)
        remedy = msg("Give motor.brake_torque_nm from the nameplate")
        yield notice("brake_data", "warning", msg("our estimate"), message, remedy)


def _weak_brake_test(axis: Axis) -> Iterator[Finding]:
    """The test lifts, so only what the load leaves of the motor's torque tries the brake."""
    motor, percent = axis.motor, axis.measured.brake_test_percent
    if percent is None or not axis.file.motor.brake_test:
        return
    load_nm = axis.train.motor_torque_nm(axis.load_n * axis.opposed(True))
    if motor.rated_torque_nm * percent / 100 - load_nm < _WORN_BRAKE * motor.brake_torque_nm:
        message = msg(
            "In the brake test the motor gives only {0:g} % of its torque, so a worn brake may "
            "pass it under load",
            percent,
        )
        remedy = msg("Raise a V/f drive's torque boost, or test the brake by hand at each service")
        yield notice("weak_brake_test", "warning", "jackguard", message, remedy)


def _protection(axis: Axis, speed_share: float) -> Iterator[Finding]:
    settings, motor = axis.file.motor, axis.motor
    if not settings.forced_fan:
        yield at_least(
            "motor_cooling",
            speed_share * motor.rated_hz,
            SELF_COOLED_HZ,
            "Hz",
            "Nozag 5.1",
            msg("Fit a forced fan (motor.forced_fan), or choose a slower ratio or more poles"),
            message=msg("Frequency at the permitted speed, for a motor cooled by its own fan"),
            severity="warning",
        )
    geared = axis.gear_unit.geared_motor if axis.gear_unit else None
    source = geared.source if geared else "Nozag 5.1"
    yield at_most(
        "motor_ambient",
        axis.ambient_c,
        settings.max_ambient_c or (geared.max_ambient_c if geared else _RATED_AMBIENT_C),
        "°C",
        "motor.max_ambient_c" if settings.max_ambient_c else source,
        msg("Have the motor's maker rate it for this ambient, and set motor.max_ambient_c"),
        message=msg("Ambient temperature, against that for the motor's rated power"),
        severity="warning",
    )
    if (motor.frame or 0) >= PTC_FROM_FRAME and not settings.ptc:
        message = msg(
            "Motors from frame {0} have a thermistor, and it is not watched", PTC_FROM_FRAME
        )
        remedy = msg(
            "Wire it to the PTC input through a thermistor relay, and set motor.ptc = true"
        )
        yield notice("motor_ptc", "warning", "Nozag 5.1", message, remedy)
