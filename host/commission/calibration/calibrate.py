"""From a logged heat run to the keys of the axis file's [temperature] section."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from jackguard.host.axis import Axis, parse_axis
from jackguard.host.axis.edit import replace_text, with_keys
from jackguard.host.commission.calibration.fit import ThermalFit, fit_heat_run
from jackguard.host.commission.calibration.heatrun import heat_run
from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.plan import thermal_plan
from jackguard.host.records.samples import Sample
from jackguard.host.text import read_text


def calibrate(
    axis: Axis,
    samples: Iterable[Sample],
    *,
    nut: bool = False,
    readings: Sequence[tuple[float, float]] = (),
    ambient_c: float | None = None,
) -> ThermalFit:
    plan = thermal_plan(axis)
    node = plan.nut if nut else plan.housing
    if node is None:
        raise BadInput(msg("an S version's nut lies inside the housing. Leave out --nut."))
    if nut and not readings:
        raise BadInput(
            msg("the sensor is on the housing. Give the nut's temperatures with --reading.")
        )
    run = heat_run(samples, node.heat_j_per_mm, readings)
    if ambient_c is None:
        return fit_heat_run(run, axis.ambient_c)
    return fit_heat_run(run, ambient_c, ambient_known=True)


def temperature_keys(fit: ThermalFit, nut: bool = False) -> dict[str, float]:
    prefix = "nut_" if nut else ""
    return {
        f"{prefix}heat_capacity_j_per_k": float(f"{fit.heat_capacity_j_per_k:.4g}"),
        f"{prefix}cooling_w_per_k": float(f"{fit.cooling_w_per_k:.4g}"),
    }


def calibrated(text: str, keys: dict[str, float]) -> str:
    return with_keys(text, {f"temperature.{key}": value for key, value in keys.items()})


def write_keys(path: Path, keys: dict[str, float]) -> None:
    text = calibrated(read_text(path), keys)
    parse_axis(text, str(path), path.parent)
    replace_text(path, text)
