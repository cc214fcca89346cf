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
_JITTER_MS = 2


class ObstacleGuard(LoadGuard):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._by_cell = False
        self._since_ms = self._from_um = self._from_share = self._climbs = 0
        self._steady_um_s = self._steady_share = self._trip_share = 0
        self._slowest_um_s = 0  # at which the motor runs with the load that trips
        self._lost_nm = 0  # a leaky sum of travel behind that speed

    def begin(self, move: Move) -> None:
        super().begin(move)
        self._by_cell = self._load.by_cell(move.direction)
        self._since_ms = self._climbs = self._slowest_um_s = self._from_um = 0

    def watch(self, elapsed_ms: int) -> None:
        super().watch(elapsed_ms)
        self._since_ms += elapsed_ms
        if self._by_cell:
            if self._since_ms >= _CELL_MS:
                self._since_ms = 0
                self._read_cell()
        elif self.readings.run.stage != progress.CRUISE or not self.readings.run.calm:
            self._since_ms = self._slowest_um_s = 0
            self._from_um = self.readings.run.travelled_um
            self._from_share = self._last_share
        elif self._slowest_um_s and self._last_share > self._steady_share:
            self._follow_slip(elapsed_ms)
        elif self._since_ms >= _WINDOW_MS and not self.readings.observer.span_ms:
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

    def _take_steady(self) -> None:
        run = self.readings.run
        moved_um = min(run.travelled_um - self._from_um, 500_000)
        self._steady_um_s = moved_um * 1000 // self._since_ms
        self._slowest_um_s = self._lost_nm = self._since_ms = 0
        self._from_um = run.travelled_um
        limit = self._trip_share = self._limit(run.move, self.words[record.POSITION_UM])
        if self.p[params.RATED_SLIP_UM_S] and self._load.by_drive(run.move.direction):
            slip_um_s = fixed.scale(
                self.p[params.RATED_SLIP_UM_S], max(limit - self._from_share, 0)
            )
            self._slowest_um_s = max(self._steady_um_s - slip_um_s, 0)
        self._steady_share = self._last_share + (limit >> 3)
        self._from_share = self._last_share

    def _follow_slip(self, elapsed_ms: int) -> None:
        readings = self.readings
        moved_nm = 1000 * readings.position.step_um * self._direction
        self._lost_nm = max(0, self._lost_nm + self._slowest_um_s * min(elapsed_ms, 100) - moved_nm)
        room_nm = 1000 * readings.position.noise_um + self._steady_um_s * _JITTER_MS
        if readings.observer.lag_ms or self._since_ms > 5 * _WINDOW_MS:
            # A standstill is the tracking guard's, and a slow rise needs no haste.
            self._take_steady()
            self._slowest_um_s = 0
        elif self._lost_nm > room_nm and not self.verdict.given:
            self._trip(max(self._trip_share, self._last_share))
