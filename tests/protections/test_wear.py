import pytest

from support.axis_files import axis_with, example
from support.bench import ready_bench
from support.operators import attempt, greedy, hold, stays_put

# Wears the nut out in about twenty strokes.
QUICK = {"sensor": "none", "coefficient_mm3_per_nm": 1e-4, "limit_percent": 1}
FREE = {"percent": 100}


def locked_out(bench):
    def try_everything():
        client = bench.client()
        attempt(client.reset)
        attempt(client.move, 100)
        attempt(client.home)
        hold(bench, "up", 1)

    return stays_put(bench, try_everything) and bench.client().status().faults == ("nut_worn",)


@pytest.mark.slow
def test_the_estimate_warns_then_locks_out_until_a_measurement_is_below_the_limit():
    bench = ready_bench(axis_with(wear=QUICK, duty=FREE, temperature={"cooling_w_per_k": 50}))
    client = bench.client()
    greedy(bench, 380)
    status = client.status()
    assert (status.faults, status.warnings, status.wear_measured) == ((), ("wear_high",), False)
    greedy(bench, 150)
    bench.power_cut()
    assert locked_out(bench)
    client.record_wear(0.06)
    assert locked_out(bench)
    client.record_wear(0.03)
    assert client.status().wear_measured
    client.move(200)


@pytest.mark.parametrize("sensor", ["switch", "gap"])
def test_a_worn_nut_locks_out_through_a_power_cut_even_if_its_sensor_recovers(sensor):
    bench = ready_bench(axis_with(wear={"sensor": sensor}))
    client = bench.client()
    bench.inject("nut-worn")
    bench.run(60)
    client.record_wear(0.1)
    bench.run(10)
    assert locked_out(bench)
    bench.power_off()
    bench.machine.set_wear(1.15)
    bench.power_on()
    bench.run(10)
    assert locked_out(bench)

    top_mm = bench.machine.position_mm
    client.recover(3)
    assert 4 < top_mm - bench.machine.position_mm < 8
    bench.machine.set_wear(0)
    bench.run(10)
    client.nut_changed()
    attempt(client.reset)
    assert client.home().wear_mm < 0.03


@pytest.mark.parametrize("jack", range(4))
def test_each_of_four_jacks_has_its_own_wear_input(jack):
    bench = ready_bench(example("four-jack-table"))
    bench.machine.set_wear(1.3, jack)
    bench.run(2)
    assert locked_out(bench)
    fault = next(event for event in bench.client().events().events if event.name == "fault")
    assert fault.value == jack + 1


def test_a_gap_sensor_replaces_the_estimate_and_a_stuck_one_hides_nothing():
    axis = axis_with(wear={"sensor": "gap", "coefficient_mm3_per_nm": 1e-4}, duty=FREE)
    bench = ready_bench(axis)
    bench.machine.set_wear(0.5)
    bench.run(60)
    status = bench.client().status()
    assert (status.wear_mm, status.wear_measured) == (pytest.approx(0.5, abs=0.03), True)
    bench.inject("gap-sensor-1-stuck")
    greedy(bench, 90)
    bench.power_cut()
    bench.run(60)
    assert bench.client().status().wear_mm > status.wear_mm + 0.008


def test_a_broken_gap_sensor_is_a_fault():
    bench = ready_bench(axis_with(wear={"sensor": "gap"}))
    bench.inject("gap-sensor-1-open")
    bench.run(2)
    assert bench.client().status().faults == ("wear_sensor",)
    assert stays_put(bench, lambda: hold(bench, "up", 1))


def test_a_calibrated_rate_scales_the_estimate():
    wear_mm = []
    for factor in (1, 3):
        bench = ready_bench(axis_with(wear=QUICK, load={"source": "nameplate"}))
        client = bench.client()
        client.set_wear_rate(factor)
        client.move(300)
        wear_mm.append(client.counters()["wear_nm"])
    assert wear_mm[1] == pytest.approx(3 * wear_mm[0], rel=0.01)
