"""Variations of the reference axis file."""

import functools
import tomllib
from pathlib import Path

import tomlkit

from jackguard.host.axis import parse_axis
from jackguard.host.group.file import is_group

EXAMPLES = Path(__file__).parents[2] / "examples"
AXIS_EXAMPLES = [path for path in sorted(EXAMPLES.glob("*.toml")) if not is_group(path)]
REFERENCE = EXAMPLES / "lift-table.toml"


def axis_text(base=REFERENCE, /, **sections):
    """The reference file with these keys changed. A key set to None is left out."""
    data = tomllib.loads(base.read_text(encoding="utf-8"))
    for name, keys in sections.items():
        if isinstance(keys, dict):
            merged = data.get(name, {}) | keys
            keys = {key: value for key, value in merged.items() if value is not None}
        data[name] = keys
    return tomlkit.dumps(data)


@functools.cache
def _parsed(text):
    return parse_axis(text, "axis.toml")


def axis_with(**sections):
    return _parsed(axis_text(**sections))


def example(name, /, **sections):
    return _parsed(axis_text(EXAMPLES / f"{name}.toml", **sections))
