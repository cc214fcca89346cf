"""The pin maps of the boards in a case, and the USB port that is their only way to a laptop."""

from types import SimpleNamespace

import pytest

from jackguard.hil.benches.emulated import disk
from jackguard.hil.benches.emulated.bench import EmulatedBench
from jackguard.hil.benches.emulated.pico import Pico
from jackguard.hil.benches.emulated.probes import POWER
from jackguard.hil.benches.emulated.usb import UsbStream
from jackguard.host.bundle import TARGETS, compile_modules
from jackguard.host.flash.boardfile import load_board
from jackguard.host.flash.install import Release
from jackguard.host.link.client import Client
from jackguard.host.link.transport import ModbusTransport
from jackguard.shared import signals
from support.axis_files import axis_with
from support.emulated import needs_image, start_running, watch
from support.wire import read

pytestmark = needs_image

DO1, DO2, DO3, DO4, TXEN_N = 13, 12, 11, 10, 25  # Sfera Labs' iono_pins.h


@pytest.fixture(scope="module")
def iono():
    axis = axis_with(modbus={"heartbeat_ms": 3000}, wear={"sensor": "none"})
    return start_running(EmulatedBench.ready(axis, load_board("iono-rp")))


def test_an_iono_rp_runs_its_drive_through_its_one_port(iono):
    assert watch(iono, 0.1)[-1].drive_misses == 0
    assert [iono.pico.pin(pin) for pin in (DO1, DO2, DO3, DO4)] == [True, True, True, False]
    assert iono.run_until(lambda: iono.pico.pin(TXEN_N), 0.05)
    assert iono.drive_transceiver.lost_bytes == 0
    assert iono.client.status().position_mm == pytest.approx(iono.machine.position_mm, abs=0.3)


@pytest.mark.parametrize("asleep_within_a_reply", [False, True])
def test_a_laptop_that_stops_reading_and_sleeps_does_not_hold_up_the_loop(
    iono, asleep_within_a_reply
):
    iono.client.heartbeat()
    iono.usb.stop_reading()
    for _ in range(3 if asleep_within_a_reply else 4):
        iono.usb.send(read(1, 0, 32))
        iono.run(0.04)
    if asleep_within_a_reply:
        iono.usb.send(read(1, 0, 32))
        iono.run(0.006)
    iono.usb.suspend()
    iono.run(0.15)
    assert iono.rig.board_outputs & POWER == POWER  # a blocked loop would have let them expire
    iono.usb.resume()
    iono.run(0.02)
    iono.usb.close()
    assert iono.client.status().state == "jogging"


def test_its_switch_drops_the_relays_with_the_processor_halted(iono):
    iono.pico.hang()
    iono.harness.flip_contacts(signals.IN_UPPER)
    iono.pico.run(1000)
    assert not iono.pico.pin(DO1) and not iono.pico.pin(DO2)


def test_the_rp2350_bundle_starts_with_the_waveshare_s_pins():
    """On an RP2040, with the two blocks that the port needs at the RP2350's addresses.

    The code is packed here: module for module it needs more heap than an RP2040 has.
    """
    target = TARGETS["rp2350"]
    code = compile_modules(target.entries, target.architecture, packed=True)
    pico = Pico(disk.installed(Release(load_board("waveshare-rp2350-8di-8ro"), code)), usb=True)
    blocks = pico.mcu.peripherals
    blocks[0x400D8] = pico.mcu.watchdog
    blocks[0x40100] = SimpleNamespace(read_uint32=lambda offset: (offset == 0x2C) << 18)
    pico.set_pin(12, False)  # DI4, the key
    assert pico.run_until(lambda: pico.mcu.watchdog.timer.enable, 5e6)
    client = Client(ModbusTransport(UsbStream(pico), timeout_s=2))
    while (status := client.status()).state == "boot":
        assert pico.now_us < 8e6
    assert (client.identity().board, status.state) == ("rp2350", "uncommissioned")
    assert status.inputs & signals.IN_SERVICE
    pico.run(100_000)
    assert "clock_chip" in client.status().warnings  # nothing answers on its I2C pins
    assert client.events().events[0].subject == 4  # the reset pin
    assert not any(pico.pin(pin) for pin in range(17, 25))
