from dataclasses import replace

import pytest

from jackguard.hil.from_axis import machine_spec
from jackguard.hil.machine.spec import Body
from jackguard.host.plan import thermal_plan
from jackguard.shared import record
from support.axis_files import axis_with, example
from support.bench import ready_bench
from support.operators import attempt, greedy, stays_put

HARD = {"load": {"force_kn": 18}, "motor": {"model": "100LA4"}, "duty": {"percent": 100}}


def as_modelled(axis):
    """A machine that has none of the reserve that the default constants leave."""
    node = thermal_plan(axis).housing
    return replace(machine_spec(axis), housing=Body(node.capacity_j_per_k, node.cooling_w_per_k))


def test_it_stops_before_80_degrees_and_goes_on_only_once_it_has_cooled():
    axis = axis_with(**HARD)
    bench = ready_bench(axis, as_modelled(axis))
    client, machine = bench.client(), bench.machine
    greedy(bench, 240)
    assert 72 < machine.judge.peak_housing_c < 78
    assert {"overheated", "temperature_high"} <= set(client.status().warnings)
    assert stays_put(bench, lambda: attempt(client.jog, -1, 2))
    bench.power_cut(3600)
    _, refusal = attempt(client.nudge, 1)
    assert refusal.result == "temperature"
    bench.run(0.9 * refusal.wait_s)
    assert attempt(client.nudge, 1)[0] == "refused"
    bench.run(0.1 * refusal.wait_s)
    assert attempt(client.nudge, 1)[0] == "arrived"


def test_a_move_that_would_overheat_is_refused_before_it_starts():
    axis = axis_with(**HARD)
    bench = ready_bench(axis, as_modelled(axis))
    client = bench.client()
    outcomes = [attempt(client.move, (10, 390)[n % 2]) for n in range(12)]
    assert {outcome for outcome, _ in outcomes} == {"arrived", "refused"}
    assert {result.result for outcome, result in outcomes if outcome == "refused"} == {
        "temperature"
    }
    assert 66 < bench.machine.judge.peak_housing_c <= 75


def test_the_nut_of_an_r_version_is_protected_apart_from_the_housing():
    bench = ready_bench(axis_with(jack={"model": "NSE25-RN"}, **HARD))
    greedy(bench, 300)
    judge = bench.machine.judge
    assert judge.peak_housing_c + 10 < judge.peak_nut_c <= 80


def test_the_gear_unit_is_kept_below_its_oil_temperature():
    axis = example(
        "worm-gear",
        duty={"percent": 100},
        temperature={"heat_capacity_j_per_k": 1e5},
    )
    bench = ready_bench(axis)
    bench.controller.store.words[record.GEAR_UC] = 74_000_000
    bench.machine.heat.gear_c = 74
    greedy(bench, 600, pause_s=20)
    assert bench.machine.judge.starts
    assert bench.machine.judge.peak_gear_c < 76


@pytest.mark.parametrize("sensor", ["ntc", "pt1000"])
def test_a_sensor_protects_a_housing_that_is_hotter_than_the_model_knows(sensor):
    axis = axis_with(temperature={"sensor": sensor}, **HARD)
    bench = ready_bench(axis)
    bench.machine.set_temperature(60)
    bench.run(120)
    assert bench.client().status().temperature_c == pytest.approx(bench.machine.housing_c, abs=1.5)
    greedy(bench, 200)
    assert 68 < bench.machine.judge.peak_housing_c <= 80


def test_a_sensor_gives_back_the_cooling_of_a_power_cut():
    bench = ready_bench(axis_with(temperature={"sensor": "ntc"}, **HARD))
    greedy(bench, 120)
    bench.power_cut(20_000)
    bench.run(600)
    assert bench.client().status().temperature_c == pytest.approx(20, abs=1.5)


@pytest.mark.parametrize("fault", ["open", "short", "stuck"])
def test_a_broken_sensor_is_a_fault_and_no_fallback(fault):
    bench = ready_bench(axis_with(temperature={"sensor": "ntc"}, **HARD))
    bench.inject(f"temperature-sensor-{fault}")
    greedy(bench, 200)
    assert bench.client().status().faults == ("temperature_sensor",)
    assert bench.machine.judge.peak_housing_c < 45


