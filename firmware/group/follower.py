"""A member's move: the axis's own brake sequence, with the group's plan in place of its ramps."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.control.sequence import Sequence
from jackguard.firmware.group import frames
from jackguard.firmware.guards import progress
from jackguard.shared import params, travel

if TYPE_CHECKING:
    from array import array

    from jackguard.firmware.group.plan import Plan

_RESERVE_MS = 300  # of on-time: a stop goes by way of the leader, and ends with a stretch of creep
_WAITED_MS = 3000  # its phase gets no older while it waits for others, so only a late drive trips
_LOOP_MS = 900  # the gain, in 1/s, is this over the drive's lag
_SUM_LAGS = 4  # the integral's time, in lags


class Follower(Sequence):
    """The member sets `time_ms` in each tick."""

    order: array[int]
    plan: Plan
    time_ms: int
    behind_um: int  # the plan's start, at the move's
    held: bool  # it stays in motion for the others' sake

    def _clear(self) -> None:
        super()._clear()
        self.waits = True  # for the leader, before it switches enable on
        self.holds = False
        self.error_um = self._planned_um_s = self._slip_nm_s = 0

    def stand_by(self) -> None:
        """Be in motion with no move of its own."""
        self._clear()
        self.outcome = 0
        self.phase = progress.STORING

    def step(self, elapsed_ms: int) -> None:
        if self.phase == progress.ARMING and self.waits:
            self.phase_ms = min(self.phase_ms + elapsed_ms, _WAITED_MS)
        elif not (self.phase == progress.STORING and self.held):
            super().step(elapsed_ms)

    def extend(self, more_um: int, left_ms: int) -> bool:
        """Only this member has admitted the new target."""
        return False

    def steady(self) -> bool:
        fastest = self.stage == progress.CRUISE or self.move.speed_um_s <= self._creep_um_s
        return self.phase == progress.RUNNING and self.calm and fastest

    def near_end(self) -> bool:
        """From here on, another member may have arrived."""
        left_um = self.move.distance_um - self.travelled_um
        return left_um <= self.plan.tail_um and self.phase != progress.STARTING

    def _run(self, elapsed_ms: int) -> None:
        p = self._p
        move = self.move
        if move.allowed_ms - self._on_ms <= self._stopping_ms + _RESERVE_MS:
            self.halt(move.allowed_by)
        left_um = move.distance_um - self.travelled_um - self._coast_um
        if left_um <= 0 < self.travelled_um and self.phase != progress.STARTING:
            self.arrive()
        if self.phase == progress.STARTING:
            self._await_start(elapsed_ms)
        elif self.phase == progress.RELEASING and self.phase_ms >= p[params.BRAKE_OPEN_MS]:
            self._enter(progress.RUNNING)
            self.stage = progress.BREAKAWAY
        if self.driving():
            self._follow(elapsed_ms)
        if self.phase < progress.BRAKING:
            self._command()

    def _await_start(self, elapsed_ms: int) -> None:
        p = self._p
        self.holds = self.phase_ms >= p[params.LAG_MS] and self._holds_load()
        self.holds = self.holds and not self.tests_brake
        if self.holds:
            self.phase_ms = min(self.phase_ms, _WAITED_MS)
        due = self.order[frames.STAGE] == frames.RUN and self.time_ms >= -p[params.BRAKE_OPEN_MS]
        if due or self.tests_brake:
            self._take_load(elapsed_ms)

    def _follow(self, elapsed_ms: int) -> None:
        """The plan's speed, early by the drive's delay, and trimmed by the error and its sum."""
        p = self._p
        plan = self.plan
        lag_ms = p[params.LAG_MS]
        error_um = self.travelled_um - self.behind_um - plan.travel_um(self.time_ms)
        self.error_um = error_um
        if self.phase == progress.RELEASING or (
            self.stage == progress.BREAKAWAY and self._waits_to_turn()
        ):
            return
        planned_um_s = plan.speed_um_s(self.time_ms + lag_ms // 3)
        trim_um_s = -max(-20_000, min(error_um, 20_000)) * _LOOP_MS // lag_ms
        wanted_um_s = planned_um_s + trim_um_s + self._slip_nm_s // 1000
        creep_um_s = self._creep_um_s
        most_um_s = min(planned_um_s + (planned_um_s >> 3) + creep_um_s, p[params.TOP_UM_S])
        self.speed_um_s = max(creep_um_s >> 1, planned_um_s - 2 * creep_um_s)
        self.speed_um_s = min(max(wanted_um_s, self.speed_um_s), most_um_s)
        if self.speed_um_s == wanted_um_s:
            summed_um = travel.covered_um(abs(trim_um_s), 1000 * min(elapsed_ms, 50) // lag_ms)
            self._slip_nm_s += (summed_um if trim_um_s > 0 else -summed_um) * 1000 // _SUM_LAGS
        self._name_stage(planned_um_s, elapsed_ms)

    def _name_stage(self, planned_um_s: int, elapsed_ms: int) -> None:
        before_um_s = self._planned_um_s or planned_um_s
        self._planned_um_s = planned_um_s
        if planned_um_s != before_um_s:
            self.stage = progress.ACCELERATE if planned_um_s > before_um_s else progress.DECELERATE
            self._calm_ms = self.level_ms = 0
        elif self.level_ms < self._settled_ms:
            self._calm_ms += elapsed_ms
            self.level_ms += elapsed_ms
            if self.level_ms >= self._p[params.LAG_MS] or self.stage == progress.BREAKAWAY:
                fast = planned_um_s > self.plan.creep_um_s
                self.stage = progress.CRUISE if fast else progress.CREEP
        self.calm = self._calm_ms >= self._settled_ms
