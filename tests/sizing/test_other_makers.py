"""Other makers' jacks: their tables, their units, and their own limits on the board."""

import pytest

from jackguard.host.axis import parse_axis
from jackguard.host.errors import BadInput
from jackguard.host.limits import limits
from jackguard.host.sizing.check import check_axis
from support.axis_files import EXAMPLES, axis_with
from support.bench import ready_bench
from support.operators import attempt, greedy

MOTOR = {"model": None, "power_hp": 20, "rated_rpm": 1750, "rated_hz": 60, "rated_current_a": 25}
IN_LB = 0.112985
# Duff-Norton SK-2390-B, table 1-1: rated lb, turns an inch, torque in in·lb and rpm at full load,
# and the load in lb at 1750 rpm.
DUFF_NORTON = {
    "E4000": (4000, 24, 120, 1051, 2332),
    "E10000": (10000, 16, 450, 560, 3047),
    "E20000": (20000, 16, 750, 420, 4386),
}
BY_DATA = {"version": "S", "rated_tons": 2, "ratio": 6, "overall_efficiency_percent": 22.1}


def duff_norton(model, load_lb, **sections):
    load = {"force_kn": None, "force_lb": load_lb, "direction": "tension"}
    jack = {"model": model, "stroke_mm": None, "stroke_in": 40, "safety_distance_in": 4}
    motor = MOTOR | {
        "power_hp": 2.5 * DUFF_NORTON[model][2] * 1750 / 63025 * load_lb / DUFF_NORTON[model][0]
    }
    return axis_with(jack=jack, load=load, motor=motor, drive={"max_hz": 60}, **sections)


def stating(**data):
    return axis_with(jack={"data": data})


@pytest.mark.parametrize("model", DUFF_NORTON)
def test_duff_nortons_table_of_load_against_speed_holds(model):
    rated_lb, turns, torque, full_load_rpm, fast_lb = DUFF_NORTON[model]
    for load_lb, rpm in ((rated_lb, full_load_rpm), (fast_lb, 1750)):
        report = check_axis(duff_norton(model, load_lb))
        assert report.failures == []
        assert 0.95 <= report.travel.speed_mm_s / (25.4 * rpm / turns / 60) <= 1.001
    full = check_axis(duff_norton(model, rated_lb))
    assert full.sizing.jack_torque_nm == pytest.approx(torque * IN_LB, rel=0.005)
    too_fast = duff_norton(model, rated_lb, motion={"speed_in_min": 1.02 * full_load_rpm / turns})
    assert [each.name for each in check_axis(too_fast).failures] == ["jack_power"]


@pytest.mark.parametrize(
    ("model", "m_min", "passes"),
    [("SWL2.5", 0.3, True), ("SWL2.5", 0.45, False), ("SWL5", 0.45, True), ("SWL5", 0.7, True)],
)
def test_swls_worked_example(model, m_min, passes):
    report = check_axis(
        axis_with(
            jack={"model": model, "stroke_mm": 200},
            load={"force_kn": 20, "free_length_mm": 300},
            motor={"model": "112M4"},
            motion={"speed_mm_s": m_min / 0.06},
        )
    )
    assert [each.name for each in report.failures] == ([] if passes else ["jack_power"])
    if (model, m_min) == ("SWL5", 0.45):
        power = next(each for each in report.findings if each.name == "jack_power")
        assert power.value == pytest.approx(0.714, rel=0.03)


def test_findings_cite_the_maker_or_say_that_nozag_stands_in():
    sources = {each.name: each.source for each in check_axis(duff_norton("E4000", 1000)).findings}
    assert sources["jack_power"] == sources["load_rating"] == "Duff-Norton SK-2390-B, table 1-1"
    assert sources["safety_distance"] == "Nozag 7.7.1 stands in for Duff-Norton"
    assert all("stands in" in each for each in sources.values() if "Nozag" in each)


@pytest.mark.parametrize(
    "screw",
    [
        {"screw": "1 1/2-4 ACME"},
        {"screw": '1-1/2"-4 Acme 2G'},
        {"screw": "Acme 1.5 × 0.25 in"},
        {"screw": "1.5x1/4 acme"},
        {"screw": "1½″-4 Acme RH"},
        {"screw": "1.500-4-ACME-2C-LH"},
        {"screw": "1.5 x 4 TPI Acme"},
        {"screw": "1.5in dia. x .250 pitch Acme"},
        {"screw": "1 1/2-0.25P-0.25L-ACME-2G"},
        {"screw_data": {"thread": "Acme", "diameter_in": 1.5, "lead_in": 0.25}},
    ],
    ids=str,
)
def test_an_acme_thread_reads_as_it_is_printed(screw):
    axis = axis_with(jack={"model": "mine", "data": BY_DATA} | screw)
    thread = (axis.screw.diameter_mm, axis.screw.lead_mm, axis.screw.flank_mm)
    assert thread == pytest.approx((38.1, 6.35, 34.925))
    assert axis.screw.core_mm < 38.1 - 6.35 - 0.5
    assert axis.train.jack_torque_nm(17793) == pytest.approx(120 * IN_LB, rel=0.001)


