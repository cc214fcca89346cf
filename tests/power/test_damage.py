"""Corrupt, full and newer flash, on real littlefs."""

import errno

import pytest

from jackguard.hil.benches.flash import MemoryFiles, PowerCut
from jackguard.hil.campaigns.power_cuts import boards, damage, flips
from jackguard.hil.campaigns.power_cuts.disk import ESP32, GEOMETRIES, PICO
from jackguard.hil.campaigns.power_cuts.launcher import launched
from jackguard.hil.lockstep import Bench
from jackguard.host.errors import NoAnswer
from jackguard.host.flash import install
from jackguard.shared import record
from support.disks import installed, small_release

both_boards = pytest.mark.parametrize("geometry", GEOMETRIES, ids=lambda g: g.board)


@both_boards
def test_a_flipped_bit_loses_nothing_or_is_named(geometry):
    findings = flips.run(installed(geometry), small_release(), 60, False, 1)
    assert not findings.examples
    assert findings.counts["named_fault"] and findings.counts["nothing_lost"]


def test_a_damaged_file_is_named_and_has_a_way_out():
    findings = damage.damaged_files(installed(PICO), 1)
    assert not findings.examples
    assert findings.counts["named_fault"] >= 12


@both_boards
def test_full_flash_is_named_and_nothing_moves(geometry):
    findings = damage.full_flash(installed(geometry), 1)
    assert not findings.examples
    assert findings.counts["named_fault"]


def test_a_newer_format_of_any_file_is_refused_and_not_a_bit_is_written():
    findings = damage.newer_formats(installed(ESP32), 1)
    assert (findings.examples, findings.counts["named_fault"]) == ([], 6)


@pytest.mark.parametrize(
    ("name", "fault"),
    [("record", "record_damaged"), ("tally", "record_damaged"), ("config", "parameters_damaged")],
)
def test_a_file_that_has_gone_back_to_an_earlier_state_is_named(name, fault):
    bench = Bench.ready(boards.short_axis())
    earlier = bench.files.stored[name]
    bench.client().move(70)
    if name == "config":
        bench.client().push(boards.image_of(lighter=True))
    bench.power_off()
    bench.files.stored[name] = earlier
    bench.power_on()
    status = bench.client().status()
    assert fault in status.faults
    assert not status.homed


def test_without_the_tally_nothing_is_trusted():
    bench = Bench.ready(boards.short_axis())
    bench.power_off()
    del bench.files.stored["tally"]
    bench.power_on()
    assert {"record_damaged", "parameters_damaged"} <= set(bench.client().status().faults)


def test_a_damaged_newest_event_does_not_give_up_its_number():
    bench = Bench.ready(boards.short_axis())
    client = bench.client()
    client.service_done("lubrication")
    newest = client.status().last_event
    bench.power_off()
    bench.files.stored["events00"] = bench.files.stored["events00"][:-1]
    bench.power_on()
    assert client.status().faults == ("log_damaged",)
    assert client.events().gaps == [range(newest, newest + 1)]


def test_an_event_that_a_cut_kept_from_the_log_is_counted():
    class CutInLog(MemoryFiles):
        armed = False

        def land(self, name, content):
            if self.armed and name.startswith("events"):
                self.armed = False
                raise PowerCut
            super().land(name, content)

    bench = Bench.ready(boards.short_axis(), files=CutInLog())
    client = bench.client()
    before = client.status().last_event
    bench.files.armed = True
    with pytest.raises(NoAnswer):
        client.nut_changed()
    bench.power_on()
    assert client.counters()["nut_number"] == 1
    assert ("events_dropped", 1) in [(e.name, e.value) for e in client.events(before).events]


@pytest.mark.parametrize("path", ["main.py", "code-a/jackguard/a.mpy"])
def test_damaged_code_does_not_start_until_it_is_flashed_again(path):
    disk = installed(PICO)
    assert launched(disk) == "code-a"
    content = bytearray(disk.read(path))
    content[-20] ^= 1
    disk.write(path, bytes(content))
    assert launched(disk) is None
    install.install(disk, small_release())
    assert launched(disk) == "code-b"


def test_an_update_that_does_not_fit_leaves_the_old_firmware():
    disk = installed(PICO)
    disk.write(record.path("record"), b"history")
    disk.write("other", bytes(4088 * (disk.free_blocks() - 5)))
    with pytest.raises(OSError) as error:
        install.install(disk, small_release())
    assert error.value.errno == errno.ENOSPC
    assert (launched(disk), disk.data()) == ("code-a", {"record": b"history"})
