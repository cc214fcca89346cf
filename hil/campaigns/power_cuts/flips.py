"""Single bits flipped beneath littlefs."""

import multiprocessing
import random
from collections.abc import Callable
from functools import partial

from jackguard.hil.campaigns.power_cuts import boards
from jackguard.hil.campaigns.power_cuts.chip import Chip
from jackguard.hil.campaigns.power_cuts.damage import Worked
from jackguard.hil.campaigns.power_cuts.disk import Disk
from jackguard.hil.campaigns.power_cuts.launcher import launched
from jackguard.hil.campaigns.power_cuts.verdict import Findings
from jackguard.host.errors import JackguardError
from jackguard.host.flash import install
from jackguard.shared import record

_Result = tuple[str, set[str]]
_LOST: _Result = ("file_system_lost", set())  # no firmware runs, and the history is gone
_PATIENCE_S = 120


def _blocks_read(disk: Disk, action: Callable[[Disk], object]) -> set[int]:
    blocks = set()

    class Watched(Chip):
        def read(self, _: object, block: int, offset: int, size: int) -> bytes:
            blocks.add(block)
            return super().read(_, block, offset, size)

    chip = Watched(disk.geometry.blocks)
    chip.blocks = disk.chip.blocks
    watched = Disk(disk.geometry, chip)
    blocks.clear()
    action(watched)
    return {block for block in blocks if chip.blocks[block].strip(b"\xff")}


def _code(disk: Disk) -> list[bytes]:
    """All that runs: main.py but for its opening comment, and the modules."""
    tree = disk.tree(install.SLOTS[0])
    modules = (content for path, content in tree.items() if path.endswith(".mpy"))
    return [disk.read(install.LAUNCHER).partition(b"\n")[2], *modules]


def _try(worked: Worked, release: install.Release, chip: Chip, code: list[bytes]) -> _Result:
    try:
        disk = Disk(worked.disk.geometry, chip)
    except OSError:
        return _LOST
    if disk.entries("").keys().isdisjoint((install.LAUNCHER, *record.FOLDERS)):
        return _LOST  # the root has gone back to when the board was bare
    if launched(disk):
        changed = {"damaged_code_ran"} if _code(disk) != code else set()
        outcome, violations = worked.outcome(disk)
        return outcome, violations | changed
    try:
        boards.flash(disk, release)
    except (OSError, JackguardError):
        return _LOST
    return "does_not_start", worked.outcome(disk)[1]


def _apart(work: Callable[[], _Result]) -> _Result:
    """littlefs-python ends the process on a failed assertion. MicroPython is built without them."""
    if "fork" not in multiprocessing.get_all_start_methods():
        return work()
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=lambda: sender.send(work()))
    child.start()
    child.join(_PATIENCE_S)
    if child.exitcode is None:
        child.kill()
        return "hung", {"hung"}
    if child.exitcode:
        return ("not_judged", set()) if child.exitcode < 0 else ("crashed", {"crashed"})
    result: _Result = receiver.recv()
    return result


def run(disk: Disk, release: install.Release, flips: int, aged: bool, seed: int) -> Findings:
    """Four in five fall in the blocks that hold or lead to the data."""
    rng = random.Random(seed)
    worked = Worked(disk, seed, aged)
    disk = worked.disk
    code = _code(disk)
    data_blocks = sorted(_blocks_read(disk, Disk.data))
    code_blocks = sorted(_blocks_read(disk, launched))
    findings = Findings()
    for _ in range(flips):
        block = rng.choice(data_blocks if rng.random() < 0.8 else code_blocks)
        bit = rng.randrange(8 * len(disk.chip.blocks[block].rstrip(b"\xff")))
        chip = disk.chip.copy()
        chip.flip(block, bit)
        work = partial(_try, worked, release, chip, code)
        # Only a directory that has moved leaves pointers that littlefs asserts on.
        outcome, violations = _apart(work) if aged else work()
        findings.add(outcome, violations, f"seed {seed}, bit {bit} of block {block}")
    return findings
