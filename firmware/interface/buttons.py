"""The local buttons. Up and down are hold-to-run, and count only when pressed afresh.

Down homes an unhomed axis. With the service key on and reset held, down is recovery mode, and up
homes an unhomed axis on the upper switch.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.control import modes
from jackguard.firmware.guards import progress
from jackguard.firmware.sensors import switches
from jackguard.shared import codes, faults, signals

if TYPE_CHECKING:
    from jackguard.firmware.control.axis import Axis
    from jackguard.firmware.interface.commands import Commands

_DIRECTIONS = signals.IN_UP | signals.IN_DOWN
_BUTTONS = _DIRECTIONS | signals.IN_RESET
_HOLDS = switches.INTERLOCKS | signals.IN_STOP
_PRESS_MS = 30
_TAP_MS = 150  # a press so long moves the axis by one small step at least
_RELEASE_MS = 200  # so that a contact that chatters does not press itself
_HELD_MS = 5000


class Buttons:
    def __init__(self, axis: Axis, commands: Commands) -> None:
        self._axis = axis
        self._commands = commands
        self._held = axis.pins.active & _BUTTONS
        self._held_ms = 0
        self._armed = 0  # buttons that have been seen released since they last counted
        self.lowering = False  # by the key, in place of a reset button that is held
        self._running = 0  # the button that holds the move

    def step(self, elapsed_ms: int) -> None:
        axis = self._axis
        held = axis.pins.active & _BUTTONS
        if not held and not self._held and self._armed == _BUTTONS:
            return
        directions = held & _DIRECTIONS
        tapped = self._held_ms >= _TAP_MS and self._held & self._running != 0
        if held != self._held:
            self._held = held
            self._held_ms = 0
        elif self._held_ms < _HELD_MS:
            self._held_ms += elapsed_ms
        ours = axis.holder == codes.SOURCE_BUTTONS
        if ours and directions != self._running and (directions or not axis.sequence.inch(tapped)):
            axis.halt(codes.OUTCOME_STOPPED)
        if directions == _DIRECTIONS:
            self._armed &= ~_DIRECTIONS
        if self._held_ms >= _RELEASE_MS:
            self._armed |= _BUTTONS & ~held
        pressed = held & self._armed
        if ours and not axis.pins.active & _HOLDS:
            pressed &= ~_DIRECTIONS  # it counts once the last button's move has come to rest
        if pressed and self._held_ms >= _PRESS_MS:
            self._armed &= ~pressed
            if axis.sequence.phase == progress.IDLE:
                self._press(pressed, held)
        idle = axis.sequence.phase == progress.IDLE
        ignored = idle and held != 0 and self._held_ms >= _HELD_MS
        axis.latch.warn(faults.WARN_BUTTON_HELD, ignored)

    def _press(self, pressed: int, held: int) -> None:
        axis = self._axis
        source = codes.SOURCE_BUTTONS
        self._running = held & _DIRECTIONS
        keyed = axis.pins.active & signals.IN_SERVICE != 0
        shifted = keyed and (self.lowering or held & signals.IN_RESET)
        if pressed & signals.IN_RESET:
            self._armed &= ~self._running
            self._commands.reset(source, keyed)
        elif shifted and (self._running == signals.IN_UP) == (modes.safe_direction(axis) > 0):
            modes.recover(axis, source)
        elif self._running == signals.IN_UP:
            if shifted and not axis.homed():
                axis.home(source, codes.HOME_UPPER, keyed)
            else:
                modes.jog(axis, source, 1, 0)
        elif axis.homed():
            modes.jog(axis, source, -1, 0)
        else:
            axis.home(source, codes.HOME_LOWER, keyed)
