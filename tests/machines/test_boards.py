"""Each board runs the axes that it is laid out for, with only the pins that it has."""

import pytest

from jackguard.hil.benches import bits31
from jackguard.hil.lockstep import Bench
from jackguard.host.flash.advice import board_for
from jackguard.host.flash.boardfile import load_board
from jackguard.host.plan import compile_axis
from support.axis_files import example
from support.machines import hold, machine_axis, machine_bench

WAVESHARE = "waveshare-rp2350-8di-8ro"
BARE = {"wear": {"sensor": "none"}}


@pytest.mark.parametrize(
    ("board", "axis"),
    [
        (load_board("iono-rp"), machine_axis("delta-ms300", "incremental", **BARE)),
        (load_board(WAVESHARE), machine_axis("delta-ms300", "incremental", **BARE)),
        ("iono-rp", machine_axis("contactor", "none", **BARE)),
        (
            WAVESHARE,
            machine_axis("contactor", "pulse", plc={"positions_mm": [40, 60]}, **BARE),
        ),
        (load_board("pico-contactor"), example("retrofit", jack={"stroke_mm": 110})),
        (load_board("pico-contactor"), machine_axis("contactor", "analogue", **BARE)),
    ],
)
def test_it_takes_the_axis_homes_and_moves(board, axis):
    if isinstance(board, str):
        board = board_for(axis, load_board(board))
    bench = Bench.blank(axis, position_mm=35, wiring=board.wiring())
    client = bench.client("service")
    client.push(compile_axis(axis))
    bench.run(1)
    client.home()
    client.move(45)
    assert bench.machine.position_mm == pytest.approx(45, abs=4)


def test_no_machine_needs_an_integer_that_would_allocate():
    for sensor in ("none", "pulse", "analogue"):
        encoder = {"range_mm": 20_000} if sensor == "analogue" else {}
        axis = machine_axis("contactor", sensor, encoder=encoder, jack={"stroke_mm": 900})
        bench, _, _ = machine_bench(axis)
        with bits31.guarded():
            hold(bench, "down", 0.3)
        assert bench.machine.position_mm < 440
