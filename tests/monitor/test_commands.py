"""`jackguard monitor` and `jackguard demo --web`, as a user runs them."""

import json
import os
import re
import socket
import subprocess
import time
import urllib.request
from contextlib import contextmanager

import pytest
from click.testing import CliRunner

from jackguard.hil.sim import Options, Simulator
from jackguard.host.cli import cli
from jackguard.host.monitor.guard import TOKEN_HEADER
from jackguard.host.records.database import Database
from support.axis_files import axis_with
from support.bench import JACKGUARD

_LOOPBACK = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Served:
    def __init__(self, process):
        self.process = process
        self.url = process.stdout.readline().split()[1]
        self.page = _LOOPBACK.open(self.url).read().decode()
        token = re.search(r'"token" content="(.+?)"', self.page)[1]
        self._headers = {TOKEN_HEADER: token, "Content-Type": "application/json"}

    def ask(self, path, **body):
        data = json.dumps(body).encode() if body else None
        request = urllib.request.Request(f"{self.url}api/{path}", data, self._headers)
        return json.load(_LOOPBACK.open(request))

    def axes_once(self, condition):
        deadline = time.monotonic() + 60
        while not condition(axes := self.ask("plant")["axes"]):
            assert time.monotonic() < deadline, axes
            time.sleep(0.1)
        return axes


@contextmanager
def served(*words):
    command = [*JACKGUARD, *map(str, words), "--listen", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield Served(process)
            process.terminate()
            assert process.wait(60) == 0 or os.name == "nt"
        finally:
            process.kill()


@pytest.mark.slow
def test_the_demo_shows_a_simulated_year_and_a_machine_at_work():
    with served("demo", "--web") as demo:
        assert "simulated history" in demo.page and "Hold for" not in demo.page
        axes = demo.axes_once(
            lambda axes: axes[0]["state"] == "Moving" and len(axes[0]["concerns"]) > 1
        )
        assert (axes[0]["label"], len(axes)) == ("demo-table", 3)
        assert "Order a nut" in [concern["title"] for concern in axes[0]["concerns"]]
        year, upkeep = demo.ask("axes/1/trends"), demo.ask("axes/1/upkeep")
        assert year["end_s"] - year["start_s"] > 364 * 86_400
        wear_mm = float(axes[0]["gauges"][-1]["value"])
        assert wear_mm == pytest.approx(upkeep["measured"][-1][1], abs=0.03)
        (jam,) = (e for e in demo.ask("axes/1/events?most=999&problems")["events"] if e["trace"])
        torque = demo.ask(f"axes/1/traces/{jam['trace']}")["panels"][3]["curves"]["torque"]
        assert "jam" in jam["text"] and max(filter(None, torque)) > 100
        assert b"Simulated." in _LOOPBACK.open(f"{demo.url}report/1").read()


@pytest.mark.slow
def test_the_monitor_logs_as_it_goes_and_its_record_can_be_viewed_later(tmp_path):
    path = tmp_path / "plant.db"
    with (
        Simulator(axis_with(), Options(listen=0, bench="lockstep")).in_background() as sim,
        served("monitor", "--port", sim.port, "--db", path) as monitor,
    ):
        assert monitor.url.startswith("http://127.0.0.1:") and "imulated" not in monitor.page
        monitor.axes_once(lambda axes: axes[0]["contact"] == "live")
    with Database(path) as db:
        assert db.samples.latest(1).position_mm == pytest.approx(sim.bench.machine.position_mm)
        assert "boot" in [stored.name for stored in db.events.read(1)]
    with served("monitor", "--db", path) as monitor:
        assert monitor.ask("plant")["axes"][0]["state"] == "Not connected"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("monitor", "there is no database"),
        ("monitor --allow-motion", "needs a board"),
        ("monitor --port ftp://x --listen 0", "is not a port"),
        ("monitor --port none --listen TAKEN", "cannot listen"),
        ("demo --allow-motion", "Add --web"),
    ],
)
def test_bad_input_is_explained(tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        words = words.replace("TAKEN", str(taken.getsockname()[1]))
        result = CliRunner().invoke(cli, words.split(), catch_exceptions=False)
    assert result.exit_code == 2
    assert cause in result.output
