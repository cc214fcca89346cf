"""Force: overload against buckling and rating in either direction, jam, and a failed load cell.

Time above the limit adds up from move to move, and trips. A force that climbs through the limit
trips at once. A trip, or a move too short to clear a reading that was too high, leaves a bound in
the record, just beyond that place. No move passes it until a lighter load has been measured, so
that neither trips nor tiny moves push an overload on.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.guards import progress
from jackguard.firmware.guards.base import Guard
from jackguard.firmware.sensors.debounce import Persistence
from jackguard.shared import codes, faults, fixed, params, record, travel

if TYPE_CHECKING:
    from jackguard.firmware.guards.base import Setup
    from jackguard.firmware.guards.move import Move

_OVERLOAD_MS = 200
_RISE_MS = 60  # a fast drive may take several readings over one step of a rise
_JAM_MS = 90
_RESCUED_SHARE = 5 << 13  # recovery lowers up to 1.25 times the rated load without measuring it
_MEASURING_MS = 300  # at creep speed; the room between a trip and its bound


def _bound_word(direction: int) -> int:
    return record.BOUND_UP_UM if direction > 0 else record.BOUND_DOWN_UM


class LoadGuard(Guard):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._load = self.readings.load
        self._room_um = travel.covered_um(self.p[params.CREEP_UM_S], _MEASURING_MS)
        self._room_um += self.readings.observer.unweighed_um
        self._direction = self._high_ms = self._last_share = self._rises = self._level_ms = 0
        self.fault = faults.OVERLOAD
        self._jam = Persistence(_JAM_MS)
        self._too_high = False  # the last reading of this move

    def _limit(self, move: Move, position_um: int) -> int:
        p = self.p
        direction = move.direction
        if direction != p[params.LOAD_SIGN]:
            # Lowering is the way out of an overload, so the weight itself must not trip it.
            weight = max(self._load.known_share(), _RESCUED_SHARE * self._rescues_weight(move))
            weight = fixed.scale(weight, p[params.LOWERING_Q15])
            limit = max(p[params.REVERSE_SHARE] or p[params.PERMITTED_SHARE], weight)
        elif self.state.homed():
            limit = travel.permitted_share(p, position_um)
        else:  # the screw may be fully extended, unless the move begins on the other switch
            limit = travel.permitted_share(
                p, p[params.STROKE_UM] * ((direction > 0) != move.clears)
            )
        slow = self.readings.run.speed_um_s < p[params.TORQUE_FROM_UM_S]
        if slow and self._load.opposes(direction) and self._load.by_drive(direction):
            return max(limit, p[params.CREEP_SHARE])
        return limit

    def _rescues_weight(self, move: Move) -> bool:
        """A weight that was put on at height may be too heavy to be lifted, and so measured."""
        return move.rescues and not self.p[params.BOTH_WAYS]

    def _free_um(self, move: Move) -> int:
        """The travel that is left before the bound."""
        bound_um = self.words[_bound_word(move.direction)]
        latched = self.readings.latched
        # With another fault latched, only recovery runs, so no move could back off from it.
        others = latched.count > latched.has(self.fault) + latched.has(faults.JAM)
        if not bound_um or move.clears or others:
            return fixed.LARGEST
        free_um = move.direction * (bound_um - self.words[record.POSITION_UM])
        return free_um + self._room_um * self._rescues_weight(move)

    def _judged_um(self, move: Move) -> int:
        """The place whose limit a load cell's reading at rest must keep to."""
        return self.words[record.POSITION_UM] + move.direction * move.needed_um

    def admit(self, move: Move) -> None:
        direction = move.direction
        load = self._load
        # A move that is too short to measure the load must leave room for one that is not.
        room_um = self._room_um
        needed_um = room_um + move.distance_um if move.distance_um < room_um else room_um >> 1
        if self._free_um(move) <= needed_um or (
            load.by_cell(direction) and load.share > self._limit(move, self._judged_um(move))
        ):
            move.refuse(codes.RESULT_OVERLOADED)
        elif self.words[_bound_word(direction)]:
            move.creep_first(room_um, 4 * _MEASURING_MS)

    def begin(self, move: Move) -> None:
        self._jam.lasts(False, 0)
        self._too_high = False
        self._last_share = 0
        if move.direction != self._direction:
            self._direction = move.direction
            self._high_ms = 0

    def watch(self, elapsed_ms: int) -> None:
        seen = self.readings.observer
        if not seen.span_ms:
            return
        load = self._load
        self.verdict.warn(faults.WARN_NO_TORQUE, load.no_torque)
        if self._jam.lasts(self._jams(), seen.span_ms):
            self.verdict.trip(faults.JAM, load.torque_permille)
        elif seen.most >= 0 and load.by_drive(self._direction):
            self._judge(seen.least * seen.sure, seen.likely, seen.most, seen.span_ms)

    def _jams(self) -> bool:
        run = self.readings.run
        fast = run.phase == progress.RUNNING and run.speed_um_s >= self.p[params.TORQUE_FROM_UM_S]
        spare = self._load.torque_permille - self.p[params.JAM_PERMILLE]
        return fast and spare > 0 and spare > self.readings.observer.spent_permille()

    def _judge(self, least: int, likely: int, most: int, elapsed_ms: int) -> None:
        """The load lies between `least` and `most`."""
        move = self.readings.run.move
        word = _bound_word(move.direction)
        bound_um = self.words[word]
        limit = self._limit(move, self.words[record.POSITION_UM])
        self._too_high = likely > limit
        # What a start or a ramp hides is no rise.
        rose = self._last_share > 0 and least > self._last_share + (limit >> 5)
        self._level_ms += elapsed_ms
        if rose or not 0 < self._last_share <= least or self._level_ms > _RISE_MS:
            self._rises = self._rises + 1 if rose else 0
            self._last_share = least
            self._level_ms = 0
        if least > limit:
            urgent = least > limit + (limit >> 2)
            self._high_ms += min(elapsed_ms << urgent, _OVERLOAD_MS >> 1)
            if bound_um or self._rises > 1 or self._high_ms >= _OVERLOAD_MS:
                self._trip(least)
        elif most <= limit:
            self._high_ms = 0
            limit = self._limit(move, bound_um)
            if bound_um and most < limit - (limit >> 5):
                self.words[word] = 0
                self._load.weighed(move.direction, most)

    def _trip(self, share: int) -> None:
        load = self._load
        blocked = self._jams() or self.readings.observer.may_stand()
        if blocked and load.by_drive(self._direction):
            self.verdict.trip(faults.JAM, load.torque_permille)
            return
        load.weighed(self._direction, share)
        self.verdict.trip(self.fault, fixed.scale(self.p[params.RATED_N], share))

    def end(self) -> None:
        latched = self.readings.latched
        run = self.readings.run
        direction = run.move.direction
        # A jam trip must not be a way around the bound.
        jammed = self._load.by_drive(direction) and latched.has(faults.JAM)
        if run.outcome == codes.OUTCOME_FAULT:
            self._too_high = latched.has(self.fault) or jammed
            self._high_ms = 0
        if not self._too_high or run.travelled_um <= 0:
            return
        word = _bound_word(direction)
        # From the soft limit at least, so that there is always room to measure a lighter load.
        start_um = self.p[params.SOFT_LOW_UM if direction > 0 else params.SOFT_HIGH_UM]
        along_um = max(direction * self.words[record.POSITION_UM], direction * start_um)
        along_um += self._room_um * (1 if run.outcome == codes.OUTCOME_FAULT else 2)
        if not self.words[word] or along_um < direction * self.words[word]:
            self.words[word] = direction * along_um | 1

    def tend(self, elapsed_ms: int) -> None:
        load = self._load
        run = self.readings.run
        if load.source == params.LOAD_CELL and not load.read_cell(elapsed_ms):
            self.verdict.trip_gently(faults.LOAD_SENSOR, load.cell_raw)
        if not run.driving():
            return
        if load.by_cell(self._direction) and load.measured:
            self._judge(load.share, load.share, load.share, elapsed_ms)
        if self._free_um(run.move) <= 0 and not self.verdict.given:
            self._trip(load.known_share())

    def reconfigured(self) -> None:
        """A bound outlasts new parameters, unless these leave nothing that could lift it."""
        for direction in (1, -1):
            if not (self._load.by_drive(direction) or self._load.by_cell(direction)):
                self.words[_bound_word(direction)] = 0
