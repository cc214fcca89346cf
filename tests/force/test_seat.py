from dataclasses import replace

import pytest

from jackguard.hil.benches.micropython.process import MicroPython, find_interpreter
from jackguard.hil.campaigns.sound_machine import EXAMPLES
from jackguard.hil.from_axis import machine_spec
from jackguard.hil.lockstep import Bench
from jackguard.hil.machine.load import Workpiece
from jackguard.host.axis import load_axis, own
from jackguard.host.errors import Refused
from jackguard.host.link.errors import MoveEnded
from jackguard.host.plan import compile_axis, image
from jackguard.host.sizing.check import check_axis
from jackguard.shared import codes, signals

SEAT_MM = 70


def press(**keys):
    keys = {key.replace("__", "."): value for key, value in keys.items()}
    usual = {"seat.position_mm": SEAT_MM, "seat.stiffness_kn_per_mm": None, "seat.force_kn": 15}
    return own.with_values(load_axis(EXAMPLES / "press.toml"), usual | keys)


def bench_with(axis, kn_per_mm=5, at_mm=SEAT_MM):
    seat = Workpiece(at_mm, 1000 * kn_per_mm, axis.file.seat.way)
    bench = Bench.ready(axis, replace(machine_spec(axis), seat=seat))
    return bench, bench.client()


def hold(bench, button, seconds):
    bench.run(0.3)
    bench.machine.panel.press(button)
    bench.run(seconds)
    bench.machine.panel.release(button)
    bench.settle()


@pytest.mark.parametrize("kn_per_mm", [1, 10])
@pytest.mark.parametrize(
    ("source", "drive", "within"),
    [("cell", "delta-ms300", 0.1), (None, "delta-ms300", 0.25), (None, "omron-mx2", 0.25)],
)
def test_the_force_is_met(source, drive, within, kn_per_mm):
    bench, client = bench_with(press(load__source=source, drive__profile=drive), kn_per_mm)
    assert client.seat().seated
    assert bench.machine.pressing_n == pytest.approx(15_000, rel=within)


@pytest.mark.parametrize("source", ["cell", None])
def test_new_parameters_or_a_brushed_button_let_no_further_force_on(source):
    axis = press(load__source=source)
    bench, client = bench_with(axis, 10)
    client.seat()
    force_n = bench.machine.pressing_n
    bench.machine.panel.service_key = True
    client.push(compile_axis(axis))
    hold(bench, "up", 0.06)
    assert client.seat().seated
    bench.controller.axis.lose_reference()
    hold(bench, "down", 2)
    assert bench.machine.pressing_n == force_n


@pytest.mark.parametrize("back_mm", [0.2, 0.6, 1.2])
def test_after_a_small_step_back_the_force_is_met_again_by_torque(back_mm):
    axis = press(load__source=None)
    bench, client = bench_with(axis, 10)
    client.seat()
    bench.power_cut()
    client = bench.client()
    client.nudge(back_mm)
    assert not client.status().seated
    assert client.seat().seated
    assert bench.machine.pressing_n == pytest.approx(15_000, rel=0.25)


@pytest.mark.parametrize("drive", ["delta-ms300", "automationdirect-gs2"])
def test_a_press_after_the_least_step_back_ends_with_the_force_of_the_first(drive):
    bench, client = bench_with(press(load__source=None, drive__profile=drive), 10)
    client.seat()
    first_n = bench.machine.pressing_n
    bench.power_cut()
    client = bench.client()
    bench.run(1)
    client.nudge(0.1)
    assert client.seat().seated
    assert bench.machine.pressing_n == pytest.approx(first_n, rel=0.03)


def test_on_contactors_a_press_that_was_let_go_half_way_does_not_start_again():
    keys = {"drive__profile": "contactor", "load__source": "power", "load__power_range_kw": 2}
    bench, client = bench_with(press(jack__model="NSE50-SL", motor__model="80B4", **keys))
    bench.run(0.3)
    bench.machine.panel.press("down")
    assert bench.run_until(lambda: bench.machine.pressing_n > 7000, 60)
    bench.machine.panel.release("down")
    bench.settle()
    force_n = bench.machine.pressing_n
    with pytest.raises(Refused, match="seat_in_the_way"):
        client.seat()
    assert bench.machine.pressing_n == force_n


