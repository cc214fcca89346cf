"""Sets keys in an axis file. Its comments, order and line ends stay."""

import re
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import InlineTable, Item

from jackguard.host.catalogue.inch_pound import twins
from jackguard.host.errors import BadInput
from jackguard.host.language import msg

Keys = Mapping[str, bool | float | str | list[Any] | None]
"""Values by their dotted names, such as "drive.invert". None takes the key out."""

_GONE = "jackguard: this key is taken out"


def with_keys(text: str, keys: Keys) -> str:
    document = tomlkit.parse(text if text.endswith("\n") else text + "\n")
    for name, value in keys.items():
        _put(document, name.split("."), value)
    return re.sub(f'(?m)^.*"{_GONE}"[ \t]*', "", tomlkit.dumps(document))


def _put(table: Any, path: list[str], value: object) -> None:
    key, *rest = path
    if rest:
        if key not in table and value is not None:
            table[key] = (
                tomlkit.inline_table() if isinstance(table, InlineTable) else tomlkit.table()
            )
        if key in table:
            _put(table[key], rest, value)
            if not table[key] and "#" not in tomlkit.dumps({key: table[key]}):
                del table[key]
    elif value is not None:
        for twin in twins(key):
            _take_out(table, twin)
        table[key] = value
    else:
        _take_out(table, key)


def _take_out(table: Any, key: str) -> None:
    """A comment on the key's line stays."""
    item = table.item(key) if key in table and hasattr(table, "item") else table.get(key)
    if isinstance(item, Item) and item.trivia.comment:
        table[key] = _GONE
    else:
        table.pop(key, None)


def replace_text(path: Path, text: str) -> None:
    """Whole or not at all. A file that exists keeps its line ends, its mode and links to it."""
    target = path.resolve()
    draft = target.with_name(f"{target.name}.part")
    try:
        exists = target.exists()
        newline = "\r\n" if exists and b"\r" in target.read_bytes() else "\n"
        draft.write_text(text, encoding="utf-8", newline=newline)
        if exists:
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise BadInput(msg("{0}: cannot be written ({1}).", path, error.strerror)) from error
