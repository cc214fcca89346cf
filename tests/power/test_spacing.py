"""No flipped bit in the root takes the record and the tally back together."""

from contextlib import suppress

import pytest

from jackguard.firmware.storage.record_file import RecordFile
from jackguard.hil.campaigns.power_cuts.chip import BLOCK_BYTES
from jackguard.hil.campaigns.power_cuts.disk import GEOMETRIES, PICO, Disk, LittleFiles
from jackguard.host.flash import spacing
from jackguard.shared import record
from support.disks import installed

NAMES = ("record", "tally")


def saves_of(disk):
    return tuple(int.from_bytes(disk.read(record.path(name))[2:6], "big") for name in NAMES)


def aged(disk, saves):
    """Saves both files as the firmware does, and yields after each save."""
    files = LittleFiles(disk)
    files.mount()
    stored = [
        RecordFile(files, "record", record.MAIN_WORDS, record.HISTORIES),
        RecordFile(files, "tally", record.TALLY_WORDS, 0),
    ]
    for save in range(1, saves + 1):
        for each in stored:
            each.words[0] = save
            each.save()
        yield files.disk, save


def gone_back(disk, save):
    """Which of the two go back, for a flipped bit in each of the root's notes."""
    for block in (0, 1):
        used = len(disk.chip.blocks[block].rstrip(b"\xff"))
        for at in range(8, used, disk.geometry.prog_bytes):
            chip = disk.chip.copy()
            chip.flip(block, 8 * at)
            with suppress(OSError):
                yield tuple(found < save for found in saves_of(Disk(disk.geometry, chip)))


def outcomes(disk):
    per_block = BLOCK_BYTES // disk.geometry.prog_bytes
    lives = aged(disk, 110 * per_block)
    late = (each for each in lives if each[1] > 95 * per_block and each[1] % 5 == 0)
    return {found for each in late for found in gone_back(*each)}


@pytest.mark.parametrize("in_use", [False, True])
def test_neither_goes_back(in_use):
    disk = installed(PICO)
    if in_use:
        disk.write(record.path("tally"), b"from an earlier release")
        spacing.space_out(disk)
    spacing.space_out(disk)
    assert outcomes(disk) == {(False, False)}


def test_without_it_both_go_back():
    assert (True, True) in outcomes(installed(PICO))


@pytest.mark.parametrize("geometry", GEOMETRIES, ids=lambda g: g.board)
def test_it_leaves_the_files_as_they_were_and_takes_four_blocks_once(geometry):
    disk = installed(geometry)
    for name in ("config", "events00", "record", "day", "days0", "tally"):
        disk.write(record.path(name), name.encode())
    before, free = disk.data(), disk.free_blocks()
    for _ in range(3):
        spacing.space_out(disk)
        assert (disk.data(), disk.free_blocks()) == (before, free - 4)
