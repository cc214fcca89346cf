"""The motor: its thermistor, and long running at a speed too low for its own fan."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.guards.base import Guard
from jackguard.firmware.sensors.debounce import Wire
from jackguard.shared import codes, duty, faults, params, record, signals

if TYPE_CHECKING:
    from jackguard.firmware.guards.base import Setup
    from jackguard.firmware.guards.move import Move


class MotorGuard(Guard):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._longest_ms = self.p[params.LOW_SPEED_MS]
        self._hot = Wire()
        self._add(0)

    def _add(self, slow_ms: int) -> None:
        slow_ms = min(slow_ms, self._longest_ms) + min(self.words[record.LOW_SPEED_MS], 7_200_000)
        self.words[record.LOW_SPEED_MS] = max(0, min(slow_ms, 2 * self._longest_ms))

    def assume(self, distance_um: int, share: int) -> None:
        move_ms = self.words[record.MOVE_MS]
        if self.p[params.LOW_SPEED_UM_S]:
            self._add(min(max(move_ms, 0), self._longest_ms - self.words[record.LOW_SPEED_MS]))

    def was_off(self, off_ms: int, moved: bool) -> None:
        if not moved:
            self._add(-(off_ms // duty.SLOW_RECOVERY))

    def admit(self, move: Move) -> None:
        hot = self.readings.contacts.active & signals.IN_PTC
        if hot and not move.rescues:
            self.verdict.trip_gently(faults.MOTOR_HOT)
            move.refuse(codes.RESULT_TRIPPED)
        # Recovery runs without this limit, unless the motor may be too hot already.
        if move.speed_um_s >= self.p[params.LOW_SPEED_UM_S] or (move.rescues and not hot):
            return
        room_ms = self._longest_ms - self.words[record.LOW_SPEED_MS]
        wait_ms = duty.SLOW_RECOVERY * (move.needed_ms - room_ms)
        move.defer(
            codes.RESULT_LOW_SPEED, duty.NEVER if move.needed_ms > self._longest_ms else wait_ms
        )
        move.allow(room_ms, codes.OUTCOME_LOW_SPEED)

    def tend(self, elapsed_ms: int) -> None:
        if self._hot.fails(self.readings.contacts.active & signals.IN_PTC != 0, elapsed_ms):
            self.verdict.trip_gently(faults.MOTOR_HOT)
        slow_um_s = self.p[params.LOW_SPEED_UM_S]
        # The ramps of a fast move do not count: the starts per hour limit those.
        if self.readings.run.speed_um_s and self.readings.run.move.speed_um_s < slow_um_s:
            self._add(elapsed_ms)
        elif self.words[record.LOW_SPEED_MS]:
            self._add(-((elapsed_ms + duty.SLOW_RECOVERY - 1) // duty.SLOW_RECOVERY))
        long = 5 * self.words[record.LOW_SPEED_MS] >= 4 * self._longest_ms
        self.verdict.warn(faults.WARN_LOW_SPEED_LONG, long)
