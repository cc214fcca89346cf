"""Each drive under the whole controller, in lockstep, judged on the simulated machine."""

import pytest

from jackguard.host.drives import profile_names
from jackguard.host.errors import Refused
from support.axis_files import axis_with
from support.bench import ready_bench
from support.drives import MODBUS_DRIVES, RESET_BY_BUS

every_drive = pytest.mark.parametrize("name", profile_names())
modbus_drives = pytest.mark.parametrize("name", MODBUS_DRIVES)


def bench_and_client(name, **options):
    bench = ready_bench(axis_with(drive={"profile": name}), **options)
    return bench, bench.client()


def assert_arrives(bench, client, distance_mm):
    target_mm = round(bench.machine.position_mm + distance_mm)
    client.move(target_mm)
    assert bench.machine.position_mm == pytest.approx(target_mm, abs=0.1)


def assert_trips_in_a_move(bench, client, fault, reported):
    bench.inject(fault, at_s=bench.now_s + 2)
    with pytest.raises(Refused):
        client.move(350)
    assert bench.machine.position_mm < 270
    assert reported in client.status().faults


def assert_stays_at_rest(bench):
    starts = bench.machine.judge.starts
    bench.run(3)
    assert not bench.machine.moving
    assert bench.machine.judge.starts == starts


@pytest.mark.slow
@every_drive
def test_it_positions_to_a_tenth_of_a_millimetre_both_ways(name):
    bench, client = bench_and_client(name)
    for distance_mm in (60, -45, 3, -2):
        assert_arrives(bench, client, distance_mm)


@every_drive
def test_a_drive_fault_stops_the_axis_until_it_is_reset(name):
    bench, client = bench_and_client(name)
    assert_trips_in_a_move(bench, client, "vfd-trip", "drive_fault")
    if name not in RESET_BY_BUS:
        bench.rig.drive.power_cycle()  # the board has no way to reset it
    assert_stays_at_rest(bench)
    client.reset()
    assert_stays_at_rest(bench)
    assert_arrives(bench, client, -20)


@modbus_drives
def test_a_cut_link_stops_the_axis_and_nothing_restarts_when_it_is_back(name):
    bench, client = bench_and_client(name)
    assert_trips_in_a_move(bench, client, "vfd-link-cut", "drive_lost")
    assert_stays_at_rest(bench)
    bench.mend("vfd-link-cut")
    assert_stays_at_rest(bench)
    client.reset()
    assert_arrives(bench, client, -20)


@modbus_drives
def test_it_positions_as_well_with_one_byte_in_a_hundred_corrupted(name):
    bench, client = bench_and_client(name)
    line = bench.rig.drive_line
    line.to_drive.corrupt_share = line.from_drive.corrupt_share = 0.01
    for distance_mm in (40, -40):
        assert_arrives(bench, client, distance_mm)


@modbus_drives
def test_a_tripped_drive_does_not_go_on_showing_its_last_frequency(name):
    bench, client = bench_and_client(name)
    assert_trips_in_a_move(bench, client, "vfd-trip", "drive_fault")
    bench.run(2)
    assert client.detail().drive_hz == 0
