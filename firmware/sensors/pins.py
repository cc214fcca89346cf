"""The digital inputs, filtered, and the outputs, which a limit switch cuts from here.

Where the board can, its hardware has dropped them already. This makes that known.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.storage import clock
from jackguard.shared import signals
from jackguard.shared.native import native

if TYPE_CHECKING:
    from jackguard.firmware.hal import Io

_SAMPLE_US = 1000  # an input counts once two samples this far apart agree
_ALWAYS_WIRED = signals.IN_LOWER | signals.IN_UPPER | signals.IN_STOP
_RETURN_MS = 5000  # sensors and relays have so long to wake once their supply is back


class Pins:
    def __init__(self, board: Io) -> None:
        board.outputs(0)
        self.io = board
        self._sampled_us = board.ticks_us()
        self._barred = signals.MOTOR_OUTPUTS
        self._cutting = 0
        self.outputs = 0
        self.rotation_edges = 0  # of the rotation sensor, unfiltered, modulo 2**16
        self.pressed = 0  # inputs that have become active; whoever reads a bit clears it
        self.cut_by = 0  # the inputs that cut the outputs
        self.cut_count = 0  # the encoder's count then
        self.wire(signals.INPUTS, signals.NORMALLY_CLOSED)

    def wire(self, used: int, inverted: int) -> None:
        self._used = (used | signals.IN_SERVICE) & self.io.fitted_inputs
        self._inverted = inverted
        # Only a lost supply opens all of these at once. A single contact cannot tell.
        closed = self._used & inverted
        if closed & _ALWAYS_WIRED == _ALWAYS_WIRED:
            closed = _ALWAYS_WIRED
        self._witnesses = closed if closed & (closed - 1) else 0
        self._raw = self.contacts = self.io.inputs()
        self.active = self.pressed = self._returned_ms = 0
        self.active = self._decode()

    def _decode(self) -> int:
        active = (self.contacts ^ self._inverted) & self._used | self.active & signals.IN_SUPPLY
        if self._witnesses and not self.contacts & self._witnesses:
            self._returned_ms = 0
            active |= signals.IN_SUPPLY
        return active

    def tend(self, elapsed_ms: int) -> None:
        """The supply counts as back five times as soon once every contact has closed again."""
        if self.active & signals.IN_SUPPLY and self.contacts & self._witnesses:
            waking = self.active & self._inverted
            self._returned_ms += min(elapsed_ms, _RETURN_MS) * (1 if waking else 5)
            if self._returned_ms >= _RETURN_MS:
                self.active &= ~signals.IN_SUPPLY

    @native
    def sample(self) -> None:
        board = self.io
        raw = board.inputs()
        if self._raw == self.contacts:
            if raw == self._raw:
                return
        elif (board.ticks_us() - self._sampled_us) & clock.TICKS_MASK < _SAMPLE_US:
            return
        self._sampled_us = board.ticks_us()
        unsettled = raw ^ self._raw
        if unsettled:
            self._raw = raw
            if unsettled & signals.IN_ROTATION:
                self.rotation_edges = (self.rotation_edges + 1) & 0xFFFF
        contacts = self.contacts & unsettled | raw & ~unsettled
        if contacts == self.contacts:
            return
        self.contacts = contacts
        active = self._decode()
        self.pressed |= active & ~self.active
        self.active = active
        if active & self._cutting:
            self._cut_by_input(active & self._cutting)

    def dropped_by(self, switches: int) -> None:
        """The board has seen these switches. The filter here names them, unless they are gone."""
        if not (self._raw ^ self.contacts) & switches:
            self._cut_by_input(switches)

    def _cut_by_input(self, cut_by: int) -> None:
        self.cut()
        self.cut_by = cut_by
        self.cut_count = self.io.encoder()

    def allow(self, cutting: int) -> None:
        """Let the motor's outputs be set, until `cut` or one of these inputs."""
        self._barred = 0
        self._cutting = 0
        self.cut_by = 0
        self.also_cut_by(cutting)

    def also_cut_by(self, cutting: int) -> None:
        if not self._barred:
            self._cutting |= cutting
            self.io.arm(cutting & self._used, self._inverted)
            if self.active & self._cutting:
                self._cut_by_input(self.active & self._cutting)

    def cut(self) -> None:
        self._barred = signals.MOTOR_OUTPUTS
        self._cutting = 0
        self.outputs &= ~signals.MOTOR_OUTPUTS
        self.io.disarm()

    def put(self, mask: int, bits: int) -> None:
        outputs = (self.outputs & ~mask | bits & mask) & ~self._barred
        if outputs != self.outputs:
            self.outputs = outputs
            self.io.outputs(outputs)
