"""No sensor: the travel goes by time and speed, and the limit switches correct it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.sensors import switches
from jackguard.firmware.sensors.reckoning import Reckoning
from jackguard.shared import params, reckoning, record, travel

if TYPE_CHECKING:
    from array import array

    from jackguard.firmware.hal import Board
    from jackguard.firmware.sensors.pins import Pins


class Estimate(Reckoning):
    """It stands at a switch's place only while that switch is active."""

    def __init__(self, board: Board, p: array[int], words: array[int], pins: Pins) -> None:
        super().__init__(board, p, words, 1)
        self._pins = pins

    def doubt(self, more_um: int) -> None:
        doubt_um = max(self.words[record.DOUBT_UM], 0) + more_um
        self.words[record.DOUBT_UM] = min(doubt_um, self._p[params.STROKE_UM])

    def step(self) -> None:
        p = self._p
        self.step_um = self.expected_um()
        if self._pins.active & switches.BOTH:
            return
        position_um = self.position_um() + self.step_um
        if self.words[record.FLAGS] & record.HOMED:
            inside_um = 2 * p[params.TOLERANCE_UM]
            position_um = max(position_um, p[params.SOFT_LOW_UM] + inside_um)
            position_um = min(position_um, p[params.SOFT_HIGH_UM] - inside_um)
        self.shift(position_um - self.position_um())
        if self.step_um:
            spread_um_s = reckoning.spread_um_s(p, self.run.speed_um_s)
            self.doubt(travel.covered_um(spread_um_s, self.elapsed_ms) + 1)

    def met(self, place_um: int) -> None:
        self.shift(place_um - self.position_um())
        self.words[record.DOUBT_UM] = 0
