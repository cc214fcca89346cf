"""Findings for parts that must fit one another: motor, adapter, gear unit and brake."""

from collections.abc import Iterator

from jackguard.host.axis import Axis
from jackguard.host.catalogue.gears.entries import BRAKE
from jackguard.host.language import msg
from jackguard.host.sizing.findings import Finding, Status, notice

_SAME_MOTOR_SHARE = 0.06  # nameplates of one power and number of poles differ by less


def findings(axis: Axis) -> Iterator[Finding]:
    jack, unit, line = axis.jack, axis.gear_unit, axis.train.line
    if unit and unit.geared_motor:
        yield _geared_motor(axis)
    elif unit and unit.entry and axis.file.gear_unit and not axis.file.gear_unit.free_input:
        otherwise = msg("order the unit with an input shaft (gear_unit.free_input)")
        frames = unit.entry.motor_frames
        yield from _frame(axis, "gear_unit", unit.code, frames, "failed", unit.source, otherwise)
    elif not unit and not line.bevel_gears and line.ratio == 1:
        part, otherwise = (
            msg("The motor adapter of {0}", jack.size),
            msg("mount it on feet, with a coupling"),
        )
        frames = jack.motor_frames
        yield from _frame(axis, "adapter", part, frames, "warning", "Nozag 5.2", otherwise)
    if axis.file.motor.brake_model:
        yield from _brake(axis, axis.file.motor.brake_model)


def _frame(
    axis: Axis,
    name: str,
    part: str,
    frames: tuple[int, ...],
    severity: Status,
    source: str,
    otherwise: str,
) -> Iterator[Finding]:
    if not frames:
        return
    frame = axis.motor.frame
    message = msg("{0} takes motor frame {1}", part, msg(", ").join(map(str, frames)))
    message += (
        msg("; the motor's is {0}", frame) if frame else msg("; compare that with the motor's")
    )
    status: Status = "ok" if frame is None or frame in frames else severity
    remedy = msg("Choose a motor of such a frame or another size, or {0}", otherwise)
    yield notice(f"motor_fits_{name}", status, source, message, remedy)


def _geared_motor(axis: Axis) -> Finding:
    unit, motor = axis.gear_unit, axis.motor
    assert unit and unit.geared_motor
    listed = unit.geared_motor
    rpm = listed.output_rpm * unit.ratio
    shares = (motor.power_kw / listed.power_kw, motor.rated_rpm / rpm)
    same = all(abs(share - 1) <= _SAME_MOTOR_SHARE for share in shares)
    message = msg(
        "{0} comes with a motor of {1:g} kW and about {2:.0f} rpm; [motor] has {3:g} kW and {4:g} "
        "rpm",
        listed.code,
        listed.power_kw,
        rpm,
        motor.power_kw,
        motor.rated_rpm,
    )
    remedy = msg('Give its nameplate in [motor], or name the gear unit alone, "{0}"', unit.code)
    return notice("geared_motor", "ok" if same else "failed", listed.source, message, remedy)


def _brake(axis: Axis, code: str) -> Iterator[Finding]:
    brake, jack = axis.catalogue.find(BRAKE, code), axis.jack
    if not brake.fits:
        return
    # A brake lists sizes and ratios: NSE25-N stands for NSE25-SN, NSE25-RN and NSE25-SN-LH.
    ratio = jack.code.removeprefix(jack.size)[2:3]
    wanted = f"{jack.size}-{ratio}" if ratio else jack.code
    listed = [each.code for each in axis.catalogue.entries(BRAKE) if wanted in each.fits]
    fits = wanted in brake.fits
    message = (
        msg("Brake {0} is made for {1}", brake.code, jack.code)
        if fits
        else msg("Brake {0} is not made for {1}", brake.code, jack.code)
    )
    remedy = msg("Choose {0}", msg(" or ").join(listed)) if listed else msg("Choose a brake motor")
    yield notice("brake_fits", "ok" if fits else "failed", brake.source, message, remedy)
