"""A broken coupling: the motor turns, and the sensor on the last jack sees nothing."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.guards.base import Guard
from jackguard.shared import faults, params

if TYPE_CHECKING:
    from jackguard.firmware.guards.base import Setup


class CouplingGuard(Guard):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._unseen_um = 0  # kept from move to move, so that short moves add up
        self._edges = self.readings.contacts.rotation_edges

    def watch(self, elapsed_ms: int) -> None:
        self._unseen_um += self.readings.position.step_um
        if self.readings.contacts.rotation_edges != self._edges:
            self._edges = self.readings.contacts.rotation_edges
            self._unseen_um = 0
        elif abs(self._unseen_um) > self.p[params.ROTATION_UM]:
            self.verdict.lose_reference()
            # An estimate goes on although the motor stands.
            timed = self.p[params.POSITION_KIND] == params.POSITION_NONE
            fault = faults.NO_MOTION if timed else faults.COUPLING_BROKEN
            self.verdict.trip(fault, self._unseen_um)
            self._unseen_um = 0
