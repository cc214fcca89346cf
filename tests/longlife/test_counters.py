"""The service counters, against what the simulated machine did."""

from itertools import pairwise

import pytest

from jackguard.hil.benches.provision import with_record_words
from jackguard.shared import fixed, record
from support.axis_files import axis_with
from support.bench import ready_bench
from support.operators import attempt, fault_in_a_move, hold

SETTLING_S = 0.5  # a move is counted until the board has seen the axis stand


def powered_s(bench):
    return sum(end - start for start, end in bench.machine.judge.runs)


def bands(counters, name):
    return [value for key, value in counters.items() if key.startswith(name)]


@pytest.mark.slow
def test_starts_time_and_distance_follow_the_machine_through_power_cuts():
    bench = ready_bench()
    client, machine = bench.client(), bench.machine
    places_mm = [machine.position_mm]
    for target_mm in (380, 20, 21, 300, 100, 390, 10, 250):
        client.move(target_mm)
        places_mm.append(machine.position_mm)
        hold(bench, "down" if target_mm > 200 else "up", 1.3)
        places_mm.append(machine.position_mm)
        assert attempt(client.move, 999)[0] == "refused"
        bench.power_cut()
        bench.run(400)
    counters = client.counters()
    travel_m = sum(abs(b - a) for a, b in pairwise(places_mm)) / 1000
    assert counters["starts"] == machine.judge.starts == 16
    assert counters["distance_m"] == int(travel_m) > 0
    assert counters["work_m"] + counters["work_um"] / 1e6 == pytest.approx(
        travel_m * machine.load_n / machine.spec.rated_load_n, rel=0.05
    )
    assert 0 <= counters["running_s"] + 1 - powered_s(bench) <= 1 + 16 * SETTLING_S
    assert counters["boots"] == 10  # commissioning was the first


@pytest.mark.slow
def test_moves_shorter_than_the_counters_units_add_up():
    bench = ready_bench(axis_with(duty={"starts_per_hour": 600}))
    client = bench.client()
    for n in range(21):
        client.move(200 if n % 2 else 250)
        bench.run(30)
    counters = client.counters()
    assert counters["distance_m"] == 1
    assert counters["running_s"] >= int(powered_s(bench))


@pytest.mark.parametrize(("load_kn", "band"), [(5, 0), (8, 1), (15, 2), (22, 3), (26, 4)])
def test_running_time_goes_to_the_band_of_the_true_load(load_kn, band):
    load = {"force_kn": 20, "direction": "tension", "source": "cell", "cell_range_kn": 40}
    bench = ready_bench(axis_with(load=load, motor={"model": "112M4"}))
    bench.machine.load_n = 1000 * load_kn
    bench.run(2)
    bench.client().move(300)
    counters = bench.client().counters()
    assert counters["running_s"] == pytest.approx(powered_s(bench), abs=1)
    assert bands(counters, "load_band") == [counters["running_s"] * (n == band) for n in range(5)]


def test_powered_time_goes_to_the_band_of_the_true_temperature():
    bench = ready_bench(axis_with(temperature={"sensor": "pt1000"}))
    machine, true_s = bench.machine, [0, 0, 0, 0]
    for celsius in (78, 65, 45):
        machine.heat.ambient_c = celsius
        machine.set_temperature(celsius)
        for _ in range(600):
            bench.run(10)
            true_s[sum(machine.housing_c >= edge for edge in (40, 60, 70))] += 10
    machine.heat.ambient_c = 20
    for _ in range(600):
        bench.run(10)
        true_s[sum(machine.housing_c >= edge for edge in (40, 60, 70))] += 10
    counters = bench.client().counters()
    assert min(true_s) > 3000
    # The board believes a falling sensor only slowly.
    assert bands(counters, "temperature_band") == pytest.approx(true_s, abs=200)
    assert counters["powered_s"] == pytest.approx(bench.now_s, abs=5)
    assert sum(bands(counters, "temperature_band")) == pytest.approx(bench.now_s, abs=5)


def test_overloads_and_jams_are_counted_apart_from_other_trips():
    bench = ready_bench(axis_with(load={"overload_kn": 9, "source": "cell"}))
    client = bench.client()
    for fault, counted in (("jam", (1, 1)), ("vfd-link-cut", (1, 2))):
        fault_in_a_move(bench, fault, 380, 2)
        bench.mend(fault)
        bench.run(3)
        client.reset()
        assert (client.counters()["overloads"], client.counters()["trips"]) == counted
    client.start_move(380)
    bench.machine.load_n = 10_500
    assert client.follow().faults == ("overload",)
    bench.power_cut()
    assert (client.counters()["overloads"], client.counters()["trips"]) == (2, 3)


def test_a_move_that_a_power_cut_ends_is_not_lost():
    bench = ready_bench()
    bench.machine.panel.press("up")
    bench.run(6)
    bench.power_cut()
    counters = bench.client().counters()
    assert counters["starts"] == 1
    assert counters["running_s"] >= powered_s(bench) > 5


def test_a_full_counter_stays_full():
    bench = ready_bench()
    names = ("powered_s", "running_s", "starts", "load_band_s_1", "temperature_band_s_0")
    bench.power_off()
    nearly = {record.COUNTERS.number(name): fixed.LARGEST - 1 for name in names}
    bench.files.stored["record"] = with_record_words(bench.files.stored["record"], nearly)
    bench.power_on()
    client = bench.client()
    client.move(300)
    client.move(200)
    assert {client.counters()[name] for name in names} == {fixed.LARGEST}
