"""The page in Chromium, as a technician uses it on two axes: a usual one, and one on contactors."""

import re
import time
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from jackguard.hil.demo.screenshot import CHROMIUM, chromium
from jackguard.hil.sim import Options, Simulator
from jackguard.host import LineSettings, connect, language
from jackguard.host.link.backup import take_backup
from jackguard.host.link.backup_file import backup_text
from jackguard.host.monitor.dashboard import Dashboard
from jackguard.host.monitor.plant import plant
from jackguard.host.records.database import Database
from jackguard.host.records.logger import Logger
from jackguard.host.records.recorder import Recorder
from jackguard.host.records.targets import Target
from jackguard.host.report.trends import trends
from jackguard.shared import record
from support.axis_files import axis_with
from support.bench import ready_bench
from support.machines import machine_axis
from support.receivers import until

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs chromium on PATH")

LEFT, RIGHT = (f"Hubtisch-Halle3-Linie2-{side}" for side in ("links", "rechts"))
expect.set_options(timeout=25_000)


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    axes = (axis_with(name=LEFT), machine_axis("contactor", "none", name=RIGHT))
    with ExitStack() as stack:
        options = Options(listen=0, bench="lockstep")
        sims = [stack.enter_context(Simulator(axis, options).in_background()) for axis in axes]
        targets = [Target(sim.port) for sim in sims]
        path = tmp_path_factory.mktemp("monitor") / "plant.db"
        logger = Logger(path, targets, LineSettings(timeout_s=0.5), interval_s=0.2)
        dashboard = stack.enter_context(Dashboard(logger, 0, allow_motion=True))
        dashboard.jogs.lease_s = 3600
        yield sims, dashboard, stack.enter_context(chromium())


@pytest.fixture
def sim(running):
    return running[0][0]


@pytest.fixture
def page(running):
    _, dashboard, browser = running
    page, errors = browser.new_page(viewport={"width": 1152, "height": 700}), []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(dashboard.url)
    page.locator("#axes a", has_text=LEFT).click()
    expect(page.locator("#name")).to_have_text(LEFT)
    yield page
    page.close()
    assert errors == []


def tool(page, name):
    page.locator("#tools").get_by_role("button", name=name).click()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()
    return expect(page.locator("#result"))


@pytest.mark.slow
def test_stop_stays_in_sight_and_no_name_is_cut(page, running, monkeypatch):
    monkeypatch.setattr(language, "_current", "de")
    monkeypatch.setitem(running[1].app.jinja_env.globals, "lang", "de")
    page.reload()
    expect(page.locator("#state")).to_have_text("Bereit")
    for width in (1152, 360):
        page.set_viewport_size({"width": width, "height": 600})
        page.evaluate("scrollTo(0, 1e5)")
        expect(page.locator("#stop")).to_be_in_viewport(ratio=1)
        assert page.evaluate("scrollY > 0 && document.body.scrollWidth <= innerWidth")
        whole = "all => all.map((each) => each.scrollWidth <= each.clientWidth)"
        assert page.locator("#axes strong, #name").evaluate_all(whole) == [True] * 3


@pytest.mark.slow
def test_messages_end_and_a_jams_trace_can_be_read_and_zoomed(page, sim):
    with connect(sim.port, patience_s=20) as other:

        def jam():
            other.start_jog(1)
            until(lambda: other.heartbeat() or other.status().steady)
            sim.bench.rig.inject("jam")
            until(lambda: other.status().faults and not other.status().in_motion)
            sim.bench.rig.mend("jam")

        jam()
        press(page, "Reset").to_contain_text("faults are cleared")
        expect(page.locator("#load")).to_contain_text("The next lift measures it")
        expect(page.locator("#result")).to_contain_text("faults are cleared")
        other.start_jog(-1)
        other.follow(seconds=1)
        jam()
        expect(page.locator("#result")).to_be_empty()
        other.reset()

    figure = page.locator(".trace figure", has_text="Load by torque")
    expect(page.locator("#events [data-trace]")).to_have_count(2)
    figure.locator(".plot").hover()
    expect(figure.locator(".readout")).to_have_text(re.compile(r"[\d.]+ · -?[\d.]+ s"))
    box = figure.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] - 20, box["y"] + 60)
    page.mouse.up()
    page.locator(".trace").get_by_role("button", name="Zoom out").click()
    expect(page.locator(".trace button")).to_have_count(0)
    expect(page.locator("#trends .flag.fault").first).to_be_attached()


def test_the_range_is_in_the_address(page):
    page.locator("#day").fill("2026-03-04")
    expect(page.locator("#period")).to_contain_text("2026-03-04 00:00 to 2026-03-05 00:00")
    page.locator("#earlier").click()
    page.locator("#wider").click()
    page.reload()
    expect(page.locator("#period")).to_contain_text("2026-03-02 12:00 to 2026-03-05 12:00")
    expect(page.locator("#name")).to_have_text(LEFT)
    page.go_back()
    expect(page.locator("#period")).to_contain_text("2026-03-03 12:00 to 2026-03-04 12:00")


