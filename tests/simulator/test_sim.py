"""`jackguard sim` as scripts use it."""

import csv
import json
import os
import select
import signal
import socket
import struct
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import pytest
from click.testing import CliRunner

from jackguard.hil.benches.micropython import process
from jackguard.hil.sim import Options, Simulator
from jackguard.host import connect
from jackguard.host.cli import cli
from jackguard.shared.crc import crc16
from support.axis_files import REFERENCE, axis_with
from support.bench import running_sim

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


def jackguard(*words):
    return CliRunner().invoke(cli, [str(word) for word in words])


def status(sim):
    return json.loads(jackguard("status", "--port", sim.port, "--json").stdout)


def rows(path):
    lines = path.read_text().splitlines(keepends=True)
    whole = [line for line in lines if line.endswith("\n")]
    return [{key: float(value) for key, value in row.items()} for row in csv.DictReader(whole)]


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def read_request(address, count):
    body = struct.pack(">BBHH", 1, 4, address, count)
    return body + crc16(body, 0, 6).to_bytes(2, "little")


@pytest.mark.parametrize("speed", [10, 5000])
def test_a_move_works_at_any_speed_and_the_trace_shows_it(tmp_path, speed):
    trace = tmp_path / "trace.csv"
    with running_sim(tmp_path, "--speed", speed, "--trace", trace) as sim:
        first = status(sim)
        assert (first["state"], first["position_mm"], first["starts"]) == ("ready", 200, 0)
        assert jackguard("move", 300, "--port", sim.port).exit_code == 0
    assert trace.read_text().startswith("t_s,position_mm,motor_rpm,housing_c,wear_mm\n")
    seen = rows(trace)
    assert seen[-1]["position_mm"] == pytest.approx(300, abs=0.1)
    assert max(row["motor_rpm"] for row in seen) > 1400
    assert max(row["housing_c"] for row in seen) > 20 and seen[-1]["wear_mm"] > 0
    assert all(0 < after["t_s"] - before["t_s"] <= 0.1 for before, after in pairwise(seen))


def test_simulated_time_is_never_ahead_of_the_wall_clock():
    with Simulator(axis_with(), Options(speed=3, bench="lockstep")) as simulator:
        start_s, wall_s = simulator.bench.now_s, time.perf_counter()
        with simulator.running():
            wait_for(lambda: simulator.bench.now_s > start_s + 1)
        assert simulator.bench.now_s - start_s <= 3 * (time.perf_counter() - wall_s) + 0.01


@pytest.mark.slow
def test_killing_it_is_a_power_cut(tmp_path):
    trace = tmp_path / "trace.csv"
    flags = ("--state", tmp_path / "state", "--speed", 5, "--trace", trace)
    with running_sim(tmp_path, *flags) as sim, connect(sim.port) as axis:
        serial = axis.identity().serial
        before = axis.move(150)
    with running_sim(tmp_path, *flags, "--blank") as sim, connect(sim.port) as axis:
        after = axis.status()
        assert (after.state, after.position_mm, after.starts) == ("ready", before.position_mm, 1)
        assert after.duty_used_percent >= before.duty_used_percent > 0
        assert axis.identity().serial == serial
        assert rows(trace)[0]["position_mm"] == pytest.approx(150, abs=0.1)
        axis.start_move(390)
        wait_for(lambda: axis.heartbeat() or axis.status().position_mm > 200)
        sim.kill()
    cut = rows(trace)[-1]
    assert cut["motor_rpm"] > 1400
    with running_sim(tmp_path, *flags) as sim:
        after = status(sim)
        assert (after["state"], after["homed"]) == ("unhomed", False)
        assert after["duty_used_percent"] >= 19.9
    last = rows(trace)[-1]
    assert 0.3 < last["position_mm"] - cut["position_mm"] < 4 and last["motor_rpm"] == 0


def test_a_fault_comes_at_its_time_and_a_worn_nut_outlasts_the_power(tmp_path):
    trace = tmp_path / "trace.csv"
    flags = ("--state", tmp_path / "state", "--speed", 50)
    with running_sim(tmp_path, *flags, "--trace", trace, "--fault", "nut-worn@7.5") as sim:
        wait_for(lambda: "nut_worn" in status(sim)["faults"])
    assert 7.5 <= next(row["t_s"] for row in rows(trace) if row["wear_mm"] > 1.2) <= 7.6
    with running_sim(tmp_path, *flags) as sim:
        jackguard("reset", "--port", sim.port)
        refused = jackguard("move", 250, "--port", sim.port)
        assert refused.exit_code == 1 and "worn" in refused.stderr


