"""The order of work, and what each step's result rests on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

from jackguard.host.axis import Axis
from jackguard.host.commission import (
    checklists,
    direction,
    drive,
    ends,
    inputs,
    nut,
    overrun,
    runs,
    scale,
)
from jackguard.host.commission.job import Job
from jackguard.host.commission.progress import Progress
from jackguard.host.language import msg


@dataclass(frozen=True)
class Step:
    name: str
    title: str
    run: Callable[[Job], None]
    keys: str
    """Sections and keys of the axis file; * for all of it."""
    after: str = ""
    """Steps that it must be repeated with."""

    def basis(self, axis: Axis) -> dict[str, Any]:
        file = axis.file.model_dump(mode="json")
        if self.keys == "*":
            return file
        return {key: reduce(dict.__getitem__, key.split("."), file) for key in self.keys.split()}


_SCREW = "jack.model jack.screw jack.data jack.screw_data"
STEPS = (
    Step("prepare", msg("Preparation"), checklists.prepare, f"{_SCREW} jack.count"),
    Step(
        "inputs",
        msg("Inputs by hand"),
        inputs.prove_inputs,
        "inputs wear.sensor wear.sensors jack.count motor.ptc drive.profile",
    ),
    Step(
        "drive",
        msg("Drive and sensors"),
        drive.prove_drive,
        "drive.profile drive.unit drive.baud drive.parity drive.stop_bits temperature.sensor "
        "load.source load.cell_range_kn wear.sensor wear.sensors wear.gap_range_mm",
    ),
    Step(
        "direction",
        msg("Direction"),
        direction.prove_direction,
        "drive.profile drive.invert encoder.invert motor.model jack.model gear_unit",
    ),
    Step(
        "scale",
        msg("Encoder scale"),
        scale.prove_scale,
        f"{_SCREW} encoder train drive.max_hz motor.rated_rpm motor.rated_hz",
        "direction",
    ),
    Step(
        "homing",
        msg("Homing"),
        ends.home,
        "limits.lower_switch_mm jack.stroke_mm jack.safety_distance_mm",
        "scale",
    ),
    Step("switches", msg("Switch positions"), ends.survey, "limits.upper_switch_mm", "homing"),
    Step(
        "overrun",
        msg("Overrun"),
        overrun.measure_unloaded,
        "motor motion load.inertia_kgm2 limits.overrun_up_mm limits.overrun_speed_mm_s",
        "scale",
    ),
    Step("unloaded", msg("Unloaded run"), runs.run_unloaded, "jack.count", "switches overrun"),
    # Play can be measured only while the load is off.
    Step("backlash", msg("Backlash"), nut.measure, _SCREW),
    Step(
        "loaded",
        msg("Loaded run"),
        runs.run_loaded,
        "load.force_kn load.opposes load.direction load.curve seat limits.overrun_down_mm",
        "unloaded",
    ),
    Step(
        "sign", msg("Signature"), checklists.sign_off, "*", "prepare inputs drive backlash loaded"
    ),
)


def forget(progress: Progress, name: str) -> None:
    """Drop a step's result, and those that rest on it."""
    progress.results.pop(name, None)
    for step in STEPS:
        if name in step.after.split():
            forget(progress, step.name)


def forget_outdated(progress: Progress, axis: Axis) -> list[str]:
    """Returns why, for each result that the axis file no longer bears out."""
    reasons = []
    for step in STEPS:
        if result := progress.results.get(step.name):
            changed = [k for k, value in step.basis(axis).items() if result.basis.get(k) != value]
            if changed:
                forget(progress, step.name)
                reasons.append(
                    msg(
                        "{0} must be repeated: {1} has changed.",
                        step.title,
                        msg(", ").join(changed),
                    )
                )
    return reasons


def next_step(progress: Progress) -> Step | None:
    return next((step for step in STEPS if step.name not in progress.results), None)
