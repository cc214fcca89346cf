"""What belongs to one machine, where equal machines share an axis file."""

from collections.abc import Iterator, Mapping
from typing import Any

from jackguard.host.axis.edit import with_keys
from jackguard.host.axis.loader import Axis, parse_axis
from jackguard.host.catalogue.inch_pound import twins
from jackguard.host.tomlfile import parse_toml

# What `commission` measures. A table's name stands for all of its keys.
MEASURED = (
    "measured",
    "limits.overrun_up_mm",
    "limits.overrun_down_mm",
    "limits.overrun_speed_mm_s",
)
TAUGHT = ("measured.taught_up", "measured.taught_down")
# It measures these too, or `calibrate` does, but a design may state them.
PLACED = (
    "limits.lower_switch_mm",
    "limits.upper_switch_mm",
    "encoder.offset_mm",
    "temperature.heat_capacity_j_per_k",
    "temperature.cooling_w_per_k",
)
# How this machine turned out to be wired.
WIRED = ("drive.invert", "encoder.invert")
OWN = (*MEASURED, *PLACED, *WIRED)
# With another of these, it is another machine, and no measurement holds.
_MECHANICS = ("jack.model", "jack.screw", "jack.stroke_mm", "motor.model", "encoder.kind")


def flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _given(text: str, names: tuple[str, ...]) -> dict[str, Any]:
    """Also where the file has a key in inches."""
    spelt = set(names)
    for name in names:
        table, _, key = name.rpartition(".")
        spelt |= {f"{table}.{twin}" for twin in twins(key)}
    keys = flattened(parse_toml(text, ""))
    return {key: value for key, value in keys if spelt & {key, key.partition(".")[0]}}


def holds_measurements(text: str) -> bool:
    return bool(_given(text, MEASURED + PLACED))


def same_mechanics(text: str, other: str) -> bool:
    return _given(text, _MECHANICS) == _given(other, _MECHANICS)


def for_machine(axis: Axis, stored_text: str, shared: bool) -> tuple[Axis, list[str]]:
    """The axis with what the board holds of its own machine, and the keys that this changed.

    If the file is not known to be `shared`, what it states holds. If it then holds measurements, it
    is this machine's own, and holds whole.
    """
    if not (holds_measurements(stored_text) and same_mechanics(stored_text, axis.text)):
        return axis, []
    if not shared and _given(axis.text, MEASURED):
        # `teach` may have run without the file.
        taught = {} if _given(axis.text, TAUGHT) else _given(stored_text, TAUGHT)
        return with_values(axis, taught), list(taught)
    stated, held = _given(axis.text, OWN), _given(stored_text, OWN)
    if shared:
        keys = dict.fromkeys(_given(axis.text, MEASURED + WIRED)) | held
    else:
        keys = {key: value for key, value in held.items() if not _given(axis.text, (key,))}
    keys = {key: value for key, value in keys.items() if stated.get(key) != value}
    return with_values(axis, keys), list(keys)


def with_values(axis: Axis, keys: Mapping[str, Any]) -> Axis:
    return parse_axis(with_keys(axis.text, keys), axis.source, axis.folder) if keys else axis


def without_own(axis: Axis) -> Axis:
    """For a machine that has yet to be measured. Where its switches should be stays."""
    return with_values(axis, dict.fromkeys(_given(axis.text, MEASURED + WIRED)))
