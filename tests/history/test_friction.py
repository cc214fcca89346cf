"""The board's own friction warning, on the simulated machine."""

from dataclasses import replace

import pytest

from support.axis_files import axis_with, example
from support.bench import ready_bench


def warns(bench, cycles):
    client = bench.client()
    low_mm = round(client.status().position_mm)
    for _ in range(cycles):
        client.move(low_mm + 55)
        client.move(low_mm)
        bench.run(90)
    return "friction_high" in client.status().warnings


@pytest.mark.slow
@pytest.mark.parametrize("source", ["drive", "cell"])
def test_a_dry_screw_warns_until_it_is_greased_and_a_heavier_load_does_not(source):
    bench = ready_bench(axis_with(load={"source": source}))
    machine, client = bench.machine, bench.client()
    assert not warns(bench, 9)
    machine.load_n *= 1.3
    assert not warns(bench, 5)
    machine.load_n /= 1.3
    bench.inject("screw-dry")
    assert not warns(bench, 1)
    assert warns(bench, 4)
    bench.run(3700)
    bench.power_cut()
    assert "friction_high" in client.status().warnings
    assert max(day.friction_percent or 0 for day in client.history()) > 105
    bench.mend("screw-dry")
    client.service_done("lubrication")
    assert not warns(bench, 2)


def test_a_ball_screw_with_a_heavier_load_does_not_warn():
    bench = ready_bench(example("ball-screw"))
    assert not warns(bench, 9)
    bench.machine.load_n *= 1.3
    assert not warns(bench, 5)


@pytest.mark.slow
@pytest.mark.parametrize(("housing_c", "warned"), [(-10, False), (25, True)])
def test_cold_oil_is_allowed_for(housing_c, warned):
    bench = ready_bench(axis_with(temperature={"sensor": "ntc"}, load={"source": "cell"}))
    machine = bench.machine
    assert not warns(bench, 9)
    machine.spec = replace(machine.spec, friction=1.21)
    machine.refresh()
    machine.heat.ambient_c = housing_c
    bench.run(3600)
    machine.set_temperature(housing_c)
    bench.power_cut()
    assert warns(bench, 8) == warned
