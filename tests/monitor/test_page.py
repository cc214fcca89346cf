"""The page in Chromium, on a simulator in real time. Motion is judged on the machine."""

import http.server
import threading
import time

import pytest
from playwright.sync_api import expect

from jackguard.hil.demo.screenshot import CHROMIUM, chromium
from jackguard.hil.sim import Options, Simulator
from jackguard.host import LineSettings, connect
from jackguard.host.link.backup_file import load_backup
from jackguard.host.monitor.dashboard import Dashboard
from jackguard.host.plan.image import unpack
from jackguard.host.records.database import Database
from jackguard.host.records.logger import Logger
from jackguard.host.records.targets import Target
from jackguard.shared import codes
from support.axis_files import axis_with

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs chromium on PATH")

NAME = "<img src=x>&amp;"
PATIENCE_S = 25  # less than the slowest jog takes to any limit
NEVER_S = 3600
expect.set_options(timeout=1000 * PATIENCE_S)


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture(scope="module")
def sim():
    axis = axis_with(name=NAME, modbus={"heartbeat_ms": 10_000})
    with Simulator(axis, Options(listen=0, bench="lockstep")).in_background() as simulator:
        yield simulator


@pytest.fixture(scope="module")
def dashboard(sim, tmp_path_factory):
    path = tmp_path_factory.mktemp("monitor") / "plant.db"
    logger = Logger(path, [Target(sim.port)], LineSettings(timeout_s=0.5), interval_s=0.2)
    with Dashboard(logger, 0, allow_motion=True) as running:
        yield running


@pytest.fixture(scope="module")
def context(browser):
    return browser.new_context(viewport={"width": 1366, "height": 768}, has_touch=True)


@pytest.fixture
def page(context, dashboard):
    """Its holds never lapse, so that only the page's own release can end one."""
    dashboard.jogs.lease_s = NEVER_S
    page, errors = context.new_page(), []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(dashboard.url)
    expect(page.locator("#state")).to_have_text("Ready")
    yield page
    page.close()
    assert errors == []


def until(condition, page=None):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        page.wait_for_timeout(30) if page else time.sleep(0.03)


def hold(page, sim, button="Hold for up"):
    page.locator("#speed").select_option("10")
    page.get_by_role("button", name=button).hover()
    page.mouse.down()
    until(lambda: abs(sim.bench.machine.speed_mm_s) > 1, page)


def comes_to_rest(sim, page=None):
    machine = sim.bench.machine
    starts = machine.judge.starts
    until(lambda: machine.still, page)
    page.wait_for_timeout(400) if page else time.sleep(0.4)
    return machine.still and machine.judge.starts == starts


@pytest.mark.slow
def test_it_shows_the_machine_keeps_text_as_text_and_loads_nothing_foreign(page, sim, dashboard):
    expect(page.locator("#name")).to_have_text(NAME)
    expect(page.locator("#axes strong")).to_have_text(NAME)
    assert page.locator("main img, nav img").count() == 0
    shown_mm = float(page.locator("#position .value").inner_text())
    assert shown_mm == pytest.approx(sim.bench.machine.position_mm, abs=0.3)
    expect(page.locator("#wear .basis")).to_have_text("estimate")
    expect(page.locator("#protections .row", has_text="Wear")).to_contain_text("measured")
    expect(page.locator("#trends .line").first).to_be_attached()
    page.locator("#kinds").get_by_text("All").click()
    expect(page.locator("#events")).to_contain_text("Power came on")
    loaded = page.evaluate("performance.getEntriesByType('resource').map((each) => each.name)")
    assert all(url.startswith(dashboard.url) for url in loaded)


@pytest.mark.slow
@pytest.mark.parametrize("width", [1366, 1024, 768, 360])
def test_nothing_sticks_out_of_the_screen(page, width):
    page.set_viewport_size({"width": width, "height": 800})
    expect(page.locator("#trends .plot").first).to_be_visible()
    assert page.evaluate("document.body.scrollWidth <= document.documentElement.clientWidth")
    expect(page.locator("#stop")).to_be_in_viewport(ratio=1)


def test_dragging_over_a_plot_zooms(page):
    box = page.locator("#trends").bounding_box()
    expect(page.locator("#trends .plot").first).to_be_visible()
    page.mouse.move(box["x"] + 100, box["y"] + 60)
    page.mouse.down()
    page.mouse.move(box["x"] + 200, box["y"] + 60)
    with page.expect_request("**/trends?*end_s*") as asked:
        page.mouse.up()
    assert 60 < float(asked.value.url.split("span_s=")[1].split("&")[0]) < 150


@pytest.mark.slow
@pytest.mark.parametrize(
    "let_go",
    [
        lambda page: page.mouse.up(),
        lambda page: page.mouse.move(700, 600),
        lambda page: page.evaluate("dispatchEvent(new Event('blur'))"),
        lambda page: page.evaluate("document.dispatchEvent(new Event('visibilitychange'))"),
        lambda page: page.keyboard.press("Escape"),
        lambda page: page.goto("about:blank"),
    ],
    ids=["release", "pointer leaves", "blur", "hidden", "escape", "navigates away"],
)
def test_letting_go_in_any_way_stops_the_axis(page, sim, let_go):
    hold(page, sim)
    let_go(page)
    assert comes_to_rest(sim, page)


