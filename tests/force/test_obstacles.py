import random
import re
from dataclasses import replace

import pytest

from jackguard.firmware.guards.obstacle import ObstacleGuard
from jackguard.hil.campaigns.population.obstacles import Impact, impact, overstated, summary
from jackguard.hil.campaigns.population.plant import plant
from jackguard.hil.campaigns.sound_machine import EXAMPLES
from jackguard.hil.lockstep import Bench
from jackguard.hil.machine.load import Workpiece
from jackguard.host.axis import load_axis, own
from jackguard.host.link.errors import MoveEnded
from jackguard.host.sizing.check import check_axis

POWER = {"drive.profile": "contactor", "load.source": "power", "encoder.kind": "none"}


def lift(keys=()):
    return own.with_values(load_axis(EXAMPLES / "lift-table.toml"), dict(keys))


def finding(axis, name):
    return next((each for each in check_axis(axis).findings if each.name == name), None)


def run_into(axis, way=1, away_mm=40):
    """Returns the real peak in kN, and the faults."""
    bench = Bench.ready(axis)
    machine = bench.machine
    bench.run(1 if axis.file.io.modules else 0)  # until they have answered
    n_per_mm = 1000 * check_axis(axis).obstacle.kn_per_mm
    obstacle = Workpiece(machine.position_mm + way * away_mm, n_per_mm, way)
    machine.load = replace(machine.load, workpiece=obstacle)
    with pytest.raises(MoveEnded):
        bench.client().jog(way, 20)
    return machine.judge.peak_force_n / 1000, bench.client().status().faults


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"load.overload_kn": 9.6},
        {"load.overload_kn": 9.6, "motion.speed_mm_s": 5},
        {"load.overload_kn": 9.6, "drive.profile": "danfoss-fc51"},
        {"load.source": "cell"},
        POWER,
    ],
    ids=str,
)
def test_check_foresees_the_peak(keys):
    axis = lift(keys)
    peak_kn, faults = max(run_into(axis, 1, mm) for mm in (40, 40.7, 41.4))
    assert faults in (("overload",), ("jam",))
    assert 0.7 < peak_kn / check_axis(axis).obstacle.up_kn < 1.1


MODULES = ["comwintop-pt8", "waveshare-ai8", "waveshare-dio8"]
SLOW = {"motion.speed_mm_s": 6, "load.force_kn": 2, "load.overload_kn": 2.4, "cycle": None}


@pytest.mark.parametrize(
    "keys",
    [
        SLOW | {"drive.profile": "mitsubishi-fr-d700", "encoder.kind": "none"},
        {"load.source": "cell", "load.overload_kn": 9.6, "drive.baud": 9600}
        | {"io.modules": MODULES, "temperature.sensor": "pt1000"},
    ],
    ids=["by current at a low frequency", "a cell on a slow line"],
)
def test_the_figure_holds_where_a_reading_is_unsure_or_late(keys):
    axis = lift(keys)
    peak_kn = max(run_into(axis, 1, 30 + 1.1 * n)[0] for n in range(6))
    assert 0.7 < peak_kn / check_axis(axis).obstacle.up_kn < 1.1


def test_check_warns_of_a_peak_that_only_a_start_passes():
    axis = lift({"load.overload_kn": 9.6})
    assert finding(axis, "obstacle").status == "ok"
    assert finding(axis, "obstacle_in_ramp").status == "warning"
    peak_kn = max(run_into(axis, 1, mm)[0] for mm in (3, 6))
    assert 1.1 * check_axis(axis).obstacle.up_kn < peak_kn
    assert peak_kn < 1.1 * check_axis(axis).obstacle.in_ramp_kn


def test_the_figure_for_a_start_holds_while_a_transducer_is_blind():
    axis = lift(POWER | {"load.overload_kn": 9.6})
    figures, peak_kn = check_axis(axis).obstacle, run_into(axis, 1, 0.1)[0]
    assert 1.1 * figures.up_kn < peak_kn < 1.1 * figures.in_ramp_kn


@pytest.mark.parametrize(("share", "fails"), [(0.74, True), (0.76, False)])
def test_the_campaign_fails_a_figure_that_is_far_too_high(share, fails):
    assert overstated(summary([Impact(1, 1, share, (), share)] * 500)) == fails


# Against a load that a coarse sensor seemed to overtake; and as the axis begins to slow down.
@pytest.mark.parametrize("number", [63, 266])
def test_plants_whose_obstacle_was_hidden(number):
    made = plant(number, seed=3)
    assert impact(made, random.Random(made.axis.name)).of_figure < 1.1


def test_the_encoder_stops_it_before_a_slow_drive_tells(monkeypatch):
    axis = lift({"drive.baud": 9600, "encoder.pulses_per_rev": 100, "load.overload_kn": 9.6})
    axis = own.with_values(axis, {"load.obstacle_kn_per_mm": 8})
    places_mm = (40, 41, 42)
    sooner_kn = sum(run_into(axis, 1, mm)[0] for mm in places_mm)
    monkeypatch.setattr(ObstacleGuard, "_follow_slip", lambda *_: None)
    assert sooner_kn < 0.95 * sum(run_into(axis, 1, mm)[0] for mm in places_mm)


def test_the_speed_that_check_names_holds():
    keys = {"load.overload_kn": 9.6, "load.obstacle_kn_per_mm": 25}
    warning = finding(lift(keys), "obstacle")
    assert warning.status == "warning"
    assert run_into(lift(keys))[0] > 25
    speed_mm_s = float(re.search(r"a speed of ([\d.]+)", warning.remedy)[1])
    assert run_into(lift(keys | {"motion.speed_mm_s": speed_mm_s}), 1, 10)[0] < 25


def test_check_points_out_a_trip_far_above_the_load():
    assert "overload_kn = 9.6" in finding(lift(), "overload_trip").remedy
    assert finding(lift({"load.overload_kn": 9.6}), "overload_trip") is None


def test_a_hanging_screw_is_guarded_against_buckling():
    keys = {"load.direction": "tension", "load.euler_case": 1, "load.free_length_mm": 800}
    axis = lift(keys | {"load.force_kn": 3, "motion.speed_mm_s": 10})
    peak_kn, faults = run_into(axis, -1)
    assert faults == ("overload",)
    assert peak_kn < 10.5  # its Euler load


@pytest.mark.parametrize(("fault", "named"), [("overload", "overload jam"), ("jam", "jam")])
def test_a_power_transducer_guards_a_motor_on_contactors(fault, named):
    axis = lift(POWER | {"load.overload_kn": 9.6})
    states = check_axis(axis).protections
    assert states["overload"].state == states["jam"].state == "measured"
    bench = Bench.ready(axis)
    client = bench.client()
    assert not client.jog(1, 2).faults
    bench.inject(fault)
    with pytest.raises(MoveEnded):
        client.jog(1, 5)
    assert client.status().faults[0] in named.split()
    start_s, end_s = bench.machine.judge.runs[-1]
    assert end_s - start_s < 1
