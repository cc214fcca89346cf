"""The host's figures for the heap, by which it refuses an axis, against the emulated board."""

from pathlib import Path

import pytest

from jackguard.hil.benches.emulated.bench import EmulatedBench
from jackguard.hil.benches.emulated.heap import Heap
from jackguard.hil.benchmarks import peak
from jackguard.host.axis import load_axis
from jackguard.host.axis.own import with_values
from jackguard.host.flash.advice import board_for
from jackguard.host.flash.boardfile import load_board
from jackguard.host.group.file import load_group
from jackguard.host.plan import compile_axis, room
from support.emulated import needs_image

pytestmark = needs_image

EXAMPLES = Path(__file__).parents[2] / "examples"


def over_tcp(name):
    """With no band: the host keeps room for what `teach` is yet to add."""
    keys = {"plc.link": "tcp", "load.band_percent": None}
    return with_values(load_axis(EXAMPLES / f"{name}.toml"), keys)


def axis_named(name):
    if name in ("leader", "member"):
        return load_group(EXAMPLES / "four-post-lift.toml").members[name == "member"].axis
    return peak.fullest()[0] if name == "fullest" else over_tcp(name)


@pytest.mark.parametrize("name", ["fullest", "sluice-gate", "scissor-table", "leader", "member"])
def test_the_heap_at_rest_is_what_the_host_reckons_with(name):
    axis = axis_named(name)
    bench = EmulatedBench.ready(axis, board_for(axis, load_board("w5500-evb-pico")))
    bench.boot()
    spare_kb = room.heap_kb(compile_axis(axis)) - Heap(bench.pico).used_bytes() / 1024
    assert -0.5 < spare_kb < 3
