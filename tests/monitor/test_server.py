"""What the dashboard's server answers, and to whom."""

import datetime
import re
import time

import pytest

from jackguard.hil.lockstep import Bench
from jackguard.host.monitor.dashboard import Dashboard
from jackguard.host.monitor.guard import TOKEN_HEADER
from jackguard.host.records.database import Database
from jackguard.host.records.events import BoardEvent
from jackguard.host.records.logger import AxisState, Logger
from jackguard.host.records.measurement import Measurement
from jackguard.host.records.recorder import Recorder
from jackguard.host.records.samples import Sample
from jackguard.host.records.targets import Target
from jackguard.shared import codes, faults
from support.axis_files import axis_with, example
from support.bench import ready_bench

PRESS = {"direction": 1, "speed_percent": 25}


class Site:
    """A dashboard whose logger's states the test sets."""

    def __init__(self, db, allow_motion=True):
        self.db, self.states = db, []
        logger = Logger(db.path, [])
        logger.states = lambda: self.states
        self.web = Dashboard(logger, allow_motion=allow_motion).app.test_client()
        self.page = self.web.get("/").text
        self.token = {TOKEN_HEADER: re.search(r'"token" content="(.+?)"', self.page)[1]}

    def add(self, bench, contact="live"):
        bench.board.serial = b"board-%02d" % len(self.db.axes.all())
        bench.power_cut(0.1, drive_too=False)
        poll = Recorder(bench.client()).catch_up(self.db)
        snapshot = poll.snapshot if contact == "live" else None
        if contact != "none":
            state = AxisState(Target("COM3", poll.axis.id), poll.axis.id, snapshot=snapshot)
            self.states.append(state)
        return poll.axis

    def get(self, path):
        answer = self.web.get(f"/api/{path}", headers=self.token)
        assert answer.status_code == 200, answer.text
        return answer.json

    def gauges(self):
        return {gauge["name"]: gauge for gauge in self.get("plant")["axes"][0]["gauges"]}


@pytest.fixture
def site(tmp_path):
    with Database(tmp_path / "plant.db", create=True) as db:
        yield Site(db)


def worn(name, wear_mm):
    bench = ready_bench(axis_with(name=name))
    bench.client().record_wear(wear_mm)
    return bench


def test_axes_are_listed_worst_first(site):
    site.add(worn("shelved", 0.2), "none")
    site.add(worn("new", 0.1))
    site.add(worn("used", 0.5))
    site.add(worn("warned", 1.0))
    site.add(worn("silent", 0.1), "lost")
    site.add(worn("tripped", 1.3))
    axes = site.get("plant")["axes"]
    order = ["tripped", "silent", "warned", "used", "new", "shelved"]
    assert [axis["label"] for axis in axes] == order
    assert "recovery mode" in axes[0]["concerns"][0]["remedy"]


@pytest.mark.parametrize("contact", ["lost", "none"])
def test_without_contact_no_old_value_is_served(site, contact):
    site.add(ready_bench(), contact)
    assert site.get("plant")["axes"][0]["contact"] == contact
    assert {(gauge["value"], gauge["at"]) for gauge in site.gauges().values()} == {("", None)}


def test_a_unit_that_never_answered_is_listed_with_the_cause(site):
    site.states.append(AxisState(Target("COM9", 4), problem="cannot open COM9"))
    (axis,) = site.get("plant")["axes"]
    assert axis["label"] == "address 4 on COM9"
    assert axis["concerns"][0]["remedy"] == "Cannot open COM9"


@pytest.mark.parametrize(("sensor", "basis"), [("none", "estimate"), ("ntc", "measured")])
def test_an_estimate_is_labelled_as_one(site, sensor, basis):
    axis = site.add(ready_bench(axis_with(temperature={"sensor": sensor})))
    assert site.gauges()["temperature"]["basis"] == basis
    assert site.gauges()["wear"]["basis"] == "estimate"
    trends = {t["channel"]: t for t in site.get(f"axes/{axis.id}/trends?span_s=60")["trends"]}
    assert (trends["temperature_c"]["basis"] or "measured") == basis


@pytest.mark.slow
def test_a_spent_budget_shows_the_time_to_wait(site):
    bench = ready_bench()
    client = bench.client()
    while not client.status().stroke_wait_s:
        client.move(50 if client.status().position_mm > 100 else 350)
    site.add(bench)
    duty = site.gauges()["duty"]
    assert re.match(r"Wait \d+ (min|s)", duty["note"])
    assert int(duty["value"]) > 50


def test_a_ball_screw_shows_its_rating_life_and_a_blank_board_nothing(site):
    axis = site.add(ready_bench(example("ball-screw")))
    assert site.gauges()["wear"]["title"] == "Rating life used"
    assert site.get(f"axes/{axis.id}/upkeep")["title"] == "Ball screw"
    blank = site.add(Bench.blank(axis_with()))
    assert "config push" in site.get("plant")["axes"][0]["concerns"][0]["remedy"]
    assert not any(gauge["value"] for gauge in site.gauges().values())
    for axis_id in (axis.id, blank.id):
        assert site.web.get(f"/report/{axis_id}").status_code == 200


