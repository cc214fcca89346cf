"""The RP2040, on MicroPython 1.25 or later. The addresses are those of the Pico SDK's headers."""

from array import array
from typing import TYPE_CHECKING, cast

import machine
import rp2
from machine import ADC, Pin, mem32

from jackguard.firmware.ports import pio
from jackguard.firmware.ports.board import PinBoard, input_pin
from jackguard.firmware.ports.console import Console
from jackguard.firmware.ports.cutout import Cutout
from jackguard.firmware.ports.rs485 import UartLine
from jackguard.shared import codes, signals
from jackguard.shared.native import Ptr32, native, viper

if TYPE_CHECKING:
    from collections.abc import Callable

    from jackguard.firmware.hal import Line, RealBoard
    from jackguard.shared.wiring import LinePins, Wiring

# These are the same on the RP2350. The SIO's output registers are not, and nothing here uses them.
_GPIO_IN = 0xD0000004
_USB_EP2_IN = 0x50100090  # the buffer control of the console's endpoint
_USB_AVAILABLE = 1 << 10
_SATURATED = 0xFF00
_WATCHDOG_ENABLE = 1 << 30
_WATCHDOG_WAS_ARMED = 0x6AB73121  # the SDK's mark in scratch 4; `machine.reset` wipes it


class Rs485(UartLine):
    send_bytes = 272

    def __init__(self, pins: "LinePins", baud: int, parity: int, stop_bits: int) -> None:
        self._driver: rp2.StateMachine | None = None
        self._program = pio.one_shot(pins["enable_level"])
        super().__init__(pins, baud, parity, stop_bits)

    def configure(self, baud: int, parity: int, stop_bits: int) -> None:
        super().configure(baud, parity, stop_bits)
        enable = self._pins["driver_enable"]
        if enable is not None:
            self._driver = rp2.StateMachine(
                2 + self._pins["uart"],
                self._program,
                freq=baud * pio.CLOCKS_PER_BIT,
                set_base=Pin(enable),
            )
            self._driver.active(1)

    # Native code is not interrupted by scheduled work, such as the USB stack's.
    @native
    def write(self, data: bytearray, count: int) -> None:
        driver = self._driver
        if driver is None:
            self._send(data, count)
            return
        # On before the first bit, and timed from after it: the driver never goes off early.
        driver.put(0)
        self._send(data, count)
        driver.put(count * self._char_bits + 1)


def _usb_unread() -> int:
    return int(mem32[_USB_EP2_IN]) & _USB_AVAILABLE


class Rp2040Board(PinBoard):
    kind = codes.BOARD_RP2040
    WATCHDOG = 0x40058000
    SCRATCH_0 = 0x4005800C  # kept through every reset but power-on and the RUN pin
    CHIP_RESET = 0x40064008
    HAD_RUN = 1 << 16

    def __init__(self, wiring: "Wiring") -> None:
        super().__init__(wiring)
        # Pairs of a signal's bit and its pin's bit, ended by 0.
        self._input_masks = array("I")
        for bit, number in wiring["inputs"].items():
            input_pin(wiring, number)
            self._input_masks.extend(array("I", (bit, 1 << number)))
        self._input_masks.append(0)
        self._cutout = Cutout(wiring)
        self.disarm = self._cutout.reset
        self.disarm()
        self._verify_off()
        self.features |= signals.HAS_EXPIRY
        self.reset_cause = self._reset_cause()
        self.encoder: Callable[[], int] = int
        self.pulses: Callable[[], int] = pio.edges
        if channels := wiring["encoder"]:
            pio.start_counter(input_pin(wiring, channels[0]), input_pin(wiring, channels[1]))
            self.encoder = pio.count
        self._converters = {channel: ADC(Pin(n)) for channel, n in wiring["analogue"].items()}
        self._shunt_ohms = wiring["shunt_ohms"]
        self.service: Line | None = Console(1, _usb_unread)
        self._start(wiring, Rs485)

    def _reset_cause(self) -> int:
        # `machine.reset` works through the watchdog, and MicroPython reports it as such.
        if machine.reset_cause() == machine.WDT_RESET:
            ran_out = mem32[self.SCRATCH_0 + 16] == _WATCHDOG_WAS_ARMED
            return codes.RESET_WATCHDOG if ran_out else codes.RESET_SOFTWARE
        return codes.RESET_PIN if mem32[self.CHIP_RESET] & self.HAD_RUN else codes.RESET_POWER_ON

    @viper
    def inputs(self) -> int:
        gpio_in: Ptr32 = cast("Ptr32", _GPIO_IN)
        masks: Ptr32 = self._input_masks
        closed: int = self._inverted
        levels = gpio_in[0]
        at = 0
        while masks[at]:
            if levels & masks[at + 1]:
                closed ^= masks[at]
            at += 2
        return closed

    def outputs(self, bits: int) -> None:
        self._cutout.put(bits)
        # A pin of the PIO's ignores this.
        for bit, pin in self._output_pins:
            pin.value(bits & bit & ~signals.MOTOR_OUTPUTS)

    def arm(self, inputs: int, inverted: int) -> None:
        self._cutout.watch(inputs, inverted ^ self._inverted)

    def feed(self) -> int:
        self._feed()
        return self._cutout.renew()

    def analogue(self, channel: int) -> int:
        raw = self._converters[channel].read_u16()
        # An input that is at its end may carry any current, so it must not pass for 20 mA.
        return 0xFFFF if raw > _SATURATED else min(raw * 150 // self._shunt_ohms, 0xFFFF)

    def release_watchdog(self) -> None:
        """MicroPython cannot stop the watchdog, but the chip can."""
        mem32[self.WATCHDOG + 0x3000] = _WATCHDOG_ENABLE  # the alias that clears bits

    def failed_starts(self) -> int:
        return int(mem32[self.SCRATCH_0])

    def set_failed_starts(self, count: int) -> None:
        mem32[self.SCRATCH_0] = count


if TYPE_CHECKING:
    _fits: type[RealBoard] = Rp2040Board
