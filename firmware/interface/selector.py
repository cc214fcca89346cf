"""A PLC with no bus: an input for each stored position, and three status outputs.

An input holds its move as a button does, and counts only when it comes on afresh, alone.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.control import modes
from jackguard.firmware.guards import progress
from jackguard.firmware.interface.buttons import Buttons
from jackguard.shared import codes, faults, params, record, signals

if TYPE_CHECKING:
    from jackguard.firmware.control.axis import Axis
    from jackguard.firmware.interface.commands import Commands

_INPUTS = signals.IN_POSITION_1 * ((1 << params.STORED_POSITIONS) - 1)
_OUTPUTS = signals.OUT_MOVING | signals.OUT_IN_POSITION | signals.OUT_WARNING
_ON_MS = 30
_OFF_MS = 200


class Selector(Buttons):
    def __init__(self, axis: Axis, commands: Commands) -> None:
        super().__init__(axis, commands)
        self._chosen = axis.pins.active & _INPUTS
        self._chosen_ms = 0
        self._fresh = 0  # inputs that have been seen off since they last counted
        self._due = False  # the chosen move is yet to start
        self._holding = 0  # the input that holds the move
        self._homing = False

    def step(self, elapsed_ms: int) -> None:
        axis = self._axis
        chosen = axis.pins.active & _INPUTS
        if chosen != self._chosen:
            self._chosen = chosen
            self._chosen_ms = 0
            self._due = self._homing = False
        elif self._chosen_ms < _OFF_MS:
            self._chosen_ms += elapsed_ms
        else:
            self._fresh = _INPUTS & ~chosen
        if chosen & self._fresh and self._chosen_ms >= _ON_MS:
            self._fresh &= ~chosen
            ours = axis.sequence.phase == progress.IDLE or self._holding != 0
            self._due = ours and not chosen & (chosen - 1)
        if axis.sequence.phase == progress.IDLE:
            self._holding = 0
            homed = self._homing and axis.sequence.outcome == codes.OUTCOME_ARRIVED
            self._homing = False
            if self._due or homed:
                self._due = False
                self._start(chosen)
        elif self._holding and self._holding != chosen:
            axis.halt(codes.OUTCOME_STOPPED)
        super().step(elapsed_ms)
        self._show(chosen)

    def _target_um(self, chosen: int) -> int:
        at = params.STORED_UM
        while chosen > signals.IN_POSITION_1:
            chosen >>= 1
            at += 1
        return self._axis.p[at]

    def _start(self, chosen: int) -> None:
        axis = self._axis
        self._running = 0
        if axis.homed():
            modes.move(axis, codes.SOURCE_BUTTONS, self._target_um(chosen), 0)
        else:
            result = axis.home(codes.SOURCE_BUTTONS, codes.HOME_LOWER)
            self._homing = result == codes.RESULT_ACCEPTED
        if axis.sequence.phase != progress.IDLE:
            self._holding = chosen

    def _at(self, target_um: int) -> bool:
        axis = self._axis
        return abs(axis.words[record.POSITION_UM] - target_um) <= axis.p[params.TOLERANCE_UM]

    def _show(self, chosen: int) -> None:
        axis = self._axis
        p = axis.p
        there = False
        moving = axis.sequence.phase != progress.IDLE
        if not moving and axis.homed() and not axis.latch.count:
            if chosen:
                there = not chosen & (chosen - 1) and self._at(self._target_um(chosen))
            elif not p[params.STORED_UM]:
                there = self._at(p[params.SOFT_LOW_UM]) or self._at(p[params.SOFT_HIGH_UM])
        stuck = chosen and self._chosen_ms >= _OFF_MS and not (moving or there)
        axis.pins.put(
            _OUTPUTS,
            (signals.OUT_MOVING if moving else 0)
            | (signals.OUT_IN_POSITION if there else 0)
            | (signals.OUT_WARNING if stuck or axis.latch.warnings & ~faults.REMINDERS else 0),
        )
