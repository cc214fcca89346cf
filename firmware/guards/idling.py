"""A single jack's broken coupling: the motor takes less torque than the jack alone would."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.guards import progress
from jackguard.firmware.guards.base import Guard
from jackguard.shared import faults, params

if TYPE_CHECKING:
    from jackguard.firmware.guards.base import Setup

_IDLING_MS = 400


class IdlingGuard(Guard):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._idling_ms = 0  # adds up over moves that are too short to tell

    def watch(self, elapsed_ms: int) -> None:
        readings = self.readings
        run = readings.run
        span_ms = readings.observer.span_ms
        if not (
            span_ms and run.stage == progress.CRUISE and readings.load.opposes(run.move.direction)
        ):
            return
        # Some drives show no torque at all below a threshold, or at a low frequency.
        torque = readings.load.torque_permille
        if torque >= self.p[params.LOOSE_PERMILLE]:
            self._idling_ms = 0
        elif torque > 0 and run.speed_um_s >= self.p[params.TORQUE_FROM_UM_S]:
            self._idling_ms += min(span_ms, _IDLING_MS >> 2)
        if self._idling_ms >= _IDLING_MS:
            self._idling_ms = 0
            self.verdict.lose_reference()
            self.verdict.trip(faults.COUPLING_BROKEN, run.travelled_um)
