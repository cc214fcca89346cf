"""A new axis file from the answers, with each key's description as its comment."""

import textwrap
from itertools import groupby
from typing import Any

import tomlkit

from jackguard.host.axis.loader import FORMAT_VERSION
from jackguard.host.axis.sections import AxisFile
from jackguard.host.commission.questions import Answers, field_of
from jackguard.host.plan.overload import near_trip_kn

_HEADING = """\
# One axis. `jackguard check` holds it against the makers' limits, and `jackguard commission`
# verifies it on the machine. A key behind # is an example: take the # away to set it.
"""
_SECTIONS = (
    "jack",
    "jack.data",
    "load",
    "site",
    "motor",
    "drive",
    "encoder",
    "wear",
    "temperature",
    "motion",
    "limits",
    "plc",
    "io",
)


def _examples(answers: Answers) -> dict[str, Any]:
    """What many axes need, and the questions leave out."""
    examples = {
        "jack.bellows": True,
        "load.free_length_mm": round(1.2 * answers["jack.stroke_mm"] + 100),
        "motor.forced_fan": True,
        "drive.unit": 1,
        "temperature.sensor": "ntc",
        "motion.speed_mm_s": 10,
    }
    if "load.opposes" not in answers:
        examples["load.opposes"] = "both"
    if answers["motor.brake"]:
        examples["motor.brake_close_ms"] = 40
    if answers["jack.count"] > 1:
        examples["encoder.rotation_pulses_per_rev"] = 1
    if answers["drive.profile"] == "contactor":
        for key in ("motor.forced_fan", "drive.unit", "motion.speed_mm_s"):
            del examples[key]
        examples |= {"drive.auxiliary_contacts": True, "drive.overload_relay": True}
    examples["plc.status_outputs"] = True
    return examples


def _section(key: str) -> int:
    return _SECTIONS.index(key.rpartition(".")[0])


def axis_text(name: str, answers: Answers) -> str:
    given = {key: value for key, value in answers.items() if value is not None}
    if trip_kn := near_trip_kn(given["load.force_kn"]):
        given.setdefault("load.overload_kn", trip_kn)
    values = given | _examples(answers) | given
    lines = [
        _HEADING,
        f"version = {FORMAT_VERSION}",
        f"# {AxisFile.model_fields['name'].description}",
        f"name = {tomlkit.item(name).as_string()}",
    ]
    for number, keys in groupby(sorted(values, key=_section), _section):
        lines += ["", f"[{_SECTIONS[number]}]"]
        for key in keys:
            description = field_of(key).description or ""
            lines += textwrap.wrap(description, 96, initial_indent="# ", subsequent_indent="# ")
            line = f"{key.rpartition('.')[2]} = {tomlkit.item(values[key]).as_string()}"
            lines.append(line if key in given else f"# {line}")
    return "\n".join(lines) + "\n"
