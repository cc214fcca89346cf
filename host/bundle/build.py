"""Compiles the slim sources with mpy-cross."""

import functools
import platform
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import mpy_cross

from jackguard.host.bundle import names, sources
from jackguard.host.bundle.flatten import flatten
from jackguard.host.bundle.link import Linker
from jackguard.host.bundle.merge import Merged, merge, without
from jackguard.host.bundle.sources import BundleError


class Target(NamedTuple):
    entries: tuple[str, ...]
    architecture: str | None  # None where MicroPython has no native emitter
    packed: bool = False  # few modules and short names, for a chip with little memory


_MAIN = "jackguard.firmware.ports.main"
_ETHERNET = "jackguard.firmware.ports.ethernet"
_CLASSIC_ESP32 = "jackguard.firmware.ports.esp32"
# It never loads these, and what they share with other modules could not be joined with those.
_NOT_ON_CLASSIC_ESP32 = [
    f"jackguard.firmware.{name}"
    for name in (
        "control.seating",
        "drives.metered",
        "drives.modules",
        "group.follower",
        "group.leader",
        "group.member",
        "guards.force",
        "guards.modules",
        "guards.obstacle",
        "guards.seat",
        "interface.operator",
        "interface.tcp_server",
        "sensors.curve",
        "storage.days",
        "storage.force_tables",
    )
]
TARGETS = {
    "rp2": Target((_MAIN, "jackguard.firmware.ports.rp2040", _ETHERNET), "armv6m", True),
    "rp2350": Target((_MAIN, "jackguard.firmware.ports.rp2350", _ETHERNET), "armv6m"),
    "esp32s3": Target((_MAIN, "jackguard.firmware.ports.esp32s3"), "xtensawin"),
    "esp32": Target((_MAIN, _CLASSIC_ESP32), "xtensawin", True),
    "unix": Target(
        ("jackguard.firmware.controller",), "x64" if platform.machine() == "x86_64" else None
    ),
}


def build_bundle(
    target: str, folder: Path, extra_entry: str | Path | Sequence[str | Path] = ()
) -> list[Path]:
    """Write the firmware into `folder`, which then belongs on MicroPython's `sys.path`.

    An extra entry is a module's name or a file, and is bundled with all that it uses.
    """
    extras = [extra_entry] if isinstance(extra_entry, str | Path) else extra_entry
    entries, architecture, packed = TARGETS[target]
    files = compile_modules([*entries, *extras], architecture, packed)
    for stale in (*folder.glob("jackguard/**/*.mpy"), *folder.glob("u[0-9]*.mpy")):
        stale.unlink()
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return [folder / name for name in files]


def _linked(entries: Iterable[str | Path], emitter: bool) -> Linker:
    linker = Linker(emitter)
    for entry in entries:
        linker.add_entry(entry)
    return linker


def slim_sources(entries: Iterable[str | Path], emitter: bool) -> dict[str, str]:
    """What the compiler gets for a bundle that is not packed, by module name."""
    trees = _linked(entries, emitter).slim_trees()
    return {module: sources.unparse(tree) for module, tree in trees.items()}


def compile_modules(
    entries: Iterable[str | Path],
    architecture: str | None,
    packed: bool = False,
) -> dict[str, bytes]:
    """The files of these modules and all that they use, by relative path.

    A traceback from packed code names a .map file, which leads to the original's line.
    """
    entries = tuple(entries)
    installed = all(isinstance(entry, str) for entry in entries)  # a file may change meanwhile
    build = _built_once if installed else _built
    return dict(build(entries, architecture, packed))


def _built(
    entries: tuple[str | Path, ...], architecture: str | None, packed: bool
) -> dict[str, bytes]:
    linker = _linked(entries, architecture is not None)
    trees = linker.slim_trees()
    if _CLASSIC_ESP32 in entries:
        trees = without(trees, linker.entries, _NOT_ON_CLASSIC_ESP32)
    units = {module: Merged(tree, {}) for module, tree in trees.items()}
    if packed:
        fixed = names.fixed_names(trees, linker.entries)
        units = merge(trees, linker.entries)
        names.shorten({module: unit.tree for module, unit in units.items()}, fixed)
        units = flatten(units, linker.entries)
    files = {}
    with tempfile.TemporaryDirectory() as scratch:
        for module, (tree, offsets) in units.items():
            is_package = any(other.startswith(module + ".") for other in units)
            stem = module.replace(".", "/") + ("/__init__" if is_package else "")
            shown = stem.removeprefix("jackguard/") + ("" if offsets else ".py")
            source = sources.unparse(tree)
            files[stem + ".mpy"] = _compile(source, shown, architecture, Path(scratch))
            if offsets:
                rows = (
                    f"line {offset} + n: line n of {name}\n" for name, offset in offsets.items()
                )
                files[f"jackguard/{shown}.map"] = "".join(rows).encode()
    return files


_built_once = functools.cache(_built)


def _compile(source: str, shown: str, architecture: str | None, scratch: Path) -> bytes:
    source_file, compiled = scratch / "module.py", scratch / "module.mpy"
    source_file.write_text(source, encoding="utf-8")
    options = ["-s", shown, "-o", str(compiled)]
    if architecture:
        options.append(f"-march={architecture}")
    process = mpy_cross.run(
        *options, str(source_file), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    said, _ = process.communicate()
    if process.returncode:
        raise BundleError(f"mpy-cross cannot compile {shown}:\n{said.strip()}")
    return compiled.read_bytes()
