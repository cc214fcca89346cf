"""Modbus TCP and an I/O module on the emulated RP2040, through its SPI port and its UART."""

import pytest

from jackguard.hil.benches.emulated.bench import EmulatedBench
from jackguard.hil.benches.emulated.probes import POWER
from jackguard.host.flash.advice import board_for
from jackguard.host.flash.boardfile import load_board
from support.axis_files import axis_with
from support.emulated import needs_image, watch

pytestmark = needs_image


def test_a_jog_over_tcp_outlasts_a_flood_and_ends_with_the_cable():
    axis = axis_with(
        plc={"link": "tcp"},
        io={"modules": ["comwintop-pt8"]},
        temperature={"sensor": "pt1000"},
        modbus={"heartbeat_ms": 500},
    )
    bench = EmulatedBench.ready(axis, board_for(axis, load_board("w5500-evb-pico")))
    bench.boot()
    bench.run(0.4)
    bench.client.start_jog(1, 20)
    bench.rig.inject("ethernet-flood")
    details = watch(bench, 0.9)
    assert bench.machine.moving and all(peer.unread for peer in bench.rig.lan.pests)
    assert details[-1].sensor_temperature_c == pytest.approx(bench.machine.housing_c, abs=3)
    bench.rig.inject("ethernet-cut")
    assert bench.run_until(lambda: not bench.rig.board_outputs & POWER, 1.5)
