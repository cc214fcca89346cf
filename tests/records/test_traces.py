"""The fault recorder, judged against what the simulated machine did."""

import csv
import time
from contextlib import suppress
from itertools import pairwise

import numpy as np
import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

from jackguard.hil.demo.screenshot import CHROMIUM, chromium
from jackguard.host.cli import cli
from jackguard.host.commands._options import Link
from jackguard.host.errors import Refused
from jackguard.host.monitor.dashboard import Dashboard
from jackguard.host.records.export import Selection
from jackguard.host.records.logger import Logger
from jackguard.host.records.recorder import Recorder
from jackguard.host.report.maintenance import maintenance_report
from jackguard.shared import codes, faults, record, signals, trace
from support.bench import ready_bench


@pytest.fixture(scope="module")
def jammed():
    """The bench after a jam 6 s into a lift, and the machine's own times and positions."""
    bench, truth = ready_bench(), []
    client = bench.client()
    client.start_move(380)
    bench.inject("jam", bench.now_s + 6)
    while not bench.controller.store.latch.count:
        client.heartbeat()
        for _ in range(20):
            bench.run(0.005)
            if not bench.controller.store.latch.count:
                truth.append((bench.now_s, bench.machine.position_mm))
    bench.run(3)
    bench.power_cut()
    times_s, positions_mm = np.array(truth).T
    return bench, times_s - times_s[-1], positions_mm


@pytest.fixture
def run(tmp_path, monkeypatch):
    def run(bench, *words, status=0):
        monkeypatch.setattr(Link, "connect", lambda *_: bench.client())
        path = tmp_path / "t.csv"
        result = CliRunner().invoke(cli, ["trace", *words, "--port", "x", "-o", str(path)])
        assert result.exit_code == status, result.output
        if not path.exists():
            return result.output, {}
        rows = list(csv.DictReader(path.read_text().splitlines()))
        return result.output, {k: np.array([float(r[k] or "nan") for r in rows]) for k in rows[0]}

    return run


def test_a_trip_s_trace_survives_a_power_cut_and_shows_what_the_machine_did(jammed, run):
    bench, times_s, positions_mm = jammed
    said, got = run(bench, "--last-fault")
    assert "F15 jam" in said
    assert " ".join(got) == (
        "t_s position_mm speed_mm_s command_hz drive_hz torque_percent inputs outputs"
    )
    t_s = got["t_s"]
    assert t_s[0] <= -5 and t_s[-1] >= 1
    assert np.median(np.diff(t_s)) == pytest.approx(0.02, abs=0.001)
    before, steady = t_s < 0, (t_s > -3) & (t_s < -1)
    true_mm = np.interp(t_s[before], times_s, positions_mm)
    assert np.abs(got["position_mm"][before] - true_mm).max() < 0.8
    true_mm_s = np.ptp(np.interp([-3, -1], times_s, positions_mm)) / 2
    assert got["speed_mm_s"][steady] == pytest.approx(true_mm_s, rel=0.05)
    assert got["drive_hz"][steady] == pytest.approx(got["command_hz"][steady], abs=0.5)
    assert np.nanmax(got["torque_percent"]) > 2 * np.nanmax(got["torque_percent"][steady]) > 0
    enabled = got["outputs"].astype(int) & signals.OUT_ENABLE != 0
    assert enabled[before].all() and not enabled[~before].any()


def test_a_move_is_recorded_live_for_longer_than_the_ring_lasts(run):
    bench = ready_bench()
    from_mm = bench.machine.position_mm
    _, got = run(bench, "--move", "380")
    assert got["t_s"][-1] > 8
    assert np.median(np.diff(got["t_s"])) == pytest.approx(0.02, abs=0.001)
    assert got["position_mm"][[0, -1]] == pytest.approx([from_mm, 380], abs=0.3)


def test_without_a_trace_it_says_so(run):
    assert "holds no trace" in run(ready_bench(), "--last-fault", status=1)[0]


def test_a_damaged_trace_is_not_shown_and_stops_nothing(jammed, run):
    bench = jammed[0].clone()
    data = bytearray(bench.files.stored["trace0"])
    data[500] ^= 4
    bench.files.stored["trace0"] = bytes(data)
    assert "damaged" in run(bench, "--last-fault", status=1)[0]
    assert bench.client().status().faults == ("jam",)


@pytest.mark.parametrize("running", [False, True])
def test_the_logger_keeps_the_trace_beside_its_event(jammed, db, running):
    bench = jammed[0].clone()
    recorder = Recorder(bench.client(), lambda: 1_750_000_000 + bench.now_s)
    for _ in range(8 if running else 1):
        axis = (recorder.poll if running else recorder.catch_up)(db).axis
    (event,) = db.events.read(axis.id, only=[codes.EVENT_FAULT])
    assert db.traces.get(axis.id, event.trace_id) == bench.client().traces.read(0)


def test_the_newest_few_are_kept():
    bench = ready_bench()
    client = bench.client()
    bench.run(6)
    for _ in range(trace.KEPT + 2):
        bench.controller.axis.trip(faults.MOTOR_HOT)
        bench.run(1.5)
        client.reset()
    trips = [event.sequence for event in client.events().events if event.name == "fault"]
    assert [head.event for head in client.traces.stored().values()] == trips[::-1][: trace.KEPT]


@pytest.mark.parametrize("lasting", [True, False], ids=["cause stays", "cause comes back"])
def test_trips_without_end_stop_writing_the_flash(lasting, monkeypatch):
    bench = ready_bench()
    client, landed = bench.client(), []
    bench.run(6)
    land = bench.files.land
    monkeypatch.setattr(bench.files, "land", lambda *given: (landed.append(1), land(*given)))
    if lasting:
        bench.inject("lower-switch-open")
        bench.inject("upper-switch-open")
    counts = []
    for _ in range(3):
        for _ in range(20):
            if not lasting:
                bench.controller.axis.trip(faults.MOTOR_HOT)
            bench.run(0.3)
            with suppress(Refused):
                client.reset()
        counts.append(len(landed))
    assert [b - a for a, b in pairwise(counts)][-1] == 0
    assert bench.controller.store.words[record.TRIPS] >= 59
    bench.controller.axis.trip(faults.JAM)
    bench.run(0.3)
    bench.power_cut()
    assert "jam" in client.status().faults


@pytest.fixture
def logged(jammed, db):
    return Recorder(jammed[0].clone().client()).catch_up(db).axis


def test_the_report_plots_the_trace_beside_the_fault(db, logged):
    page = maintenance_report(Selection(db, logged), time.time())
    beside = page.partition("<td>F15 jam: ")[2].partition("</table>")[0]
    assert "<svg" in beside and "Torque, % of rated" in beside
    assert "+0.00 s output enable off" in beside


@pytest.mark.skipif(not CHROMIUM, reason="needs chromium on PATH")
def test_the_page_plots_the_trace_beside_the_fault(db, logged):
    with Dashboard(Logger(db.path, []), 0) as dashboard, chromium() as browser:
        page = browser.new_page(viewport={"width": 390, "height": 800})
        page.goto(dashboard.url)
        row = page.locator(".event", has_text="F15 jam")
        expect(row.locator(".trace svg")).to_have_count(5, timeout=25_000)
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        row.get_by_role("button", name="Hide trace").click()
        expect(row.locator(".trace")).to_have_count(0)
