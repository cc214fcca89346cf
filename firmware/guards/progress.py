"""How far the present move has come. `control.sequence` writes it; the guards read it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.shared import codes, fixed

if TYPE_CHECKING:
    from jackguard.firmware.guards.move import Move

IDLE = 0
ARMING = 1  # until the marker is in flash and the drive is known to be stopped
STARTING = 2  # enable is on; until the drive runs
RELEASING = 3  # the brake is opening
RUNNING = 4
BRAKING = 5  # the brake is closing; the motor still holds the load
SETTLING = 6  # enable is off; until standstill
STORING = 7  # until the position is in flash

# The part of the speed profile that a move is in.
START = 0  # the brake is closed, or opening
BREAKAWAY = 1  # at creep speed, until the shaft turns
ACCELERATE = 2
CRUISE = 3
DECELERATE = 4
CREEP = 5
STOP = 6
SEAT = 7  # at creep speed, in the window of a seat


class Progress:
    inrush = False  # a contactor has closed in this move

    def __init__(self, move: Move, chz_q15: int) -> None:
        self._chz_q15 = chz_q15
        self.move = move
        self.phase = IDLE
        self.phase_ms = 0
        self.outcome = codes.OUTCOME_NONE
        self.travelled_um = 0  # in the move's direction
        self.overrun_um = 0  # travel since the brake or enable line dropped
        self.overrun_room_um = 0  # the most that a sound brake leaves
        self.speed_um_s = 0  # commanded
        self.calm = True  # the motor has had time to reach that speed
        self.stage = STOP
        self.level_ms = 0  # since the command last changed

    def frequency_chz(self) -> int:
        return fixed.scale(self.speed_um_s, self._chz_q15)

    def under_way(self) -> bool:
        return STARTING <= self.phase <= SETTLING

    def turning(self) -> bool:
        return self.phase == RUNNING

    def driving(self) -> bool:
        return self.phase == RUNNING or self.phase == RELEASING

    def steady(self) -> bool:
        return self.phase == RUNNING and self.calm and self.speed_um_s == self.move.speed_um_s
