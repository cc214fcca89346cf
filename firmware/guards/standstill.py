"""Standstill: a stop that takes too far, a brake that does not hold, and drift at rest."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.guards import progress
from jackguard.firmware.guards.base import Guard
from jackguard.shared import faults, params

if TYPE_CHECKING:
    from jackguard.firmware.guards.base import Setup


class StandstillGuard(Guard):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._drift_um = 0

    def end(self) -> None:
        self._drift_um = 0

    def watch_rest(self, elapsed_ms: int) -> None:
        run = self.readings.run
        p = self.p
        if run.phase == progress.SETTLING:
            too_far = abs(run.overrun_um) > run.overrun_room_um
            if too_far or run.phase_ms > p[params.SETTLE_MS] + 3 * p[params.TRIP_MS] + 2000:
                self.verdict.lose_reference()
                self.verdict.trip(faults.BRAKE_SLIP, run.overrun_um)
        elif self.readings.position.step_um:
            self._drift_um += self.readings.position.step_um
            if abs(self._drift_um) > p[params.DRIFT_UM]:
                if self.state.homed():
                    self.verdict.lose_reference()
                self.verdict.trip(faults.DRIFT, self._drift_um)
                self._drift_um = 0