def test_a_plot_is_broken_where_nothing_was_logged_and_keeps_a_short_peak(site):
    axis, end_s = site.db.axes.find("table", create=True), time.time()
    ages_s = [*range(0, 30_000, 10), *range(60_000, 86_000, 10)]
    samples = [Sample(end_s - s, 3, 0, temperature_c=79 if s == 500 else 30) for s in ages_s]
    site.db.samples.add(axis.id, samples)
    (trend,) = site.get(f"axes/{axis.id}/trends")["trends"]
    assert trend["mean"].count(None) == 1
    assert max(filter(None, trend["high"])) == 79
    assert len(trend["time_s"]) <= 402


def test_a_new_measurement_shows_at_once(site):
    axis = site.add(ready_bench())
    assert site.get(f"axes/{axis.id}/upkeep")["measured"] == []
    site.db.upkeep.add_measurements(axis.id, [Measurement(datetime.date.today(), "backlash", 1.3)])
    assert "Change the nut now" in site.get(f"axes/{axis.id}/upkeep")["summary"]
    assert site.get("plant")["axes"][0]["concerns"][0]["level"] == "fault"


def test_events_come_with_remedies_and_can_be_narrowed_to_problems(site):
    axis = site.add(worn("table", 1.3))
    problems = site.get(f"axes/{axis.id}/events?problems")["events"]
    assert "Fault" in [event["kind"] for event in problems]
    assert all(event["remedy"] for event in problems)
    assert "Boot" in [event["kind"] for event in site.get(f"axes/{axis.id}/events")["events"]]
    assert site.get(f"axes/{axis.id}/events?most=1")["more"]


def test_a_drives_fault_is_called_by_its_makers_name(site):
    axis = site.add(ready_bench())
    n = site.db.events.next_sequence(axis.serial)
    trip = BoardEvent(n, 9, 0, 0, codes.EVENT_FAULT, faults.DRIVE_FAULT, 1)
    site.db.events.add(axis.serial, [trip], n, time.time())
    assert "ocA" in site.get(f"axes/{axis.id}/events")["events"][0]["text"]


@pytest.mark.parametrize(
    "path",
    ["1/trends?span_s=nan", "1/trends?end_s=x", "1/events?most=1e9", "7/trends", "7/upkeep"],
)
def test_a_bad_question_gets_an_explanation(site, path):
    site.db.axes.find("table", create=True)
    answer = site.web.get(f"/api/axes/{path}", headers=site.token)
    assert answer.status_code == 400
    assert answer.json["error"]


@pytest.mark.parametrize("order", [{"direction": 0}, {"direction": True}, {"speed_percent": 101}])
def test_a_bad_order_is_refused(site, order):
    site.add(ready_bench())
    answer = site.web.post("/api/axes/1/press", json=PRESS | order, headers=site.token)
    assert answer.status_code == 400


def test_without_allow_motion_nothing_can_be_commanded(site):
    viewer = Site(site.db, allow_motion=False)
    viewer.add(ready_bench())
    assert "Hold for" in site.page and "Hold for" not in viewer.page
    for path in ("axes/1/press", "axes/1/stop", "holds/x/renew"):
        assert viewer.web.post(f"/api/{path}", json=PRESS, headers=viewer.token).status_code == 404


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://localhost"}, 200),
        ({TOKEN_HEADER: ""}, 401),
        ({TOKEN_HEADER: "wröng"}, 401),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://localhost:81"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Host": "localhost.example", "Origin": "http://localhost.example"}, 403),
    ],
)
def test_only_our_own_page_may_press(site, headers, status):
    site.add(ready_bench())
    answer = site.web.post("/api/axes/1/press", json=PRESS, headers=site.token | headers)
    assert answer.status_code == status


def test_another_site_can_link_to_the_page_but_not_read_or_frame_it(site):
    site.db.axes.find("table", create=True)
    link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    assert site.web.get("/", headers=link).status_code == 200
    assert site.web.get("/report/1", headers=link).status_code == 403
    assert site.web.get("/", headers=link | {"Sec-Fetch-Dest": "iframe"}).status_code == 403
    assert site.web.get("/", headers={"Host": "other.example:8502"}).status_code == 403
    for path in ("/", "/report/1"):
        assert "frame-ancestors 'none'" in site.web.get(path).headers["Content-Security-Policy"]


def test_every_request_that_acts_needs_the_token_and_allow_motion(site):
    rules = site.web.application.url_map.iter_rules()
    paths = [re.sub("<.+?>", "1", rule.rule) for rule in rules if "POST" in rule.methods]
    view_only = Site(site.db, allow_motion=False)
    assert len(paths) >= 14
    for path in paths:
        assert site.web.post(path, json={}).status_code == 401
        assert view_only.web.post(path, json={}, headers=view_only.token).status_code == 404
        for body in ({}, [], {"code": 1, "note": None, "position_mm": [], "changes": 3}):
            assert site.web.post(path, json=body, headers=site.token).status_code != 500
