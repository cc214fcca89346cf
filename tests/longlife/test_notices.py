"""Service notices: when they fall due, what clears them, and what an unset clock does."""

import json
import time
from datetime import UTC, datetime, timedelta

import pytest
from click.testing import CliRunner

from jackguard.hil.benches.provision import record_words, with_record_words
from jackguard.host.cli import cli
from jackguard.host.commands._options import Link
from jackguard.host.records.database import Database
from jackguard.host.records.notices import notices
from jackguard.host.records.recorder import Recorder
from jackguard.shared import record
from support.axis_files import axis_with, example
from support.bench import ready_bench
from support.operators import attempt

START = datetime.now(UTC) + timedelta(days=1)


def undated(axis=None):
    bench = ready_bench(axis)
    stamps = range(record.SERVICED_CLOCK_MIN, record.SERVICED)
    restart_with(bench, dict.fromkeys((record.CLOCK_MIN, *stamps), 0))
    return bench


def dated(axis=None):
    """A bench whose intervals all start at START."""
    bench = undated(axis)
    bench.client().set_clock(START)
    return bench


def restart_with(bench, words):
    bench.power_off()
    bench.files.stored["record"] = with_record_words(bench.files.stored["record"], words)
    bench.power_on()


def has_run(bench, hours):
    """Put the running time a few seconds short of so many hours more."""
    running_s = record_words(bench.files.stored["record"])[record.RUNNING_S]
    restart_with(bench, {record.RUNNING_S: running_s + round(3600 * hours) - 3})


def run_on(bench):
    client = bench.client()
    speed_percent = 100 if client.detail().stroke_mm < 200 else 20
    way_mm = 20 if bench.machine.position_mm < client.detail().stroke_mm / 2 + 5 else -20
    client.move(bench.machine.position_mm + way_mm, speed_percent)


def due(bench):
    bench.run(1)
    return {name[:-4] for name in bench.client().status().warnings if name.endswith("_due")}


def due_on(bench, days, minutes=0):
    bench.client().set_clock(START + timedelta(days, minutes=minutes))
    return due(bench)


def do(bench, service):
    client = bench.client()
    if service == "switch_check":
        client.home(check=True)
    else:
        client.service_done(service)


def gear_unit_axis():
    """ZAE: mineral oil after 150 h, then every 3,000 h or 18 months."""
    nameplate = {"ratio": 7.5, "output_torque_nm": 60, "efficiency": 0.87, "rated_input_rpm": 1500}
    return example(
        "worm-gear", gear_unit={"model": None, "maker": "ZAE", "oil": "mineral"} | nameplate
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("axis", "service", "intervals_h"),
    [
        (axis_with, "backlash", (3, 50, 50)),
        (axis_with, "switch_check", (100, 100)),
        (lambda: example("ball-screw"), "lubrication", (300, 300)),
        (gear_unit_axis, "oil", (150, 3000)),
    ],
)
def test_a_notice_falls_due_by_running_time_until_it_is_logged(axis, service, intervals_h):
    bench = dated(axis())
    for hours in intervals_h:
        has_run(bench, hours)
        assert service not in due(bench)
        run_on(bench)
        assert service in due(bench)
        bench.power_cut()
        bench.client().reset()
        assert service in due(bench)
        last = bench.client().status().last_event
        do(bench, service)
        assert service not in due(bench)
        logged = [e.text for e in bench.client().events(last).events if e.name == "serviced"]
        assert len(logged) == 1 and logged[0].startswith(service)
        restart_with(bench, {})
        bench.run(600)


@pytest.mark.parametrize(
    ("axis", "service", "days"),
    [
        (axis_with, "lubrication", 7),
        (axis_with, "switch_check", 90),
        (axis_with, "backlash", 365),
        (axis_with, "regrease", 1825),
        (gear_unit_axis, "oil", 547),
    ],
)
def test_a_notice_falls_due_by_the_calendar_until_it_is_logged(axis, service, days):
    bench = dated(axis())
    assert service not in due_on(bench, days, -2)
    bench.run(180)
    assert service in due(bench)
    do(bench, service)
    bench.power_cut()
    assert service not in due_on(bench, 2 * days, -2)
    assert service in due_on(bench, 2 * days, 4)


def test_an_axis_gets_no_notice_for_what_it_lacks():
    bench = dated(example("ball-screw"))
    has_run(bench, 20_000)
    assert due_on(bench, 7000) == {"lubrication", "regrease", "switch_check"}


def test_an_action_clears_its_own_notice_and_regreasing_also_lubricates():
    bench = dated()
    assert due_on(bench, 2000) == {"lubrication", "backlash", "regrease", "switch_check"}
    do(bench, "regrease")
    assert due(bench) == {"backlash", "switch_check"}
    bench.client().record_wear(0.1)
    assert attempt(bench.client().service_done, "switch_check")[0] == "refused"
    bench.client().home()
    assert due(bench) == {"switch_check"}


