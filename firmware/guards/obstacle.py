"""Stops on an obstacle before the load guard's next reading would.

A load cell is read three times as often. With a drive, a reading that has begun to rise is carried
on by the encoder: the motor slips in step with its torque. The encoder alone proves nothing, since
a motor that has lost its supply slows down too.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.guards import progress
from jackguard.firmware.guards.load import LoadGuard
from jackguard.shared import fixed, params, record, sensors, signals

if TYPE_CHECKING:
    from jackguard.firmware.guards.base import Setup
    from jackguard.firmware.guards.move import Move

_CELL_MS = 30
_CELL_RISES = 3  # a shock or a vibration does not rise for so many readings
_WINDOW_MS = 200
_JITTER_MS = 1
_MOST_NM = 500_000_000


class ObstacleGuard(LoadGuard):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._by_cell = False
        self._since_ms = self._from_um = self._from_share = self._climbs = 0
        self._risen_share = self._trip_share = 0
        self._slowest_um_s = 0  # at which the motor runs with the load that trips
        self._lost_nm = 0  # a leaky sum of travel behind that speed

    def begin(self, move: Move) -> None:
        super().begin(move)
        self._by_cell = self._load.by_cell(move.direction)
        self._since_ms = self._climbs = self._slowest_um_s = self._lost_nm = 0

    def watch(self, elapsed_ms: int) -> None:
        super().watch(elapsed_ms)
        self._since_ms += elapsed_ms
        if self._by_cell:
            if self._since_ms >= _CELL_MS:
                self._since_ms = 0
                self._read_cell()
            return
        run = self.readings.run
        if run.stage != progress.CRUISE or not run.calm:
            self._begin_window()
            self._slowest_um_s = self._lost_nm = 0
        elif self._slowest_um_s:
            self._follow_slip(elapsed_ms)
        if self._since_ms >= (5 * _WINDOW_MS if self._lost_nm else _WINDOW_MS):
            self._take_steady()

    def cell_share(self) -> int:
        """As it is now, with no filter. Below 0 if there is no reading."""
        raw = self.readings.board.analogue(signals.ADC_LOAD)
        return sensors.loop_value(raw, self.p[params.CELL_SHARE_Q15])

    def _read_cell(self) -> None:
        share = self.cell_share()
        rose = share > self._from_share + (share >> 7) and self._from_share >= 0
        self._climbs = self._climbs + 1 if rose else 0
        self._from_share = share
        run = self.readings.run
        climbing = self._climbs >= _CELL_RISES and run.driving()
        if climbing and share > self._limit(run.move, self.words[record.POSITION_UM]):
            self._trip(share)

    def _begin_window(self) -> None:
        self._since_ms = 0
        self._from_um = self.readings.run.travelled_um
        self._from_share = self._last_share

    def _take_steady(self) -> None:
        """The speed of this window goes with a load no lighter than that at its start."""
        p = self.p
        run = self.readings.run
        least_um = run.travelled_um - self._from_um - self.readings.position.noise_um
        steady_um_s = min(least_um, 500_000) * 1000 // self._since_ms
        limit = self._trip_share = self._limit(run.move, self.words[record.POSITION_UM])
        self._slowest_um_s = self._lost_nm = 0
        if p[params.RATED_SLIP_UM_S] and run.speed_um_s >= p[params.TORQUE_FROM_UM_S]:
            slip_um_s = fixed.scale(p[params.RATED_SLIP_UM_S], max(limit - self._from_share, 0))
            self._slowest_um_s = max(steady_um_s - slip_um_s, 0)
        self._risen_share = max(self._from_share, limit >> 3) + (limit >> 3)
        self._begin_window()

    def _follow_slip(self, elapsed_ms: int) -> None:
        readings = self.readings
        moved_nm = 1000 * readings.position.step_um * self._direction
        lost_nm = self._lost_nm + self._slowest_um_s * min(elapsed_ms, 100) - moved_nm
        self._lost_nm = max(0, min(lost_nm, _MOST_NM))
        if (
            self._last_share > self._risen_share
            and lost_nm > 1000 * readings.position.noise_um + self._slowest_um_s * _JITTER_MS
            and not (readings.observer.lag_ms or self.verdict.given)  # a standstill has its guard
            and self._limit(readings.run.move, self.words[record.POSITION_UM]) <= self._trip_share
        ):
            self._trip(max(self._trip_share, self._last_share))
