"""The emergency stop and a lost 24 V supply. Each stops the axis, and neither is a fault."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.guards.base import Guard
from jackguard.firmware.sensors import switches
from jackguard.shared import faults, signals

if TYPE_CHECKING:
    from jackguard.firmware.guards.move import Move

_OF_THE_DRIVE = 1 << faults.DRIVE_LOST | 1 << faults.DRIVE_FAULT | 1 << faults.DRIVE_STOPPED
_OF_THE_SUPPLY = (
    _OF_THE_DRIVE
    | 1 << faults.LOWER_SWITCH
    | 1 << faults.UPPER_SWITCH
    | 1 << faults.BOTH_SWITCHES
    | 1 << faults.ENCODER_LOST
    | 1 << faults.WRONG_DIRECTION
    | 1 << faults.UNDERSPEED
    | 1 << faults.NO_MOTION
    | 1 << faults.COUPLING_BROKEN
    | 1 << faults.MOTOR_HOT
    | 1 << faults.TEMPERATURE_SENSOR
    | 1 << faults.LOAD_SENSOR
    | 1 << faults.WEAR_SENSOR
)


def explained(active: int) -> int:
    """The faults that these inputs make a sound machine show, a bit each."""
    if active & signals.IN_SUPPLY:
        return _OF_THE_SUPPLY
    return _OF_THE_DRIVE if active & signals.IN_ESTOP else 0


class InterlockGuard(Guard):
    _energised = False

    def begin(self, move: Move) -> None:
        self._energised = True

    def end(self) -> None:
        # The encoder may be on the same supply, and so have missed the overrun.
        if self._energised and self.readings.contacts.active & signals.IN_SUPPLY:
            self.verdict.lose_reference()
        self._energised = False

    def tend(self, elapsed_ms: int) -> None:
        active = self.readings.contacts.active & switches.INTERLOCKS
        self.verdict.warn(faults.WARN_SUPPLY_LOST, active >= signals.IN_SUPPLY)
        self.verdict.warn(faults.WARN_EMERGENCY_STOP, active == signals.IN_ESTOP)