@pytest.mark.parametrize(("working_kn", "force_kn"), [(10.5, 15), (18, 25)])
def test_a_working_load_that_builds_up_in_the_window_is_not_the_seat(working_kn, force_kn):
    keys = {"load.force_kn": working_kn, "load.source": "cell", "load.overload_kn": None}
    keys |= {"jack.stroke_mm": 200, "seat.position_mm": 85, "seat.force_kn": force_kn}
    keys |= {"seat.stiffness_kn_per_mm": 5, "seat.unseat_kn": None}
    bench = Bench.ready(own.with_values(load_axis(EXAMPLES / "sluice-gate.toml"), keys))
    client = bench.client()
    client.seat()
    for back_mm in (1, 3, 5):
        bench.run(2)
        client.nudge(back_mm)
        bench.run(10)
        assert client.seat().seated
        assert bench.machine.pressing_n == pytest.approx(1000 * force_kn, rel=0.1)


def test_a_load_cell_shows_a_seat_that_has_given_way():
    bench, client = bench_with(press())
    client.seat()
    bench.machine.load = replace(bench.machine.load, seat=Workpiece(SEAT_MM - 3, 5000, -1))
    bench.run(2)
    assert not client.status().seated
    assert client.seat().seated
    assert bench.machine.pressing_n == pytest.approx(15_000, rel=0.1)


def test_the_button_seats_and_no_further_wish_adds_force_even_after_a_power_cut():
    bench, client = bench_with(press(load__source=None))
    hold(bench, "down", 8)
    force_n, status = bench.machine.pressing_n, client.status()
    assert (status.seated, status.faults) == (True, ())
    assert client.detail().outputs & signals.OUT_SEATED
    bench = bench.clone()
    bench.run(2)
    hold(bench, "down", 1)
    assert bench.client().seat().seated
    assert bench.machine.pressing_n == force_n


@pytest.mark.parametrize("source", ["cell", None])
def test_inching_on_to_the_seat_does_not_pass_its_force_by_much(source):
    bench, client = bench_with(press(load__source=source), 10)
    client.move(SEAT_MM + 3)
    for _ in range(30):
        hold(bench, "down", 0.45)
    assert 12_000 < bench.machine.judge.peak_force_n < 20_000


def test_force_before_the_window_is_an_obstacle_that_it_can_back_away_from():
    bench, client = bench_with(press(load__overload_kn=None), at_mm=SEAT_MM + 18)
    with pytest.raises(MoveEnded):
        client.seat()
    status = client.status()
    assert (status.seated, status.faults) == (False, ("obstacle",))
    client.reset()
    client.move(100)
    assert bench.machine.position_mm == pytest.approx(100, abs=0.5)


def test_no_force_by_the_end_of_the_window_is_a_fault():
    bench, client = bench_with(press(seat__stiffness_kn_per_mm=5), at_mm=0)
    with pytest.raises(MoveEnded):
        client.seat()
    assert client.status().faults == ("seat_missed",)
    assert bench.machine.judge.lowest_mm > SEAT_MM - 10


@pytest.mark.parametrize(("sticks_mm", "faults"), [(2, ()), (20, ("overload",))])
def test_unseating_may_take_more_force_for_a_limited_distance(sticks_mm, faults):
    axis = own.with_values(load_axis(EXAMPLES / "sluice-gate.toml"), {"seat.position_mm": 180})
    bench, client = bench_with(axis, 2, 180)
    client.seat()
    machine = bench.machine
    machine.load = replace(machine.load, curve=lambda mm: 15_000 * (180 <= mm < 180 + sticks_mm))
    client.start_move(210)
    assert client.follow().faults == faults


