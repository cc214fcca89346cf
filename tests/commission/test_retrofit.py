"""Another maker's jack on contactors, with no sensor, and with its switches where they are."""

from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

from jackguard.hil.campaigns.commissioning import Trial
from jackguard.hil.from_axis import machine_spec
from jackguard.host.axis import load_axis, parse_axis
from jackguard.host.axis.edit import with_keys
from jackguard.host.cli import cli
from jackguard.host.commission.mistakes import Mistake
from jackguard.host.link.errors import CommandRefused
from jackguard.host.plan import travel_plan
from jackguard.host.plan.travel import outermost_switches_mm
from jackguard.host.sizing.check import check_axis
from support.commissioning import from_step, until

TEXT = (Path(__file__).parent / "other-maker.toml").read_text(encoding="utf-8")


def with_switches(lower_mm, upper_mm, text=TEXT):
    return with_keys(text, {"limits.lower_switch_mm": lower_mm, "limits.upper_switch_mm": upper_mm})


def passes(text):
    return check_axis(parse_axis(text, "axis.toml", Path())).ok


@pytest.fixture
def retrofit(tmp_path):
    def begin(margin_mm=None, position_mm=200.0, **options):
        path = tmp_path / "axis.toml"
        path.write_text(TEXT, encoding="utf-8")
        spec = machine_spec(load_axis(path))
        if margin_mm:
            path.write_text(with_switches(margin_mm, 400 - margin_mm), encoding="utf-8")
            spec = replace(spec, lower_switch_mm=margin_mm, upper_switch_mm=400 - margin_mm)
        trial = Trial.begin(path, (), spec, position_mm, **options)
        return from_step(trial, "direction")

    return begin


def test_the_check_names_the_outermost_places_that_pass():
    axis = parse_axis(with_switches(20, 380), "axis.toml", Path())
    (failure,) = check_axis(axis).failures
    lower_mm, upper_mm = outermost_switches_mm(axis, 50)
    assert f"at {lower_mm} mm or higher and the upper one at {upper_mm:g} mm" in failure.remedy
    assert "in mid-stroke first" in failure.remedy
    assert passes(with_switches(lower_mm, upper_mm))
    assert not passes(with_switches(lower_mm - 1, upper_mm))
    assert not passes(with_switches(lower_mm, upper_mm + 1))


def test_switches_that_fail_the_measured_overrun_too_are_never_met_and_moves_are_barred(retrofit):
    trial = retrofit(20)
    with pytest.raises(Mistake, match=r"lower switch at 3\d mm or higher"):
        trial.run()
    limits = load_axis(trial.path).file.limits
    assert (limits.lower_switch_mm, limits.upper_switch_mm) == (20, 380)
    assert 16 < limits.overrun_down_mm < 21  # the unloaded machine coasts 16 mm
    assert trial.nearest_stop_mm > 100
    with pytest.raises(CommandRefused):
        trial.engineer.client().jog(1, 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    "sensor", [{"kind": "pulse", "pulses_per_rev": 2}, {"kind": "analogue", "range_mm": 500}]
)
def test_with_a_sensor_too_the_overrun_is_measured_in_mid_stroke(tmp_path, sensor):
    path = tmp_path / "axis.toml"
    text = with_keys(TEXT, {f"encoder.{key}": value for key, value in sensor.items()})
    path.write_text(with_switches(20, 380, text), encoding="utf-8")
    trial = Trial.begin(path, (), machine_spec(load_axis(path)), 200.0)
    with pytest.raises(Mistake, match=r"lower switch at 3\d mm or higher"):
        trial.run()
    assert 15 < load_axis(path).file.limits.overrun_down_mm < 22
    assert trial.nearest_stop_mm > 100


def test_switches_that_only_the_estimate_fails_stay_where_they_are(retrofit):
    trial = retrofit(39)
    assert not check_axis(load_axis(trial.path)).ok
    until(trial, "free-above")
    axis = load_axis(trial.path)
    plan = travel_plan(axis)
    assert check_axis(axis).ok
    assert plan.soft_high_mm - plan.soft_low_mm == 322
    assert trial.engineer.client().status().homed


def test_nothing_moves_while_the_axis_stands_near_such_a_switch(retrofit):
    trial = retrofit(20, position_mm=40.0)
    assert trial.first_mistake().name == "not_in_mid_stroke"
    assert trial.bench.machine.position_mm == pytest.approx(40, abs=0.1)


def test_a_measured_overrun_tells_how_much_travel_the_default_switches_give_away():
    measured = {"limits.overrun_up_mm": 19.8, "limits.overrun_down_mm": 19.8}
    axis = parse_axis(with_keys(with_switches(84, 316), measured), "axis.toml", Path())
    (finding,) = (f for f in check_axis(axis).findings if f.name == "switch_places")
    assert "at 38 and 362 mm, for 92 mm more travel" in finding.message


def test_init_takes_another_makers_data_sheet_and_the_switches_as_they_are(tmp_path):
    path = tmp_path / "old.toml"
    flags = (
        "--jack=Acme25 --jack-version=S --jack-kn=25 --jack-ratio=6 --jack-efficiency=0.87 "
        "--jack-torque-nm=18 --jack-duty-percent=20 --screw=TR30x6 --stroke-mm=400 --load-kn=12 "
        "--euler-case=3 --brake=no --motor=90L4 --drive=contactor --encoder=none "
        "--lower-switch-mm=20 --upper-switch-mm=380 --board=iono-rp"
    )
    result = CliRunner().invoke(cli, ["init", str(path), *flags.split()], catch_exceptions=False)
    assert "It passes with the lower switch at" in " ".join(result.output.split())
    axis = load_axis(path)
    assert (axis.jack.ratio, axis.file.limits.lower_switch_mm) == (6, 20)
