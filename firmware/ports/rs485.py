"""An RS-485 line on a UART.

MicroPython does not switch the driver. Each port holds it on with a hardware one-shot
that is given the frame's length, so no late loop pass and no clock wrap can keep it on.
"""

import time
from typing import TYPE_CHECKING, cast

from machine import UART, Pin

from jackguard.shared.native import native

if TYPE_CHECKING:
    from collections.abc import Callable

    from jackguard.shared.wiring import LinePins

_BUFFER_BYTES = 512  # a longest frame and its echo; a write never waits for room


class UartLine:
    send_bytes = _BUFFER_BYTES  # the ESP32 has the use of only half

    def __init__(self, pins: "LinePins", baud: int, parity: int, stop_bits: int) -> None:
        self.ticks_us: Callable[[], int] = time.ticks_us
        self._pins = pins
        self.configure(baud, parity, stop_bits)

    def configure(self, baud: int, parity: int, stop_bits: int) -> None:
        self._char_bits = 9 + stop_bits + (1 if parity else 0)
        self.char_us = (self._char_bits * 1_000_000 + baud - 1) // baud
        pins = self._pins
        self._uart = UART(
            pins["uart"],
            baudrate=baud,
            bits=8,
            parity=(None, 1, 0)[parity],
            stop=stop_bits,
            tx=Pin(pins["tx"]),
            # A transceiver lets its receiver's output float while it sends.
            rx=Pin(pins["rx"], Pin.IN, Pin.PULL_UP) if pins["rx_pull"] else Pin(pins["rx"], Pin.IN),
            txbuf=self.send_bytes,
            rxbuf=_BUFFER_BYTES,
            timeout=0,
            timeout_char=0,
        )
        self._any = self._uart.any
        # The stubs lack the stream method's second argument, which spares a slice.
        self._send = cast("Callable[[bytearray, int], int]", self._uart.write)

    @native
    def read(self, into: bytearray) -> int:
        # The RP2040 waits for a millisecond or more if it is asked for more than it has.
        count = self._any()
        if not count:
            return 0
        return self._uart.readinto(into, min(count, len(into))) or 0

    def sending(self) -> bool:
        return not self._uart.txdone()


class NoLine:
    """Stands for the bus on a board that has none. It is false, and gets no server."""

    char_us = 0
    ticks_us = staticmethod(time.ticks_us)

    def __bool__(self) -> bool:
        return False

    def configure(self, baud: int, parity: int, stop_bits: int) -> None:
        pass
