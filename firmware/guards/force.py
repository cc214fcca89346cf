"""Force by position: the trip that follows the load's curve, and the band around the taught force.

Both only lower the load guard's limit, so its sums and its bound hold for them too. The host has
worked out the tables, and nothing here changes them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.guards import progress
from jackguard.firmware.guards.obstacle import ObstacleGuard
from jackguard.firmware.sensors.curve import cell
from jackguard.firmware.sensors.debounce import Wire
from jackguard.shared import faults, fixed, forceblock, params, record, sensors, signals

if TYPE_CHECKING:
    from jackguard.firmware.guards.base import Setup
    from jackguard.firmware.guards.move import Move
    from jackguard.firmware.sensors.curve import CurvedLoad

_SLACK_MS = 150  # two readings: the torque soon rises again, as the screw begins to pull


class ForceGuard(ObstacleGuard):
    _load: CurvedLoad

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._slack_ms = 0  # adds up from move to move
        self._wire = Wire()
        self._highest = [
            max(self.p[at : at + forceblock.CELLS])
            for at in (forceblock.TRIP_DOWN, forceblock.TRIP_UP)
        ]
        if self.readings.latched.has(faults.OBSTACLE):
            self.fault = faults.OBSTACLE

    def _limit(self, move: Move, position_um: int) -> int:
        limit = super()._limit(move, position_um)
        if self._rescues_weight(move) and not self._load.opposes(move.direction):
            return limit
        p = self.p
        up = move.direction > 0
        homed = self.state.homed()
        at = cell(p, position_um) + up * forceblock.CELLS
        trip = p[forceblock.TRIP_DOWN + at] if homed else self._highest[up]
        band = p[forceblock.BAND_DOWN + at] if homed and not move.rescues else limit
        if self._load.by_drive(move.direction):
            speed_um_s = self.readings.run.speed_um_s
            if speed_um_s < p[params.TORQUE_FROM_UM_S]:
                trip = fixed.scale(trip, p[forceblock.CREEP_Q15])
            slow = 32 * fixed.ratio(p[params.TOP_UM_S] - speed_um_s, p[params.TOP_UM_S], 1024)
            band += fixed.scale(fixed.scale(band, slow), p[forceblock.BAND_CREEP_Q15])
        if not self._load.opposes(move.direction):  # the weight itself must not trip its way down
            trip = max(trip, fixed.scale(self._load.known_share(), p[params.LOWERING_Q15]))
        return min(limit, trip, band)

    def _trip(self, share: int) -> None:
        """A force that the jack could carry is no overload."""
        move = self.readings.run.move
        carried = share <= super()._limit(move, self.words[record.POSITION_UM])
        self.fault = faults.OBSTACLE if carried else faults.OVERLOAD
        super()._trip(share)

    def _judged_um(self, move: Move) -> int:
        """The load will be another further on."""
        return self.words[record.POSITION_UM]

    def admit(self, move: Move) -> None:
        position_um = self.words[record.POSITION_UM]
        if self.state.homed():
            self._load.plan(position_um, position_um + move.direction * move.needed_um)
        super().admit(move)

    def tend(self, elapsed_ms: int) -> None:
        load = self._load
        run = self.readings.run
        load.follow(self.state.homed())
        if run.phase == progress.IDLE:
            load.plan_cycle()
        if self.p[params.FORCE_PARTS] & params.FORCE_POWER:
            raw = self.readings.board.analogue(signals.ADC_LOAD)
            broken = raw != sensors.NO_READING and sensors.loop_value(raw, 0) == sensors.BROKEN
            if self._wire.fails(broken, elapsed_ms):
                self.verdict.trip_gently(faults.LOAD_SENSOR, raw)
        super().tend(elapsed_ms)
        lowering = run.move.direction != self.p[params.LOAD_SIGN]
        if lowering and run.turning() and self.state.homed() and not run.move.rescues:
            self._judge_slack(elapsed_ms)

    def _judge_slack(self, elapsed_ms: int) -> None:
        """Something else has begun to carry the load."""
        load = self._load
        run = self.readings.run
        if load.by_cell(-run.move.direction) and load.measured:
            share = load.share
        elif run.steady() and run.speed_um_s >= self.p[forceblock.LEAST_FROM_UM_S]:
            if load.torque_permille < 0:
                return
            share = load.share_of(load.torque_permille)
        else:
            return
        least = self.p[forceblock.LEAST + cell(self.p, self.words[record.POSITION_UM])]
        self._slack_ms = self._slack_ms + elapsed_ms if share < least else 0
        if self._slack_ms >= _SLACK_MS:
            self._slack_ms = _SLACK_MS
            self.verdict.trip(faults.FORCE_LOW, fixed.scale(self.p[params.RATED_N], share))
