import re
from dataclasses import replace

import pytest

from jackguard.hil.campaigns.sound_machine import EXAMPLES
from jackguard.hil.from_axis import machine_spec
from jackguard.hil.lockstep import Bench
from jackguard.host.axis import load_axis, own, parse_axis
from jackguard.host.errors import BadInput
from jackguard.host.link.errors import CommandRefused, MoveEnded
from jackguard.host.monitor.force import force_view
from jackguard.host.records.database import Database
from jackguard.host.records.samples import Sample
from jackguard.host.sizing.check import check_axis
from jackguard.host.sizing.select import Job, select

FLAT = {"load.curve": None, "load.force_kn": 30}


def table(keys=()):
    return own.with_values(load_axis(EXAMPLES / "scissor-table.toml"), dict(keys))


def figure(axis, name):
    return next(each.value for each in check_axis(axis).findings if each.name == name)


def test_buckling_heat_and_wear_go_by_the_curve():
    keys = {"load.free_length_mm": 650, "load.euler_case": 1, "cycle.cycles_per_hour": 3}
    curved, flat = table(keys), table(keys | FLAT)
    assert check_axis(curved).ok
    assert [each.name for each in check_axis(flat).failures] == ["buckling"]
    assert figure(curved, "nut_life") == pytest.approx(2 * figure(flat, "nut_life"), rel=0.1)
    assert figure(curved, "cycle_temperature_housing") < figure(flat, "cycle_temperature_housing")


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"load.curve": [[0, 5], [0, 6]]}, "must rise"),
        ({"load.curve": [[0, 5], [900, 6]]}, "beyond jack.stroke_mm"),
        ({"load.curve": [[0, -5], [90, -6]]}, "above 0"),
        ({"load.curve": [1, 2]}, "curve"),
        ({"load.force_kn": 20}, "more than force_kn"),
    ],
)
def test_a_bad_curve_is_named(keys, cause):
    with pytest.raises(BadInput, match=cause):
        table(keys)


def test_the_trip_follows_the_curve():
    bench = Bench.ready(table())
    bench.machine.load = replace(bench.machine.load, curve=lambda mm: 15_000 * (mm > 260))
    with pytest.raises(MoveEnded):
        bench.client().move(380)
    assert bench.client().status().faults == ("obstacle",)
    assert bench.machine.judge.peak_force_n < 30_000  # the load that it lifts at the bottom


@pytest.mark.parametrize("source", [None, "cell"])
def test_a_load_that_changes_sides_runs_both_ways(source):
    axis = table(
        {"jack.stroke_mm": 150, "load.curve": [[0, 20], [150, -15]], "load.source": source}
    )
    bench = Bench.ready(axis)
    for target_mm in (135, 15):
        assert not bench.client().move(target_mm).faults
    assert bench.machine.judge.peak_force_n > 16_000


def test_wear_goes_by_the_curve_where_nothing_measures_the_load():
    client = Bench.ready(table({"drive.profile": "terminal"})).client()
    client.move(300)
    assert client.counters()["work_um"] == pytest.approx(100_000 * 11.6 / 50, rel=0.05)


@pytest.mark.parametrize("source", [None, "cell"])
def test_the_band_allows_for_cold_and_speed_and_never_widens(source):
    keys = {"jack.stroke_mm": 120, "load.force_kn": 20, "load.band_percent": 10}
    axis = table(FLAT | keys | {"load.source": source})
    spec = replace(machine_spec(axis), cold_loss=0.08, cold_idle=0.6, rest_loss=0.3)
    bench = Bench.ready(axis, spec)
    machine, client = bench.machine, bench.client()
    machine.panel.service_key = True
    bench.run(1)
    assert client.teach().measured.taught_up
    machine.heat.ambient_c = 0
    machine.set_temperature(0)
    for target_mm, percent in ((60, 100), (65, 1), (80, 40), (20, 100)):
        client.move(target_mm, percent)
    with pytest.raises(CommandRefused if source else MoveEnded):
        for percent in range(108, 150, 8):  # a band that learnt would follow this
            machine.carry(200 * percent)
            bench.run(600)
            client.move(70)
            client.move(20)
    assert client.status().faults == (() if source else ("obstacle",))
    assert percent <= (116 if source else 132)


def test_the_page_gets_the_taught_force_its_band_and_the_last_move(tmp_path):
    axis = table(FLAT | {"load.source": "cell", "measured.taught_up": [[20, 10], [380, 10]]})
    with Database(tmp_path / "db", create=True) as db:
        axis_id = db.axes.find("table", create=True).id
        db.axes.set_file_text(axis_id, axis.text, 0)
        speeds = (5, 0, 5, 5, 0, -5)
        db.samples.add(
            axis_id, [Sample(n, 5, 0, 10 * n, v, load_kn=n) for n, v in enumerate(speeds)]
        )
        up, down = force_view(db, axis_id)["panels"]
    assert (up["taught"], up["last"]) == ([(20, 10), (380, 10)], [(20, 2), (30, 3)])
    assert {round(kn, 1) for _, kn in up["most"]} == {12.5}
    assert (down["most"], down["last"]) == ([], [(50, 5)])


def test_select_takes_short_steps_and_a_holding_load():
    job = Job(3, 800, 0.5, 0.08, screws=("trapezoidal",), euler_case=2, step_mm=10, holding_kn=20)
    axis = select(job)[0].axis
    assert axis.jack.rated_kn >= 20
    assert axis.file.cycle.travel_mm == 10
    windier = check_axis(own.with_values(axis, {"load.holding_kn": 1.1 * axis.jack.rated_kn}))
    assert "holding_load" in [each.name for each in windier.failures]


def test_a_band_that_cannot_show_a_landing_is_pointed_out():
    def warns(taught_kn):
        points = [[mm, taught_kn] for mm in (20, 60, 100)]
        keys = {"load.band_percent": 20, "measured.taught_down": points}
        return any(each.name == "band_landing" for each in check_axis(table(FLAT | keys)).warnings)

    assert (warns(0.2), warns(12)) == (True, False)


def test_teaching_keeps_the_name_that_an_axis_has_from_its_file():
    text = re.sub(r"(?m)^name = .*", "", table(FLAT | {"load.band_percent": 20}).text)
    bench = Bench.ready(parse_axis(text, "east-lift.toml"))
    bench.machine.panel.service_key = True
    bench.run(1)
    assert bench.client().teach().name == "east-lift"