def test_it_homes_on_the_switch_that_it_can_reach_and_the_down_button_never_lifts():
    bench, client = bench_with(press())
    bench.controller.axis.lose_reference()
    hold(bench, "down", 1)
    assert bench.machine.judge.highest_mm < 100.1
    assert bench.machine.position_mm < 98
    assert client.home().position_mm == pytest.approx(bench.machine.position_mm, abs=0.3)
    assert bench.machine.judge.lowest_mm > SEAT_MM


def test_pressing_wears_the_nut_and_a_seat_that_has_moved_is_an_event():
    works_um = []
    for kn_per_mm in (1, 10):
        bench, client = bench_with(press(load__source=None), kn_per_mm)
        client.seat()
        works_um.append(client.counters()["work_um"])
    assert works_um[0] - works_um[1] == pytest.approx(0.15 * 12_600, rel=0.3)
    for at_mm in (SEAT_MM, SEAT_MM - 0.5):
        client.move(SEAT_MM + 4)
        bench.machine.load = replace(bench.machine.load, seat=Workpiece(at_mm, 10_000, -1))
        client.seat()
    first, last = (e.value for e in client.events().events if e.code == codes.EVENT_SEATED)
    assert first - last == pytest.approx(500, abs=100)


@pytest.mark.parametrize(
    ("keys", "failure"),
    [
        ({"seat__force_kn": 49, "load__cell_range_kn": 80}, "seat_force"),
        ({"load__euler_case": 1, "load__free_length_mm": 1500}, "seat_force"),
        ({"seat__stiffness_kn_per_mm": 400}, "seat_stiffness"),
        ({"seat__position_mm": 7.5}, "travel"),
        ({"load__source": None, "drive__profile": "terminal"}, "travel"),
    ],
)
def test_check_refuses(keys, failure):
    assert check_axis(press()).ok
    assert any(failure in each.name for each in check_axis(press(**keys)).failures)


@pytest.mark.parametrize(("creep_hz", "status"), [(5, "failed"), (5.3, "warning"), (12, "ok")])
def test_check_and_the_board_agree_on_the_time_to_close(creep_hz, status):
    soft = {"seat__stiffness_kn_per_mm": 0.6, "seat__position_mm": 90, "cycle": None}
    axis = press(duty__percent=5.5, motion__creep_hz=creep_hz, **soft)
    assert {each.name: each.status for each in check_axis(axis).findings}["seat_time"] == status
    if status != "failed":
        spec = replace(machine_spec(axis), seat=Workpiece(90, 600, -1))
        bench = Bench.ready(axis, spec)
        client = bench.client()
        client.move(check_axis(axis).travel.soft_high_mm)
        bench.run(700)
        if status == "ok":
            assert client.seat().seated
        else:
            with pytest.raises(Refused, match="too long"):
                client.seat()


def test_check_refuses_a_seat_that_is_over_before_a_transducer_shows_it():
    def scatter(source):
        keys = {"drive__profile": "contactor", "seat__stiffness_kn_per_mm": 6.5}
        findings = check_axis(press(load__source=source, **keys)).findings
        return next(each for each in findings if each.name == "seat_accuracy")

    assert (scatter("cell").status, scatter("power").status) == ("warning", "failed")


def test_released_firmware_and_a_classic_esp32_get_no_seat():
    data = compile_axis(press())
    assert image.needs_room(data)
    assert image.with_params(data, {}) == data
    with pytest.raises(Refused, match="too old"):
        image.for_firmware(data, 200)


@pytest.mark.skipif(not find_interpreter(), reason="needs MicroPython")
def test_it_seats_on_micropython():
    axis = press(load__curve=[[0, 1], [200, 0.5]], load__source=None)
    processor = MicroPython()
    bench = Bench.ready(axis, processor=processor)
    try:
        assert bench.client().seat().seated
        assert not bench.client().move(90).faults
    finally:
        processor.halt()
    assert bench.machine.judge.peak_force_n == pytest.approx(15_000, rel=0.25)