def test_it_does_not_start_below_the_cold_limit():
    bench = ready_bench(axis_with(temperature={"sensor": "ntc"}))
    bench.machine.set_temperature(-30)
    bench.run(100)
    assert attempt(bench.client().move, 100)[1].result == "too_cold"
    assert bench.machine.judge.starts == 0
    bench.run(1500)
    assert attempt(bench.client().move, 190)[0] == "arrived"


def test_a_hot_motor_stops_the_axis_until_it_has_cooled():
    bench = ready_bench(axis_with(motor={"ptc": True}))
    client = bench.client()
    bench.inject("motor-hot", bench.now_s + 2)
    assert attempt(client.move, 390)[1].faults == ("motor_hot",)
    assert bench.machine.position_mm < 260
    assert attempt(client.reset)[0] == "refused"
    bench.run(3600)
    client.reset()
    client.move(200)


def test_a_power_cut_does_not_let_a_stuck_sensor_talk_the_model_down():
    bench = ready_bench(axis_with(temperature={"sensor": "ntc"}, **HARD))
    client = bench.client()
    bench.inject("temperature-sensor-stuck")
    greedy(bench, 100)
    bench.power_cut(1)
    attempt(client.reset)
    bench.run(200)
    assert client.status().temperature_c > bench.machine.housing_c > 25


@pytest.mark.parametrize(("sensor", "noise_mv"), [("ntc", 20), ("pt1000", 8), ("pt1000", 20)])
def test_noise_does_not_hide_a_stuck_sensor(sensor, noise_mv):
    axis = axis_with(temperature={"sensor": sensor}, **HARD)
    bench = ready_bench(axis, as_modelled(axis))
    bench.machine.converter.noise_mv = noise_mv
    bench.inject("temperature-sensor-stuck")
    greedy(bench, 180)
    assert bench.client().status().faults == ("temperature_sensor",)
    assert bench.machine.judge.peak_housing_c < 70


def test_a_noisy_sensor_on_a_jack_that_hardly_warms_is_not_taken_for_stuck():
    bench = ready_bench(axis_with(temperature={"sensor": "pt1000"}, **HARD))
    bench.machine.converter.noise_mv = 20
    bench.machine.carry(3000)
    greedy(bench, 240)
    assert bench.client().status().faults == ()
    assert sum(end - start for start, end in bench.machine.judge.runs) > 200


@pytest.mark.slow
@pytest.mark.parametrize("stuck_c", [45, 60])
def test_a_noisy_sensor_that_sticks_in_the_heat_does_not_talk_the_model_down(stuck_c):
    axis = axis_with(temperature={"sensor": "pt1000"}, **HARD)
    bench = ready_bench(axis, as_modelled(axis))
    bench.machine.converter.noise_mv = 20
    while bench.machine.housing_c < stuck_c:
        greedy(bench, 1)
    bench.inject("temperature-sensor-stuck")
    greedy(bench, 500)
    assert bench.machine.judge.peak_housing_c < 80


@pytest.mark.slow
def test_air_that_cools_as_fast_as_a_light_load_heats_is_no_stuck_sensor():
    axis = axis_with(temperature={"sensor": "ntc"}, **HARD)
    bench = ready_bench(axis, replace(machine_spec(axis), ambient_c=15))
    bench.machine.carry(8000)
    for n in range(42):
        bench.machine.heat.ambient_c = max(15 - 0.6 * n, 0)
        bench.client().move((140, 260)[n % 2])
        bench.run(40)
    assert bench.client().status().faults == ()


def test_a_power_cut_in_a_move_on_a_hot_day_does_not_bar_the_axis_until_night():
    axis = axis_with(
        jack={"data": {"max_housing_c": 51}}, site={"ambient_c": 40}, temperature={"sensor": "ntc"}
    )
    bench = ready_bench(axis, replace(machine_spec(axis), ambient_c=44.5))
    client = bench.client()
    bench.run(60)
    client.start_jog(-1)
    bench.run(0.9)
    bench.power_cut()
    bench.run(3 * 3600)
    from_mm = bench.machine.position_mm
    attempt(client.nudge, -2)
    assert bench.machine.position_mm < from_mm - 1
