"""Writes the tables of keys in docs/reference/axis-file.md. `make docs-axis` runs it."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from jackguard.host.axis.sections import AxisFile
from jackguard.host.axis.settings import Settings
from jackguard.host.tomlfile import choices_of, section_of

MARKER = "<!-- The rest is generated from the models by `make docs-axis`. -->"


def _values(field: FieldInfo) -> str:
    if choices := choices_of(field):
        return ", ".join(f"`{json.dumps(choice)}`" for choice in choices)
    if field.annotation in (bool, bool | None):
        return "`true`, `false`"
    bounds = {
        name: f"{getattr(rule, name):.10g}"
        for rule in field.metadata
        for name in ("ge", "gt", "le")
        if hasattr(rule, name)
    }
    if not bounds:
        return "text" if field.annotation in (str, str | None) else "list"
    low = bounds.get("ge") or f"over {bounds['gt']}"
    return f"{low} to {bounds['le']}" if "le" in bounds else low


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "**required**"
    return "" if field.default in (None, ()) else f"`{json.dumps(field.default)}`"


def fields_in_order(model: type[BaseModel]) -> list[tuple[str, FieldInfo]]:
    """What describes the machine comes before the controller's settings, which it inherits."""
    inherited = Settings.model_fields if model is AxisFile else {}
    return sorted(
        model.model_fields.items(),
        key=lambda item: (
            item[0] in inherited,
            model is not AxisFile and not item[1].is_required(),
        ),
    )


def _tables(model: type[BaseModel], path: str, lead: str) -> Iterator[str]:
    fields = fields_in_order(model)
    yield f"### `[{path}]`" if path else "### Before the first section"
    yield from ("", f"{lead}.", "") if lead else ("",)
    yield "| key | values | default | meaning |"
    yield "| --- | --- | --- | --- |"
    for name, field in fields:
        if section_of(field) is None:
            yield f"| `{name}` | {_values(field)} | {_default(field)} | {field.description} |"
    yield ""
    for name, field in fields:
        if section := section_of(field):
            yield from _tables(section, f"{path}.{name}".lstrip("."), field.description or "")


def updated(page: str) -> str:
    """`page` with everything after the marker written anew."""
    return "\n".join([page.partition(MARKER)[0] + MARKER, "", *_tables(AxisFile, "", "")])


if __name__ == "__main__":
    target = Path(sys.argv[1])
    target.write_text(updated(target.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
