"""The control word that a PLC writes in every cycle.

Only a rising edge starts the axis, so whatever ends a move, nothing starts again by itself.
A new wish during the word's own move replaces it: without a stop if it is a target that lies
ahead and fits, and otherwise from rest.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware import pack
from jackguard.firmware.guards import progress
from jackguard.shared import codes, params, record, registers, signals, travel

if TYPE_CHECKING:
    from jackguard.firmware.control.axis import Axis
    from jackguard.firmware.interface.commands import Commands
    from jackguard.firmware.interface.device import Device, Port
    from jackguard.firmware.interface.status import Status

_UP = 1 << registers.BIT_UP
_JOGS = _UP | 1 << registers.BIT_DOWN
_GO = 1 << registers.BIT_GO
_HOME = 1 << registers.BIT_HOME
_RESET = 1 << registers.BIT_RESET
_STOP = 1 << registers.BIT_STOP
_MOTIONS = _JOGS | _GO | _HOME
_STOPS = signals.IN_STOP | signals.IN_ESTOP | signals.IN_SUPPLY
# After any other outcome, a wish that waits for rest is dropped.
_GOOD_ENDS = (
    codes.OUTCOME_NONE,
    codes.OUTCOME_ARRIVED,
    codes.OUTCOME_STOPPED,
    codes.OUTCOME_SOFT_LIMIT,
    codes.OUTCOME_MISSED,
)


class ControlWord:
    def __init__(self, port: Port, device: Device, commands: Commands, status: Status) -> None:
        self._port = port
        self._device = device
        self._commands = commands
        self._status = status
        self._stopping = False
        self._running = 0  # the bit whose move is under way
        self._wish = 0  # the bit whose move is yet to start, or to take over
        self._target_um = self._percent = 0  # of the wish
        self._aim_um = self._aim_percent = 0  # of the move under way
        self._rest = status.trial  # from here to a new target
        self._rest_to_um = 0
        self._asked = 0  # how many of them have admitted it

    def step(self) -> None:
        port = self._port
        axis = self._device.axis
        rose = port.rose
        port.rose = 0
        if rose & _RESET:
            self._run(codes.COMMAND_RESET, 0, 0)
        edge = rose & _MOTIONS
        if axis is None:
            if edge:
                port.report(codes.RESULT_UNCOMMISSIONED, 0)
            return
        word = pack.get16(port.control, 2 * registers.CONTROL_WORD)
        if rose & _STOP or self._stopping:
            # A PLC that has died with the bit set must not keep the operator from the buttons.
            self._stopping = (
                word & _STOP != 0 and port.unwritten_ms() <= axis.p[params.HEARTBEAT_MS]
            )
            axis.held = axis.held & ~(1 << port.source) | self._stopping << port.source
        if rose & _STOP or (self._running | self._wish and self._broken_off(axis)):
            self._running = self._wish = 0
        if edge | self._running | self._wish:
            self._steer(axis, word, edge)

    def _broken_off(self, axis: Axis) -> bool:
        return (
            self._port.silent_ms() > axis.p[params.HEARTBEAT_MS]
            or (axis.pins.active & _STOPS) | (axis.pins.pressed & signals.IN_STOP) != 0
            or axis.sequence.outcome not in _GOOD_ENDS
            or axis.latch.count != 0
        )

    def _steer(self, axis: Axis, word: int, edge: int) -> None:
        port = self._port
        running = self._running
        jogs = word & _JOGS
        if edge & edge - 1 or (edge and jogs == _JOGS):
            port.report(codes.RESULT_BAD_ARGUMENT, 0)
            self._running = self._wish = 0
        elif (edge and not edge == running == _HOME) or (
            running == _GO and word & _GO and port.target_um != self._target_um
        ):
            self._wish = edge or _GO
            self._target_um = port.target_um
            self._percent = pack.get16(port.control, 2 * registers.SPEED_PERCENT)
        wish = self._wish
        if wish & _JOGS and wish != jogs:
            wish = self._wish = 0
        if not port.by_word or axis.holder != port.source:
            self._running = self._wish = self._asked = 0
            if wish:
                self._start(axis, wish, running == 0)
        elif wish == running == _GO and self._percent == self._aim_percent:
            if not self._follow(axis):
                axis.halt(codes.OUTCOME_STOPPED)
        elif wish or not self._running or (running & _JOGS and running != jogs):
            axis.halt(codes.OUTCOME_STOPPED)

    def _start(self, axis: Axis, wish: int, afresh: bool) -> None:
        idle = not self._device.in_motion()
        percent = self._aim_percent = self._percent
        if wish == _GO:
            self._aim_um = self._status.target_um = self._target_um
            self._run(codes.COMMAND_MOVE, self._target_um, percent)
        elif wish == _HOME:
            self._run(codes.COMMAND_HOME, 0, codes.HOME_LOWER)
        else:
            self._run(codes.COMMAND_JOG, 1 if wish == _UP else -1, percent)
        if idle and self._device.in_motion():
            self._running = wish
            self._port.by_word = True
            if afresh:
                self._port.beat()
            if wish == _GO:
                # The flash cannot be written in the move, so it allows for any later target.
                position_um = axis.words[record.POSITION_UM]
                axis.mark(travel.room_um(axis.p, position_um, axis.move.direction))

    def _run(self, command: int, argument: int, option: int) -> None:
        result = self._commands.run(self._port.source, command, argument, option)
        wait_s = min(self._commands.value, 0xFFFF)
        self._port.report(result, wait_s)
        self._status.inhibited_ms = 1000 * wait_s
        if not self._device.in_motion():
            self._status.tend_state(0)

    def _follow(self, axis: Axis) -> bool:
        """Ask one guard in each tick, then move the target. False if it needs a stop."""
        run = axis.sequence
        move = axis.move
        rest = self._rest
        guards = axis.guards.all
        target_um = self._target_um
        if run.outcome or run.phase > progress.RUNNING:
            return False
        if target_um == self._aim_um:
            self._wish = self._asked = 0
            return True
        if not self._asked or (target_um - self._rest_to_um) * move.direction < 0:
            if not travel.fits(axis.p, target_um):
                return False
            left_um = max((target_um - axis.words[record.POSITION_UM]) * move.direction, 0)
            rest.ask(codes.STATE_MOVING, move.direction, left_um, move.speed_um_s)
            rest.needed_ms = travel.move_ms(axis.p, left_um, move.speed_um_s)
            self._rest_to_um = target_um
            # What is nearer has been admitted already.
            self._asked = 0 if (target_um - self._aim_um) * move.direction > 0 else len(guards)
        if self._asked < len(guards):
            guards[self._asked].admit(rest)
            axis.act()
            self._asked += 1
            return rest.result == codes.RESULT_ACCEPTED
        self._asked = 0
        if not run.extend((self._rest_to_um - self._aim_um) * move.direction, rest.needed_ms):
            return False
        self._aim_um = self._rest_to_um
        self._port.report(codes.RESULT_ACCEPTED, 0)
        return True
