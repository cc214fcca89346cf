"""I/O modules: no move until each has answered, and a fault once a value is too old."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol, cast

from jackguard.firmware.guards.base import Guard
from jackguard.shared import codes, faults, signals

if TYPE_CHECKING:
    from jackguard.firmware.guards.base import Setup
    from jackguard.firmware.guards.move import Move

    class Remote(Protocol):
        def complete(self) -> bool: ...
        def review(self, excused: bool) -> int: ...


class ModuleGuard(Guard):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._modules = cast("Remote", self.readings.board)

    def admit(self, move: Move) -> None:
        if move.state != codes.STATE_RECOVERY and not self._modules.complete():
            move.refuse(codes.RESULT_MODULE_NOT_READY)

    def tend(self, elapsed_ms: int) -> None:
        unit = self._modules.review(self.readings.contacts.active & signals.IN_SUPPLY != 0)
        if unit:
            self.verdict.trip_gently(faults.MODULE_LOST, unit)
