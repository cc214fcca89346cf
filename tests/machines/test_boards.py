"""Each board runs the axes that its sheet claims, with only the pins that it has."""

import re
from pathlib import Path

import pytest

from jackguard.hil.benches import bits31
from jackguard.hil.lockstep import Bench
from jackguard.host.flash.boardfile import load_board, parse_board
from jackguard.host.plan import compile_axis
from jackguard.shared import signals
from support.axis_files import example
from support.machines import hold, machine_axis, machine_bench

DOCS = Path(__file__).parents[2] / "docs"
WAVESHARE = "waveshare-rp2350-8di-8ro"
BARE = {"wear": {"sensor": "none"}}


def with_contactors(name):
    text = re.search(
        r"```toml\n(.*?)```", (DOCS / f"manual/{name}.md").read_text("utf-8"), re.DOTALL
    )[1]
    return parse_board(text, name)


def bench_of(board, axis):
    wiring = board.wiring()
    bench = Bench.blank(axis, position_mm=35)
    pins = bench.board
    pins.fitted_inputs, pins.fitted_outputs = sum(wiring["inputs"]), sum(wiring["outputs"])
    pins.fitted_analogue = sum(1 << channel for channel in wiring["analogue"])
    channels = len(set(wiring["encoder"] or ()))
    pins.features = (0, signals.HAS_PULSES, signals.HAS_PULSES | signals.HAS_ENCODER)[channels]
    pins.drive = pins.drive if wiring["drive"] else None
    bench.rig.open = signals.OUTPUTS & ~pins.fitted_outputs
    return bench


@pytest.mark.parametrize(
    ("board", "axis"),
    [
        (load_board("iono-rp"), machine_axis("delta-ms300", "incremental", **BARE)),
        (load_board(WAVESHARE), machine_axis("delta-ms300", "incremental", **BARE)),
        (with_contactors("iono-rp"), machine_axis("contactor", "none", **BARE)),
        (
            with_contactors(WAVESHARE),
            machine_axis("contactor", "pulse", plc={"positions_mm": [40, 60]}, **BARE),
        ),
        (load_board("pico-contactor"), example("retrofit", jack={"stroke_mm": 110})),
        (load_board("pico-contactor"), machine_axis("contactor", "analogue", **BARE)),
    ],
)
def test_it_takes_the_axis_homes_and_moves(board, axis):
    bench = bench_of(board, axis)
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
