"""I/O modules on the drive's line, from the same open drivers as their profiles.

Not confirmed: their reply times, and what the analogue module reads outside its range.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from jackguard.hil.drives import frames

READ_INPUTS, READ_REGISTERS = 2, 4


@dataclass(frozen=True)
class Map:
    """A bank is its function, its first address and its channels, then any size of one count."""

    temperature: tuple[int, int, int, float] | None = None
    current: tuple[int, int, int, float] | None = None
    mode: tuple[int, int] | None = None  # the first mode register, and its value for 0 to 20 mA
    inputs: tuple[int, int] | None = None  # first address, channels
    outputs: tuple[int, int] | None = None


MAPS = {
    "waveshare-ai8": Map(current=(4, 0, 8, 1.0), mode=(0x1000, 2)),
    "waveshare-dio8": Map(inputs=(0, 8), outputs=(0, 8)),
    "comwintop-pt8": Map(temperature=(3, 0, 8, 0.1)),
}


@dataclass(frozen=True)
class Field:
    """What is wired to the modules, by a signal's channel or bit."""

    celsius: Callable[[], float]
    microamperes: Callable[[int], float]
    contacts: Callable[[], int]


class IoModule:
    """The lists hold the signals that are wired to its channels."""

    def __init__(
        self,
        unit: int,
        registers: Map,
        temperature: bool,
        current: Sequence[int],
        inputs: Sequence[int],
        outputs: Sequence[int],
    ) -> None:
        self.unit = unit
        self.map = registers
        self.temperature, self.current = temperature, current
        self.inputs, self.outputs = inputs, outputs
        self.lit = 0  # the outputs that are on
        self.modes: dict[int, int] = {}  # as delivered, each channel reads volts
        self.reply_delay_us = 4000
        self.silent = False
        self.refuses = False

    def receive(self, frame: bytes, field: Field) -> bytes:
        request = frames.decode(frame)
        if request is None or request.unit != self.unit or self.silent:
            return b""
        reply = None if self.refuses else self._serve(request, frame, field)
        return reply or frames.exception_reply(request, frames.BAD_ADDRESS)

    def _serve(self, request: frames.Request, frame: bytes, field: Field) -> bytes | None:
        unit, function, address, length, values = request

        def within(first: int, channels: int) -> range:
            fits = first <= address <= first + channels - length
            return range(address - first, address - first + length * fits)

        banks = self.map
        if function == READ_INPUTS and banks.inputs and (span := within(*banks.inputs)):
            closed = field.contacts()
            coils = [int(n < len(self.inputs) and closed & self.inputs[n] != 0) for n in span]
            return frames.coil_reply(unit, coils, function)
        if function == frames.WRITE_COIL and banks.outputs and (span := within(*banks.outputs)):
            for bit in self.outputs[span.start : span.stop]:
                self.lit = self.lit & ~bit | bit * values[0]
            return frame
        if function == frames.WRITE_ONE and banks.mode and (span := within(banks.mode[0], 8)):
            self.modes[span[0]] = values[0]
            return frame
        for bank, read in ((banks.temperature, self._celsius), (banks.current, self._current)):
            if bank and function == bank[0] and (span := within(*bank[1:3])):
                counts = (max(-0x8000, min(round(read(n, field) / bank[3]), 0x7FFF)) for n in span)
                data = b"".join(count.to_bytes(2, signed=True) for count in counts)
                return frames.sealed(bytes((unit, function, len(data))) + data)
        return None

    def _celsius(self, channel: int, field: Field) -> float:
        celsius = field.celsius() if self.temperature and not channel else 650.0
        return max(-180.0, min(celsius, 650.0))

    def _current(self, channel: int, field: Field) -> float:
        flowing = field.microamperes(self.current[channel]) if channel < len(self.current) else 0
        in_volts = self.map.mode and self.modes.get(channel) != self.map.mode[1]
        return flowing / 4 if in_volts else flowing
