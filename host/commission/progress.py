"""How far the commissioning of one axis has come, kept in a file beside its axis file."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, PlainValidator

from jackguard.host.axis.edit import replace_text
from jackguard.host.errors import BadInput
from jackguard.host.language import Message, msg
from jackguard.host.text import read_text
from jackguard.host.tomlfile import check_version

FORMAT_VERSION = 2  # 1 has no "messages", so its sentences stay English


def _kept(text: object) -> str:
    if not isinstance(text, str):
        raise ValueError("text")
    return text


_Text = Annotated[str, PlainValidator(_kept)]  # a plain `str` would lose a message's arguments


class _Stored(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Trace(_Stored):
    """(position in mm, torque in % of the motor's rated torque) at steady speed."""

    up: list[tuple[float, float]]
    down: list[tuple[float, float]]


class Result(_Stored):
    """One step that has passed. `basis` holds the settings for which it did."""

    time_s: float = 0
    basis: dict[str, Any] = {}
    facts: dict[_Text, _Text] = {}
    reservations: list[_Text] = []
    trace: Trace | None = None
    overrun_down_mm: float | None = None
    measured: dict[str, int | float] = {}


class Found(_Stored):
    time_s: float
    step: str
    name: str
    cause: _Text
    remedy: _Text
    settled: _Text = ""
    """How, if not by fixing the machine."""
    trace: Trace | None = None


class Progress(_Stored):
    serial: str
    board: _Text
    started_s: float
    results: dict[str, Result] = {}
    found: list[Found] = []

    @property
    def reservations(self) -> list[str]:
        return [text for result in self.results.values() for text in result.reservations]


def progress_path(axis_file: Path) -> Path:
    return axis_file.with_name(f"{axis_file.stem}.commissioning.json")


def load_progress(path: Path, restart: bool = False) -> Progress | None:
    """None if there is nothing to resume. Not even a restart replaces a newer format."""
    if not path.exists():
        return None
    try:
        data = json.loads(read_text(path))
    except (BadInput, ValueError, RecursionError):
        data = {}
    if isinstance(data, dict):
        check_version(data, str(path), FORMAT_VERSION)
    if restart:
        return None
    try:
        stored = data.pop("messages", {})
        messages = {text: Message.restored(message) for text, message in stored.items()}
        return Progress.model_validate(_with(messages, data))
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise BadInput(
            msg("{0} is damaged. Restore it, or begin again with --restart.", path)
        ) from None


def _with(messages: Mapping[str, Message], data: Any) -> Any:
    if isinstance(data, dict):
        return {_with(messages, key): _with(messages, item) for key, item in data.items()}
    if isinstance(data, list):
        return [_with(messages, item) for item in data]
    return messages.get(data, data) if isinstance(data, str) else data


def _messages(data: object) -> Iterator[Message]:
    if isinstance(data, Message):
        yield data
    elif isinstance(data, BaseModel | dict | list | tuple):
        for item in data.items() if isinstance(data, dict) else data:
            yield from _messages(item)


def save_progress(progress: Progress, path: Path) -> None:
    """The texts are English. "messages" lets a later run show them in its own language."""
    data = {"version": FORMAT_VERSION, **progress.model_dump(mode="json")}
    data["messages"] = {message: message.stored() for message in _messages(progress)}
    replace_text(path, json.dumps(data, indent=1) + "\n")
