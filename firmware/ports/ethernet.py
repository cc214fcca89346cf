"""The pins of a W5500. Only a board whose Ethernet is configured loads this."""

import time
from typing import TYPE_CHECKING

from machine import SPI, Pin

from jackguard.shared.native import native

if TYPE_CHECKING:
    from collections.abc import Callable

    from jackguard.firmware.hal import RealBoard
    from jackguard.shared.wiring import EthernetPins, Network

_SPI_HZ = 20_000_000
_RESET_US = 600  # the data sheet asks for 500


class SpiPort:
    def __init__(self, pins: "EthernetPins", network: "Network") -> None:
        self.network = network
        self.ticks_us: Callable[[], int] = time.ticks_us
        self._select = Pin(pins["select"], Pin.OUT, value=1)
        sck, mosi, miso = Pin(pins["sck"]), Pin(pins["mosi"]), Pin(pins["miso"])
        self._both_ways = SPI(pins["spi"], _SPI_HZ, sck=sck, mosi=mosi, miso=miso).write_readinto
        reset = Pin(pins["reset"], Pin.OUT, value=0)
        time.sleep_us(_RESET_US)
        reset.value(1)

    @native
    def exchange(self, frame: memoryview) -> None:
        self._select(0)
        self._both_ways(frame, frame)
        self._select(1)


def attach(board: "RealBoard", pins: "EthernetPins", network: "Network") -> "RealBoard":
    board.ethernet = SpiPort(pins, network)
    return board
