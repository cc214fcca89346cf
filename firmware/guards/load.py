"""Load: overload against buckling and rating in either direction, jam, and a failed load cell.

An overload leaves a bound in the record, just beyond the place of the trip. No move passes it
until a lighter load has been measured, so that trip after trip cannot push the axis on.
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
    from jackguard.firmware.sensors.slip import Slip

_OVERLOAD_MS = 200  # adds up over moves that are too short to tell
_JAM_MS = 100
_BREAKAWAY_MS = 100  # so long after the brake's time, the drive's figure may still show the brake
_UNWEIGHED_SHARE = 5 << 13  # recovery lowers up to 1.25 times the rated load without weighing it
_WEIGHING_MS = 300  # at creep speed; the room between a trip and its bound


def _bound_word(direction: int) -> int:
    return record.BOUND_UP_UM if direction > 0 else record.BOUND_DOWN_UM


class LoadGuard(Guard):
    def __init__(self, setup: Setup, slip: type[Slip] | None) -> None:
        super().__init__(setup)
        p = self.p
        self._load = self.readings.load
        self._jam = Persistence(_JAM_MS)
        self._room_um = travel.covered_um(p[params.CREEP_UM_S], _WEIGHING_MS)
        self._ramp_share = fixed.scale(p[params.RAMP_PERMILLE], p[params.TORQUE_SHARE_Q15])
        self._high_ms = self._direction = self._permitted_um = 0
        self._suspect = 0  # the direction whose next move is to be weighed before it speeds up
        self._unweighed_um = 0  # travel since the drive last showed a permitted load, up positive
        self._driven = False  # an overload turns the motor, whose torque is then no resistance
        self._slip = None
        if slip:
            # An estimated or filtered position shows no slip.
            counts = p[params.POSITION_KIND] <= params.POSITION_PULSE
            self._slip = slip(p, self.readings.position.count_um if counts else 0)

    def _limit(self, direction: int, position_um: int) -> int:
        p = self.p
        if direction != p[params.LOAD_SIGN]:
            # Lowering is the way out of an overload, so the weight itself must not trip it.
            weight = self._load.known_share()
            if self._rescuing():
                weight = max(weight, _UNWEIGHED_SHARE)
            weight = fixed.scale(weight, p[params.LOWERING_Q15])
            return max(p[params.REVERSE_SHARE] or p[params.PERMITTED_SHARE], weight)
        if not self.state.homed():
            # The screw may be fully extended, unless homing is backing off the switch there.
            position_um = p[params.STROKE_UM] * ((direction > 0) != self._clearing())
        return travel.permitted_share(p, position_um)

    def _rescuing(self) -> bool:
        """A weight that was put on at height may be too heavy to be lifted, and so weighed."""
        return self.readings.run.move.state == codes.STATE_RECOVERY and not self.p[params.BOTH_WAYS]

    def _clearing(self) -> bool:
        move = self.readings.run.move
        return move.state == codes.STATE_HOMING and not move.seeks

    def _at_bound(self, move: Move) -> bool:
        direction = move.direction
        bound_um = self.words[_bound_word(direction)]
        if not bound_um or self._clearing():
            return False
        latched = self.readings.latched
        if latched.count > latched.has(faults.OVERLOAD) + latched.has(faults.JAM):
            return False  # only recovery runs, so no move could back off from the bound
        beyond_um = direction * (self.words[record.POSITION_UM] - bound_um)
        return beyond_um >= self._room_um * self._rescuing()

    def admit(self, move: Move) -> None:
        direction = move.direction
        load = self._load
        end_um = self.words[record.POSITION_UM] + direction * move.needed_um
        if self._at_bound(move) or (
            load.by_cell(direction) and load.share > self._limit(direction, end_um)
        ):
            move.refuse(codes.RESULT_OVERLOADED)
            return
        due = direction * self._unweighed_um > self._room_um
        if due:
            self._suspect = direction
        if self.words[_bound_word(direction)] or self._suspect == direction:
            move.creep_first(self._room_um, 4 * _WEIGHING_MS, due * 2 * self._room_um // 3)

    def begin(self, move: Move) -> None:
        self._samples = self._load.samples
        self._high_samples = self._speed_um_s = self._sampled_um = 0
        self._sampled_ms = self._changed_ms = self._permitted_um = 0
        if move.direction != self._direction:
            self._direction = move.direction
            self._high_ms = 0

    def watch(self, elapsed_ms: int) -> None:
        load = self._load
        run = self.readings.run
        if run.phase == progress.RUNNING:
            if run.speed_um_s != self._speed_um_s:
                self._slowing = run.speed_um_s < self._speed_um_s
                self._speed_um_s = run.speed_um_s
                self._changed_ms = run.phase_ms
            if self._slip and 2 * (run.phase_ms - self._changed_ms) < self.p[params.LAG_MS]:
                self._slip.restart(run.travelled_um, run.phase_ms)
        # Only fresh samples count: one from the start, against the brake, may still stand.
        if load.samples != self._samples:
            self._samples = load.samples
            p = self.p
            fast = run.phase == progress.RUNNING and run.speed_um_s >= p[params.TORQUE_FROM_UM_S]
            high = fast and load.torque_permille > p[params.JAM_PERMILLE]
            self._high_samples = self._high_samples + 1 if high else 0
            self.verdict.warn(faults.WARN_NO_TORQUE, load.no_torque)
            if run.phase >= progress.RUNNING and load.by_drive(self._direction):
                self._take_sample()
        if self._jam.lasts(self._high_samples > 0, elapsed_ms) and self._high_samples > 1:
            self.verdict.trip(faults.JAM, load.torque_permille)

    def _take_sample(self) -> None:
        load = self._load
        run = self.readings.run
        moved_um = run.travelled_um - self._sampled_um
        elapsed_ms = run.phase_ms - self._sampled_ms
        started = self._sampled_um > 0 and run.phase_ms >= _BREAKAWAY_MS
        self._sampled_um = run.travelled_um
        self._sampled_ms = run.phase_ms
        limit = self._limit(self._direction, self.words[record.POSITION_UM])
        if moved_um > 0 and load.share_of(load.torque_permille) <= limit:
            self._permitted_um = run.travelled_um
        if not started or moved_um <= 0 or run.phase != progress.RUNNING:
            return  # a standstill is a jam, which has its own trip
        p = self.p
        least = most = load.torque_permille
        if slip := self._slip:
            slip.take(most, self.readings.drive.frequency_chz, run.travelled_um, run.phase_ms)
            least = slip.least
            most = slip.most
            load.cap(most)
        least = load.share_of(least)
        most = load.share_of(most)
        level_ms = run.phase_ms - self._changed_ms
        lag_ms = p[params.LAG_MS]
        lowering = self._direction != p[params.LOAD_SIGN]
        if level_ms >= lag_ms:
            ahead_um = moved_um - travel.covered_um(run.speed_um_s, elapsed_ms)
            self._driven = ahead_um > 0 and lowering and least > limit
        elif not self._slowing:
            least -= self._ramp_share
        else:
            # A short move has no level part. Its end, at creep speed, is a reason to look closer.
            if most > limit:
                self._suspect = self._direction
            elif self._suspect == self._direction and not self._high_ms:
                self._suspect = 0
            return
        if self._driven and lowering:
            least = most = 0
        self._weigh(least, most, elapsed_ms)

    def _weigh(self, least: int, most: int, elapsed_ms: int) -> None:
        """The load lies between these two."""
        direction = self._direction
        word = _bound_word(direction)
        bound_um = self.words[word]
        limit = self._limit(direction, self.words[record.POSITION_UM])
        if least > limit:
            self._suspect = direction
            urgent = least > limit + (limit >> 2) or self.readings.run.move.first_creep_um > 0
            self._high_ms += min(elapsed_ms << urgent, _OVERLOAD_MS >> 1)
            if bound_um or self._high_ms >= _OVERLOAD_MS:
                self._trip(least)
        elif most <= limit:
            self._high_ms = 0
            self._permitted_um = self.readings.run.travelled_um
            if self._suspect == direction:
                self._suspect = 0
            limit = self._limit(direction, bound_um)
            if bound_um and most < limit - (limit >> 5):
                self.words[word] = 0
                self._load.weighed(direction, most)

    def _trip(self, share: int) -> None:
        self._load.weighed(self._direction, share)
        self.verdict.trip(faults.OVERLOAD, fixed.scale(self.p[params.RATED_N], share))

    def end(self) -> None:
        latched = self.readings.latched
        run = self.readings.run
        direction = run.move.direction
        by_drive = self._load.by_drive(direction)
        # A permitted reading says nothing of the travel in the other direction.
        unweighed_um = direction * self._unweighed_um + run.travelled_um if by_drive else 0
        if self._permitted_um:
            unweighed_um = min(unweighed_um, run.travelled_um - self._permitted_um)
        self._unweighed_um = direction * max(-0x1000000, min(unweighed_um, 0x1000000))
        # A jam trip must not be a way around the bound.
        tripped = latched.has(faults.OVERLOAD) or (by_drive and latched.has(faults.JAM))
        if not tripped or run.outcome != codes.OUTCOME_FAULT or run.travelled_um <= 0:
            return
        self._high_ms = 0
        word = _bound_word(direction)
        # From the soft limit at least, so that there is always room to measure a lighter load.
        start_um = self.p[params.SOFT_LOW_UM if direction > 0 else params.SOFT_HIGH_UM]
        along_um = max(direction * self.words[record.POSITION_UM], direction * start_um)
        along_um += self._room_um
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
            self._weigh(load.share, load.share, elapsed_ms)
        if self._at_bound(run.move) and not self.verdict.given:
            self._trip(load.known_share())

    def reconfigured(self) -> None:
        """A bound outlasts new parameters, unless these leave nothing that could lift it."""
        for direction in (1, -1):
            if not (self._load.by_drive(direction) or self._load.by_cell(direction)):
                self.words[_bound_word(direction)] = 0
