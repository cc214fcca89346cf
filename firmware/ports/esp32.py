"""The ESP32, on MicroPython 1.26 or later.

MicroPython offers no timer that can be renewed and drives a pin by itself, so the outputs cannot
expire in the chip. The `alive` pin toggles for a watchdog relay instead.
"""

from typing import TYPE_CHECKING, Any

import esp
import machine
from esp32 import RMT
from machine import ADC, RTC, Encoder, Pin

from jackguard.firmware.ports.board import PinBoard, input_pin
from jackguard.firmware.ports.console import Console
from jackguard.firmware.ports.rs485 import UartLine
from jackguard.shared import codes, params, signals
from jackguard.shared.native import native

if TYPE_CHECKING:
    from collections.abc import Callable

    from jackguard.firmware.hal import Line, RealBoard
    from jackguard.shared.wiring import LinePins, Wiring

_TICK_US = 3  # of the RMT, which times the driver-enable pulse
_LONGEST_STEP_US = 32767 * _TICK_US
_START_US = 700  # allowed between the start of that pulse and the first bit
_CONSOLE_BYTE_US = 90  # UART 0 runs at 115200 8N1
_GLITCH_NS = 250  # an edge comes every 2500 ns at 100 kHz
_PULSE_GLITCH_NS = 12_000  # the longest that the counter can filter
_SAMPLES = 4  # of the converter, which is noisy
_DAY_MS = 86_400_000
# Bytes of the RTC's memory.
_FAILED_STARTS = 0
_RUNNING = 1  # the firmware has not ended by itself


class Rs485(UartLine):
    def __init__(self, pins: "LinePins", baud: int, parity: int, stop_bits: int) -> None:
        enable = pins["driver_enable"]
        self._driver = None
        if enable is not None:
            rmt: Any = RMT
            channel, pin, idle = pins["uart"], Pin(enable), not pins["enable_level"]
            try:
                rate = 1_000_000 // _TICK_US
                self._driver = rmt(channel, pin=pin, resolution_hz=rate, idle_level=idle)
            except TypeError:  # before MicroPython 1.27
                self._driver = rmt(channel, pin=pin, clock_div=80 * _TICK_US, idle_level=idle)
            # From 1.27 on, the pin is low until the end of the first transmission.
            self._driver.write_pulses(1, [idle, idle])
        super().__init__(pins, baud, parity, stop_bits)

    def configure(self, baud: int, parity: int, stop_bits: int) -> None:
        super().configure(baud, parity, stop_bits)
        # Every pulse has the same number of steps, so the RMT's buffer is allocated only once.
        steps = (256 * self.char_us + _START_US) // _LONGEST_STEP_US + 1
        self._steps = [self._pins["enable_level"]] * steps

    # Native code is not interrupted by scheduled work.
    @native
    def write(self, data: bytearray, count: int) -> None:
        if self._driver is not None:
            ticks = (count * self.char_us + _START_US) // (_TICK_US * len(self._steps))
            self._driver.write_pulses(ticks, self._steps)
        self._send(data, count)


