"""A `hal.Board` whose pins are wired to a rig."""

from collections.abc import Callable

from jackguard.firmware.hal import ClockChip, Files, Line
from jackguard.hil.benches.cutout import Cutout
from jackguard.hil.benches.ethernet import EthernetPort
from jackguard.hil.rig import Rig
from jackguard.shared import codes, signals
from jackguard.shared.wiring import Wiring

TICKS = 0x3FFFFFFF
ENCODER_COUNTS = 0xFFFFFF
_RECEIVE_BYTES = 4096


class Port:
    """A `hal.Line` on which bytes take no time. `send` and `receive` are the client's end."""

    char_us = 0

    def __init__(self, clock_us: Callable[[], int]) -> None:
        self.clock_us = clock_us
        self.damage: Callable[[bytes], bytes] | None = None  # done to all that passes, both ways
        self.inbound = bytearray()
        self.outbound = bytearray()

    def send(self, data: bytes) -> None:
        room = _RECEIVE_BYTES - len(self.inbound)
        self.inbound += (self.damage(data) if self.damage else data)[:room]

    def receive(self) -> bytes:
        data = bytes(self.outbound)
        self.outbound.clear()
        return data

    def ticks_us(self) -> int:
        return self.clock_us() & TICKS

    def read(self, into: bytearray) -> int:
        if not self.inbound:
            return 0
        count = min(len(into), len(self.inbound))
        into[:count] = self.inbound[:count]
        del self.inbound[:count]
        return count

    def write(self, data: bytearray, count: int) -> None:
        self.outbound += self.damage(bytes(data[:count])) if self.damage else data[:count]

    def sending(self) -> bool:
        return False

    def configure(self, baud: int, parity: int, stop_bits: int) -> None:
        """Any setting fits a line without a wire."""


class BenchBoard:
    fitted_inputs = signals.INPUTS
    fitted_outputs = signals.OUTPUTS
    fitted_analogue = (1 << signals.ADC_CHANNELS) - 1

    def __init__(self, rig: Rig, files: Files, unit: int, serial: bytes, start_ms: int) -> None:
        self.kind = codes.BOARD_LOCKSTEP
        self.serial = serial
        self.reset_cause = codes.RESET_POWER_ON
        self.unit = unit
        self.files = files
        for module in rig.drive_line.modules:  # what is wired to a module has no pin
            self.fitted_inputs &= ~sum(module.inputs)
            self.fitted_analogue &= ~(sum(1 << n for n in module.current) | module.temperature)
        self.bus = Port(self.ticks_us)
        self.service = Port(self.ticks_us)
        self.drive: Line | None = rig.drive_line
        self.ethernet: EthernetPort | None = None
        if rig.ethernet and rig.network:
            self.ethernet = EthernetPort(rig.ethernet, rig.network, self.ticks_us)
        self.analogue = rig.analogue
        self.pulses = rig.pulses
        self.speed_output = rig.speed_output
        self.clock_chip: ClockChip | None = None
        # Without HAS_EXPIRY the outputs wait for the loop or the watchdog.
        self.features = signals.HAS_ENCODER | signals.HAS_SPEED | signals.HAS_EXPIRY
        self.features |= signals.HAS_PULSES
        self._cutout = Cutout()
        self.arm = self._cutout.arm

        self.contacts = 0  # sampled by the bench before each pass of the loop
        self.poison: Exception | None = None  # raised when the firmware next reads its inputs
        self.watchdog_ms = 0  # 0 until it is started
        self.fed = False
        self.start_ms = start_ms  # what the clock shows at boot
        self._rig = rig
        self.crystal_ppm = 0
        self._epoch_us = 0
        self._first_count = 0

    def fit(self, wiring: Wiring) -> None:
        """Take away all that has no pin."""
        self.fitted_inputs &= sum(wiring["inputs"])
        self.fitted_outputs = sum(wiring["outputs"])
        self.fitted_analogue &= sum(1 << channel for channel in wiring["analogue"])
        channels = len(set(wiring["encoder"] or ()))
        self.features &= ~(
            signals.HAS_PULSES * (channels < 1)
            | signals.HAS_ENCODER * (channels < 2)
            | signals.HAS_SPEED * (wiring["speed"] is None)
        )

    def restart(self, cause: int) -> None:
        """Clock, counter and UARTs begin afresh."""
        self.reset_cause = cause
        self.watchdog_ms = 0
        self.poison = None
        self._cutout.reset()
        self.contacts = self._rig.inputs()
        self._epoch_us = self._rig.now_us - 1000 * self.start_ms
        self._first_count = self._rig.encoder()
        self.bus.inbound.clear()
        self.service.inbound.clear()
        if self.ethernet:
            self.ethernet.chip.reset()
        stale = bytearray(256)
        while self._rig.drive_line.read(stale):
            pass

    @property
    def asked(self) -> bool:
        """A client waits for the firmware."""
        ethernet = self.ethernet is not None and self.ethernet.chip.busy
        return bool(self.bus.inbound or self.service.inbound or ethernet)

    def ticks_ms(self) -> int:
        return self._clock_us() // 1000 & TICKS

    def ticks_us(self) -> int:
        return self._clock_us() & TICKS

    def _clock_us(self) -> int:
        now_us = self._rig.now_us
        return now_us - self._epoch_us + now_us * self.crystal_ppm // 1_000_000

    def inputs(self) -> int:
        if self.poison:
            error, self.poison = self.poison, None
            raise error
        return self.contacts & self.fitted_inputs

    def outputs(self, bits: int) -> None:
        bits &= self.fitted_outputs
        if bits & signals.MOTOR_OUTPUTS:
            self._cutout.start(self._rig.now_us)
        self._rig.outputs(bits & ~signals.MOTOR_OUTPUTS if self.dropped else bits)

    @property
    def dropped(self) -> int:
        return self._cutout.dropped

    def supervise(self) -> None:
        """What the board does without its processor. Call it after each step of time."""
        if self.features & signals.HAS_EXPIRY:
            self._cutout.look(self._rig.now_us, self.contacts)
            if self.dropped:
                self.outputs(self._rig.board_outputs)

    def disarm(self) -> None:
        self._cutout.reset()
        self.outputs(self._rig.board_outputs & ~signals.MOTOR_OUTPUTS)

    def encoder(self) -> int:
        return (self._rig.encoder() - self._first_count) & ENCODER_COUNTS

    def watchdog(self, timeout_ms: int) -> None:
        self.watchdog_ms = timeout_ms
        self.fed = True

    def feed(self) -> int:
        self.fed = True
        self._cutout.renew(self._rig.now_us)
        return self.dropped
