"""Whose a reading is, what corrects it, and who gets to know of it."""

import datetime as dt
import json
import time

import pytest

from jackguard.hil.benchmarks.forecast import measure
from jackguard.host.commands import wear
from jackguard.host.records.database import Database
from jackguard.host.records.logger import Logger
from jackguard.host.records.metrics import AxisCollector
from jackguard.host.records.targets import Target
from support.bench import ready_bench
from support.plant import command_line

TODAY = dt.date.today()
EARLIER = TODAY - dt.timedelta(10)


@pytest.fixture
def bench():
    return ready_bench()


@pytest.fixture
def run(monkeypatch, tmp_path, bench):
    run = command_line(monkeypatch, tmp_path, {"x": bench})
    run("log --once --port x")
    return run


def listed(run, *fields):
    return [tuple(each[name] for name in fields) for each in json.loads(run("wear list --json"))]


@pytest.mark.parametrize("new_mm", [0.08, 0.4])
def test_a_reading_is_of_the_nut_that_was_fitted_when_it_was_entered(run, new_mm):
    for line in ("record --backlash 0.4", "record --backlash 1.3", "nut-change"):
        run(f"wear {line} --port x")
    run(f"wear record --backlash {new_mm} --port x")
    assert listed(run, "nut", "backlash_mm") == [(1, 0.4), (1, 1.3), (2, new_mm)]


def test_with_only_a_date_it_asks_unless_one_nut_is_ruled_out(run, monkeypatch, tmp_path):
    (tmp_path / "s.csv").write_text(f"date,backlash\n{EARLIER},0.4\n{EARLIER},1.3\n")
    run("wear import s.csv")
    assert "0.4 mm" in run(f"wear nut-change --date {EARLIER}", 1)
    assert listed(run, "nut") == [(1,), (1,)]
    run(f"wear nut-change --date {EARLIER} --nut old")
    run(f"wear record --backlash 0.1 --date {EARLIER}", 1)
    monkeypatch.setattr(wear, "attended", lambda: True)
    assert "old nut's?" in run(f"wear record --backlash 0.1 --date {EARLIER}", typed="n\n")
    assert "Imported 0" in run("wear import s.csv")
    assert listed(run, "nut", "backlash_mm") == [(1, 0.4), (1, 1.3), (2, 0.1)]


@pytest.mark.parametrize("days", [(TODAY, TODAY), (EARLIER, EARLIER), (EARLIER, TODAY)])
def test_a_corrected_reading_counts_nowhere_and_stays_visible(run, bench, days):
    run(f"wear record --backlash 3 --date {days[0]}")
    run(f"wear record --backlash 0.3 --date {days[1]}", 1)
    run(f"wear record --backlash 0.3 --date {days[1]} --confirm")
    run("wear record --gap 2.8 --port x")
    status = bench.client().status()
    assert (status.wear_mm, status.faults) == (0.3, ())
    assert listed(run, "corrected", "wear_mm") == [(True, None), (False, 0.3), (False, 0.3)]
    assert "corrected" in run("wear list")


def test_the_worse_of_record_and_board_shows_and_the_logger_sends_it(run, bench, tmp_path):
    run("wear record --backlash 1.15")
    run("report -o r.html")
    report = (tmp_path / "r.html").read_text()
    assert "1.15 of 1.20 mm, 96 %" in report and "No fault, no warning" not in report
    bench.machine.panel.service_key = False
    bench.run(1)
    assert "wear send" in run("log --once --port x")
    assert bench.client().status().wear_mm == 0
    bench.machine.panel.service_key = True
    bench.run(1)
    assert "wear_high" in run("log --once --port x")
    assert bench.client().status().wear_mm == 1.15


def test_the_logger_never_lowers_the_wear_nor_undoes_a_newer_measurement(run, bench):
    run(f"wear record --backlash 0.6 --date {EARLIER}")
    for told_mm in (0.9, 0.2):
        bench.client().record_wear(told_mm)
        run("log --once --port x")
        assert bench.client().status().wear_mm == told_mm


@pytest.fixture
def old_sheet(run, tmp_path):
    rows = [f"{dt.date(2021, 1, 10) + dt.timedelta(45 * n)},{0.1 + 0.06 * n:.2f}" for n in range(8)]
    (tmp_path / "s.csv").write_text("\n".join(["date,backlash", *rows]))
    run("wear import s.csv")


def test_a_date_that_has_passed_is_overdue(run, old_sheet, tmp_path):
    assert "Overdue: measure the nut now" in run("wear forecast")
    run("report --all -o r.html")
    report = (tmp_path / "r.html").read_text()
    assert "Overdue" in report and "Order a nut" not in report


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="needs tzset")
def test_the_forecast_is_the_same_in_every_time_zone(run, old_sheet):
    found = set()
    for zone in ("UTC0", "CET-1CEST,M3.5.0,M10.5.0/3", "LINT-14", "HST10"):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("TZ", zone)
            time.tzset()
            found.add(run("wear forecast --json"))
    time.tzset()
    assert len(found) == 1


def test_prometheus_gets_the_forecasts_date(run, old_sheet, tmp_path):
    from jackguard.host.commands.log import _upkeep
    from jackguard.host.report.outlooks import Outlooks

    path = tmp_path / "jackguard.db"
    logger = Logger(path, [Target("x")])
    logger.start(once=True)
    logger.wait()
    outlooks = Outlooks(path, logger.stopping)
    collector = AxisCollector(
        lambda: logger.states(fresh=False), float, lambda *of: _upkeep(path, outlooks, *of)
    )
    values = {
        metric.name: metric.samples[0].value for metric in collector.collect() if metric.samples
    }
    date = dt.datetime.fromtimestamp(values["jackguard_forecast_date_timestamp_seconds"], dt.UTC)
    assert str(date.date()) == json.loads(run("wear forecast --json"))["date"]
    assert values["jackguard_wear_meters"] == 0.00052
    with Database(path) as db:
        assert db.axes.last_at("x@1")


def test_the_interval_holds_with_readings_that_scatter():
    assert measure(40, logged=False, error_mm=0.13)["given_interval_holds_truth"] >= 0.8
