"""The values in a request's JSON body, each of the type that it must have."""

import base64
from collections.abc import Container
from typing import Any, TypeVar

from flask import request

from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.text import decode

_T = TypeVar("_T")


def _value(name: str, default: object = None) -> Any:
    body = request.get_json()
    return body.get(name, default) if isinstance(body, dict) else None


def whole(name: str, allowed: Container[int]) -> int:
    value = _value(name)
    if type(value) is not int or value not in allowed:
        raise BadInput(msg("{0} is missing, or out of range.", name))
    return value


def number(name: str) -> float:
    value = _value(name)
    if type(value) not in (int, float) or not abs(value) < 1e9:
        raise BadInput(msg("{0} is missing, or out of range.", name))
    return float(value)


def optional(name: str, default: _T) -> _T:
    value = _value(name, default)
    if not isinstance(value, type(default)):
        raise BadInput(msg("{0} is of the wrong type.", name))
    return value


def typed(name: str) -> str:
    """What was typed in a field; empty if it was left out."""
    return optional(name, "").encode(errors="replace").decode().strip()


def uploaded(field: str) -> tuple[str, str]:
    """A chosen file's name and text."""
    file: dict[str, Any] = optional(field, {})
    try:
        name, data = str(file["name"]), base64.b64decode(file["base64"])
        complete = len(data) == file["size"]
    except (KeyError, TypeError, ValueError):
        raise BadInput(msg("choose a file.")) from None
    if not complete:
        raise BadInput(msg("{0}: this file is too large to be the right one.", name))
    return name, decode(data, name)
