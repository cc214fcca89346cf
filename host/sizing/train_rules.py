"""Findings for the gear unit, bevel gear, coupling, shafts and guide rollers."""

from collections.abc import Iterator
from dataclasses import replace

from jackguard.host.axis import Axis
from jackguard.host.catalogue.gears.operation import Operation
from jackguard.host.language import msg
from jackguard.host.limits import STARTING_FACTOR
from jackguard.host.sizing import parts, shaft_rules
from jackguard.host.sizing.figures import Sizing, lifting_force_n
from jackguard.host.sizing.findings import Finding, notice


def findings(
    axis: Axis, figures: Sizing, speed_mm_s: float, operation: Operation
) -> Iterator[Finding]:
    if axis.gear_unit:
        torque_nm = axis.train.line_torque_nm(lifting_force_n(axis))
        peak_nm = STARTING_FACTOR * torque_nm
        rated_for = operation
        if "shock" not in axis.file.load.model_fields_set:
            rated_for = replace(operation, shock=axis.gear_unit.rule.lifting_shock)
        yield from parts.gear_unit(
            axis.gear_unit, rated_for, torque_nm=torque_nm, peak_torque_nm=peak_nm
        )
        yield from shaft_rules.findings(axis, torque_nm)
    yield from _line(axis, figures, speed_mm_s, operation)
    if axis.count > 1 and not axis.file.encoder.rotation_pulses_per_rev:
        message = msg("Nothing would notice a broken coupling between the jacks")
        remedy = msg(
            "Fit a rotation sensor to the last jack, and set encoder.rotation_pulses_per_rev"
        )
        yield notice("rotation_sensor", "warning", axis.jack.cite("2.4"), message, remedy)
    if axis.guide_roller and (guide := axis.file.guide):
        yield from parts.guide_roller(
            axis.guide_roller,
            load_kn=guide.load_kn,
            arm_mm=guide.arm_mm,
            spacing_mm=guide.spacing_mm,
            speed_mm_s=speed_mm_s,
            axial_kn=guide.axial_kn,
        )


def _line(
    axis: Axis, figures: Sizing, speed_mm_s: float, operation: Operation
) -> Iterator[Finding]:
    """The file does not say where each part sits, so each is rated where it has most to bear."""
    line = axis.train.line
    jack_rpm = 60 * speed_mm_s / axis.train.travel_per_input_rev_mm
    each_jack_nm = figures.jack_torque_nm / line.efficiency
    all_jacks_nm = axis.count * each_jack_nm
    if line.bevel_gear:
        yield from parts.bevel_gear(
            line.bevel_gear,
            operation,
            input_rpm=jack_rpm * line.bevel_gear.ratio,
            torque_nm=all_jacks_nm,
            through_torque_nm=all_jacks_nm - each_jack_nm,
            catalogue=axis.catalogue,
        )
    if line.coupling:
        torque_nm = all_jacks_nm / min(1.0, line.ratio)
        yield from parts.coupling(
            line.coupling,
            torque_nm=torque_nm,
            peak_torque_nm=STARTING_FACTOR * torque_nm,
            rpm=jack_rpm * max(1.0, line.ratio),
            ambient_c=axis.ambient_c,
        )
    if line.shaft:
        torque_nm = line.shaft_jacks * each_jack_nm
        yield from parts.shaft(
            line.shaft,
            torque_nm=torque_nm,
            peak_torque_nm=STARTING_FACTOR * torque_nm,
            rpm=jack_rpm,
            length_mm=axis.file.train.shaft_length_mm,
            ambient_c=axis.ambient_c,
        )
