"""For an operator with no laptop: the ready output, the lamp's code, and commands by the key.

Such a command is: hold STOP, turn the key on once, twice or three times, and let STOP go. It takes
both hands, no fault of one contact or of the supply gives it, and it moves nothing by itself.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.guards import progress
from jackguard.shared import codes, faults, registers, signals, travel

if TYPE_CHECKING:
    from jackguard.firmware.control.axis import Axis
    from jackguard.firmware.interface.buttons import Buttons
    from jackguard.firmware.interface.commands import Commands
    from jackguard.firmware.interface.status import Status

_OUTPUTS = signals.OUT_READY | signals.OUT_LAMP | signals.OUT_SERVICE_DUE
_STOPS = signals.IN_STOP | signals.IN_ESTOP | signals.IN_SUPPLY
_SHOW_MS = 100
_ASK_MS = 500
_FLASH_MS = 400
_PAUSE_FLASHES = 4

_KEY_OFF_MS = 200  # a shorter break is a loose contact
_COMMAND_MS = 15_000  # from the first turn to the release
_LOWERING_MS = 60_000  # at rest
_CONFIRM_MS = 1500


class Operator:
    def __init__(self, axis: Axis, commands: Commands, status: Status, buttons: Buttons) -> None:
        self._axis = axis
        self._commands = commands
        self._status = status
        self._buttons = buttons
        self._shown_ms = self._asked_ms = self._lamp_ms = 0
        self._turns = self._turning_ms = self._off_ms = 0
        self._flicker_ms = 0
        status.image[registers.REFUSAL] = status.image[registers.REFUSAL_WAIT_S] = 0

    def step(self, elapsed_ms: int) -> None:
        self._buttons.step(elapsed_ms)
        self._shown_ms += elapsed_ms
        if self._axis.sequence.phase == progress.IDLE:
            self._read_key(elapsed_ms)
            self._ask_again(elapsed_ms)
        elif self._shown_ms < _SHOW_MS:
            return
        elif self._buttons.lowering:
            self._flicker_ms = _LOWERING_MS
        self._show(self._shown_ms)
        self._shown_ms = 0

    def _read_key(self, elapsed_ms: int) -> None:
        active = self._axis.pins.active
        key = active & signals.IN_SERVICE
        self._flicker_ms = max(self._flicker_ms - elapsed_ms, 0)
        if self._buttons.lowering and not (key and self._flicker_ms and not active & _STOPS):
            self._buttons.lowering = False
            self._flicker_ms = 0
        if active & (signals.IN_STOP | signals.IN_SUPPLY) == signals.IN_STOP:
            if key and self._off_ms >= _KEY_OFF_MS:
                self._turns = min(self._turns + 1, 9)
            self._off_ms = 0 if key else min(self._off_ms + elapsed_ms, _KEY_OFF_MS)
            if self._turns and self._turning_ms <= _COMMAND_MS:
                self._turning_ms += elapsed_ms
            return
        if self._turns and key and self._turning_ms <= _COMMAND_MS and not active & _STOPS:
            self._obey(self._turns)
        self._turns = self._turning_ms = self._off_ms = 0

    def _obey(self, turns: int) -> None:
        source = codes.SOURCE_BUTTONS
        if turns == codes.TURNS_RESET:
            self._commands.run(source, codes.COMMAND_RESET, 0, 0)
        elif turns == codes.TURNS_LOWER:
            self._buttons.lowering = True
            self._flicker_ms = _LOWERING_MS
        elif turns == codes.TURNS_GREASED:
            self._commands.run(source, codes.COMMAND_SERVICE_DONE, 0, codes.SERVICE_LUBRICATION)
            self._flicker_ms = _CONFIRM_MS

    def _ask_again(self, elapsed_ms: int) -> None:
        """The axis's `move` keeps its refusal for as long as the same move would get one."""
        axis = self._axis
        move = axis.move
        result = move.result
        if not result:
            self._asked_ms = 0
            return
        self._asked_ms += elapsed_ms
        if self._asked_ms >= _ASK_MS:
            self._asked_ms = 0
            by_guard = result > codes.RESULT_STOP_HELD and not (
                codes.RESULT_SUPPLY_LOST <= result <= codes.RESULT_EMERGENCY_STOP
            )
            barred = axis.latch.count or axis.held or axis.pins.active & _STOPS
            if move.wait_ms or not barred:
                move.result = codes.RESULT_ACCEPTED
                move.wait_ms = 0
                move.needed_ms = travel.move_ms(axis.p, move.needed_um, move.speed_um_s)
                move.needed_ms += move.slow_ms
                for guard in axis.guards.all if by_guard else ():
                    guard.admit(move)
                    axis.act()
        elif result == self._status.image[registers.REFUSAL]:
            return
        self._status.inhibited_ms = move.wait_ms + _ASK_MS if move.wait_ms else 0
        self._status.tend_state(0)

    def _show(self, elapsed_ms: int) -> None:
        axis = self._axis
        image = self._status.image
        refusal = image[registers.REFUSAL] = axis.move.result
        image[registers.REFUSAL_WAIT_S] = min(axis.move.wait_s(), 0xFFFF)
        flags = image[registers.FLAG_BITS]
        code = self._code(flags, refusal)
        if code != image[registers.LAMP]:
            image[registers.LAMP] = code
            self._lamp_ms = 0
        elif code:
            period_ms = (2 * code + _PAUSE_FLASHES) * _FLASH_MS
            self._lamp_ms = (self._lamp_ms + elapsed_ms) % period_ms
        step = self._lamp_ms // _FLASH_MS
        lit = code == codes.LAMP_FAULT or (step < 2 * code and not step & 1)
        if self._flicker_ms:
            lit = axis.board.ticks_ms() // (_FLASH_MS >> 1) & 1 == 1
        hindered = refusal or axis.latch.count or axis.pins.active & _STOPS
        axis.pins.put(
            _OUTPUTS,
            (signals.OUT_READY if flags >> registers.FLAG_READY & 1 and not hindered else 0)
            | (signals.OUT_LAMP if lit else 0)
            | (signals.OUT_SERVICE_DUE if axis.latch.warnings & faults.REMINDERS else 0),
        )

    def _code(self, flags: int, refusal: int) -> int:
        axis = self._axis
        latch = axis.latch
        if latch.count and latch.count > latch.has(faults.NUT_WORN):
            return codes.LAMP_FAULT
        if latch.count or refusal == codes.RESULT_WORN:
            return codes.LAMP_WORN_NUT
        if axis.held or axis.pins.active & _STOPS or not axis.drive.answered:
            return codes.LAMP_BLOCKED
        if axis.move.wait_ms or flags >> registers.FLAG_INHIBITED & 1:
            return codes.LAMP_WAIT
        if refusal and refusal != codes.RESULT_UNHOMED:
            return codes.LAMP_BLOCKED
        if not flags >> registers.FLAG_HOMED & 1:
            return codes.LAMP_NOT_HOMED
        if latch.warnings >> faults.WARN_WEAR_HIGH & 1:
            return codes.LAMP_NUT_NEAR_LIMIT
        return codes.LAMP_SERVICE_DUE if latch.warnings & faults.REMINDERS else codes.LAMP_OFF
