"""What all chips do in the same way."""

import os
import time
from typing import TYPE_CHECKING, cast

import machine
from machine import PWM, WDT, Pin

from jackguard.firmware.ports.clock_chip import I2cClock
from jackguard.firmware.ports.rs485 import NoLine
from jackguard.shared import params, record, signals

if TYPE_CHECKING:
    from collections.abc import Callable

    from jackguard.firmware.hal import ClockChip, Ethernet, File, Files, Line
    from jackguard.shared.wiring import LinePins, Wiring


class DataFolders:
    def __init__(self) -> None:
        self._last: File | None = None
        for folder in record.FOLDERS:
            try:
                os.mkdir("/" + folder)
            except OSError:
                pass  # It is there already, or the first `open` reports the cause.

    def open(self, name: str, mode: str) -> "File":
        """A file's cache needs one large piece of heap, so the last file keeps it for the next."""
        self._last = None
        self._last = file = cast("File", open("/" + record.path(name), mode))
        return file

    def rename(self, old: str, new: str) -> None:
        os.rename("/" + record.path(old), "/" + record.path(new))


class PinBoard:
    """A chip's board adds its lines, its counter, and the quick way to its pins."""

    ethernet: "Ethernet | None" = None

    def __init__(self, wiring: "Wiring") -> None:
        self._output_pins = tuple(
            (bit, Pin(number, Pin.OUT, value=0)) for bit, number in wiring["outputs"].items()
        )
        speed = wiring["speed"]
        self._speed = None
        if speed is not None:
            self._speed = PWM(Pin(speed), freq=wiring["speed_pwm_hz"], duty_u16=0)
        self.moving = False
        self.serial = machine.unique_id()
        self.unit = wiring["unit"]
        self.fitted_inputs = sum(wiring["inputs"])
        self.fitted_outputs = sum(wiring["outputs"])
        self.fitted_analogue = sum(1 << channel for channel in wiring["analogue"])
        self.features = 0 if speed is None else signals.HAS_SPEED
        if channels := wiring["encoder"]:
            self.features |= signals.HAS_PULSES | signals.HAS_ENCODER * (channels[0] != channels[1])
        self._inverted = 0 if wiring["closed_level"] else self.fitted_inputs
        self.files: Files = DataFolders()
        # Called straight from the loop, with no method of ours in between.
        self.ticks_ms: Callable[[], int] = time.ticks_ms
        self.ticks_us: Callable[[], int] = time.ticks_us

    def outputs(self, bits: int) -> None:
        raise NotImplementedError

    def _verify_off(self) -> None:
        """Switch off as the controller does, and read the pins back."""
        self.outputs(0)
        for _, pin in self._output_pins:
            if pin.value():
                self.switch_off()
                raise OSError("jackguard: an output stays on. Check its wiring:", pin)

    def _start(self, wiring: "Wiring", rs485: "Callable[[LinePins, int, int, int], Line]") -> None:
        """The last step of the start: the lines, the clock chip and the watchdog."""
        bus, drive, clock = wiring["bus"], wiring["drive"], wiring["clock"]
        if bus:
            self.bus = rs485(bus, wiring["baud"], wiring["parity"], wiring["stop_bits"])
        else:
            self.bus = cast("Line", NoLine())
        self.drive = rs485(drive, 19200, 2, 1) if drive else None
        self.clock_chip: ClockChip | None = I2cClock(*clock) if clock else None
        self._feed = WDT(timeout=params.WATCHDOG_RESTING_MS).feed

    def watchdog(self, timeout_ms: int) -> None:
        # Each chip has one watchdog object, and making it again sets its time.
        WDT(timeout=timeout_ms).feed()
        self.moving = timeout_ms == params.WATCHDOG_MOVING_MS

    def restart(self) -> None:
        machine.reset()

    def speed_output(self, level: int) -> None:
        if self._speed is not None:
            self._speed.duty_u16(level)

    def switch_off(self) -> None:
        """Needs no memory, and relies on nothing that `outputs` remembers."""
        for _, pin in self._output_pins:
            pin.init(Pin.OUT, value=0)
        self.speed_output(0)


def input_pin(wiring: "Wiring", number: int) -> Pin:
    """With the pull that makes an input with no wire read as an open contact."""
    if number in wiring["no_pull"]:
        return Pin(number, Pin.IN, None)  # type: ignore[arg-type, unused-ignore]
    return Pin(number, Pin.IN, Pin.PULL_DOWN if wiring["closed_level"] else Pin.PULL_UP)
