"""Findings for how the jack is built in: tension, bolts, pivots and the maker's switches."""

from collections.abc import Iterator

from jackguard.host.axis import Axis, extension
from jackguard.host.language import msg
from jackguard.host.sizing.findings import Finding, at_most, notice
from jackguard.host.sizing.lengths import has_anti_rotation

_BOLTS_SHARE = 0.5  # of the rated load (Nozag 7.6.2)
_PIVOT_TUBE_STROKE_MM = 500  # Nozag 2.4


def findings(axis: Axis) -> Iterator[Finding]:
    yield from _tension(axis)
    yield from _pivots(axis)
    table = axis.jack.lengths_mm
    if table and not axis.jack.rotating and not has_anti_rotation(axis):
        message = msg(
            "The maker's own limit switches would add {0:g} mm to the screw and {1:g} mm to the "
            "tube (jack.limit_switches)",
            table.anti_rotation,
            table.tube_anti_rotation,
        )
        yield notice("limit_switches", "ok", "Nozag 2.6", message)


def _tension(axis: Axis) -> Iterator[Finding]:
    load, jack, source = axis.file.load, axis.jack, "Nozag 7.4.3"
    pulled = load.direction == "tension"
    if (pulled or axis.opposes == "both") and jack.rotating:
        message = msg("An R version should not be in tension: its screw can break without warning")
        remedy = msg("Choose an S version, or turn the jack so that its screw is in compression")
        yield notice("rotating_in_tension", "warning", source, message, remedy)
    if pulled and not load.catch_device:
        message = msg("A hanging load falls if the screw breaks")
        if not extension.has_safety_nut(axis.train):
            message += msg(" or the nut wears through")
        remedy = msg("Fit a separate catch device, and set load.catch_device = true")
        yield notice("hanging_load", "warning", source, message, remedy)
    bolts_pulled = axis.file.jack.bolts_in_tension
    if pulled if bolts_pulled is None else bolts_pulled:
        yield at_most(
            "bolts_in_tension",
            max(load.force_kn, load.holding_kn or 0),
            _BOLTS_SHARE * jack.rated_kn,
            "kN",
            "Nozag 7.6.2",
            msg(
                "Have the bolts calculated to VDI 2230, or mount the housing so that the load "
                "presses it on its seat and set jack.bolts_in_tension = false"
            ),
            message=msg("Load that pulls on the housing's bolts, against half the rating"),
            severity="warning",
        )


def _pivots(axis: Axis) -> Iterator[Finding]:
    mount, case, source = axis.file.jack.mount, axis.file.load.euler_case, "Nozag 2.4"
    if mount == "fixed":
        if case == 2:
            message = msg(
                "Euler case 2 is a pivot mount (jack.mount): the free length is from eye to eye, "
                "and the motor's weight needs a support"
            )
            yield notice("pivot_mount", "ok", source, message)
        return
    message = msg("On a pivot mount, the motor's weight bends the screw")
    yield notice("pivot_mount", "warning", source, message, msg("Support or balance the motor"))
    if case == 3:
        message = msg("A housing that pivots is not held as Euler case 3 assumes")
        remedy = msg("Set load.euler_case = 2, with the free length from eye to eye")
        yield notice("pivot_buckling", "failed", source, message, remedy)
    if mount == "pivot-tube" and axis.jack.rotating:
        message = msg("An R version has no tube to pivot on")
        yield notice("pivot_tube", "failed", source, message, msg("Choose the pivot plate"))
    elif mount == "pivot-tube":
        yield at_most(
            "pivot_tube",
            axis.stroke_mm,
            _PIVOT_TUBE_STROKE_MM,
            "mm",
            source,
            msg("Choose the pivot plate, which the maker prefers"),
            message=msg("Stroke on a pivot tube"),
        )
