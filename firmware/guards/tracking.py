"""Motion: the shaft must not lag behind its command, lead it, or run back.

A lag waits for a figure from the drive that is newer than the lag, so that it gets its right name.
After a fault that the position sensor may have caused, recovery runs without that sensor.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.guards import diagnosis, progress
from jackguard.firmware.guards.base import Guard
from jackguard.firmware.sensors import switches
from jackguard.shared import faults, params

if TYPE_CHECKING:
    from jackguard.firmware.guards.base import Setup
    from jackguard.firmware.guards.move import Move

_NAMING_MS = 700  # the longest lag that waits for the drive; by then a silent one counts as lost
_BLOCKED_MS = 500
# Without its sensor, recovery runs so long at a time if it may be lifting, or may be jammed.
_BY_EYE_MS = {faults.WRONG_DIRECTION: 2500, faults.NO_MOTION: 10_000, faults.LOW_TORQUE: 10_000}
_OF_THE_SENSOR = (
    faults.ENCODER_LOST,
    faults.UNDERSPEED,
    faults.OVERSPEED,
    faults.NO_MOTION,
    faults.LOW_TORQUE,
    faults.WRONG_DIRECTION,
)
_OF_THE_LAG = (
    faults.JAM,
    faults.DRIVE_FAULT,
    faults.DRIVE_STOPPED,
    faults.DRIVE_LOST,
    faults.DRIVE_LATE,
    faults.DRIVE_FREQUENCY,
)


class TrackingGuard(Guard):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._suspected = 0  # the last fault that the sensor may have caused, until it tracks again
        self._blocked_ms = 0
        for fault in _OF_THE_SENSOR:
            if self.readings.latched.has(fault):
                self._suspected = fault

    def admit(self, move: Move) -> None:
        if move.rescues and self._suspected:
            move.distrust_sensor()
            if self._suspected in _BY_EYE_MS:
                move.step_by_eye(_BY_EYE_MS[self._suspected])

    def begin(self, move: Move) -> None:
        self._blocked_ms = 0
        if move.blind:
            self.verdict.lose_reference()

    def watch(self, elapsed_ms: int) -> None:
        readings = self.readings
        seen = readings.observer
        if readings.run.move.blind:
            self._watch_blind(elapsed_ms)
        elif seen.lead_um > seen.lead_room_um:
            self._trip(diagnosis.name(readings, self.p, diagnosis.LEADS))
        elif seen.back_um > self.p[params.DRIFT_UM] or (
            seen.lag_um > seen.lag_room_um and self._drive_has_told()
        ):
            self._trip(diagnosis.name(readings, self.p, diagnosis.LAGS))

    def _drive_has_told(self) -> bool:
        seen = self.readings.observer
        drive = self.readings.drive
        told = 0 < 2 * seen.span_ms < seen.lag_ms and not drive.misses
        return told or not drive.has_feedback or seen.lag_ms > _NAMING_MS

    def _watch_blind(self, elapsed_ms: int) -> None:
        readings = self.readings
        blocked = readings.run.phase == progress.RUNNING and readings.load.strained(False)
        self._blocked_ms = self._blocked_ms + elapsed_ms if blocked else 0
        if self._blocked_ms > _BLOCKED_MS:
            self._trip(faults.JAM)
        elif abs(readings.observer.speed_um_s) > 4 * self.p[params.CREEP_UM_S] + (
            10 * readings.position.noise_um
        ):
            self._trip(diagnosis.name(readings, self.p, diagnosis.LEADS))

    def _trip(self, fault: int) -> None:
        if fault in _OF_THE_SENSOR:
            self._suspected = fault
        self.verdict.lose_reference()  # also in a jam, which a heavy load and a dead sensor mimic
        self.verdict.trip(fault, diagnosis.value(self.readings, fault))

    def end(self) -> None:
        readings = self.readings
        seen = readings.observer
        explained = readings.contacts.active & switches.INTERLOCKS or readings.run.move.blind
        for fault in _OF_THE_LAG:
            explained = explained or readings.latched.has(fault)
        if seen.lag_um and seen.lag_um + seen.owed_um > seen.lag_room_um and not explained:
            # Something else has ended the move first, or it was too short.
            self._trip(
                self._suspected if readings.latched.has(self._suspected) else faults.NO_MOTION
            )
        elif seen.turning_ms >= 0 and not (readings.latched.count or readings.run.move.blind):
            self._suspected = 0
