"""The logger's threads and its command, against simulators on loopback."""

import json
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from itertools import pairwise

import pytest
from click.testing import CliRunner

from jackguard.hil.sim import Options, Simulator
from jackguard.host import LineSettings, connect
from jackguard.host.cli import cli
from jackguard.host.errors import BadInput, NoAnswer
from jackguard.host.records.database import Database
from jackguard.host.records.logger import Logger
from jackguard.host.records.metrics import AxisCollector, serve_metrics
from jackguard.host.records.targets import Target, parse_targets
from support.axis_files import axis_with
from support.bench import ready_bench

PATIENCE_S = 60
_LOOPBACK = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@pytest.fixture(scope="module")
def port():
    with Simulator(axis_with(), Options(listen=0)).in_background() as sim:
        yield sim.port


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


def jackguard(db_path, line, status=0):
    result = CliRunner().invoke(cli, [*line.split(), "--db", str(db_path)], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


class Line:
    """A bus on which only unit 1 answers, and whose cable can be pulled."""

    def __init__(self):
        self.plugged = True
        self._bench = ready_bench().client().transport

    def __getattr__(self, name):
        return getattr(self._bench, name)

    def monotonic(self):
        return time.monotonic()

    def read(self, unit, *request):
        if unit == 1 and self.plugged:
            return self._bench.read(unit, *request)
        time.sleep(0.02)
        raise NoAnswer("silence")


def test_ports_and_units_combine():
    assert parse_targets(["COM3@1,4-5", "COM4"], ["2"]) == [
        *(Target("COM3", unit) for unit in (1, 4, 5)),
        Target("COM4", 2),
    ]
    with pytest.raises(BadInput, match="'248' is not a Modbus address"):
        parse_targets(["COM3"], ["1,248"])


def test_dead_units_do_not_starve_a_live_one(db):
    line, polls = Line(), []
    targets = [Target("bus", unit) for unit in (2, 1, 3)]
    with Logger(
        db.path,
        targets,
        LineSettings(timeout_s=0.02),
        interval_s=0.05,
        opener=lambda *_: line,
        listener=lambda state, _: polls.append(state.target.unit),
    ) as logger:
        eventually(lambda: polls.count(3) == 2)
        assert [state.in_contact for state in logger.states()] == [False, True, False]
    assert all(1 in pair for pair in pairwise(polls[3:]))


def test_lost_contact_shows_no_old_values_and_heals_by_itself(db):
    line = Line()
    with Logger(db.path, [Target("bus")], interval_s=0.05, opener=lambda *_: line) as logger:
        collector = AxisCollector(logger.states, lambda _: None)
        eventually(lambda: logger.states()[0].in_contact)
        line.plugged = False
        eventually(lambda: not logger.states()[0].in_contact)
        shown = [(s.name, s.value) for metric in collector.collect() for s in metric.samples]
        assert shown == [("jackguard_up", 0)]
        line.plugged = True
        eventually(lambda: logger.states()[0].in_contact)


def test_a_visit_logs_who_answers_and_names_who_does_not(db, port):
    output = jackguard(db.path, f"log --once --port {port} --unit 2,1", 3)
    assert "not logged: address 2" in output
    assert db.samples.count(db.axes.find("lift-table").id) > 0


def test_a_measurement_locks_the_board_out_and_a_nut_change_frees_it(db, port):
    with connect(port) as client:
        jackguard(db.path, f"wear record --backlash 1,25 --port {port} --axis other", 2)
        jackguard(db.path, f"wear record --backlash 1,25 --port {port}")
        assert "nut_worn" in client.status().faults
        assert "Change the nut now" in jackguard(db.path, "wear forecast")
        jackguard(db.path, f"wear nut-change --port {port} --note spare")
        jackguard(db.path, f"wear record --backlash 0.12 --port {port} --confirm")
        assert (client.status().faults, client.status().wear_mm) == ((), 0.12)
    assert [entry["nut"] for entry in json.loads(jackguard(db.path, "wear list --json"))] == [1, 2]


def test_a_service_action_reaches_the_board_and_is_listed_once(db, port):
    jackguard(db.path, f"service lubrication --note brush --port {port}")
    listing = json.loads(jackguard(db.path, "service --json"))
    assert [a["note"] for a in listing["actions"] if a["action"] == "lubrication"] == ["brush"]
    assert "next on" in jackguard(db.path, "service")
    with connect(port) as client:
        assert client.counters()["serviced"] & 1


@contextmanager
def process(*command):
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as running:
        try:
            yield running
        finally:
            running.kill()


def test_what_the_logger_has_shown_survives_its_being_killed(tmp_path, port):
    path = tmp_path / "killed.db"
    command = (sys.executable, "-m", "jackguard.host", "log", "--port", port, "--db", path)
    with process(*command, "--interval", "0.05") as logger:
        next(line for line in logger.stdout if "boot" in line)
    with Database(path) as db:
        assert "boot" in [stored.name for stored in db.events.read(1)]
        jackguard(path, f"log --once --port {port}")
        numbers = [stored.event.sequence for stored in db.events.read(1, newest_first=False)]
    with connect(port) as client:
        assert numbers == list(range(1, client.status().last_event + 1))


@pytest.mark.slow
@pytest.mark.skipif(
    not (shutil.which("prometheus") and shutil.which("promtool")),
    reason="needs Debian's prometheus package",
)
def test_prometheus_scrapes_the_metrics(db, tmp_path, port):
    with socket.create_server(("127.0.0.1", 0)) as free:
        web = f"127.0.0.1:{free.getsockname()[1]}"

    def scraped():
        query = f"http://{web}/api/v1/query?query=jackguard_duty_limit_ratio"
        with suppress(OSError), _LOOPBACK.open(query, timeout=5) as reply:
            return json.load(reply)["data"]["result"]

    with (
        Logger(db.path, [Target(port)]) as logger,
        serve_metrics("0", AxisCollector(logger.states, lambda _: 5.0)) as url,
    ):
        assert url.startswith("http://127.0.0.1:")
        eventually(lambda: logger.states()[0].in_contact)
        with _LOOPBACK.open(url) as reply:
            subprocess.run(["promtool", "check", "metrics"], input=reply.read(), check=True)
        job = {"job_name": "jackguard", "static_configs": [{"targets": [url.split("/")[2]]}]}
        config = tmp_path / "prometheus.yml"
        config.write_text(
            json.dumps({"global": {"scrape_interval": "1s"}, "scrape_configs": [job]})
        )
        with process(
            "prometheus",
            f"--config.file={config}",
            f"--storage.tsdb.path={tmp_path / 'tsdb'}",
            f"--web.listen-address={web}",
        ):
            (series,) = eventually(scraped)
    assert series["metric"]["axis"] == "lift-table"
    assert float(series["value"][1]) == 0.2
