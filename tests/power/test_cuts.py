"""A quick slice of the power-cut campaign."""

from dataclasses import replace

import pytest

from jackguard.hil.campaigns.power_cuts import (
    boards,
    endurance,
    every_operation,
    random_moments,
    update,
)
from jackguard.hil.campaigns.power_cuts.chip import Tear
from jackguard.hil.campaigns.power_cuts.disk import ESP32, GEOMETRIES, PICO, Disk, LittleFiles
from jackguard.hil.campaigns.power_cuts.verdict import switched_off
from jackguard.hil.campaigns.power_cuts.witness import Witness
from support.disks import small_release

both_boards = pytest.mark.parametrize("geometry", GEOMETRIES, ids=lambda g: g.board)


@pytest.mark.parametrize("scene", every_operation.SCENES)
def test_a_cut_in_any_flash_operation_loses_nothing(scene):
    findings = every_operation.run(Disk.formatted(PICO), scene, 1, (Tear.SCATTERED,))
    assert not findings.examples
    assert findings.counts["operations"] >= 8


@pytest.mark.parametrize("scene", ["parameter_commit", "checkpoint"])
def test_nor_does_it_where_the_record_takes_a_block_of_its_own(scene):
    findings = every_operation.run(Disk.formatted(ESP32), scene, 1, (Tear.PREFIX,))
    assert not findings.examples
    assert findings.counts["operations"] >= 30


@both_boards
def test_cuts_at_random_moments_lose_nothing_and_gain_nothing(geometry):
    example = random_moments.EXAMPLES[GEOMETRIES.index(geometry)]
    findings = random_moments.run(Disk.formatted(geometry), example, 10, 1)
    assert not findings.examples
    assert findings.counts["cuts"] == 10 <= findings.counts["starts"]


@pytest.mark.parametrize("in_use", [False, True], ids=["bare", "in use"])
def test_a_cut_in_an_update_leaves_a_whole_firmware_that_can_be_flashed_again(in_use):
    findings = update.run(PICO, small_release(), in_use, 1)
    assert not findings.examples
    assert findings.counts["operations"] >= 20


def test_a_boot_that_meets_a_full_block_does_not_erase_at_every_save_from_then_on():
    bench = boards.start(Disk.formatted(PICO), Witness())
    for _ in range(16):  # each boot meets the tally's block at another of its 16 fillings
        bench.power_cut()
        disk = bench.files.disk.copy()
        twin = switched_off(bench.rig, LittleFiles(disk))
        twin.power_on()
        store = twin.controller.store
        for _ in range(280):
            store.save()
            store.tend(0)
        assert sum(disk.chip.erases) < 0.75 * 280


@pytest.mark.slow
@both_boards
def test_the_erases_of_a_day_leave_the_flash_twenty_years_and_half_as_much_again(geometry):
    """On the blocks that the firmware leaves free."""
    life = endurance.run(Disk.formatted(replace(geometry, blocks=geometry.blocks - 40)), 1, 1)
    assert life["starts_per_hour"] == 60
    assert 0 < 1.5 * life["mean_block_20_years"] < endurance.RATED_ERASES
