"""Separate processes on the simulator's pseudo-terminal."""

import json
import re
import shutil
import signal
import subprocess
import sys
import time

import pytest

from jackguard.host import connect
from jackguard.shared import codes, registers
from support.bench import JACKGUARD, running_sim

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


@pytest.fixture(scope="module")
def terminal(tmp_path_factory):
    with running_sim(tmp_path_factory.mktemp("sim")) as sim:
        yield sim.port


def wait_for(axis, condition):
    deadline = time.monotonic() + 30
    while not condition(status := axis.status()):
        assert time.monotonic() < deadline, status
        time.sleep(0.05)
    return status


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("mbpoll"), reason="needs mbpoll")
def test_mbpoll_reads_the_status_block_and_commands_a_move(terminal):
    def mbpoll(table, address, *more):
        options = f"-m rtu -P none -a 1 -0 -1 -o 5 -t {table} -r {address}".split()
        text = subprocess.check_output(["mbpoll", *options, *map(str, more)], text=True)
        return {int(at): int(value) for at, value in re.findall(r"\[(\d+)\]:\s+(\d+)", text)}

    def status():
        block = mbpoll(3, 0, "-c", 32, terminal)
        return block, block[registers.POSITION_UM] << 16 | block[registers.POSITION_UM + 1]

    block, start_um = status()
    assert (len(block), block[registers.STATE]) == (32, codes.STATE_READY)
    ticket = block[registers.NEXT_TICKET]
    target = divmod(start_um + 3000, 0x10000)
    mbpoll(4, registers.COMMAND, terminal, codes.COMMAND_MOVE, *target, 0, ticket)
    deadline = time.monotonic() + 30
    while block[registers.ANSWERED_TICKET] != ticket or block[registers.STATE] != codes.STATE_READY:
        assert time.monotonic() < deadline
        mbpoll(4, registers.HEARTBEAT, terminal, 0)
        block, position_um = status()
    assert block[registers.OUTCOME] == codes.OUTCOME_ARRIVED
    assert abs(position_um - start_um - 3000) <= 100


@pytest.mark.slow
@pytest.mark.parametrize(
    ("end", "outcome", "message"),
    [
        ("ctrl-c", "stopped", "interrupted"),
        ("stop", "stopped", "stopped"),
        ("kill", "heartbeat", ""),
    ],
)
def test_a_move_ends_with_its_command(terminal, end, outcome, message):
    move = subprocess.Popen(
        [*JACKGUARD, "move", "380", "--speed", "60", "--port", terminal],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with connect(terminal) as axis:
        wait_for(axis, lambda status: status.speed_mm_s > 1)
        if end == "stop":
            axis.stop()
        else:
            move.send_signal(signal.SIGINT if end == "ctrl-c" else signal.SIGKILL)
        assert message in move.communicate(timeout=30)[1]
        assert move.returncode == (-signal.SIGKILL if end == "kill" else 1)
        assert wait_for(axis, lambda status: not status.in_motion).outcome == outcome
    shown = subprocess.check_output([*JACKGUARD, "status", "--json", "--port", terminal])
    assert json.loads(shown)["position_mm"] < 370