def test_without_access_no_notice_is_cleared():
    bench = dated()
    bench.machine.panel.service_key = False
    assert due_on(bench, 8) == {"lubrication"}
    assert attempt(bench.client().service_done, "lubrication")[1].result == "locked"
    assert due_on(bench, 0) == {"lubrication"}


@pytest.mark.parametrize("new_nut", [False, True])
def test_measuring_a_new_nut_does_not_replace_its_first_check(new_nut):
    bench = dated()
    client = bench.client()
    if new_nut:
        has_run(bench, 10)
        client.record_wear(0.5)
        client.nut_changed()
    client.record_wear(0)
    has_run(bench, 3.01)
    assert "backlash" in due(bench)


@pytest.mark.slow
def test_after_a_power_cut_the_calendar_is_unknown_and_counts_only_powered_time():
    bench = dated(axis_with(service={"lubrication_days": 1}))
    bench.run(12 * 3600)
    bench.power_cut(off_s=13 * 3600)
    bench.run(11.8 * 3600)
    assert (due(bench), bench.client().status().clock_known) == (set(), False)
    bench.run(0.4 * 3600)
    assert due(bench) == {"lubrication"}
    assert bench.client().events().events[-1].time is None


def test_time_without_power_counts_once_a_host_sets_the_calendar():
    bench = dated()
    bench.power_cut()
    assert due_on(bench, 8) == {"lubrication"}
    assert bench.client().status().clock_known


def test_time_without_power_does_not_count_against_a_service_done_after_it():
    bench = dated()
    bench.power_cut()
    do(bench, "lubrication")
    assert due_on(bench, 100) == {"switch_check"}
    assert "lubrication" in due_on(bench, 107, 1)


def test_a_calendar_that_was_never_set_raises_nothing_and_starts_the_intervals_when_it_is():
    bench = undated()
    assert due(bench) == due_on(bench, 3000) == set()
    assert due_on(bench, 3007, 1) == {"lubrication"}


def test_the_service_command_lists_what_is_due_and_logs_an_action_once(tmp_path, monkeypatch):
    bench = ready_bench()
    monkeypatch.setattr(Link, "open", lambda link: bench.client().transport)

    def service(*words):
        line = ["service", *words, "--db", str(tmp_path / "plant.db")]
        result = CliRunner().invoke(cli, line, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.stdout

    def listed(*words):
        listing = json.loads(service("--json", *words))
        return listing, {notice["name"] for notice in listing["notices"] if notice["due"]}

    words = record_words(bench.files.stored["record"])
    restart_with(bench, {record.SERVICED_CLOCK_MIN: words[record.CLOCK_MIN] - 9 * 1440})
    has_run(bench, 3)
    run_on(bench)
    text = service("--port", "bus")
    assert "DUE  backlash     3.0 of 3 running hours" in text
    assert "Running hours 3.0, starts 1, travel 0 m, overloads 0" in text
    assert listed()[1] == {"lubrication", "backlash"}

    assert "keeps its notice" in service("backlash")
    service("lubrication", "--port", "bus", "--note", "=2 strokes")
    listing, still_due = listed()
    assert still_due == due(bench) == {"backlash"}
    assert [(a["action"], a["note"]) for a in listing["actions"]][1:] == [
        ("lubrication", "=2 strokes")
    ]
    assert listing["calendar_known"] and listing["counters"]["starts"] == 1

    bench.power_cut()
    with Database(tmp_path / "plant.db") as db:
        Recorder(bench.client(), set_clock=False).catch_up(db)
    assert "clock was not set" in service()


@pytest.mark.parametrize("braked", [True, False])
def test_the_database_keeps_the_brakes_air_gap_as_a_service(tmp_path, monkeypatch, braked):
    motor = {"brake_model": "FDB13"} if braked else {"brake": False}
    bench = ready_bench(axis_with(motor=motor, service={"brake_gap_days": 100}))
    monkeypatch.setattr(Link, "open", lambda link: bench.client().transport)
    line = ["service", "--db", str(tmp_path / "plant.db"), "--port", "bus"]
    assert "holds 100 cm³" in CliRunner().invoke(cli, line).stdout
    now_s = time.time()

    def gap(days):
        with Database(tmp_path / "plant.db") as db:
            found = notices(db, db.axes.find(None), now_s + 86400 * days)
        return next((each for each in found if each.name == "brake_gap"), None)

    if not braked:
        assert gap(200) is None
        return
    assert (gap(99).due, gap(102).due) == (False, True)
    assert "set to 0.3 mm, at most 0.8 mm; rotor at least 7.5 mm" in gap(0).text
    monkeypatch.setattr(time, "time", lambda: now_s + 86400 * 50)
    assert CliRunner().invoke(cli, [*line, "brake_gap"]).exit_code == 0
    assert (gap(102).due, gap(152).due) == (False, True)
