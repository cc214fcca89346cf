"""What a module's profile holds, and where one is found. An address is the one on the wire."""

import re
from functools import cache, lru_cache
from importlib import resources
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.text import read_text
from jackguard.host.tomlfile import Section, check_version, nearest, parse_toml, validate
from jackguard.shared import driveblock

_PACKAGE = "jackguard.catalogues.modules"


class Bank(Section):
    """Channels of one kind, at consecutive addresses."""

    terminal: str = Field(
        default="CH", max_length=12, description=msg("Their name, before the number")
    )
    address: int = Field(ge=0, le=0xFF00, description=msg("Of the first"))
    channels: int = Field(ge=1, le=64, description=msg("How many there are"))


class Temperatures(Bank):
    function: Literal[3, 4] = 3
    step_c: float = Field(ge=0.01, le=0.15, description=msg("The temperature of one count, signed"))
    sensor: Literal["pt1000", "ntc"] = "pt1000"


class Currents(Bank):
    function: Literal[3, 4] = 4
    step_ua: float = Field(ge=0.7, le=2.5, description=msg("The current of one count"))
    mode_address: int | None = Field(default=None, ge=0, le=0xFF00)
    mode: int = Field(default=0, ge=0, le=0xFFFF)


class ModuleProfile(Section):
    title: str = Field(min_length=1, description=msg("the module's maker and type"))
    sources: tuple[str, ...] = ()
    unconfirmed: tuple[str, ...] = ()
    settings: tuple[str, ...] = ()
    max_baud: int = Field(default=115200, ge=4800, le=115200)
    reply_ms: int = Field(default=30, ge=1, le=driveblock.MOST_REPLY_MS)
    temperature: Temperatures | None = None
    current: Currents | None = None
    inputs: Bank | None = None
    outputs: Bank | None = None

    @model_validator(mode="after")
    def _has_channels(self) -> Self:
        if not (self.temperature or self.current or self.inputs or self.outputs):
            raise ValueError(msg("give [temperature], [current], [inputs] or [outputs]"))
        return self


@cache
def module_names() -> tuple[str, ...]:
    files = (file.name for file in resources.files(_PACKAGE).iterdir())
    return tuple(sorted(name.removesuffix(".toml") for name in files if name.endswith(".toml")))


def load_module(given: str, folder: Path | None = None) -> ModuleProfile:
    """A built-in profile, or a .toml file relative to `folder`."""
    given = given.strip()
    if given.lower().endswith(".toml") or re.search(r"[/\\]", given):
        path = Path(folder or "") / given.replace("\\", "/")
        return _parse(read_text(path), str(path))
    name = re.sub(r"[\s_]+", "-", given.casefold())
    if name not in module_names():
        raise BadInput(
            msg(
                'io.modules: "{0}" is unknown; the nearest is "{1}". Valid: {2}, or the path of a '
                ".toml profile",
                given[:80],
                nearest(given, module_names()),
                msg(", ").join(module_names()),
            )
        )
    return _built_in(name)


@cache
def _built_in(name: str) -> ModuleProfile:
    return _parse(resources.files(_PACKAGE).joinpath(f"{name}.toml").read_text("utf-8"), name)


@lru_cache(32)
def _parse(text: str, source: str) -> ModuleProfile:
    data = parse_toml(text, source)
    check_version(data, source)
    return validate(ModuleProfile, data, source)
