"""`check` fails an axis for a maker's limit, warns of a recommendation, and says what to do."""

import json

import pytest
from click.testing import CliRunner

from jackguard.host.axis import load_axis
from jackguard.host.cli import cli
from jackguard.host.sizing.check import check_axis
from support.axis_files import AXIS_EXAMPLES, axis_text, axis_with

NO_BRAKE = {"brake": False}
LONG = {"direction": "tension", "euler_case": 1}
GUIDE = {"roller": "F04-054", "load_kn": 8, "arm_mm": 500, "spacing_mm": 400}


def run(tmp_path, *options, **changes):
    path = tmp_path / "axis.toml"
    path.write_text(axis_text(**changes), encoding="utf-8")
    return CliRunner().invoke(cli, ["check", str(path), *options])


@pytest.mark.parametrize("path", AXIS_EXAMPLES, ids=lambda path: path.stem)
def test_every_example_passes(path):
    assert check_axis(load_axis(path)).failures == []


@pytest.mark.parametrize(
    "changes",
    [
        *({"jack": {"model": f"NSE{n}-{kind}"}} for n in (25, 50) for kind in ("SL", "RN", "RL")),
        {"jack": {"model": "NSE100-SN"}},
        {"jack": {"model": "NSE10-SN"}, "load": {"force_kn": 5}},
        {"jack": {"model": "NSE5-SN"}, "load": {"force_kn": 3}},
        {"jack": {"model": "NSE2-SN"}, "load": {"force_kn": 1}},
        {"jack": {"model": "NSE2-RL"}, "load": {"force_kn": 1}},
        *({"jack": {"screw": screw}} for screw in ("KGT32x5", "KGT32x10", "KGT32x20", "TR30x12P6")),
        {"jack": {"count": 2}},
        {"load": {"force_kn": 20}},
        {"load": {"force_kn": 0}},
        {"site": {"ambient_c": 40}},
        {"motor": NO_BRAKE},
        {"motor": {"model": "90L6"}},
        {"guide": GUIDE},
    ],
    ids=str,
)
def test_an_ordinary_variation_passes(changes):
    assert check_axis(axis_with(**changes)).failures == []


FAILING = {
    "load_rating": {"load": {"force_kn": 16}, "site": {"ambient_c": 40}},
    "load_duty_curve": {"duty": {"curve": [[1, 30], [5, 20]]}},
    "load_overload": {"load": {"overload_kn": 5}},
    "ambient": {"site": {"ambient_c": 65}},
    "starting_torque": {"jack": {"model": "NSE100-SN"}, "load": {"force_kn": 80}},
    "jack_torque": {"jack": {"screw": "KGT32x40"}, "load": {"force_kn": 20}},
    "through_torque": {"jack": {"count": 6}, "load": {"force_kn": 20}, "train": {"bevel_gears": 0}},
    "buckling": {"load": {"free_length_mm": 1200}},
    "side_force": {"load": {"side_force_n": 170, "free_length_mm": 510}},
    "radial_force": {"train": {"radial_force_n": 301}},
    "safety_distance": {"jack": {"safety_distance_mm": 5}},
    "screw_length": {"jack": {"screw_length_mm": 560}},
    "tube_length": {"jack": {"tube_length_mm": 420}},
    "input_speed": {"train": {"belt_ratio": 0.5}},
    "critical_speed": {"jack": {"model": "NSE25-RN"}, "load": LONG | {"free_length_mm": 2500}},
    "motor_power": {"motor": {"model": "71B4"}},
    "self_locking": {"jack": {"screw": "TR30x12P6"}, "motor": NO_BRAKE},
    "brake_torque": {"jack": {"screw": "KGT32x10"}, "motor": {"brake_torque_nm": 3}},
    "cycle_duty": {"cycle": {"cycles_per_hour": 30}},
    "cycle_starts": {"cycle": {"cycles_per_hour": 70, "travel_mm": 10}},
    "cycle_travel": {"cycle": {"cycles_per_hour": 1, "travel_mm": 400}},
    "cycle_temperature_housing": {"cycle": {"cycles_per_hour": 15}, "load": {"force_kn": 20}},
    "cycle_temperature_nut": {"cycle": {"cycles_per_hour": 15}, "jack": {"model": "NSE25-RN"}},
    "gear_unit_service": {"gear_unit": {"model": "CHM025-7.5"}, "load": {"force_kn": 24}},
    "bevel_gear_service": {"train": {"bevel_gear_model": "RM12-1"}, "jack": {"count": 4}},
    "coupling_peak_torque": {"train": {"coupling_model": "035-SOX"}},
    "shaft_critical_speed": {"train": {"shaft_model": "VW35-A", "shaft_length_mm": 2900}},
    "guide_roller_load": {"guide": GUIDE | {"spacing_mm": 50}},
}
WARNING = {
    "motor_reserve": {"load": {"force_kn": 16}},
    "motor_ptc": {},
    "motor_cooling": {"motion": {"speed_mm_s": 8}},
    "self_locking": {"motor": NO_BRAKE},
    "brake_data": {"motor": {"model": "100LB8"}},
    "jam_torque": {"motor": {"model": "100LB4"}},
    "rotation_sensor": {"jack": {"count": 2}},
    "screw_listed": {"jack": {"screw": "TR40x7"}},
    "free_length": {"jack": {"stroke_mm": 600}},
    "temperature_range": {"site": {"ambient_c": -30, "cold_limit_c": -40}},
    "critical_speed": {"jack": {"model": "NSE25-RN"}, "load": LONG | {"free_length_mm": 2100}},
    "permitted_speed": {"motor": NO_BRAKE, "load": {"inertia_kgm2": 0.02}},
    "stroke_time": {"jack": {"model": "NSE25-SL", "stroke_mm": 900}},
    "nut_life": {"cycle": {"cycles_per_hour": 3, "life_years": 100}},
}


