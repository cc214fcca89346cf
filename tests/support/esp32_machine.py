"""A fake of the ESP32's `machine` and `esp32` modules, in virtual time.

It refuses what MicroPython 1.26 refuses, and fails where the real one would block.
tests/ports/test_fake_esp32.py holds its names and signatures to the stubs.
"""

import itertools
from types import SimpleNamespace


class Reset(BaseException):
    """`machine.reset` does not return."""


class Wire:
    """A serial line. `send` and `receive` are the far end; bytes take their time."""

    def __init__(self, chip, char_us):
        self.chip = chip
        self.char_us = char_us
        self.inbound = []  # (when it has arrived, byte)
        self.leaving = []
        self.free_us = 0

    def send(self, data):
        start_us = max([self.chip.now_us] + [at for at, _ in self.inbound[-1:]])
        self.inbound += [(start_us + (n + 1) * self.char_us, b) for n, b in enumerate(data)]

    @property
    def outbound(self):
        return bytes(byte for at, byte in self.leaving if at <= self.chip.now_us)

    def receive(self):
        data = self.outbound
        del self.leaving[: len(data)]
        return data

    def waiting(self):
        return sum(at <= self.chip.now_us for at, _ in self.inbound)

    def take(self, into, count):
        assert count <= self.waiting(), "the read would block"
        into[:count] = bytes(byte for _, byte in self.inbound[:count])
        del self.inbound[:count]
        return count

    def put(self, data):
        for byte in data:
            self.free_us = max(self.free_us, self.chip.now_us) + self.char_us
            self.leaving.append((self.free_us, byte))


class Chip:
    """The state behind the modules, which a test sets and reads."""

    def __init__(self, now_us=0):
        self.now_us = now_us
        self.s3 = False
        self.levels = {}
        self.pulls = {}  # pin -> the level that its resistor pulls to
        self.driven = {}
        self.duty = {}
        self.volts = {}
        self.count = 0
        self.pulses = {}  # pin -> (start, end) of its last pulse
        self.idle_levels = {}  # pin -> its level between pulses
        self.driver_levels = {}  # pin -> the level of its pulses
        self.settings = {}  # UART -> (baud, parity, stop bits)
        self.wires = {1: Wire(self, 0), 2: Wire(self, 0)}
        self.watchdog_ms = None
        self.fed_us = now_us
        self.cause = 1
        self.rtc_memory = b""
        self.shorted = set()  # outputs that stay high
        self.noise_uv = itertools.repeat(0)
        self.log_level = 1
        self.micropython = (1, 26)
        self.i2c = {}  # address -> registers
        self.registers = None  # `machine.mem32`

    def panic(self):
        """modmachine.c reports it as HARD_RESET."""
        self.cause = 2


