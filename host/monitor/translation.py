"""Translates the answers that the page asks for. To any other client they are English."""

from dataclasses import asdict, is_dataclass
from typing import Any

from flask import request
from flask.json.provider import DefaultJSONProvider
from werkzeug.sansio.response import Response

from jackguard.host import language

HEADER = "X-Jackguard-Language"

# A message is translated wherever it stands. These fields may also hold a name or a table's row,
# by the field that they stand in. Users' text is in none.
_WORDS = {
    "": "error done question lines title summary notes friction lost signals off",
    "axes": "state about",
    "concerns": "title remedy",
    "events": "when kind text remedy",
    "fields": "meaning",
    "findings": "title figures remedy source",
    "gauges": "title value basis note",
    "marks": "text",
    "limits": "label",
    "panels": "title",
    "protections": "title state reason remedy",
    "services": "task text",
    "trends": "title basis",
}


def _translated(value: Any, owner: str = "", ours: bool = False) -> Any:
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if isinstance(value, list | tuple):
        return [_translated(item, owner, ours) for item in value]
    if isinstance(value, dict) and owner == "curves":
        return {language.translate(name): curve for name, curve in value.items()}
    if isinstance(value, dict):
        names = _WORDS.get(owner, "").split()
        return {name: _translated(item, name, name in names) for name, item in value.items()}
    return language.translate(value) if ours else language.shown(value)


class Answers(DefaultJSONProvider):
    def response(self, *args: Any, **kwargs: Any) -> Response:
        code = language.current()
        if code != language.ENGLISH and request.headers.get(HEADER) == code:
            args = tuple(map(_translated, args))
        return super().response(*args, **kwargs)
