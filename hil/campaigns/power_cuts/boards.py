"""The axes and the flashed boards that the runs start from."""

import functools
import tomllib
from pathlib import Path

import tomlkit

from jackguard.hil.benches.provision import provision
from jackguard.hil.campaigns.power_cuts.chip import BLOCK_BYTES
from jackguard.hil.campaigns.power_cuts.disk import Disk, Geometry, LittleFiles
from jackguard.hil.campaigns.power_cuts.witness import Witness
from jackguard.hil.lockstep import Bench
from jackguard.host.axis import Axis, parse_axis
from jackguard.host.flash import spacing
from jackguard.host.flash.boardfile import load_board
from jackguard.host.flash.install import Release, install
from jackguard.host.plan import compile_axis

STROKE_MM = 100
WINDOW_S = 120
CODE = 246_810
_RELOCATION_ERASES = 110  # a directory moves to another block at its 101st compaction


@functools.cache
def short_axis(example: str = "lift-table", *, lighter: bool = False, finer: bool = False) -> Axis:
    """An example with a short stroke and ED window, so that its limits are soon reached.

    `lighter` gives other parameters for the same machine; `finer` gives another geometry.
    """
    data = tomllib.loads(Path("examples", f"{example}.toml").read_text(encoding="utf-8"))
    data.pop("cycle", None)
    data["jack"]["stroke_mm"] = STROKE_MM
    data["duty"] = {"window_s": WINDOW_S}
    data["load"]["force_kn"] -= 0.5 * lighter
    data["encoder"]["pulses_per_rev"] *= 1 + finer
    return parse_axis(tomlkit.dumps(data), example)


@functools.cache
def image_of(example: str = "lift-table", *, lighter: bool = False, finer: bool = False) -> bytes:
    return compile_axis(short_axis(example, lighter=lighter, finer=finer))


@functools.cache
def release(geometry: Geometry) -> Release:
    return Release.build(load_board(geometry.board))


def flash(disk: Disk, new: Release) -> None:
    """What `jackguard flash` does to a board's file system."""
    install(disk, new)
    spacing.space_out(disk)


@functools.cache
def _flashed(geometry: Geometry) -> Disk:
    disk = Disk.formatted(geometry)
    flash(disk, release(geometry))
    return disk


def flashed(geometry: Geometry) -> Disk:
    """As `jackguard flash` leaves a bare board."""
    return _flashed(geometry).copy()


def age(bench: Bench) -> None:
    """Save until littlefs has moved both of the firmware's directories to other blocks."""
    assert isinstance(bench.files, LittleFiles)
    commits_per_erase = BLOCK_BYTES // bench.files.disk.geometry.prog_bytes
    for _ in range(_RELOCATION_ERASES * commits_per_erase):
        bench.controller.store.want()
        bench.run(0.01)


def start(
    disk: Disk, witness: Witness, axis: Axis | None = None, *, seed: int = 0, ready: bool = True
) -> Bench:
    """A bench on this disk. `ready` commissions and homes it first."""
    axis = axis or short_axis()
    files = LittleFiles(disk)
    if ready:
        files.mount()
        provision(axis, files)
    return Bench.blank(axis, seed=seed, files=files, processor=witness)
