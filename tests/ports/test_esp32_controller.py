"""The whole firmware on the ESP32 port, whose fake pins are wired to the simulated machine."""

import pytest

from jackguard.hil.from_axis import make_rig
from jackguard.host.link.errors import MoveEnded
from jackguard.host.plan import compile_axis
from support.axis_files import axis_with
from support.esp32_bench import Esp32Bench


@pytest.mark.slow
@pytest.mark.parametrize(
    ("board", "drive", "port"),
    [
        ("esp32", {}, "bus"),
        ("esp32-terminal", {"profile": "terminal"}, "service"),
        ("esp32-s3", {}, "service"),
    ],
)
def test_it_commissions_homes_moves_keeps_its_data_and_trips(tmp_path, board, drive, port):
    axis = axis_with(drive=drive)
    # Both tick counters wrap while it works.
    bench = Esp32Bench(tmp_path, make_rig(axis, position_mm=25), board, wrap_s=6)
    bench.boot()
    machine = bench.rig.machine
    client = bench.client if port == "bus" else bench.usb_client
    client.push(compile_axis(axis))
    bench.run(1)
    client.home()
    client.move(40)
    assert machine.position_mm == pytest.approx(40, abs=0.3)

    bench.run(1)
    bench.boot()
    status = client.status()
    assert (status.state, client.identity().board) == (
        "ready",
        "esp32_s3" if "s3" in board else "esp32",
    )
    assert status.position_mm == pytest.approx(40, abs=0.3)

    machine.place(25)
    with pytest.raises(MoveEnded) as ended:
        client.move(20)
    assert "lower_switch" in ended.value.status.faults
    bench.run(1)
    assert not machine.moving and machine.judge.stop_touches == 0
