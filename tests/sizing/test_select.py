"""`select` writes the smallest axis that passes `check` and does the job."""

from dataclasses import replace

import pytest
from click.testing import CliRunner

from jackguard.host.axis import load_axis, parse_axis
from jackguard.host.cli import cli
from jackguard.host.errors import Refused
from jackguard.host.sizing.check import check_axis
from jackguard.host.sizing.select import Job, select

JOB = Job(load_kn=8, stroke_mm=300, speed_mm_s=20, cycles_per_hour=2)
OPTIONS = ["select", "--load", "8", "--stroke", "300", "--speed", "20", "--cycles-per-hour", "2"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"load_kn": 0.5, "speed_mm_s": 4, "stroke_mm": 50},
        {"speed_mm_s": 25, "jacks": 4},
        {"cycles_per_hour": 70, "stroke_mm": 100},
        {"speed_mm_s": 70, "cycles_per_hour": 30, "load_kn": 4},
        {"version": "R", "stroke_mm": 1200, "euler_case": 3, "cycles_per_hour": 1},
    ],
    ids=str,
)
def test_every_choice_passes_check_and_does_the_job(changes):
    job = replace(JOB, **changes)
    for choice in select(job):
        axis = parse_axis(choice.axis.text, "chosen.toml")
        report = check_axis(axis)
        assert report.failures == []
        assert (axis.count, axis.load_n) == (job.jacks, 1000 * job.load_kn)
        assert report.travel.speed_mm_s == pytest.approx(job.speed_mm_s)
        assert report.travel.soft_high_mm - report.travel.soft_low_mm >= job.stroke_mm
        assert "brake_torque_nm" not in axis.motor.estimates
        assert axis.motor.rated_torque_nm >= 1.5 * report.sizing.motor_torque_nm


def test_it_takes_the_smallest_jack_and_motor():
    job = replace(JOB, screws=("trapezoidal",), cycles_per_hour=0.1, stroke_mm=100, euler_case=3)
    (choice,) = select(job)
    # 8 kN need 3.98 Nm, or 5.97 Nm with the reserve; a 0.75 kW motor has 5.14 Nm.
    assert (choice.axis.jack.code, choice.axis.motor.power_kw) == ("NSE10-SN", 1.1)
    (longer,) = select(replace(job, stroke_mm=900))
    assert longer.axis.jack.rated_kn == 25


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"load_kn": 120}, "more than 100 kN"),
        ({"speed_mm_s": 900}, "makes 900 mm/s"),
        ({"cycles_per_hour": 55, "load_kn": 60}, "(?s)closest is .*ED of the cycle"),
    ],
)
def test_an_impossible_job_is_refused_with_the_reason(changes, reason):
    with pytest.raises(Refused, match=reason):
        select(replace(JOB, **changes))


def test_the_command_writes_a_file_and_never_replaces_one_unasked(tmp_path):
    path = tmp_path / "press 2.toml"
    options = [*OPTIONS, "--screw", "ball", "--output", str(path)]
    assert CliRunner().invoke(cli, options).exit_code == 0
    assert (load_axis(path).name, load_axis(path).screw.ball) == ("press 2", True)
    path.write_text("mine")
    assert (CliRunner().invoke(cli, options).exit_code, path.read_text()) == (2, "mine")
    assert CliRunner().invoke(cli, [*options, "--force"]).exit_code == 0
    assert check_axis(load_axis(path)).ok


def test_standard_output_is_the_axis_file_alone():
    result = CliRunner().invoke(cli, [*OPTIONS, "--screw", "ball"])
    assert parse_axis(result.stdout, "piped.toml").jack.code in result.stderr
    assert CliRunner().invoke(cli, [*OPTIONS, "--load", "nan"]).exit_code == 2


@pytest.mark.parametrize(
    "changes",
    [
        {"load_kn": 12, "stroke_mm": 200, "cycles_per_hour": 20},
        {"load_kn": 25, "stroke_mm": 100, "speed_mm_s": 5},
        {"load_kn": 3, "screws": ("ball",)},
    ],
    ids=str,
)
def test_every_choice_stays_cool_keeps_a_reserve_and_has_a_motor_adapter(changes):
    for choice in select(replace(JOB, **changes)):
        found = {finding.name: finding for finding in choice.report.findings}
        assert found["cycle_temperature_housing"].value <= 60
        assert choice.axis.load_n <= 850 * choice.axis.jack.rated_kn
        assert choice.axis.motor.frame in choice.axis.jack.motor_frames


def test_a_very_slow_job_gets_a_gear_unit_that_takes_its_motor():
    job = replace(JOB, speed_mm_s=0.4, stroke_mm=30, screws=("trapezoidal",))
    (choice,) = select(job)
    assert choice.axis.motor.frame in choice.axis.gear_unit.entry.motor_frames
    assert choice.report.travel.speed_mm_s == pytest.approx(0.4)
    with pytest.raises(Refused, match="--gear-unit"):
        select(replace(job, gear_unit="no"))


def test_it_does_not_put_a_rotating_screw_in_tension():
    with pytest.raises(Refused, match="--version S"):
        select(replace(JOB, version="R", direction="tension"))


def test_it_chooses_from_another_makers_range():
    assert select(replace(JOB, maker="duff norton", euler_case=3))[0].axis.jack.code == "E4000"