def test_a_finger_that_slides_off_stops_the_axis(page, sim, context):
    box, touch = page.locator(".jog").last.bounding_box(), context.new_cdp_session(page)

    def send(kind, below):
        point = {"x": box["x"] + 20, "y": box["y"] + below}
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})

    page.locator("#speed").select_option("10")
    send("touchStart", 20)
    until(lambda: sim.bench.machine.speed_mm_s < -1, page)
    send("touchMove", 200)
    assert comes_to_rest(sim, page)


def test_a_key_holds_too_and_the_jog_is_logged(page, sim, dashboard):
    start_s = time.time()

    def logged():
        with Database(dashboard.logger.db_path) as db:
            return any(sample.speed_mm_s < -1 for sample in db.samples.read(1, start_s))

    page.locator("#speed").select_option("10")
    page.locator(".jog").last.focus()
    page.keyboard.down("Space")
    until(logged, page)
    assert sim.bench.machine.moving
    page.keyboard.up("Space")
    assert comes_to_rest(sim, page)


def test_closing_the_tab_stops_the_axis(page, sim, dashboard):
    dashboard.jogs.lease_s = 2
    hold(page, sim, "Hold for down")
    page.close()
    assert comes_to_rest(sim)


@pytest.mark.slow
def test_a_stalled_network_stops_the_axis_blanks_the_page_and_restarts_nothing(
    page, sim, dashboard
):
    dashboard.jogs.lease_s, stalled = 2, []
    hold(page, sim, "Hold for down")
    page.route("**/api/**", lambda route: stalled.append(route.request))
    assert comes_to_rest(sim, page)
    expect(page.locator("#link")).to_have_text("No contact with the server")
    expect(page.locator(".gauge .value")).to_have_text(["–"] * 5)
    expect(page.locator("#record")).to_be_hidden()

    starts = sim.bench.machine.judge.starts
    (late,) = (request for request in stalled if request.url.endswith("/renew"))
    assert page.request.fetch(late).status == 409
    page.unroute_all(behavior="ignoreErrors")
    expect(page.locator("#state")).to_have_text("Ready")  # and the button is still down
    assert comes_to_rest(sim, page)
    assert sim.bench.machine.judge.starts == starts


def test_stop_ends_a_move_that_another_program_began(page, sim):
    with connect(sim.port, patience_s=PATIENCE_S) as other:
        other.start_jog(-1, 10)
        until(lambda: sim.bench.machine.moving)
        page.locator("#stop").click()
        assert other.follow().outcome == "stopped"
    assert comes_to_rest(sim)


@pytest.mark.slow
def test_a_board_that_falls_silent_shows_no_old_value_and_comes_back(page, sim, monkeypatch):
    with monkeypatch.context() as cable:
        cable.setattr(type(sim.bench.bus), "send", lambda *_: None)
        expect(page.locator("#concerns")).to_contain_text("No contact with the board since")
        expect(page.locator(".gauge .value")).to_have_text(["–"] * 5)
        expect(page.locator(".jog").first).to_be_disabled()
    expect(page.locator("#state")).to_have_text("Ready")


def test_another_site_can_neither_frame_nor_read_the_page(page, dashboard):
    class Site(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(f'<iframe src="{dashboard.url}"></iframe>'.encode())

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Site) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        page.goto(f"http://127.0.0.1:{site.server_port}/")
        site.shutdown()
    assert not page.frames[1].url.startswith(dashboard.url)
    assert (
        page.evaluate("(url) => fetch(url).then(() => 'read', () => 'no')", dashboard.url) == "no"
    )


def act(page, tool, button=None, **fields):
    """Open a tool's form unless it is open, fill it in and send it."""
    opener = page.locator("#tools").get_by_role("button", name=tool)
    if opener.get_attribute("aria-expanded") != "true":
        opener.click()
    for name, text in fields.items():
        page.locator(f".panel:visible [name={name}]").fill(text)
    if button:
        page.get_by_role("button", name=button).click()
    return expect(page.locator("#result"))


def go(page, position, speed="100"):
    page.locator("#speed").select_option(speed)
    page.locator("#target").fill(position)
    page.locator("#go").click()
    return expect(page.locator("#motion-note"))


def board(sim):
    return connect(sim.port, patience_s=PATIENCE_S)


def test_it_homes_and_goes_to_a_position(page, sim):
    machine = sim.bench.machine
    go(page, "abc").to_contain_text("not a number")
    go(page, "9000").to_contain_text("beyond_limit")
    wanted_mm = round(machine.position_mm) - 9.5
    go(page, str(wanted_mm).replace(".", ",")).to_contain_text("at rest at")
    assert machine.position_mm == pytest.approx(wanted_mm, abs=0.5)
    page.locator("#home").click()
    expect(page.locator("#motion-note")).to_contain_text("is homed", timeout=60_000)
    assert machine.position_mm < 30


