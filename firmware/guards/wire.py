"""The draw wire's signal."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.guards.base import Guard
from jackguard.firmware.sensors.debounce import Persistence
from jackguard.shared import faults, signals

if TYPE_CHECKING:
    from jackguard.firmware.guards.base import Setup

_CONFIRM_MS = 700  # at rest; by then a supply that is failing shows as such


class WireGuard(Guard):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._lasting = Persistence(_CONFIRM_MS)
        self._failed = False  # at the last look; one that comes late must not miss a single jump

    def tend(self, elapsed_ms: int) -> None:
        readings = self.readings
        before = self._failed and not readings.run.phase
        self._failed = readings.position.failed_ms > 0
        failed = (self._failed or before) and not readings.contacts.active & signals.IN_SUPPLY
        lasts = self._lasting.lasts(failed, elapsed_ms)
        if not readings.run.phase:
            failed = lasts
        elif readings.run.move.rescues and lasts:
            return  # it lowers by time, as far as the switch
        if failed:
            self.verdict.trip(faults.POSITION_SENSOR)
