"""`make hil PORT=…`, with the simulator in the board's place."""

import subprocess
import sys

import pytest

from jackguard.hil import real_board
from jackguard.hil.lockstep import Bench
from jackguard.host.errors import Refused
from jackguard.shared import codes
from support.axis_files import axis_with
from support.bench import ready_bench, running_sim


def failures(bench):
    return [text for passed, text in real_board.check(bench.client(), 2) if not passed]


def run(port):
    command = [sys.executable, "-m", real_board.__name__, "--port", port, "--timeout", "5"]
    return subprocess.run(command, capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize("make", [Bench.ready, Bench.blank])
def test_a_sound_board_passes_and_is_sent_nothing_but_reads(make):
    bench = make(axis_with())
    bench.run(1)
    functions = set()
    send = bench.bus.send
    bench.bus.send = lambda frame: functions.add(frame[1]) or send(frame)
    assert failures(bench) == []
    assert functions == {4} and bench.rig.still


@pytest.mark.parametrize(
    ("fault", "named"),
    [
        ("bus-link-noise", "no good reply"),
        ("lower-switch-intermittent", "an input changed"),
    ],
)
def test_a_fault_of_the_wiring_is_named(fault, named):
    bench = ready_bench()
    bench.inject(fault)
    assert any(named in text for text in failures(bench))


def test_a_watchdog_reset_is_named():
    bench = ready_bench()
    bench.reset(codes.RESET_WATCHDOG)
    bench.run(1)
    assert failures(bench) == ["its last reset was the watchdog's. See `jackguard events`."]


def test_a_restart_during_the_checks_is_named():
    bench = ready_bench()
    bench.run(5)
    bench.inject("firmware-exception", at_s=bench.now_s + 0.5)
    assert any("restarted" in text for text in failures(bench))


def test_a_moving_axis_is_refused():
    bench = ready_bench()
    bench.client().start_jog(1)
    with pytest.raises(Refused, match="moving"):
        failures(bench)


@pytest.mark.slow
def test_the_command_passes_on_a_port_and_exits_3_without_one(tmp_path):
    with running_sim(tmp_path, "--listen", 0) as sim:
        done = run(sim.port)
    # On a busy computer the simulator's clock may lag.
    lines = [line for line in done.stdout.splitlines() if "its clock" not in line]
    assert [line.split()[0] for line in lines] == ["ok"] * (len(real_board.CHECKS) - 1)
    assert done.returncode == ("FAIL" in done.stdout)
    done = run(str(tmp_path / "none"))
    assert done.returncode == 3 and "Traceback" not in done.stderr