@pytest.mark.slow
@pytest.mark.parametrize(
    "leave",
    [
        lambda page: page.locator("#stop").click(),
        lambda page: page.evaluate("document.dispatchEvent(new Event('visibilitychange'))"),
        lambda page: page.route("**/api/**", lambda route: None),
        lambda page: page.close(),
    ],
    ids=["stop", "hidden", "stalled", "closed"],
)
def test_a_move_ends_when_the_page_goes_away(page, sim, dashboard, leave):
    dashboard.jogs.lease_s = 2
    wanted_mm = round(sim.bench.machine.position_mm) + 50
    go(page, str(wanted_mm), "10").to_contain_text("is moving")
    until(lambda: sim.bench.machine.speed_mm_s > 1, page)
    leave(page)
    assert comes_to_rest(sim, None if page.is_closed() else page)
    assert sim.bench.machine.position_mm < wanted_mm - 10


@pytest.mark.slow
def test_a_worn_nut_stays_worn_until_somebody_vouches_or_changes_it(page, sim, dashboard):
    save = ("Record wear", "Save the measurement")
    act(page, *save, backlash="1,25", note=NAME).to_contain_text("inhibited")
    act(page, "Reset").to_contain_text("the nut is worn")
    act(page, *save, backlash="0.125")
    expect(page.locator("#fall")).to_contain_text("would fall from 1.250 mm")
    with board(sim) as other:
        assert "nut_worn" in other.status().faults
        page.get_by_label("The value is right.").check()
        act(page, *save).to_contain_text("0.125 mm")
        act(page, "Nut change")
        page.get_by_label("A new nut is fitted.").check()
        act(page, "Nut change", "Log the new nut").to_contain_text("new nut is logged")
        assert (other.counters()["nut_number"], other.status().wear_mm) == (1, 0)
        other.set_position(sim.bench.machine.position_mm)
    with Database(dashboard.logger.db_path) as db:
        assert len(db.upkeep.lives(1)) == 2
        stored = db.upkeep.measurements(1)
    assert [(m.value_mm, m.note) for m in stored] == [(1.25, NAME), (0.125, "")]


def test_reset_clears_a_fault_and_starts_nothing(page, sim):
    with board(sim) as other:
        other.start_jog(1, 10)
        until(lambda: sim.bench.machine.moving)
        sim.bench.rig.inject("vfd-trip")
        until(lambda: other.status().faults and not other.status().in_motion)
        sim.bench.rig.mend("vfd-trip")
        act(page, "Reset").to_contain_text("faults are cleared")
        assert not other.status().faults
    assert comes_to_rest(sim, page)


def test_a_service_needs_the_key_or_the_code_and_leaves_the_board_locked(
    page, sim, dashboard, monkeypatch
):
    log = ("Service done", "Log the service")
    with board(sim) as other, Database(dashboard.logger.db_path) as db:
        other.set_code(123456)
        monkeypatch.setattr(sim.bench.machine.panel, "service_key", False)
        until(lambda: not other.status().access)
        act(page, "Service done")
        page.locator("[name=action]").select_option("regrease")
        act(page, *log, note="EP2").to_contain_text("locked")
        assert not db.upkeep.services(1)
        act(page, *log, code="123456").to_contain_text("service is logged")
        assert [(each.action, each.note) for each in db.upkeep.services(1)] == [("regrease", "EP2")]
        assert other.counters()["serviced"] & 1 << codes.SERVICE_REGREASE
        assert not other.status().access
    expect(page.locator("#service-form [name=code]")).to_have_value("")


def test_a_backup_is_downloaded_and_can_be_read(page, sim):
    with page.expect_download() as download:
        act(page, "Backup")
    with board(sim) as other:
        assert load_backup(download.value.path()).image == other.pull()


@pytest.mark.slow
def test_parameters_are_written_only_after_their_check_and_differences(page, sim):
    def check(key, text):
        page.locator("#find").fill(key)
        page.locator(f"[name='{key}']").fill(text)
        expect(page.locator("#preview")).to_be_hidden()
        page.locator("#check").click()

    with board(sim) as other:
        before = other.pull()
        act(page, "Parameters")
        check("load.force_kn", "-1")
        expect(page.locator("#result")).to_contain_text("load.force_kn = -1: out of range")
        check("load.force_kn", "80")
        expect(page.locator("#findings .fault").first).to_be_visible()
        expect(page.locator("#write")).to_be_disabled()
        check("load.force_kn", "7,5")
        expect(page.locator("#differences td")).to_have_text(["load.force_kn", "8", "7.5"])
        assert other.pull() == before
        with page.expect_request("**/write") as sent, page.expect_download() as download:
            page.locator("#write").click()
        wanted = unpack(before).text.replace("force_kn = 8", "force_kn = 7.5")
        assert unpack(other.pull()).text == download.value.path().read_text() == wanted

        assert "changed meanwhile" in page.request.fetch(sent.value).json()["error"]
        unseen = {**sent.value.post_data_json, "basis": other.identity().config_crc}
        assert "not been checked" in page.request.fetch(sent.value, data=unseen).json()["error"]