@pytest.mark.parametrize("name", FAILING)
def test_a_breach_fails_with_its_source_and_remedy(name):
    failures = {
        finding.name: finding for finding in check_axis(axis_with(**FAILING[name])).failures
    }
    assert failures[name].source
    assert failures[name].remedy


@pytest.mark.parametrize("name", WARNING)
def test_a_recommendation_only_warns(name):
    report = check_axis(axis_with(**WARNING[name]))
    assert report.failures == []
    assert name in [finding.name for finding in report.warnings if finding.remedy]


def test_a_side_force_beyond_the_table_is_refused_not_extrapolated():
    load = {"side_force_n": 1, "direction": "tension"}
    assert check_axis(axis_with(load=load | {"free_length_mm": 3000})).ok
    (failure,) = check_axis(axis_with(load=load | {"free_length_mm": 3001})).failures
    assert "no value" in failure.message


@pytest.mark.parametrize(
    ("name", "section", "key", "before"),
    [
        ("critical_speed", "motion", "speed_mm_s", "speed_mm_s to "),
        ("cycle_duty", "cycle", "cycles_per_hour", "at most "),
        ("buckling", "load", "force_kn", "load to "),
        ("starting_torque", "load", "force_kn", "load to "),
    ],
)
def test_the_figure_in_a_remedy_mends_the_finding(name, section, key, before):
    def finding(changes):
        return next(each for each in check_axis(axis_with(**changes)).findings if each.name == name)

    broken = FAILING[name]
    figure = float(finding(broken).remedy.partition(before)[2].split()[0])
    assert finding(broken | {section: broken.get(section, {}) | {key: figure}}).status == "ok"


def test_json_holds_limits_and_sizing_even_when_the_axis_fails(tmp_path):
    result = run(tmp_path, "--json", jack={"screw": "KGT32x10"}, motor=NO_BRAKE)
    report = json.loads(result.stdout)
    assert (result.exit_code, report["ok"]) == (1, False)
    assert report["limits"] == {
        "duty_percent": 40,
        "duty_window_s": 600,
        "safety_distance_mm": 20,
        "wear_limit_mm": None,
        "travel_per_rev_mm": pytest.approx(10 / 6),
        "max_load_kn": 25,
    }
    contract = ("jack_torque_nm", "motor_power_kw", "min_core_diameter_mm", "critical_speed_rpm")
    assert all(report["sizing"][key] > 0 for key in contract)
    assert "brake" in result.stderr


def test_exit_status_tells_passed_from_failed_from_bad_input(tmp_path):
    passed, failed = run(tmp_path), run(tmp_path, load={"force_kn": 30})
    assert (passed.exit_code, passed.stderr) == (0, "")
    assert "lift-table passes" in passed.stdout
    assert failed.exit_code == 1
    assert "FAIL  Load per jack" in failed.stdout
    for load in (8, 30):
        bad = run(tmp_path, drive={"profile": "delta-ms30"}, load={"force_kn": load})
        assert (bad.exit_code, bad.stdout) == (2, "")
        assert all(word in bad.stderr for word in ("axis.toml", "drive.profile", "delta-ms300"))
