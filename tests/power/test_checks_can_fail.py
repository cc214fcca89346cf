"""The firmware's storage is broken on purpose, and the campaign has to notice."""

import random

import pytest

from jackguard.firmware.control.axis import Axis
from jackguard.firmware.guards.duty import DutyGuard
from jackguard.firmware.interface.buttons import Buttons
from jackguard.firmware.storage import store
from jackguard.firmware.storage.config_file import ConfigFile
from jackguard.firmware.storage.event_file import EventFile
from jackguard.firmware.storage.record_file import RecordFile
from jackguard.firmware.storage.store import Store
from jackguard.hil.campaigns.power_cuts import (
    boards,
    endurance,
    every_operation,
    flips,
    update,
)
from jackguard.hil.campaigns.power_cuts.chip import Chip, Operation, Tear
from jackguard.hil.campaigns.power_cuts.disk import ESP32, PICO, Disk
from jackguard.hil.lockstep import Bench
from jackguard.host.flash import install
from jackguard.shared import record
from support.disks import installed, small_release


def after(patch, owner, method, spoil):
    """Call `spoil` with the object each time the method has run."""
    sound = getattr(owner, method)

    def spoilt(self, *arguments):
        result = sound(self, *arguments)
        spoil(self)
        return result

    patch.setattr(owner, method, spoilt)


def loads_as_zero(word):
    def spoil(file):
        if len(file.words) == record.WORDS:
            file.words[word] = 0

    return lambda patch: after(patch, RecordFile, "load", spoil)


def emptied_before_it_is_written(patch):
    def store(self, new):
        for content in (bytearray(), new.image):
            file = self._board.files.open("config", "wb")
            file.write(content)
            file.close()
        self.active = new

    patch.setattr(ConfigFile, "store", store)


def log_steps_back(patch):
    after(patch, EventFile, "load", lambda log: setattr(log, "last", max(log.last - 1, 0)))


def held_button_counts(patch):
    after(patch, Buttons, "step", lambda buttons: setattr(buttons, "_armed", buttons._held))


def without(owner, method):
    return lambda patch: patch.setattr(owner, method, lambda *_: None)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("violation", "scene", "spoil"),
    [
        ("wrong_parameters", "parameter_commit", emptied_before_it_is_written),
        ("commit_not_logged", "first_commissioning", without(Store, "committed")),
        ("wrong_position", "checkpoint", without(Axis, "_assume_the_worst")),
        ("duty_gained", "checkpoint", without(DutyGuard, "store")),
        ("counter_lower", "checkpoint", loads_as_zero(record.RUNNING_S)),
        ("heat_forgotten", "boot_after_a_cut", loads_as_zero(record.HOUSING_UC)),
        ("lock_out_forgotten", "lock_out", loads_as_zero(record.FAULTS_0)),
        ("wrong_code_forgotten", "wrong_code", loads_as_zero(record.WRONG_CODES)),
        ("event_number_reused", "log_append", log_steps_back),
        ("started_by_itself", "wrong_code", held_button_counts),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_promise_is_noticed(monkeypatch, violation, scene, spoil):
    Bench.ready(boards.short_axis())  # its flash is kept for later tests, so it is made first
    spoil(monkeypatch)
    findings = every_operation.run(Disk.formatted(PICO), scene, 1, (Tear.DONE,))
    assert violation in findings.violations


def test_with_the_tally_beside_the_record_a_flipped_bit_goes_unnamed(monkeypatch):
    monkeypatch.setattr(record, "path", lambda name: "data/" + name)
    findings = flips.run(installed(PICO), small_release(), 40, False, 1)
    assert {"counter_lower", "wrong_position", "lock_out_forgotten"} & findings.violations.keys()


def test_an_update_in_place_is_noticed(monkeypatch):
    monkeypatch.setattr(install, "active_slot", lambda _: None)
    assert "broken_firmware" in update.run(PICO, small_release(), True, 1).violations


@pytest.mark.slow
def test_saving_every_few_seconds_wears_the_flash_out(monkeypatch):
    monkeypatch.setattr(store, "_REFRESH_MS", 10_000)
    life = endurance.run(Disk.formatted(ESP32), 1, 1)
    assert life["mean_block_20_years"] > endurance.RATED_ERASES


@pytest.mark.parametrize("tear", [Tear.PREFIX, Tear.SCATTERED])
def test_a_torn_operation_is_neither_done_nor_undone(tear):
    chip, zeros = Chip(2), bytes(4096)
    blank = chip.blocks[0]
    chip.prog(None, 1, 0, zeros)
    chip.tear(Operation(0, 0, zeros), tear, random.Random(1))
    chip.tear(Operation(1), tear, random.Random(1))
    assert not {blank, zeros} & set(chip.blocks)
