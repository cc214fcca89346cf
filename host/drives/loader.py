"""Finds a drive profile, built in or in a user's file."""

import re
from functools import cache, lru_cache
from importlib import resources
from pathlib import Path

from jackguard.host.drives import contactor
from jackguard.host.drives.profile import ModbusProfile, Profile, TerminalProfile
from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.text import read_text
from jackguard.host.tomlfile import check_version, nearest, parse_toml, validate

TERMINAL = "terminal"
_ALIASES = {"hitachiwj200": "omronmx2"}  # one drive, sold under two names
_PACKAGE = "jackguard.catalogues.drives"


def profile_names() -> list[str]:
    """Of the variable-frequency drives."""
    return list(_names())


@cache
def _names() -> tuple[str, ...]:
    files = (file.name for file in resources.files(_PACKAGE).iterdir())
    return tuple(sorted(name.removesuffix(".toml") for name in files if name.endswith(".toml")))


def load_profile(name_or_file: str | Path, folder: Path | str | None = None) -> Profile:
    """A built-in profile, however its name is spaced, or a .toml file relative to `folder`."""
    given = str(name_or_file).strip()
    if given.lower().endswith(".toml") or re.search(r"[/\\]", given):
        path = Path(folder or "") / given.replace("\\", "/")
        return _parse(ModbusProfile, read_text(path), str(path))
    return built_in_profile(given)


def built_in_profile(given: str) -> Profile:
    if given.casefold() == contactor.NAME:
        return contactor.PROFILE
    names = profile_names()
    for name in names:
        if _letters(name) == _ALIASES.get(_letters(given), _letters(given)):
            return _built_in(name)
    names.append(contactor.NAME)
    raise BadInput(
        msg(
            'drive.profile = "{0}": unknown drive; the nearest is "{1}". Valid: {2}, or the path '
            "of a .toml profile",
            given[:80],
            nearest(given, names),
            msg(", ").join(names),
        )
    )


@lru_cache(256)
def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()


@cache
def _built_in(name: str) -> Profile:
    text = resources.files(_PACKAGE).joinpath(f"{name}.toml").read_text(encoding="utf-8")
    return _parse(TerminalProfile if name == TERMINAL else ModbusProfile, text, name)


def _parse(model: type[Profile], text: str, source: str) -> Profile:
    data = parse_toml(text, source)
    check_version(data, source)
    return validate(model, data, source)
