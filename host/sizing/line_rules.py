"""The I/O modules on the drive's line."""

from collections.abc import Iterator

from jackguard.host.axis import Axis
from jackguard.host.language import msg
from jackguard.host.modules.line import modules_of
from jackguard.host.modules.schedule import line_timing
from jackguard.host.sizing.findings import Finding, at_most, notice

_LONGEST_CYCLE_MS = 300  # a ramp of a second still gets several setpoints and readings
_OURS = "jackguard"


def findings(axis: Axis, speed_mm_s: float) -> Iterator[Finding]:
    modules = modules_of(axis)
    for module in modules:
        if not module.carried:
            message = msg("The {0} has no signal of this axis to carry", module.profile.title)
            remedy = msg("Take it out of io.modules, or give the axis the sensor that it is for")
            yield notice("idle_module", "warning", _OURS, message, remedy)
    timing = line_timing(axis)
    if timing is None:
        return
    faster = msg("Raise drive.baud, or put signals on the board's own inputs")
    yield at_most(
        "line_cycle",
        timing.cycle_ms,
        _LONGEST_CYCLE_MS,
        "ms",
        _OURS,
        faster,
        message=msg("Cycle time of the drive's line"),
        estimate=True,
    )
    late_mm = speed_mm_s * timing.age_ms / 1000
    carried = {name for module in modules for name in module.carried}
    for signal, name, message in (
        ("load", "overload_delay", msg("Travel until the module's load reading shows an overload")),
        ("down", "button_delay", msg("Travel until the module shows that a button is released")),
    ):
        if signal in carried:
            yield at_most(
                name,
                late_mm,
                speed_mm_s,
                "mm",
                _OURS,
                faster,
                message=message,
                severity="warning",
                estimate=True,
            )
