"""The limits around a seat: more force is right in its window, and for a short way out of it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.guards.force import ForceGuard
from jackguard.firmware.guards.move import SEAT
from jackguard.shared import forceblock, params, record, travel

if TYPE_CHECKING:
    from jackguard.firmware.guards.move import Move


class SeatGuard(ForceGuard):
    def note_seated(self, seated: bool) -> None:
        self.state.put(record.SEATED, seated)

    def reconfigured(self) -> None:
        super().reconfigured()
        self.note_seated(False)  # the force may be another

    def assume(self, distance_um: int, share: int) -> None:
        self.note_seated(False)

    def begin(self, move: Move) -> None:
        super().begin(move)
        self.note_seated(False)

    def _unseats(self, move: Move, position_um: int) -> bool:
        p = self.p
        if move.direction == p[params.SEAT_WAY]:
            return False
        if not self.state.homed():
            return self.readings.run.travelled_um < p[forceblock.UNSEAT_UM]
        return move.direction * (position_um - p[params.SEAT_UM]) < p[forceblock.UNSEAT_UM]

    def _limit(self, move: Move, position_um: int) -> int:
        p = self.p
        if move.seeks == SEAT and travel.room_um(p, position_um, move.direction) <= 0:
            return p[forceblock.PRESS_SHARE]
        limit = super()._limit(move, position_um)
        return max(limit, p[forceblock.UNSEAT_SHARE]) if self._unseats(move, position_um) else limit

    def admit(self, move: Move) -> None:
        super().admit(move)
        p = self.p
        in_window = travel.room_um(p, self.words[record.POSITION_UM], p[params.SEAT_WAY]) < 0
        if move.direction != p[params.SEAT_WAY] and (
            in_window if self.state.homed() else self.state.has(record.SEATED)
        ):
            way_um = max(p[forceblock.UNSEAT_UM], move.first_creep_um)
            creep_um_s = p[params.CREEP_UM_S] - p[params.SLIP_UM_S]
            move.creep_first(way_um, travel.needed_ms(min(way_um, move.distance_um), creep_um_s))
