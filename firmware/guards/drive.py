"""The drive: its link, its faults, and whether it runs when it is told to and only then."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.guards import diagnosis, progress
from jackguard.firmware.guards.base import Guard
from jackguard.firmware.sensors import switches
from jackguard.firmware.sensors.debounce import Persistence
from jackguard.shared import codes, faults, params

if TYPE_CHECKING:
    from jackguard.firmware.guards.base import Setup
    from jackguard.firmware.guards.move import Move

_LOST_MISSES = 8  # about 0.4 s; fewer would trip on a line that is merely noisy
_START_MS = 2000
_SILENT_MS = 2000
_LATE_MS = 90  # with slower replies, the setpoint no longer follows a ramp
_OFF_MS = 400  # longer than the readings take to come back after a dropout
# The link's trouble counts in seconds, and runs down with time: five dropouts in a row warn.
_POOR_MS = 240_000


class DriveGuard(Guard):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._drive = self.readings.drive
        self._was_sound = self.readings.drive.has_feedback
        self._start_ms = _START_MS + 2 * self.p[params.DELAY_MS]
        self._silent = Persistence(_SILENT_MS)
        self._off = Persistence(_OFF_MS)
        self._trouble = self._poor_ms = 0
        self._awaited = False  # an interlock may have taken its mains, and it is not back yet

    def admit(self, move: Move) -> None:
        drive = self._drive
        if not drive.answered or drive.fault or drive.misses >= _LOST_MISSES:
            move.refuse(codes.RESULT_DRIVE_NOT_READY)

    def begin(self, move: Move) -> None:
        self._racing = False

    def watch(self, elapsed_ms: int) -> None:
        drive = self._drive
        run = self.readings.run
        if drive.fault:
            self.verdict.trip(faults.DRIVE_FAULT, drive.fault)
        elif drive.misses >= _LOST_MISSES:
            self._lose()
        elif run.phase != progress.STARTING and not drive.running:
            self.verdict.trip(faults.DRIVE_STOPPED)
        elif run.phase < progress.RUNNING:
            # A wrong scale must show before the brake has opened.
            off = drive.driving and self.readings.observer.drive_ahead(5)
            overdue = run.phase == progress.STARTING and run.phase_ms > self._start_ms
            if off > 0 or (off and overdue):
                self._mismatch()
            elif overdue:
                self.verdict.trip(faults.DRIVE_STOPPED)
        elif drive.link and self.readings.observer.span_ms:
            # No lag explains a frequency that was never commanded. A coarse sensor shows it late.
            raced = self._racing
            self._racing = self.readings.observer.drive_ahead(2) > 0
            if raced and self._racing:
                self._mismatch()

    def _mismatch(self) -> None:
        fault = faults.DRIVE_FREQUENCY
        self.verdict.trip(fault, diagnosis.value(self.readings, fault))

    def _lose(self) -> None:
        link = self._drive.link
        if link and link.refusal:
            self.verdict.trip(faults.DRIVE_EXCEPTION, link.refusal)
        elif link and link.late_ms:
            self.verdict.trip(faults.DRIVE_LATE, link.late_ms)
        else:
            self.verdict.trip(faults.DRIVE_LOST)

    def tend(self, elapsed_ms: int) -> None:
        drive = self._drive
        if self.readings.contacts.active & switches.INTERLOCKS:
            self._was_sound = drive.has_feedback
            self._awaited = True
            return
        # A fault relay is also open while its drive has no power yet.
        if not drive.fault and elapsed_ms:
            self._was_sound = True
        elif drive.fault and self._was_sound:
            self.verdict.trip(faults.DRIVE_FAULT, drive.fault)
        lost = drive.misses >= _LOST_MISSES
        silent = self._silent.lasts(lost or not self._was_sound, elapsed_ms)
        link = drive.link
        heard = link is not None and (link.refusal or link.late_ms) > 0
        self.verdict.warn(faults.WARN_DRIVE_SILENT, silent and not heard)
        if link and self._awaited:
            self._trouble = link.trouble  # an emergency stop is no dropout
        self._awaited = self._awaited and drive.misses > 0
        run = self.readings.run
        # One that has never answered may still be waiting for its mains.
        lost = lost and (heard or (drive.answered and not self._awaited))
        if lost and (silent or run.phase != progress.IDLE):
            self._lose()
        elif run.phase == progress.ARMING and run.phase_ms > _START_MS + _SILENT_MS:
            self.verdict.trip(faults.DRIVE_STOPPED)
        if link is None:
            return
        if link.late and link.late_ms > _LATE_MS:
            self.verdict.trip(faults.DRIVE_LATE, link.late_ms)
        steady = run.phase == progress.RUNNING and run.calm and not drive.misses
        off = steady and self.readings.observer.drive_ahead(8) != 0
        if self._off.lasts(off and link.trouble == self._trouble, elapsed_ms):
            self._mismatch()
        if self._poor_ms or link.trouble != self._trouble:
            more_ms = (link.trouble - self._trouble & 0xFFFF) * 1000 - elapsed_ms
            self._trouble = link.trouble
            poor_ms = self._poor_ms = max(0, min(self._poor_ms + more_ms, 2 * _POOR_MS))
            if not 0 < poor_ms <= _POOR_MS:
                self.verdict.warn(faults.WARN_DRIVE_LINK_POOR, poor_ms > 0)