@posix
def test_a_blank_locked_board_serves_both_ports_and_ends_cleanly(tmp_path):
    flags = ("--blank", "--locked", "--unit", 7, "--service-listen", 0)
    with running_sim(tmp_path, *flags) as sim:
        for port in (sim.port, sim.ready["service"]):
            with connect(port, 7) as axis:
                assert (axis.status().state, axis.status().access) == ("uncommissioned", False)
        os.killpg(sim.process.pid, signal.SIGINT)
        assert sim.process.wait(30) == 0
    assert not (tmp_path / "port").is_symlink()


@posix
def test_the_next_client_gets_no_stale_reply(tmp_path):
    link = tmp_path / "port"
    with Simulator(axis_with(), Options(link=link, bench="lockstep")).in_background() as simulator:
        replies = []
        for count in (32, 1):
            terminal = os.open(link, os.O_RDWR | os.O_NOCTTY)
            os.write(terminal, read_request(0, count))
            assert select.select([terminal], [], [], 30)[0]
            if count == 1:
                replies.append(os.read(terminal, 256))
            os.close(terminal)
            later_s = simulator.bench.now_s + 0.4
            wait_for(lambda: simulator.bench.now_s > later_s)  # noqa: B023
    assert [len(reply) for reply in replies] == [7]


def test_several_clients_share_the_socket_and_each_gets_its_own_replies():
    def ask(count):
        host, port = simulator.port.removeprefix("socket://").split(":")
        with socket.create_connection((host, int(port)), 30) as connection:
            lengths = set()
            for _ in range(20):
                connection.sendall(read_request(0, count))
                lengths.add(len(connection.recv(256)))
        return lengths

    simulator = Simulator(axis_with(), Options(listen=0, bench="lockstep"))
    with simulator.in_background(), ThreadPoolExecutor(3) as clients:
        assert list(clients.map(ask, (1, 2, 3))) == [{7}, {9}, {11}]


def test_without_micropython_and_terminals_it_falls_back_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(process, "find_interpreter", lambda: None)
    monkeypatch.delattr(os, "openpty", raising=False)
    notes = []
    simulator = Simulator(axis_with(), Options(link=tmp_path / "port"), notes.append)
    with simulator.in_background(), connect(simulator.port) as axis:
        assert axis.identity().board == "lockstep"
    assert "lockstep" in notes[0] and "socket" in notes[1]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--fault", "encoder-ded@3"], "encoder-dead"),
        (["--fault", "jam"], "jam@12.5"),
        (["--fault", "jam@-1"], "simulated seconds"),
        (["--fault", "load-cell-open@1"], "no load cell"),
        (["--speed", "0"], "--speed"),
        (["--speed", "nan"], "--speed"),
        (["--trace", "missing/trace.csv"], "cannot write"),
        (["--state", "mine.txt"], "mine.txt"),
        pytest.param(["--link", "mine.txt"], "exists", marks=posix),
        pytest.param(["--link", "missing/port"], "cannot make", marks=posix),
    ],
)
def test_bad_flags_exit_2_and_lose_nothing(tmp_path, monkeypatch, flags, said):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.txt").write_text("keep")
    result = jackguard("sim", REFERENCE, *flags)
    assert result.exit_code == 2 and said in result.stderr
    assert (tmp_path / "mine.txt").read_text() == "keep"


def test_a_state_that_is_in_use_newer_or_damaged_is_refused_and_left_alone(tmp_path):
    with Simulator(axis_with(), Options(state=tmp_path, bench="lockstep")):
        assert "another simulator" in jackguard("sim", REFERENCE, "--state", tmp_path).stderr
    for text, said in (('{"version": 2}', "newer"), ('{"version": 1, "ser', "damaged")):
        (tmp_path / "machine.json").write_text(text)
        result = jackguard("sim", REFERENCE, "--state", tmp_path)
        assert result.exit_code == 2 and said in result.stderr
        assert (tmp_path / "machine.json").read_text() == text
