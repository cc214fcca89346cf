"""A year with no laptop, then one visit."""

import re
from datetime import UTC, datetime, timedelta

import pytest

from jackguard.host.records.database import Database
from jackguard.host.wear.usage import DAY_S, Usage, work_log
from support.bench import ready_bench
from support.plant import command_line
from support.years import rest


@pytest.mark.parametrize("clock", ["right", "lost in the spring", "a year ahead"])
def test_one_visit_shows_the_whole_year(monkeypatch, tmp_path, clock):
    bench, began = ready_bench(), datetime.now(UTC) - timedelta(365, minutes=2)
    client = bench.client()
    client.set_clock(datetime.now(UTC) if clock == "a year ahead" else began)
    for day in range(365):
        if day < 180 and day % 30 == 0:  # it works only in the first half
            client.move(210 + day % 60)
        if day == 90 and clock == "lost in the spring":
            bench.power_cut()
        rest(bench, 24, 12)
    run = command_line(monkeypatch, tmp_path, {"x": bench})
    run("log --once --port x")

    with Database(tmp_path / "jackguard.db") as db:
        days, usage = db.days.read(1), Usage(work_log(db, 1))
    assert [each.day.number for each in days] == list(range(len(days))) and len(days) >= 365
    assert abs(days[0].start_s - began.timestamp()) < DAY_S
    assert abs(days[200].start_s - began.timestamp() - 200 * DAY_S) < 2 * DAY_S
    assert days[200].exact == (clock == "right")
    assert usage.work_m(began.timestamp() + 200 * DAY_S) == pytest.approx(usage.last[1], abs=0.002)
    assert usage.work_m(began.timestamp() + 40 * DAY_S) < usage.last[1] / 2
    if clock == "lost in the spring":
        run("report -o year.html")
        report = (tmp_path / "year.html").read_text()
        starts = re.findall(
            r'>\d{4}-\d\d</td><td class="number">\d+</td><td class="number">(\d+)', report
        )
        assert len(starts) >= 12 and sum(map(int, starts)) == bench.machine.judge.starts == 6
        assert "their dates are estimates" in report
