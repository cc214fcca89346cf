"""An axis file as the fields of a form, made from its models, and the file with those edited."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from jackguard.host.axis.edit import with_keys
from jackguard.host.axis.reference import fields_in_order
from jackguard.host.axis.sections import AxisFile
from jackguard.host.catalogue.inch_pound import twins
from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.text import read_number
from jackguard.host.tomlfile import choices_of, parse_toml, section_of, types_of

Kind = Literal["choice", "number", "list", "text"]
_NAMES_FILES = "catalogues"  # a form does not choose which files are read


@dataclass(frozen=True)
class Field:
    key: str
    """Dotted, and in the unit that the file uses: "jack.stroke_in" where it has that."""
    kind: Kind
    value: str
    """Empty if the file leaves the key out."""
    default: str
    meaning: str
    choices: list[Any]
    most: float


def shown(value: object) -> str:
    if value is None or value == ():
        return ""
    return value if isinstance(value, str) else json.dumps(value, default=str)


def _field(key: str, info: FieldInfo, value: object, factor: float) -> Field:
    types = types_of(info)
    choices = [True, False] if bool in types else choices_of(info)
    kind: Kind = "number" if {int, float} & types else "text"
    kind = "list" if tuple in types else "choice" if choices else kind
    default = "" if info.is_required() or factor != 1 else shown(info.default)
    most = min((rule.le for rule in info.metadata if hasattr(rule, "le")), default=float("inf"))
    return Field(key, kind, shown(value), default, info.description or "", choices, most / factor)


def _fields(model: type[BaseModel], data: Mapping[str, Any], prefix: str) -> Iterator[Field]:
    for name, info in fields_in_order(model):
        if section := section_of(info):
            yield from _fields(section, data.get(name, {}), msg("{0}{1}.", prefix, name))
        elif prefix + name != _NAMES_FILES:
            others = (t for t in twins(name) if t in data and t not in model.model_fields)
            used = next(others, name)
            yield _field(prefix + used, info, data.get(used), twins(name).get(used, 1))


def form_fields(text: str) -> list[Field]:
    return list(_fields(AxisFile, parse_toml(text, msg("the axis file")), ""))


def _read(field: Field, typed: str) -> Any:
    if not typed:
        return None
    if field.kind == "number":
        number = read_number(typed, field.most)
        return int(number) if number.is_integer() and abs(number) < 1e15 else number
    if field.kind == "list":
        bracketed = typed if typed.startswith("[") else f"[{typed}]"
        if not typed.startswith("[") and "," in typed.replace(", ", ""):
            raise BadInput(msg("write a list with decimal points, like [10, 120.5]."))
        return parse_toml(f"list = {bracketed}", msg("the list"))["list"]
    return next((choice for choice in field.choices if shown(choice) == typed), typed)


def edited(text: str, changes: Mapping[str, str]) -> str:
    """`changes` has what was typed, by key. An empty one takes the key out of the file."""
    fields, keys = {field.key: field for field in form_fields(text)}, {}
    for key, typed in changes.items():
        if key not in fields:
            raise BadInput(msg("{0} cannot be edited here.", key))
        try:
            if typed.strip() != fields[key].value:
                keys[key] = _read(fields[key], typed.strip())
        except BadInput as error:
            raise BadInput(msg("{0}: {1}", key, error)) from None
    return with_keys(text, keys) if keys else text
