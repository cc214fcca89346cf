"""Extracts the messages: the marked ones with Babel, the others from tables, profiles and help."""

import re
import tomllib
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

import click
from babel.messages.extract import extract_from_dir

from jackguard.host.language.help import CLICKS_OWN, paragraphs
from jackguard.host.language.tables import event_meaning, wait_remedy
from jackguard.shared import codes, faults, record, signals
from jackguard.shared.table import NONE, UNITS

HOST = Path(__file__).parent.parent
_METHODS = [("**.py", "python"), ("**.html", "jinja2.ext:babel_extract")]
_KEYWORDS = dict.fromkeys(("msg", "gettext", "_"))
_NO_WORDS = re.compile(
    r"\{\d*([!:][^{}]*)?\}|`[^`]*`|\S*[\w][._/]\w\S*|\b(mm|kN|Hz|min|ms|km|Nm|kW|kg|Nozag|jackguard|CRC|GPIO|ACME|ESP32)\b"
)
# Names that JSON and the database hold, and that are also shown as words.
_NAMES = """
    yes no up down unsure lower upper all stop none on off measured estimated estimate unknown
    encoder lowest highest loaded unloaded accepted normally-open normally-closed limit warns stops
    rated drive backlash gap fault lost warning notice position speed torque forecast direction
    housing nut screw tube coupling shaft temperature interlock trapezoidal ball compression tension
    extend retract both rpm years measurements services samples
"""
_NAMES_WITH_SPACES = (
    "flank pressure",
    "pv value",
    "sliding speed",
    "radial force",
    "axial force",
    "coupling torque",
    "nut changes",
)


def has_words(text: str) -> bool:
    """An id such as "{0}: {1:.1f} mm" is the same in every language."""
    return bool(re.search(r"[a-z]{2}|[A-Z][a-z]|[A-Z]{3}", _NO_WORDS.sub("", text)))


def messages(command_line: click.Command) -> set[str]:
    marked = (found[2] for found in extract_from_dir(HOST, _METHODS, keywords=_KEYWORDS))
    texts = {
        *map(str, marked),
        *_tables(),
        *_drives(),
        *_modules(),
        *_help(command_line),
        *CLICKS_OWN,
    }
    return set(filter(has_words, texts))


def _tables() -> Iterator[str]:
    named = (
        codes.RESULTS,
        codes.LAMPS,
        codes.OUTCOMES,
        codes.SOURCES,
        codes.SERVICES,
        codes.RESETS,
    )
    for table in (faults.FAULTS, faults.WARNINGS, codes.STATES, *named, codes.BOARDS):
        for entry in table:
            yield from (entry.meaning, entry.remedy, entry.value)
    for result in codes.RESULTS:
        if result.remedy.startswith("Wait"):
            yield wait_remedy(result.remedy)
    for event in codes.EVENTS:
        yield from (event.name.replace("_", " "), event.value, event_meaning(event.meaning))
    yield from (state.name for state in codes.STATES)
    yield from (service.name.replace("_", " ") for service in codes.SERVICES)
    for name in vars(signals):
        if name.startswith(("IN_", "OUT_")):
            yield name.partition("_")[2].lower().replace("_", " ")
    yield from (*record.LOAD_BANDS, *record.HEAT_BANDS, *(shown for _, shown in UNITS.values()))
    yield from (NONE, faults.FAULTS[-1].remedy, *_NAMES.split(), *_NAMES_WITH_SPACES)


def _drives() -> Iterator[str]:
    """What commissioning tells of a drive. Its faults keep the keypad's names."""
    for file in files("jackguard.catalogues").joinpath("drives").iterdir():
        if file.name.endswith(".toml"):
            profile = tomllib.loads(file.read_text(encoding="utf-8"))
            rows = profile.get("settings", [])
            texts = [row[key] for row in rows for key in ("parameter", "value", "purpose")]
            texts += [profile["title"], *profile.get("wiring", [])]
            yield from (text for text in texts if re.search(r"(?<!\S)[a-z]{2}|^[A-Z][a-z]+$", text))


def _modules() -> Iterator[str]:
    for file in files("jackguard.catalogues").joinpath("modules").iterdir():
        if file.name.endswith(".toml"):
            yield from tomllib.loads(file.read_text(encoding="utf-8"))["settings"]


def _help(command: click.Command) -> Iterator[str]:
    """Each paragraph of a command's docstring, and each option's help."""
    texts = [command.help, *(getattr(param, "help", None) for param in command.params)]
    for text in filter(None, texts):
        yield from paragraphs(text)
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from _help(command.get_command(context, name) or command)
