"""The wires between the emulated Pico's pins and the simulated machine and drive."""

from functools import partial

from jackguard.hil.benches.emulated.pico import Pico
from jackguard.hil.benches.emulated.transceiver import Transceiver
from jackguard.hil.rig import Rig
from jackguard.shared.wiring import Wiring

STEP_US = 500  # of the machine; the encoder's edges follow it by one step
_FIRST_ADC_PIN = 26
_BAUD_TOLERANCE = 0.02
_HALF_COUNT = 1 << 23


class Quadrature:
    """Moves two pins through a count, one edge at a time. A leads upward."""

    def __init__(self, pico: Pico, pins: tuple[int, int], count: int = 0) -> None:
        self.count = self._target = count
        self._pico = pico
        self._pins = pins
        self._edge_ns = 0.0
        self._alarm = pico.clock.create_alarm(self._edge)
        self._show()

    def turn(self, counts: int, within_us: float) -> None:
        """Spread the edges evenly over this time."""
        self._target = self.count + counts
        if counts:
            self._edge_ns = 1000 * within_us / abs(counts)
            self._alarm.schedule(self._edge_ns / 2)

    def _edge(self) -> None:
        if self.count != self._target:
            self.count += 1 if self._target > self.count else -1
            self._show()
            self._alarm.schedule(self._edge_ns)

    def _show(self) -> None:
        a, b = self._pins
        self._pico.set_pin(a, (self.count + 1) & 2 != 0)
        self._pico.set_pin(b, self.count & 2 != 0)


class Harness:
    def __init__(self, pico: Pico, wiring: Wiring, rig: Rig) -> None:
        if wiring["encoder"] is None or wiring["drive"] is None:
            raise ValueError("the emulated bench needs an encoder, and a drive on RS-485")
        self.encoder = Quadrature(pico, wiring["encoder"], rig.encoder())
        self.output_changes: list[tuple[float, int]] = []  # (µs, signals.OUT_* bits from then on)
        self._pico = pico
        self._wiring = wiring
        self._rig = rig
        self._closed: int | None = None
        self._flipped = 0
        line = rig.drive_line
        self.drive = Transceiver(pico, wiring["drive"], line.from_drive, line.to_drive)
        self.drive.on_frame = self._drive_asked
        for bit, pin in wiring["outputs"].items():
            pico.watch_pin(pin, partial(self._output, bit))
        self._step()
        pico.every(STEP_US, self._step)

    def flip_contacts(self, bits: int) -> None:
        """From this instant, show these contacts the other way than the machine has them."""
        self._flipped = bits
        self._show_contacts()

    def catch_up(self) -> None:
        self._rig.advance(int(self._pico.now_us) - self._rig.now_us)
        self.drive.listen()

    def _step(self) -> None:
        self.catch_up()
        rig = self._rig
        counts = (rig.encoder() - self.encoder.count + _HALF_COUNT) % (2 * _HALF_COUNT)
        self.encoder.turn(counts - _HALF_COUNT, STEP_US)
        self._show_contacts()
        levels = self._pico.mcu.adc.channel_values
        for channel, pin in self._wiring["analogue"].items():
            levels[pin - _FIRST_ADC_PIN] = rig.analogue(channel) >> 4

    def _show_contacts(self) -> None:
        closed = self._rig.inputs() ^ self._flipped
        if closed != self._closed:
            self._closed = closed
            for bit, pin in self._wiring["inputs"].items():
                self._pico.set_pin(pin, bool(closed & bit) == bool(self._wiring["closed_level"]))

    def _output(self, bit: int, high: bool) -> None:
        self.catch_up()
        bits = self._rig.board_outputs & ~bit | (bit if high else 0)
        self._rig.outputs(bits)
        self.output_changes.append((self._pico.now_us, bits))

    def _drive_asked(self) -> None:
        """The drive understands only a UART that is set as it is."""
        uart, rig = self.drive.uart, self._rig
        baud = round(1e9 / uart.bit_ns)
        if abs(baud / rig.drive.baud - 1) < _BAUD_TOLERANCE:
            baud = rig.drive.baud
        rig.drive_line.configure(baud, uart.parity, uart.stop_bits)
        self.catch_up()
