"""Homing on very slow axes, and on a screw that does not lock; leaving a switch."""

import pytest

from jackguard.hil.lockstep import Bench
from jackguard.host.plan import compile_axis, travel_plan
from jackguard.shared import codes, signals
from support.axis_files import axis_with
from support.bench import ready_bench
from support.operators import attempt


def ball_screw(force_kn):
    return axis_with(
        jack={"model": "NSE10-SN", "screw": "KGT25x10", "count": 2, "stroke_mm": 125},
        load={"force_kn": force_kn},
        motor={"brake_close_ms": 60},
    )


def follow(bench, client, until=lambda: False):
    while not bench.run_until(lambda: until() or bench.at_rest, 0.5):
        client.heartbeat()


@pytest.mark.parametrize("force_kn", [4, 5.6, 8])
def test_a_ball_screw_that_sinks_off_the_upper_switch_homes_on_it(force_kn):
    axis = ball_screw(force_kn)
    bench = ready_bench(axis)
    client = bench.client()
    client.start(codes.COMMAND_HOME, 0, codes.HOME_UPPER)
    follow(bench, client)
    status = client.status()
    assert (status.faults, status.homed) == ((), True)
    assert bench.machine.position_mm == pytest.approx(travel_plan(axis).soft_high_mm, abs=0.5)


@pytest.mark.parametrize("early_mm", [0.7, 1.8])
def test_it_does_not_take_a_dropout_of_that_switchs_wire_for_the_reference(early_mm):
    axis = ball_screw(8)
    bench = ready_bench(axis)
    client, machine = bench.client(), bench.machine
    client.start(codes.COMMAND_HOME, 0, codes.HOME_UPPER)
    dropout_mm = travel_plan(axis).upper_switch_mm - early_mm
    follow(bench, client, lambda: machine.position_mm > dropout_mm)
    machine.contacts.open = signals.IN_UPPER
    bench.run(0.03)
    machine.contacts.open = 0
    follow(bench, client)
    assert not client.status().homed


@pytest.mark.slow
@pytest.mark.parametrize(
    ("speed_mm_s", "low_speed_s", "above_mm", "cranked_mm"),
    [(0.38, 20, 0.1, 0), (0.1, 20, 0.1, 0), (0.12, 100, 10.5, 7)],
)
def test_an_axis_too_slow_to_home_in_one_go_gets_there(
    speed_mm_s, low_speed_s, above_mm, cranked_mm
):
    axis = axis_with(
        jack={"model": "NSE100-RN", "screw": "TR60x18P9", "stroke_mm": 85},
        load={"force_kn": 3},
        motor={"model": "63B4", "low_speed_s": low_speed_s},
        gear_unit={"model": "CHM050-100"},
        motion={"speed_mm_s": speed_mm_s},
    )
    bench, plan = ready_bench(axis), travel_plan(axis)
    bench.power_off()
    bench.machine.place(plan.lower_switch_mm + above_mm)
    bench.power_on()
    client = bench.client()
    client.set_position(bench.machine.position_mm)
    if cranked_mm:
        attempt(client.home)
        for _ in range(10 * cranked_mm):
            bench.machine.place(bench.machine.position_mm + 0.1)
            bench.machine._count(0.1 / bench.machine._mm_per_rad)
            bench.run(0.05)
        bench.run(700)
        client.reset()
    for _ in range(12):
        if attempt(client.home)[0] == "arrived":
            break
        bench.run(700)
    assert bench.machine.position_mm == pytest.approx(plan.soft_low_mm, abs=0.1)


@pytest.mark.parametrize(("position_mm", "inward"), [(4, 1), (396, -1)])
def test_tries_to_leave_a_switch_with_swapped_phases_do_not_add_up_to_the_stop(position_mm, inward):
    axis = axis_with()
    bench = Bench.blank(axis, position_mm=position_mm)
    client = bench.client()
    client.push(compile_axis(axis))
    bench.inject("phases-swapped")
    for _ in range(40):
        bench.run(1)
        attempt(client.reset)
        attempt(client.nudge, 5 * inward)
    assert 1 < inward * (position_mm - bench.machine.position_mm) < 4
    bench.mend("phases-swapped")
    client.push(compile_axis(axis))
    bench.run(1)
    client.reset()
    client.nudge(5 * inward)
    assert inward * (bench.machine.position_mm - position_mm) > 1
