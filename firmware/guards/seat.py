"""The limits around a seat: more force is right in its window, and for a short way out of it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.guards.force import ForceGuard
from jackguard.firmware.guards.move import SEAT
from jackguard.shared import codes, forceblock, params, record, travel

if TYPE_CHECKING:
    from jackguard.firmware.guards.move import Move


class SeatGuard(ForceGuard):
    def note_seated(self, seated: bool) -> None:
        self.state.put(record.SEATED, seated)

    def reconfigured(self) -> None:
        super().reconfigured()
        if self.state.homed() and not self._in_window():
            self.note_seated(False)  # the seat is another

    def assume(self, distance_um: int, share: int) -> None:
        self.note_seated(False)

    def watch(self, elapsed_ms: int) -> None:
        super().watch(elapsed_ms)
        if self.readings.run.travelled_um > self.readings.position.noise_um:
            self.note_seated(False)

    def tend(self, elapsed_ms: int) -> None:
        super().tend(elapsed_ms)
        p = self.p
        load = self._load
        given_way = 2 * load.share < p[forceblock.SEAT_READING] - p[params.LOAD_SHARE]
        if given_way and load.measured and load.by_cell(p[params.SEAT_WAY]):
            self.note_seated(False)

    def _in_window(self) -> bool:
        return travel.room_um(self.p, self.words[record.POSITION_UM], self.p[params.SEAT_WAY]) < 0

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
        seated = self.state.has(record.SEATED)
        if move.direction == p[params.SEAT_WAY]:
            if seated:
                move.refuse(codes.RESULT_SEAT_IN_THE_WAY)
        elif self._in_window() if self.state.homed() else seated:
            way_um = max(p[forceblock.UNSEAT_UM], move.first_creep_um)
            creep_um_s = p[params.CREEP_UM_S] - p[params.SLIP_UM_S]
            move.creep_first(way_um, travel.needed_ms(min(way_um, move.distance_um), creep_um_s))
