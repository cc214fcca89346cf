"""The travel that the command should give."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.sensors.position import PositionSource
from jackguard.firmware.storage import clock
from jackguard.shared import params

if TYPE_CHECKING:
    from array import array

    from jackguard.firmware.hal import Board


class Reckoning(PositionSource):
    def __init__(self, board: Board, p: array[int], words: array[int], count_um: int) -> None:
        super().__init__(p, words, count_um)
        self._board = board
        self._p = p
        self._ms = board.ticks_ms()
        self._rest = self._pace_um = self._coast_um = self.elapsed_ms = 0

    def expected_um(self) -> int:
        """Since the last call, with half the slip of a full load."""
        now_ms = self._board.ticks_ms()
        self.elapsed_ms = min((now_ms - self._ms) & clock.TICKS_MASK, 500)
        self._ms = now_ms
        run = self.run
        p = self._p
        direction = run.move.direction
        if run.turning():
            scaled = (run.speed_um_s - (p[params.SLIP_UM_S] >> 1)) * self.elapsed_ms + self._rest
            self._rest = scaled % 1000
            self._pace_um = scaled // 1000
            self._coast_um = p[params.COAST_UP_UM if direction > 0 else params.COAST_DOWN_UM]
            return direction * self._pace_um
        coast_um = min(self._pace_um, self._coast_um) if run.under_way() else 0
        self._coast_um = self._coast_um - coast_um if coast_um else 0
        return direction * coast_um

    def position_at(self, count: int) -> int:
        return self.position_um()