@pytest.mark.parametrize(
    ("jack", "words"),
    [
        ({"stroke_in": 10}, "jack.stroke_in: this is also given in another unit"),
        ({"data": {"max_power_hp": "2 hp"}}, "jack.data.max_power_hp must be a number"),
        ({"data": {"efficiency": 0.8, "overall_efficiency": 0.3}}, "either efficiency"),
        ({"data": {"overall_efficiency": 0.5}}, "TR30x6 alone has 0.40"),
        ({"data": {"maker": "Joyce"}}, "NSE25-SN is made by Nozag"),
        ({"screw": "1-0 Acme"}, "unknown screw"),
        ({"screw": "1-4 Stub Acme"}, "Write an Acme thread as"),
        ({"screw": "1-0.25P-0.6L Acme"}, "Write an Acme thread as"),
        ({"screw": "1-1 Acme"}, "pitch is more than half"),
    ],
)
def test_a_slip_in_a_makers_data_is_named(jack, words):
    with pytest.raises(BadInput, match=words):
        axis_with(jack=jack)


def test_an_acme_lead_of_two_pitches_is_two_starts_and_needs_a_brake():
    screw = axis_with(jack={"model": "mine", "data": BY_DATA, "screw": "1-.25P-.5L Acme"}).screw
    assert (screw.lead_mm, screw.pitch_mm) == pytest.approx((12.7, 6.35))
    assert screw.needs_brake


def test_a_nuts_limits_may_be_in_psi_and_feet_a_minute():
    stated = stating(max_pressure_psi=1450.4, max_sliding_ft_min=100).jack.stated
    assert (stated.max_pressure_n_mm2, stated.max_sliding_m_min) == pytest.approx((10, 30.48), 1e-4)


def test_findings_name_the_maker_of_a_jack_that_is_given_by_its_data():
    jack = {"model": "mine", "screw": "1-4 Acme", "data": BY_DATA | {"maker": "Joyce"}}
    sources = {each.source for each in check_axis(axis_with(jack=jack)).findings}
    assert "Nozag 1.7 stands in for Joyce" in sources


def test_an_overall_efficiency_given_as_the_gears_is_pointed_out():
    assert "jack_efficiency" in [each.name for each in check_axis(stating(efficiency=0.3)).warnings]


def test_an_entrys_own_limits_stand_as_they_are():
    data = {"duty_percent": 35, "duty_window_s": 3600}
    ball = limits(axis_with(jack={"screw": "KGT32x10", "data": data}))
    assert (ball.duty_percent, ball.duty_window_s) == (35, 3600)
    lowered = limits(axis_with(jack={"data": data}, duty={"percent": 30, "window_s": 7200}))
    assert (lowered.duty_percent, lowered.duty_window_s) == (30, 3600)
    assert limits(stating(wear_limit_percent=25)).wear_limit_mm == 1.5
    assert limits(stating(wear_limit_percent=12.5)).wear_limit_mm == 0.75
    assert limits(stating(max_housing_f=200)).max_load_kn == 25


def test_the_board_keeps_a_rule_for_the_window_and_one_for_the_hour_together():
    bench = ready_bench(stating(duty_percent=30, duty_window_s=60, duty_hour_percent=1))
    greedy(bench, 240)
    judge = bench.machine.judge
    assert 12 < judge.worst_on_time_s(60) <= 18
    assert 26 < judge.worst_on_time_s(3600) <= 36
    bench.power_cut()
    _, refusal = attempt(bench.client().move, 10 if bench.machine.position_mm > 200 else 390)
    assert (refusal.result, refusal.wait_s > 3000) == ("duty", True)
    assert "gear_duty_high" not in bench.client().status().warnings


def test_the_board_keeps_the_housing_below_the_makers_temperature():
    quick = {"heat_capacity_j_per_k": 400, "cooling_w_per_k": 1}
    bench = ready_bench(axis_with(jack={"data": {"max_housing_c": 45}}, temperature=quick))
    greedy(bench, 100)
    assert 30 < bench.machine.judge.peak_housing_c <= 45


def test_the_board_keeps_the_jack_within_its_rated_power():
    axis = stating(max_power_kw=0.3)
    bench = ready_bench(axis)
    start_mm, start_s = bench.machine.position_mm, bench.now_s
    bench.client().move(start_mm + 150)
    rpm = 60 * 150 / (bench.now_s - start_s - 1.5)  # 1 mm a turn; less starting and stopping
    assert 0.25 < axis.train.jack_torque_nm(8000) * rpm / 9550 < 0.31
    bench.client().move(start_mm)
    bench.machine.load_n = 14_000
    attempt(bench.client().move, start_mm + 150)
    assert bench.machine.position_mm < start_mm + 50


def test_the_manuals_example_passes():
    page = (EXAMPLES.parent / "docs" / "reference/other-makers.md").read_text(encoding="utf-8")
    axis = parse_axis(page.split("```toml")[1].split("```")[0], "manual.toml")
    assert (check_axis(axis).failures, axis.screw.code) == ([], "ACME1x0.25")
    assert axis.jack.max_temperature_c == pytest.approx(93.33, abs=0.01)
