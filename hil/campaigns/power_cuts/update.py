"""A cut at every flash operation of a firmware update: on a bare board, and on one in use."""

import random
from collections.abc import Iterator
from dataclasses import replace

from jackguard.hil.campaigns.power_cuts import boards
from jackguard.hil.campaigns.power_cuts.chip import Chip, Operation, Tear
from jackguard.hil.campaigns.power_cuts.disk import Disk, Geometry, LittleFiles
from jackguard.hil.campaigns.power_cuts.launcher import launched
from jackguard.hil.campaigns.power_cuts.verdict import Findings, judge, switched_off
from jackguard.hil.campaigns.power_cuts.witness import Witness
from jackguard.host.flash import install
from jackguard.host.flash.install import Release


def _boots(disk: Disk, *releases: Release) -> bool:
    slot = launched(disk)
    if slot is None:
        return False
    found = (disk.read(install.LAUNCHER), disk.tree(slot))
    return any(
        found == (r.launcher(slot), {**r.code, install.BOARD_FILE: r.board.text.encode()})
        for r in releases
    )


class _Update:
    def __init__(self, geometry: Geometry, new: Release, in_use: bool, seed: int) -> None:
        self._geometry = geometry
        self._new = new
        self._old: Release | None = None
        disk = Disk.formatted(geometry)
        if in_use:
            self._old = replace(new, code={path: code[::-1] for path, code in new.code.items()})
            install.install(disk, self._old)
            witness = Witness()
            self._bench = boards.start(disk, witness, seed=seed)
            client = self._bench.client("service")
            client.move(70)
            client.record_wear(5)
            client.update()
            self._bench.power_off()
            self._promise = witness.promise()
            disk = witness.disk.copy()
        self._data = disk.data()
        self.moments: list[tuple[Chip, Operation]] = []
        disk.chip.before = lambda operation: self.moments.append((disk.chip.copy(), operation))
        boards.flash(disk, new)

    def violations(self, chip: Chip, thorough: bool) -> Iterator[str]:
        try:
            disk = Disk(self._geometry, chip)
        except OSError:
            yield "unmountable"
            return
        if self._old is None and install.LAUNCHER not in disk.entries(""):
            pass  # still bare
        elif not _boots(disk, self._new, self._old or self._new):
            yield "broken_firmware"
        if disk.data() != self._data:
            yield "data_changed"
        if not thorough:
            return
        if self._old is not None:
            yield from judge(switched_off(self._bench.rig, LittleFiles(disk.copy())), self._promise)
        try:
            boards.flash(disk, self._new)
        except OSError:
            yield "cannot_flash_again"
            return
        if not _boots(disk, self._new) or disk.data() != self._data:
            yield "cannot_flash_again"


def run(geometry: Geometry, new: Release, in_use: bool, seed: int) -> Findings:
    """Each operation is torn in each way. After one of them, the board is run and flashed again."""
    rng = random.Random(seed)
    update = _Update(geometry, new, in_use, seed)
    findings = Findings()
    for before, operation in update.moments:
        findings.counts["operations"] += 1
        chosen = rng.choice(list(Tear))
        for tear in Tear:
            chip = before.copy()
            chip.tear(operation, tear, rng)
            violations = update.violations(chip, thorough=tear is chosen)
            findings.add("cuts", violations, f"{tear.value} of {operation}")
    return findings
