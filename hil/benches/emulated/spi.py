"""A simulated W5500 on the emulated Pico's SPI port, byte by byte and with the time on the wire."""

from jackguard.hil.benches.emulated.pico import Pico
from jackguard.hil.network.w5500 import W5500
from jackguard.shared.wiring import EthernetPins

_BYTE_NS = 400  # at 20 MHz
_LONGEST = 300


class SpiWire:
    def __init__(self, pico: Pico, pins: EthernetPins, chip: W5500) -> None:
        self._chip = chip
        self._spi = pico.mcu.spi[pins["spi"]]
        self._spi.on_transmit = self._sent
        self._shifted = pico.clock.create_alarm(self._byte_left)
        self._frame: bytearray | None = None
        self._answer = b""
        pico.watch_pin(pins["select"], self._selected)
        pico.watch_pin(pins["reset"], lambda _: chip.reset())

    def _selected(self, high: bool) -> None:
        frame, self._frame = self._frame, None if high else bytearray()
        if frame and frame[2] & 4:
            self._chip.exchange(bytes(frame))

    def _sent(self, byte: int) -> None:
        frame = self._frame
        assert frame is not None, "a byte went out with the chip not selected"
        frame.append(byte)
        if len(frame) == 3:
            reads = not byte & 4
            self._answer = self._chip.exchange(bytes(frame) + bytes(_LONGEST)) if reads else b""
        self._shifted.schedule(_BYTE_NS)

    def _byte_left(self) -> None:
        at = len(self._frame or b"") - 1
        self._spi.complete_transmit(self._answer[at] if 3 <= at < len(self._answer) else 0)
