"""Homing: a chain of moves, each of which the protections admit by itself.

The reference is where the lower switch trips, met from above at creep speed.

    position unknown:  SEARCH -> CLEAR -> REFERENCE -> PARK
    position known:                       REFERENCE -> PARK
    with a check:                         REFERENCE -> VERIFY -> PARK

The leg after REFERENCE starts with a test of the brake, and PARK ends with one of the enable line.

Homing on the upper switch is the mirror image. Its brake test comes with REFERENCE, which lifts.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.guards.move import out_of_budget
from jackguard.firmware.sensors import switches
from jackguard.shared import codes, params, record, signals, travel

if TYPE_CHECKING:
    from array import array

    from jackguard.firmware.control.sequence import Sequence
    from jackguard.firmware.sensors.pins import Pins
    from jackguard.firmware.sensors.position import PositionSource
    from jackguard.firmware.storage.service import Service
    from jackguard.firmware.storage.store import Store

_DONE = 0
_SEARCH = 1  # at homing speed to the switch
_CLEAR = 2  # back until it has let go
_REFERENCE = 3
_VERIFY = 4  # up to the upper switch
_PARK = 5  # to the nearest soft limit
_SLOW_MS = 10_000  # an axis that creeps so long over the switch's tolerance homes at homing speed


class Homing:
    def __init__(
        self,
        run: Sequence,
        pins: Pins,
        position: PositionSource,
        store: Store,
        service: Service,
        p: array[int],
    ) -> None:
        self._run = run
        self._move = run.move
        self._pins = pins
        self._position = position
        self._state = store.state
        self._words = store.words
        self._journal = store.journal
        self._service = service
        self._p = p
        self._leg = self._next = self._planned = _DONE
        self._option = codes.HOME_LOWER
        self._side = -1  # the direction of the switch that gives the reference
        self._keyed = False
        self._met = False
        self._met_um = 0
        self._sank = False  # the load sank off the switch, so the reference is to be met again
        self._first_um = 0  # where it was met then
        self._waiting_um = 0
        self._near = False  # the planned leg stays within the switch's tolerance
        self._waiting_at = -1  # the count of starts when a leg last ended or was refused
        self.upper_found_um = 0

    def plan_first(self, option: int, keyed: bool) -> None:
        again = option == self._option and self._had_to_wait()
        self._option = option
        self._keyed = keyed
        self._sank = False
        self._side = 1 if option == codes.HOME_UPPER else -1
        if again and self._planned == _PARK and self._state.homed():
            leg = _PARK
        elif self._pins.active & switches.ahead(self._side):
            leg = _CLEAR
        elif self._state.has(record.TAPED) or not (self._state.homed() or (again and self._near)):
            leg = _SEARCH
        elif self._verifies() and self._planned == _VERIFY and self._had_to_wait():
            leg = _VERIFY
        else:
            leg = _REFERENCE
        self._plan(leg)

    def _verifies(self) -> bool:
        return self._option == codes.HOME_CHECK or self._option == codes.HOME_SURVEY

    def _place_um(self, direction: int) -> int:
        return self._p[params.UPPER_SWITCH_UM if direction > 0 else params.LOWER_SWITCH_UM]

    def take_position(self, position_um: int) -> bool:
        """A position that was measured by hand. False if the limit switches say otherwise."""
        for side in (1,) if self._state.has(record.LOWER_BROKEN) else (-1, 1):
            beyond_um = side * (position_um - self._place_um(side))
            if self._pins.active & switches.ahead(side):
                beyond_um = -beyond_um - self._p[params.HYSTERESIS_UM]
            if beyond_um > self._p[params.SWITCH_TOLERANCE_UM]:
                return False
        self._position.shift(position_um - self._words[record.POSITION_UM])
        self._state.set_homed(True)
        self._state.put(record.TAPED, True)
        return True

    def _wait_here(self) -> None:
        self._waiting_at = self._words[record.STARTS]
        self._waiting_um = self._words[record.POSITION_UM]

    def _had_to_wait(self) -> bool:
        """A leg that ran out of a budget goes on from there, if nothing has moved since."""
        outcome = self._run.outcome
        spent = out_of_budget(outcome)
        unmoved = self._waiting_at == self._words[record.STARTS]
        cranked_um = abs(self._words[record.POSITION_UM] - self._waiting_um)
        unmoved = unmoved and cranked_um <= self._p[params.DRIFT_UM]
        return unmoved and (spent or outcome == codes.OUTCOME_REFUSED)

    def test_failed(self) -> None:
        """Until a homing passes its tests, only homing and recovery may move."""
        self._state.put(record.TEST_OWED, True)

    def cancel(self, outcome: int) -> None:
        run = self._run
        if self._leg not in (_DONE, _PARK) and run.outcome == codes.OUTCOME_ARRIVED:
            run.outcome = outcome
        self._leg = self._next = _DONE

    def _plan(self, leg: int) -> None:
        p = self._p
        move = self._move
        position_um = self._words[record.POSITION_UM]
        tolerance_um = p[params.SWITCH_TOLERANCE_UM]
        creep_um_s = p[params.CREEP_UM_S]
        state = codes.STATE_HOMING
        side = self._side
        switch = switches.ahead(side)
        if leg == _SEARCH:
            missed = self._state.has(record.MISSED_UPPER if side > 0 else record.MISSED_LOWER)
            speed_um_s = creep_um_s if missed else p[params.HOMING_UM_S]
            move.ask(state, side, p[params.STROKE_UM] + p[params.SAFETY_UM], speed_um_s)
            move.keyed = self._keyed
        elif leg == _CLEAR:
            # Until the switch lets go; if it never does, the end-stop guard trips first.
            clear_um = p[params.STROKE_UM] if self._pins.active & switch else tolerance_um >> 1
            move.ask(state, -side, clear_um, creep_um_s)
        elif leg == _REFERENCE and not self._state.homed():
            move.ask(state, side, 2 * tolerance_um + p[params.HYSTERESIS_UM], creep_um_s)
        elif leg == _REFERENCE or (leg == _VERIFY and self._option == codes.HOME_CHECK):
            direction = side if leg == _REFERENCE else 1
            away_um = direction * (self._place_um(direction) - position_um)
            move.ask(state, direction, away_um + tolerance_um, p[params.TOP_UM_S])
            move.creep_um = 2 * tolerance_um
        elif leg == _VERIFY:
            move.ask(state, 1, p[params.STROKE_UM] - position_um, p[params.HOMING_UM_S])
            move.creep_um = p[params.STROKE_UM] - p[params.SOFT_HIGH_UM]
        elif self._option == codes.HOME_LOWER:
            move.ask(state, 1, p[params.SOFT_LOW_UM] - position_um, creep_um_s)
        else:
            parked_um = min(p[params.SOFT_HIGH_UM], self._met_um - tolerance_um)
            move.ask(state, -1, position_um - parked_um, creep_um_s)
        move.distance_um = move.needed_um = max(move.distance_um, 0)
        if leg == _VERIFY:
            move.seeks = signals.IN_UPPER
        elif leg == _SEARCH or leg == _REFERENCE:
            move.seeks = switch
        move.clears = not move.seeks
        slow = travel.covered_um(creep_um_s, _SLOW_MS) < tolerance_um
        if slow and leg != _SEARCH:  # or it would use up the motor's time below 25 Hz
            move.speed_um_s = max(move.speed_um_s, p[params.HOMING_UM_S])
        if slow or leg != _PARK:
            move.may_end_early()  # a long, slow axis needs more than one window's budget
        self._near = leg == _CLEAR or (leg == _REFERENCE and not self._state.homed())
        self._met = False
        self._next = _DONE
        self._planned = leg

    def started(self, accepted: bool) -> None:
        """The axis has answered the move that was planned."""
        leg = self._planned
        self._leg = leg if accepted else _DONE
        self._waiting_at = -1
        if not accepted:
            self._wait_here()
        self._run.tests_enable = self._leg == _PARK
        # Lifting, so that the load does not add to the motor's torque.
        self._run.tests_brake = self._leg >= _REFERENCE and self._move.direction > 0
        if accepted and self._state.has(record.TAPED):
            self._state.set_homed(False, True)
            self._state.put(record.TAPED, False)

    def leaves_switch(self, active_um: int, left: bool) -> None:
        """The switch that the move began on was last active at this travel."""
        clear_um = self._p[params.SWITCH_TOLERANCE_UM] >> 1
        if self._leg == _CLEAR and left:
            self._move.distance_um = active_um + clear_um
        elif self._leg == _PARK and active_um == self._run.travelled_um:
            self._run.run_on(clear_um)  # a switch that lets go late must not stay active

    def switch_met(self, position_um: int) -> bool:
        """False if the switch is not where it should be."""
        p = self._p
        self._met = True
        self._met_um = position_um
        if self._leg == _VERIFY:
            self.upper_found_um = position_um
            if self._option == codes.HOME_SURVEY:
                return True
        off_um = position_um - self._place_um(self._move.direction)
        return not self._state.homed() or abs(off_um) <= p[params.SWITCH_TOLERANCE_UM]

    def leg_ended(self) -> int:
        """Returns the switch that the leg should have met and did not, or 0."""
        leg = self._leg
        self._leg = _DONE
        self._wait_here()
        if leg == _DONE or self._run.outcome != codes.OUTCOME_ARRIVED:
            return 0
        # A reference switch that is not active now was a loose wire, or has just died. Or the
        # load has sunk off it while the brake closed: then it must trip in the same place twice.
        lost = self._move.seeks & switches.ahead(self._side) & ~self._pins.active
        if (lost and self._run.overrun_um >= 0) or (self._move.seeks and not self._met):
            return self._move.seeks
        if leg == _REFERENCE and lost and not self._sank:
            self._sank = True
            self._first_um = self._met_um
            self._next = _REFERENCE
        elif leg == _REFERENCE:
            if self._sank and abs(self._met_um - self._first_um) > self._p[params.TOLERANCE_UM]:
                return self._move.seeks
            self._take_reference()
            self._next = _VERIFY if self._verifies() else _PARK
        elif leg == _VERIFY:
            if self._option == codes.HOME_CHECK:
                self._service.serviced(codes.SERVICE_SWITCH_CHECK)
            self._next = _PARK
        elif leg == _PARK:
            self._parked()
        else:
            self._next = leg + 1
        self._leg = self._next
        return 0

    def _parked(self) -> None:
        self._state.put(record.TEST_OWED | record.TAPED, False)

    def _take_reference(self) -> None:
        correction_um = self._place_um(self._side) - self._met_um
        self._met_um += correction_um
        self._position.shift(correction_um)
        self._journal.note(
            codes.EVENT_HOMED, self._option, correction_um if self._state.homed() else 0
        )
        self._state.set_homed(True)

    def plan_next(self) -> bool:
        """False if no leg is left."""
        if self._next == _DONE:
            return False
        self._plan(self._next)
        return True