class Esp32Board(PinBoard):
    kind = codes.BOARD_ESP32

    def __init__(self, wiring: "Wiring") -> None:
        super().__init__(wiring)
        self._bits = self._dropped = self._fed_ms = 0
        self._wiring = wiring
        # The RTC's memory is empty after power-on, and kept through other resets.
        self._rtc = RTC()
        kept = self._rtc.memory()
        self._kept = bytearray((kept + bytes(2))[:2])
        self.reset_cause = self._reset_cause(len(kept) > 0)
        self._verify_off()
        # The chip's drivers log to the service port, as the counter's does for a pin with no pull.
        esp.osdebug(0, esp.LOG_NONE)
        alive = wiring["alive"]
        self._alive = None if alive is None else Pin(alive, Pin.OUT, value=0)
        self._phase = 0
        self._levels = tuple(
            (bit, input_pin(wiring, number).value) for bit, number in wiring["inputs"].items()
        )
        self._counter: Callable[[], Any] = int
        self._edges: Callable[[], Any] | None = None
        if channels := wiring["encoder"]:
            self._channels = channels
            a, b = Pin(channels[0]), Pin(channels[1])
            counter = Encoder(0, a, b, phases=4, filter_ns=_GLITCH_NS)
            self._pull_channels()
            self._counter = counter.value
        self._converters = {
            channel: ADC(Pin(number), atten=ADC.ATTN_11DB)
            for channel, number in wiring["analogue"].items()
        }
        self._shunt_ohms = wiring["shunt_ohms"]
        self.service: Line | None = self._console()
        self._start(wiring, Rs485)

    def _console(self) -> Console:
        return Console(_CONSOLE_BYTE_US, int)  # a UART needs nobody to collect its bytes

    def _pull_channels(self) -> None:
        """Setting up a counter switches its pins' pull-ups on, whatever they had."""
        for number in self._channels:
            input_pin(self._wiring, number)

    def _reset_cause(self, ran_before: bool) -> int:
        # The chip takes its EN pin and a brown-out for power-on, and revision 0 takes power-on
        # for its watchdog. MicroPython reports a panic as it does `machine.reset`.
        return {
            machine.PWRON_RESET: codes.RESET_POWER_ON,
            machine.WDT_RESET: codes.RESET_WATCHDOG if ran_before else codes.RESET_POWER_ON,
            machine.HARD_RESET: codes.RESET_PANIC if self._kept[_RUNNING] else codes.RESET_SOFTWARE,
            machine.SOFT_RESET: codes.RESET_SOFTWARE,
        }.get(machine.reset_cause(), codes.RESET_UNKNOWN)

    @native
    def inputs(self) -> int:
        closed = self._inverted
        for bit, level in self._levels:
            if level():
                closed ^= bit
        return closed

    @native
    def outputs(self, bits: int) -> None:
        if self._dropped:
            bits &= ~signals.MOTOR_OUTPUTS
        self._bits = bits
        for bit, pin in self._output_pins:
            pin.value(bits & bit)

    def arm(self, inputs: int, inverted: int) -> None:
        """Only the loop watches the switches."""

    def disarm(self) -> None:
        self.outputs(self._bits & ~signals.MOTOR_OUTPUTS)
        self._dropped = 0

    def feed(self) -> int:
        self._feed()
        now_ms = self.ticks_ms()
        late = (now_ms - self._fed_ms) & 0x3FFFFFFF > params.EXPIRY_MS
        self._fed_ms = now_ms
        # The watchdog relay may have dropped. It must not start the motor as it picks up again.
        if late and self._bits & signals.MOTOR_OUTPUTS:
            self._dropped = signals.EXPIRED
            self.outputs(self._bits)
        if self._alive is not None:
            self._phase ^= 1
            self._alive.value(self._phase)
        return self._dropped

    def encoder(self) -> int:
        count: int = self._counter()
        return count & 0xFFFFFF

    def pulses(self) -> int:
        if self._edges is None:
            counter: Any = machine.Counter
            both = counter.RISING | counter.FALLING
            pin = Pin(self._channels[0])
            self._edges = counter(1, pin, edge=both, filter_ns=_PULSE_GLITCH_NS).value
            self._pull_channels()
        count: int = self._edges()
        return count & 0xFFFFFF

    def analogue(self, channel: int) -> int:
        converter = self._converters[channel]
        level_uv = 0
        for _ in range(_SAMPLES):
            level_uv += converter.read_uv()
        level_uv //= _SAMPLES
        if not 200_000 < level_uv < 2_900_000:
            # The converter's range ends near 0.14 V and 3.1 V, where an open or shorted sensor
            # would pass for a sound one. At either end, report the rail.
            raw = converter.read_u16()
            if raw == 0 or raw == 65535:
                return raw
        if channel != signals.ADC_TEMPERATURE:
            level_uv = level_uv * 150 // self._shunt_ohms
        return min(65535, level_uv // 100 * 19859 // 10000)

    def _keep(self, at: int, value: int) -> None:
        self._kept[at] = value
        self._rtc.memory(self._kept)

    def watchdog(self, timeout_ms: int) -> None:
        super().watchdog(timeout_ms)
        self._keep(_RUNNING, 1)

    def restart(self) -> None:
        self._keep(_RUNNING, 0)
        super().restart()

    def release_watchdog(self) -> None:
        """It cannot be stopped; a day is long enough for any update."""
        self.watchdog(_DAY_MS)
        self._keep(_RUNNING, 0)

    def failed_starts(self) -> int:
        return self._kept[_FAILED_STARTS]

    def set_failed_starts(self, count: int) -> None:
        self._keep(_FAILED_STARTS, count)


if TYPE_CHECKING:
    _fits: type[RealBoard] = Esp32Board
