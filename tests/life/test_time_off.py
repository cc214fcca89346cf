"""Time switched off counts as cooling and pause on evidence, and only then."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from jackguard.hil.campaigns.scatter import as_modelled
from jackguard.shared import codes
from support.axis_files import axis_with
from support.bench import ready_bench
from support.operators import attempt

START = datetime(2031, 3, 3, 6, tzinfo=UTC)
DAY_S = 86_400
# One move heats it by many kelvin, and it takes hours to cool.
WARM = {"heat_capacity_j_per_k": 200, "cooling_w_per_k": 0.05}


def set_clock(bench, off_by_s=0):
    bench.client().set_clock(START + timedelta(seconds=bench.now_s + off_by_s))


def warmed(**temperature):
    axis = axis_with(temperature=WARM | temperature, duty={"starts_per_hour": 6})
    bench = ready_bench(axis, as_modelled(axis))
    set_clock(bench)
    bench.client().move(390)
    if temperature:
        bench.client().move(10)
    return bench


@pytest.mark.parametrize("clock_first", [True, False])
def test_one_move_a_day_is_never_refused(clock_first):
    axis = axis_with(temperature=WARM)
    bench = ready_bench(axis, as_modelled(axis))
    client = bench.client()
    for day in range(6):
        if clock_first:
            set_clock(bench)
        client.move(200 if day % 2 else 270)
        set_clock(bench)
        assert 0 <= client.status().temperature_c - bench.machine.housing_c + 1.5 < 8
        bench.power_cut(DAY_S / 2)


@pytest.mark.parametrize("off_s", [30, 200, 1500, 9000])
def test_the_model_stays_above_the_housing_after_any_time_off(off_s):
    bench = warmed()
    before = bench.client().status().temperature_c - bench.machine.housing_c
    bench.power_cut(off_s)
    set_clock(bench)
    above_k = bench.client().status().temperature_c - bench.machine.housing_c
    assert min(before, 0) - 0.1 <= above_k < max(before, 0) + 2


def test_after_a_cut_in_a_move_it_runs_once_the_time_off_is_known():
    bench = ready_bench()
    client = bench.client()
    set_clock(bench)
    client.start_jog(1)
    bench.run(0.9)
    bench.power_cut(8 * 3600)
    assert attempt(client.nudge, 1)[1].result == "duty"
    set_clock(bench)
    assert attempt(client.nudge, 1)[0] == "arrived"


def forward_while_on(bench):
    set_clock(bench, DAY_S)


def forward_after_a_restart(bench):
    bench.reset(codes.RESET_SOFTWARE)
    bench.run(2)
    set_clock(bench, DAY_S)


def back_and_forward_again(bench):
    set_clock(bench, -14 * DAY_S)
    set_clock(bench, -14 * DAY_S)
    bench.power_cut()
    set_clock(bench)


def many_short_cuts(bench):
    for _ in range(5):
        bench.power_cut(1)
        set_clock(bench, 59)


def a_night_off_before_the_work(bench):
    bench.power_cut(DAY_S / 2)
    bench.client().move(300)
    bench.power_cut()
    set_clock(bench)


@pytest.mark.parametrize(
    "trick",
    [
        forward_while_on,
        forward_after_a_restart,
        back_and_forward_again,
        many_short_cuts,
        a_night_off_before_the_work,
    ],
)
def test_a_clock_that_proves_no_rest_gains_none(trick):
    bench = warmed()
    trick(bench)
    status = bench.client().status()
    assert status.temperature_c > bench.machine.housing_c - 1.5 > 25
    assert status.duty_used_percent > 1


def test_a_housing_that_is_still_hot_overrules_a_clock_that_is_ahead():
    bench = warmed(sensor="ntc")
    bench.run(30)
    bench.power_cut()
    set_clock(bench, DAY_S)
    assert bench.machine.housing_c > 46
    assert bench.client().status().duty_used_percent > 1


def test_a_hall_that_is_hotter_than_stated_does_not_cost_the_nights_rest():
    axis = axis_with(temperature={"sensor": "pt1000"})
    bench = ready_bench(axis, replace(as_modelled(axis), ambient_c=48))
    set_clock(bench)
    bench.client().move(300)
    bench.power_cut(3600)
    set_clock(bench)
    assert bench.client().status().duty_used_percent == 0


def test_a_housing_that_has_cooled_counts_as_pause_with_no_clock():
    bench = warmed(sensor="ntc")
    bench.run(30)
    bench.power_cut(DAY_S / 2)
    status = bench.client().status()
    assert (status.temperature_c, status.duty_used_percent) == (pytest.approx(20, abs=0.5), 0)


@pytest.mark.slow
@pytest.mark.parametrize("sensor", ["ntc", "pt1000"])
def test_a_sensors_noise_proves_no_time_off(sensor):
    bench = ready_bench(axis_with(temperature={"sensor": sensor}, duty={"window_s": 60}))
    bench.machine.converter.noise_mv = 20
    for _ in range(150):
        bench.power_cut(0.2)
        attempt(bench.client().move, 150 if bench.machine.position_mm > 200 else 250)
    assert 4 < bench.machine.judge.worst_on_time_s(60) <= 12