def modules(chip):
    class Pin:
        IN, OUT, PULL_DOWN, PULL_UP = 1, 3, 1, 2

        def __init__(self, id, mode=-1, pull=-1, *, value=None):
            if id >= 34 and (mode == Pin.OUT or pull not in (-1, None)) and not chip.s3:
                raise ValueError("pin can only be input")
            self._id = id
            if pull is None:
                chip.pulls.pop(id, None)
            elif pull != -1:
                chip.pulls[id] = int(pull == Pin.PULL_UP)
            if mode == Pin.OUT:
                chip.driven[id] = int(bool(value))

        def init(self, mode=-1, *, value=None):
            self.__init__(self._id, mode, value=value)

        def value(self, x=None):
            if x is None and self._id in chip.driven:
                return int(chip.driven[self._id] or self._id in chip.shorted)
            if x is None:
                return chip.levels.get(self._id, chip.pulls.get(self._id, 1))
            assert self._id in chip.driven
            chip.driven[self._id] = int(bool(x))

    class PWM:
        def __init__(self, dest, *, freq=0, duty_u16=32768):
            self._id = dest._id
            chip.duty[self._id] = duty_u16

        def duty_u16(self, value):
            assert 0 <= value <= 65535
            chip.duty[self._id] = value

    class ADC:
        ATTN_11DB = 3
        _LOW_V, _HIGH_V = 0.142, 3.13

        def __init__(self, pin, *, atten=None):
            assert atten == ADC.ATTN_11DB
            self._id = pin._id

        def read_uv(self):
            volts = min(max(chip.volts[self._id], self._LOW_V), self._HIGH_V)
            return 1000 * round(1000 * volts) + next(chip.noise_uv)

        def read_u16(self):
            return round(
                65535 * (self.read_uv() / 1e6 - self._LOW_V) / (self._HIGH_V - self._LOW_V)
            )

    class UART:
        def __init__(
            self, id, baudrate, bits, parity, stop, *, tx, rx, txbuf, rxbuf, timeout, timeout_char
        ):
            assert timeout == timeout_char == 0
            chip.settings[id] = (baudrate, {None: "N", 0: "E", 1: "O"}[parity], stop)
            self._wire = chip.wires[id]
            self._wire.char_us = (1 + bits + (parity is not None) + stop) * 1e6 / baudrate
            self._room = txbuf // 2  # the driver splits its buffer

        def any(self):
            return self._wire.waiting()

        def readinto(self, buf, nbytes):
            return self._wire.take(buf, min(nbytes, len(buf), self.any())) or None

        def write(self, buf, count, /):
            assert count <= self._room, "the write would block"
            self._wire.put(buf[:count])
            return count

        def txdone(self):
            return chip.now_us >= self._wire.free_us

    class Encoder:
        def __init__(self, id, phase_a, phase_b, *, phases=1, filter_ns=0):
            self._phases = phases
            chip.pulls[phase_a._id] = chip.pulls[phase_b._id] = 1  # `pcnt_set_pin` does that

        def value(self):
            return chip.count * self._phases // 4

    class Counter:
        RISING, FALLING = 1, 2

        def __init__(self, id, src, *, edge=RISING, filter_ns=0):
            self._edges = edge.bit_count()
            chip.pulls[src._id] = 1

        def value(self):
            return chip.count * self._edges // 4

    class WDT:
        def __init__(self, *, timeout):
            chip.watchdog_ms = timeout

        def feed(self):
            chip.fed_us = chip.now_us

    class RTC:
        def memory(self, data=None):
            if data is None:
                return chip.rtc_memory
            chip.rtc_memory = bytes(data)

    class RMT:
        def __init__(self, channel, *, pin, idle_level, clock_div=8, **later):
            if later and chip.micropython < (1, 27):
                raise TypeError("extra keyword arguments given")
            if later:
                clock_div = 80_000_000 // later["resolution_hz"]
            if channel >= (3 if chip.s3 else 7):
                raise ValueError("channel used by bitstream, or cannot send")
            if not 1 <= clock_div <= 255:
                raise ValueError("clock_div must be between 1 and 255")
            self._on = not idle_level
            chip.driver_levels[pin._id] = int(self._on)
            self._id = pin._id
            # From 1.27, `idle_level` is only the level at the end of a transmission.
            chip.idle_levels[pin._id] = int(idle_level and chip.micropython < (1, 27))
            self._tick_us = clock_div / 80
            chip.pulses[self._id] = (0, 0)

        def write_pulses(self, duration, data):
            chip.idle_levels[self._id] = int(not self._on)
            if self._on not in data:
                return
            assert all(level == self._on for level in data)
            assert chip.now_us >= chip.pulses[self._id][1], "it would wait for the last pulse"
            ticks = (duration & 0x7FFF) * len(data)  # a step has 15 bits
            chip.pulses[self._id] = (chip.now_us, chip.now_us + ticks * self._tick_us)

    class SoftI2C:
        def __init__(self, scl, sda, *, freq=400_000, timeout=50_000):
            assert timeout <= 1000, "a stuck line would hold up the loop"

        def _chip(self, address):
            if address not in chip.i2c:
                raise OSError(19)
            return chip.i2c[address]

        def readfrom_mem_into(self, addr, memaddr, buf):
            buf[:] = self._chip(addr)[memaddr : memaddr + len(buf)]

        def writeto_mem(self, addr, memaddr, buf):
            self._chip(addr)[memaddr : memaddr + len(buf)] = buf

    def reset():
        chip.cause = machine.HARD_RESET
        raise Reset

    machine = SimpleNamespace(
        **{kind.__name__: kind for kind in (Pin, PWM, ADC, UART, Encoder, WDT, RTC, SoftI2C)},
        Counter=Counter,
        mem32=chip.registers,
        PWRON_RESET=1,
        HARD_RESET=2,
        WDT_RESET=3,
        SOFT_RESET=5,
        reset=reset,
        reset_cause=lambda: chip.cause,
        unique_id=lambda: b"\x24\x6f\x28\x01\x02\x03",
    )
    esp = SimpleNamespace(LOG_NONE=0, osdebug=lambda uart, level: setattr(chip, "log_level", level))
    return {"machine": machine, "esp": esp, "esp32": SimpleNamespace(RMT=RMT)}
