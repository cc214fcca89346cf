"""Each example goes from `check` through `commission` to its job, on a machine that differs."""

import random
import shutil
from dataclasses import replace

import pytest

from jackguard.hil.campaigns.commissioning import Trial
from jackguard.hil.campaigns.sound_machine import EXAMPLES
from jackguard.hil.from_axis import machine_spec
from jackguard.hil.machine.load import Workpiece
from jackguard.host.axis import load_axis
from jackguard.host.link.errors import MoveEnded
from jackguard.host.sizing.check import check_axis


def commissioned(name, folder):
    path = shutil.copy(EXAMPLES / f"{name}.toml", folder / "axis.toml")
    axis = load_axis(path)
    assert check_axis(axis).ok
    spec = replace(machine_spec(axis).scattered(random.Random(1), 0.2), rest_loss=0.25)
    trial = Trial.begin(path, (), spec)
    axis = trial.run().axis
    trial.bench.run(3600)
    assert not trial.bench.machine.judge.stop_touches
    return axis, trial.bench, trial.bench.client()


@pytest.mark.parametrize(("name", "within"), [("sluice-gate", 0.1), ("press", 0.05)])
def test_it_closes_on_its_seat_and_opens_again(name, within, tmp_path):
    axis, bench, client = commissioned(name, tmp_path)
    status = client.seat()
    assert status.seated
    assert bench.machine.brake.closed
    assert bench.machine.pressing_n == pytest.approx(1000 * axis.file.seat.force_kn, rel=within)
    status = client.move(150)
    assert not (status.seated or status.faults)
    assert bench.machine.position_mm == pytest.approx(150, abs=1)


@pytest.mark.slow
def test_the_scissor_table_lifts_and_stops_when_it_lands_on_something(tmp_path):
    axis, bench, client = commissioned("scissor-table", tmp_path)
    assert check_axis(axis).protections["band"].state == "measured"
    client.move(380)
    machine = bench.machine
    machine.load = replace(machine.load, workpiece=Workpiece(200, 200, -1))
    with pytest.raises(MoveEnded):
        client.move(20)
    assert client.status().faults == ("force_low",)
    assert machine.force_n > 0  # the jack has not begun to pull the table down on it
    client.reset()
    for at_mm in (130, 150, 151, 152):  # a stiff one, at several moments between two readings
        machine.load = replace(machine.load, workpiece=Workpiece(0, 1000, -1))
        bench.run(900)
        client.move(at_mm + 50)
        machine.load = replace(machine.load, workpiece=Workpiece(at_mm, 1000, -1))
        with pytest.raises(MoveEnded):
            client.move(20)
        assert client.status().faults == ("force_low",)
        client.reset()