def test_unsaved_edits_survive_the_other_tools(page):
    tool(page, "Parameters")
    page.locator("#find").fill("load.force_kn")
    field = page.locator("[name='load.force_kn']")
    field.fill("7.5")
    with page.expect_download():
        tool(page, "Backup")
    expect(field).to_be_visible()
    tool(page, "Record wear")
    tool(page, "Parameters")
    expect(field).to_be_visible()
    expect(field).to_have_value("7.5")


@pytest.mark.slow
def test_it_removes_a_reading_frees_a_direction_and_restores(page, sim, running, tmp_path):
    with connect(sim.port, patience_s=20) as other, Database(running[1].logger.db_path) as db:
        tool(page, "Record wear")
        page.locator("[name=backlash]").fill("0.5")
        press(page, "Save the measurement").to_contain_text("0.500 mm")
        saved = tmp_path / "board.json"
        saved.write_text(backup_text(take_backup(other, time.time())), encoding="utf-16")
        tool(page, "Measurements")
        press(page, "Remove")
        press(page, "Remove for good?").to_contain_text("Removed 0.5 mm")
        assert not db.upkeep.measurements(db.axes.find(LEFT).id)

        def barred():
            return other.record_words(record.FLAGS, record.FLAGS)[record.FLAGS] & record.BARRED_UP

        sim.bench.rig.inject("lower-switch-stuck")
        until(lambda: other.status().faults)
        sim.bench.controller.store.state.put(record.BARRED_UP, True)
        assert barred()
        tool(page, "Free a direction")
        page.get_by_label("The cause is fixed.").check()
        press(page, "End the inhibit").to_contain_text("No direction is inhibited")
        assert not barred()
        sim.bench.rig.mend("lower-switch-stuck")

        other.record_wear(0.1)
        other.reset()
        tool(page, "Restore")
        page.get_by_label("Backup file").set_input_files(saved)
        press(page, "Put it on the board").to_contain_text("Restored")
        assert other.status().wear_mm == 0.5
        expect(page.locator("#concerns code")).to_have_count(0)
        page.locator("#concerns").get_by_role("button", name="Home").click()
        until(lambda: page.wait_for_timeout(50) or sim.bench.machine.speed_mm_s < -1)
        page.locator("#stop").click()
        until(lambda: not other.status().in_motion)

        height_mm = sim.bench.machine.position_mm
        tool(page, "Recovery and tests")
        page.get_by_role("button", name="Hold to lower the load").hover()
        page.mouse.down()
        until(lambda: page.wait_for_timeout(50) or other.status().state == "recovery")
        until(lambda: page.wait_for_timeout(50) or sim.bench.machine.position_mm < height_mm - 0.3)
        page.mouse.up()
        until(lambda: page.wait_for_timeout(50) or not other.status().in_motion)


@pytest.mark.slow
def test_contactors_have_no_speed_and_their_end_switch_is_no_error(page):
    expect(page.locator("#speed")).to_be_visible()
    page.locator("#axes a", has_text=RIGHT).click()
    expect(page.locator("#speed")).to_be_hidden()
    note = page.locator("#motion-note")
    for _ in range(2):
        page.get_by_role("button", name="Hold for up").hover()
        page.mouse.down()
        expect(note).to_have_text(re.compile(r"end of its travel, at about \d+ mm \(estimate\)"))
        expect(note).not_to_have_class("refused")
        page.mouse.up()


def test_a_board_that_is_off_at_the_start_is_listed_once(running):
    logger = running[1].logger
    until(lambda: all(state.in_contact for state in logger.states()))
    restarted = Logger(logger.db_path, logger.targets)
    with Database(logger.db_path) as db:
        views = plant(db, restarted.states(), lambda _: None)
    assert sorted((view.label, view.contact) for view in views) == [(LEFT, "lost"), (RIGHT, "lost")]


def test_an_outage_of_12_s_is_a_gap_and_a_rest_is_none():
    bench, start_s = ready_bench(), 1.7e9
    recorder = Recorder(bench.client(), lambda: start_s + bench.now_s, set_clock=False)
    with Database(":memory:", create=True) as db:
        for outage in (False, True):
            if outage:
                bench.power_off()
                with pytest.raises(Exception, match="no answer"):
                    recorder.poll(db)
                bench.run(9)
                bench.power_on()
            for _ in range(35):
                recorder.poll(db)
                bench.run(1)
            (trend,) = trends(db, 1, start_s, start_s + 300, ["temperature_c"])
            assert trend.mean.count(None) == outage
