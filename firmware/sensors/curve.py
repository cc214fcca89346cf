"""A load that changes along the stroke, or ends on a seat."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.sensors.load import Load
from jackguard.shared import fixed, forceblock, params, record

if TYPE_CHECKING:
    from array import array

    from jackguard.firmware.hal import DriveStatus, Io


def cell(p: array[int], position_um: int) -> int:
    """The part of the stroke that the tables know this position by."""
    stroke_um = p[params.STROKE_UM]
    return max(0, min(position_um, stroke_um - 1)) * forceblock.CELLS // stroke_um


class CurvedLoad(Load):
    def __init__(self, board: Io, drive: DriveStatus, p: array[int], words: array[int]) -> None:
        self.pressing = 0  # the share that a seat takes
        self._heavier_q15 = 32768  # the last lift, over the axis file's load at that place
        self._peak = max(p[forceblock.LOAD : forceblock.LOAD + forceblock.CELLS])
        self._planned = p[params.LOAD_SHARE]
        self._curved = p[params.FORCE_PARTS] & params.FORCE_CURVE
        self._cell_way = p[params.SEAT_WAY] or p[params.LOAD_SIGN]
        super().__init__(board, drive, p, words)
        if self._curved:
            self._heavier_q15 = 32768  # the record does not say where that lift was measured

    def follow(self, homed: bool) -> None:
        """With the position unknown, the load may be at its peak."""
        at = forceblock.LOAD + cell(self._p, self._words[record.POSITION_UM])
        self._nameplate = self._p[at] if homed else self._peak
        self._resting_share = min(fixed.scale(self._nameplate, self._heavier_q15), params.MAX_SHARE)
        if not self.measured:
            self.share = self._resting_share

    def plan(self, from_um: int, to_um: int) -> None:
        first = cell(self._p, min(from_um, to_um))
        last = cell(self._p, max(from_um, to_um))
        total = 0
        for at in range(forceblock.LOAD + first, forceblock.LOAD + last + 1):
            total += self._p[at]
        self._planned = total // (last - first + 1)

    def plan_cycle(self) -> None:
        self._planned = self._p[params.LOAD_SHARE]

    def planned_share(self) -> int:
        if self._weighs() and not self._curved:
            return super().planned_share()
        return min(fixed.scale(self._planned, self._heavier_q15), params.MAX_SHARE)

    def _weighs(self) -> bool:
        """A load cell shows the working load, and not only a seat's force."""
        return self.source == params.LOAD_CELL and not self._p[params.SEAT_WAY]

    def working_share(self) -> int:
        unseen = self.source == params.LOAD_CELL and self._cell_way != self._p[params.LOAD_SIGN]
        return max(super().working_share(), self.pressing, self._nameplate * unseen)

    def free_share(self) -> int:
        """What the travel before the seat takes. A rise up to this is no sign of the seat."""
        p = self._p
        return min(
            self._nameplate * self.opposes(p[params.SEAT_WAY]), 3 * p[params.SEAT_SHARE] >> 2
        )

    def known_share(self) -> int:
        unseen = self.source == params.LOAD_CELL and self._cell_way != self._p[params.LOAD_SIGN]
        return self._nameplate if unseen else super().known_share()

    def heaviest_share(self) -> int:
        return max(super().heaviest_share(), self._peak)

    def by_cell(self, direction: int) -> bool:
        return self.source == params.LOAD_CELL and direction == self._cell_way

    def by_drive(self, direction: int) -> bool:
        return super().by_drive(direction) or self._p[params.FORCE_PARTS] & params.FORCE_POWER != 0

    def _rest_at(self, share: int) -> None:
        if self.pressing or (self.source == params.LOAD_CELL and not self._weighs()):
            return
        super()._rest_at(share)
        # Where the load is light, the drive's error would count many times over.
        excess = max(self._resting_share - self._nameplate, 0)
        over = fixed.ratio(excess, max(self._nameplate, self._peak >> 1, 256), 1024)
        self._heavier_q15 = 32768 + 32 * over
