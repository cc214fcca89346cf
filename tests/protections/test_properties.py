"""Random axes, worked by random operators, judged on what the machine went through."""

import random

import pytest
from hypothesis import HealthCheck, Phase, assume, given, settings
from hypothesis import strategies as st

from jackguard.hil.from_axis import machine_spec
from jackguard.host.sizing.check import check_axis
from support.axes import catalogue_axis
from support.axis_files import axis_with
from support.bench import ready_bench
from support.operators import attempt, greedy, hold

JACKS = [
    ("NSE2-SN", None),
    ("NSE5-RL", None),
    ("NSE5-SN", "KGT16x10"),
    ("NSE10-RN", None),
    ("NSE10-SN", "TR20x8P4"),
    ("NSE25-SN", None),
    ("NSE25-SL", None),
    ("NSE25-RN", "KGT32x10"),
    ("NSE50-SN", None),
    ("NSE100-SN", None),
]
DRIVES = ["delta-ms300", "terminal"]


def examples(count):
    return settings(
        derandomize=True,
        max_examples=count,
        deadline=None,
        phases=[Phase.generate],  # shrinking a whole bench run takes many minutes
        suppress_health_check=list(HealthCheck),
    )


@st.composite
def benches(draw, load_shares, scatter, window_s=(30, 90)):
    model, screw = draw(st.sampled_from(JACKS))
    axis = catalogue_axis(
        model,
        screw,
        load_share=draw(st.sampled_from(load_shares)),
        stroke_mm=draw(st.sampled_from([120, 200, 350])),
        motor={"brake": screw is not None or draw(st.booleans())},
        drive={"profile": draw(st.sampled_from(DRIVES))},
        duty={
            "percent": draw(st.integers(15, 100)),
            "window_s": draw(st.integers(*window_s)),
            "starts_per_hour": draw(st.sampled_from([12, 3600])),
        },
        site={"ambient_c": draw(st.sampled_from([20, 35]))},
    )
    report = check_axis(axis)
    assume(report.ok)
    seed = draw(st.integers(0, 999))
    spec = machine_spec(axis).scattered(random.Random(seed), scatter)
    return axis, report.limits, ready_bench(axis, spec, seed=seed)


deeds = st.lists(
    st.tuples(
        st.sampled_from(["move", "move", "jog", "button", "home", "check", "wait", "power cut"]),
        st.floats(-0.1, 1.1),
        st.integers(10, 100),
    ),
    min_size=6,
    max_size=14,
)


def operate(bench, axis, deed, amount, percent):
    client = bench.client()
    if deed == "move":
        attempt(client.move, amount * axis.stroke_mm, max(percent, 50))
    elif deed == "jog":
        attempt(client.jog, 1 if amount > 0.5 else -1, percent / 5)
    elif deed == "button":
        hold(bench, "up" if amount > 0.5 else "down", percent / 5)
    elif deed in ("home", "check"):
        attempt(client.home, check=deed == "check")
    elif deed == "wait":
        bench.run(percent)
    elif client.status().homed:
        bench.machine.panel.press("up" if amount > 0.5 else "down")
        bench.run(percent / 50)
        bench.machine.panel.release("up" if amount > 0.5 else "down")
        bench.power_cut()


@pytest.mark.slow
@examples(30)
@given(benches([0.05, 0.2, 0.5], 0.3), deeds)
def test_no_operator_passes_the_duty_or_leaves_the_stroke(made, deeds):
    axis, limits, bench = made
    client = bench.client()
    for deed in deeds:
        homed = client.status().homed
        operate(bench, axis, *deed)
        if client.status().faults:  # with no position, only a switch ends a jog
            assert not homed
            assert client.status().faults in (("lower_switch",), ("upper_switch",))
            client.reset()
    judge = bench.machine.judge
    budget_s = limits.duty_percent / 100 * limits.duty_window_s
    assert judge.worst_on_time_s(limits.duty_window_s) <= budget_s + 1e-6
    assert judge.most_starts(3600) <= axis.file.duty.starts_per_hour
    assert 0 <= judge.lowest_mm <= judge.highest_mm <= axis.stroke_mm


@pytest.mark.slow
@examples(8)
@given(benches([0.5, 0.7], 0.15, window_s=(3000, 3600)))
def test_no_operator_takes_the_housing_or_the_nut_past_80_degrees(made):
    _, _, bench = made
    greedy(bench, 900, pause_s=20)
    assert max(bench.machine.judge.peak_housing_c, bench.machine.judge.peak_nut_c) <= 80


@pytest.mark.slow
@pytest.mark.parametrize("brake", [True, False])
def test_a_greedy_operator_with_a_light_load_gets_95_percent_of_the_budget(brake):
    bench = ready_bench(axis_with(load={"force_kn": 1}, motor={"brake": brake}))
    greedy(bench, 3 * 600)
    judge = bench.machine.judge
    assert sum(end - start for start, end in judge.runs) >= 0.95 * 3 * 120
    assert judge.worst_on_time_s(600) <= 120
