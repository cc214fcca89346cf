"""From encoder counts to micrometres, exactly: no part of a count is ever rounded away."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.sensors.position import PositionSource
from jackguard.shared import params, record

if TYPE_CHECKING:
    from array import array

    from jackguard.firmware.hal import Board

_MASK = 0xFFFFFF
_HALF = 0x800000
_MOST_COUNTS = 30_000  # in one step; the rest waits for the next


class Encoder(PositionSource):
    def __init__(self, board: Board, p: array[int], words: array[int]) -> None:
        super().__init__(p, words, p[params.SCALE_UM] // p[params.SCALE_COUNTS] + 1)
        self._read = board.encoder
        self._um = p[params.SCALE_UM] * p[params.ENCODER_SIGN]
        self._counts = p[params.SCALE_COUNTS]
        self._count = board.encoder()
        self._rest = 0

    def _since(self, count: int, earlier: int) -> int:
        counts = ((count - earlier + _HALF) & _MASK) - _HALF
        return max(-_MOST_COUNTS, min(counts, _MOST_COUNTS))

    def step(self) -> None:
        count = self._read()
        if count == self._count:
            self.step_um = 0
            return
        counts = self._since(count, self._count)
        self._count = (self._count + counts) & _MASK
        scaled = counts * self._um + self._rest
        self._rest = scaled % self._counts
        self.step_um = max(-100_000, min(scaled // self._counts, 100_000))
        self.shift(self.step_um)

    def position_at(self, count: int) -> int:
        since_um = self._since(self._count, count) * self._um // self._counts
        return self.words[record.POSITION_UM] - since_um
