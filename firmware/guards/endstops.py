"""End stops: what the limit switches let the axis do, and whether they agree with the position.

`Pins` cuts the outputs when a switch trips. This names what happened, and keeps what it shows
of that switch in the record. So each direction has a state, and a table says what it permits.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.guards import progress
from jackguard.firmware.guards.base import Guard
from jackguard.firmware.sensors import switches
from jackguard.firmware.sensors.debounce import Persistence
from jackguard.shared import codes, faults, params, record, signals, travel

if TYPE_CHECKING:
    from jackguard.firmware.guards.base import Setup
    from jackguard.firmware.guards.move import Move

_CONFIRM_MS = 600  # at rest; by then a supply that is failing has opened the other contacts too
_BY_EYE_MS = 2500

# The state of a direction.
_FREE = 0
_MISSED = 1  # the switch ahead did not trip at its place, and has not been seen to work since
_DOUBTFUL = (
    2  # the switch behind tripped or stuck in a move away from it, or the one ahead is broken
)
_CLOSED = 3  # the switch ahead is active, or such moves have gone the wrong way

_GO = 0
_SEARCH = 1  # on to the switch, but short of where the count puts the mechanical stop
_LIMIT = 2  # to the soft limit by the count, or else in steps by eye
_TRIP = 3
_REFUSE = 4
# By state: for any move, homing from a known position, homing with the key, and recovery.
_PERMITS = (
    (_GO, _GO, _GO, _GO),
    (_TRIP, _GO, _SEARCH, _SEARCH),
    (_REFUSE, _REFUSE, _REFUSE, _LIMIT),
    (_REFUSE, _REFUSE, _REFUSE, _REFUSE),
)


def _barred(direction: int) -> int:
    return record.BARRED_UP if direction > 0 else record.BARRED_DOWN


def _wrong_way(direction: int) -> int:
    return record.WRONG_WAY_UP if direction > 0 else record.WRONG_WAY_DOWN


def _missed(switch: int) -> int:
    return record.MISSED_LOWER if switch == signals.IN_LOWER else record.MISSED_UPPER


def _broken(switch: int) -> int:
    return record.LOWER_BROKEN if switch == signals.IN_LOWER else record.UPPER_BROKEN


class EndStopGuard(Guard):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        p = self.p
        self._tolerance_um = p[params.SWITCH_TOLERANCE_UM]
        beyond_um = max(p[params.LOWER_SWITCH_UM], p[params.STROKE_UM] - p[params.UPPER_SWITCH_UM])
        self._stuck_um = p[params.LEAVE_UM] or (
            beyond_um + max(p[params.SAFETY_UM], p[params.HYSTERESIS_UM]) + self._tolerance_um
        )
        self._lasting = Persistence(_CONFIRM_MS)
        self._active = 0  # the switches at the last look
        self._on_cam = switches.BOTH  # those that have been active since the axis came to rest...
        self._rest_um = self.words[record.POSITION_UM]  # ...here
        self._forgiven = 0  # the record.MISSED_* flag that has only just been cleared
        self._tripped = 0  # the switch that cut this move
        self._retries = False  # it tries again to leave a switch that did not let go
        self._backed_um = 0  # that moves off a switch have gone the wrong way
        self._loose = False  # the lower switch ended a recovery, and did not stay active

    def reconfigured(self) -> None:
        self._free(1)
        self._free(-1)

    def _free(self, direction: int) -> None:
        self.state.put(_barred(direction) | _wrong_way(direction), False)

    def admit(self, move: Move) -> None:
        state = self.state
        direction = move.direction
        if move.rescues:
            self._ignore_faulty(move)
        known = move.references and state.homed() and not state.has(record.TAPED)
        permit = _PERMITS[self._state_of(move)][3 if move.rescues else 2 * move.keyed or known]
        position_um = self.words[record.POSITION_UM]
        if permit == _REFUSE:
            move.refuse(codes.RESULT_ON_SWITCH)
        elif permit == _TRIP:
            self.switch_missed(switches.ahead(direction))
            move.refuse(codes.RESULT_TRIPPED)
        elif permit == _SEARCH:
            room_um = self.p[params.STROKE_UM] - position_um if direction > 0 else position_um
            room_um += self.p[params.SAFETY_UM] >> 1
            if state.counted() and room_um > self._tolerance_um:
                move.shorten(room_um)
        elif permit == _LIMIT and state.counted():
            move.shorten(travel.room_um(self.p, position_um, direction))
            if move.distance_um <= self.p[params.TOLERANCE_UM]:
                move.refuse(codes.RESULT_BEYOND_LIMIT)
        elif permit == _LIMIT:
            move.step_by_eye(_BY_EYE_MS)

    def _ignore_faulty(self, move: Move) -> None:
        """A switch that has shown itself faulty does not cut a recovery."""
        behind = switches.ahead(-move.direction)
        fault = faults.UPPER_SWITCH if move.direction < 0 else faults.LOWER_SWITCH
        if self.readings.contacts.active & behind or self.readings.latched.has(fault):
            move.ignore(behind)
        if move.direction < 0 and (self.state.has(record.LOWER_BROKEN) or self._loose):
            move.ignore(signals.IN_LOWER)

    def _state_of(self, move: Move) -> int:
        direction = move.direction
        ahead = switches.ahead(direction)
        if self.readings.contacts.active & ahead & ~move.ignored:
            return _CLOSED
        if self.state.has(_wrong_way(direction)):
            return _CLOSED
        # Where no sensor tells the direction, a jam on the lower switch looks the same.
        checked = move.keyed and direction > 0 and self.p[params.LEAVE_UM]
        if move.ignored & ahead or (self.state.has(_barred(direction)) and not checked):
            return _DOUBTFUL
        return _MISSED if self.state.has(_missed(ahead)) else _FREE

    def begin(self, move: Move) -> None:
        self._retries = self.state.has(_barred(move.direction))

    def watch(self, elapsed_ms: int) -> None:
        readings = self.readings
        run = readings.run
        active = readings.contacts.active & switches.BOTH
        leaving = readings.switches.leaving
        if active and self._too_far_back():
            self._trip_backward()
        elif not leaving:
            if self.state.homed() and not run.move.references:
                self._judge_place()
        elif active & leaving and run.travelled_um > self._stuck_um:
            self.verdict.lose_reference(True)
            if self.p[params.LEAVE_UM]:  # it may have run the wrong way, unseen
                self.state.put(_barred(run.move.direction), True)
            else:
                self._blame(leaving)
            self.verdict.trip(faults.SWITCH_STUCK, leaving)

    def _backward_um(self) -> int:
        """How far this move may have gone further on to the sound switch behind it."""
        run = self.readings.run
        behind = switches.ahead(-run.move.direction)
        broken = run.move.rescues and self.state.has(_broken(behind))
        if broken or not self.readings.contacts.active & behind:
            return 0
        if self.p[params.LEAVE_UM] and self._retries:
            return run.travelled_um  # no sensor tells the direction
        return -run.travelled_um * self.readings.went_backward()

    def _too_far_back(self) -> bool:
        """Each try is short, but no switch is left between their sum and the stop."""
        backward_um = self._backward_um()
        return backward_um > 0 and 2 * (self._backed_um + backward_um) > self.p[params.SAFETY_UM]

    def _trip_backward(self) -> None:
        if self.readings.went_backward():
            self.verdict.trip(faults.WRONG_DIRECTION, self.readings.run.travelled_um)
        else:
            self.verdict.trip(faults.SWITCH_STUCK, self.readings.contacts.active & switches.BOTH)

    def switch_tripped(self, switch: int, position_um: int) -> None:
        readings = self.readings
        run = readings.run
        direction = run.move.direction
        if switch == switches.ahead(-direction):
            self.state.put(_barred(direction), True)
            # A count that cannot tell the direction has run as far the other way.
            off_um = self._off_um(switch, position_um - 2 * direction * run.travelled_um)
            mirrored = abs(off_um) <= self._tolerance_um + self.words[record.DOUBT_UM]
            one_way = (
                self.p[params.LEAVE_UM]
                and self.state.homed()
                and direction != self.p[params.LOAD_SIGN]
            )
            if readings.went_backward() or (one_way and mirrored):
                self.state.put(_wrong_way(direction), True)
                self.verdict.trip(faults.WRONG_DIRECTION, -abs(run.travelled_um))
            else:
                self._blame(switch if self.state.homed() else switch & signals.IN_LOWER)
        elif self.state.homed() and self._off_um(switch, position_um) < -self._tolerance_um:
            self._blame(switch & signals.IN_UPPER)
        elif direction > 0:  # it has reached the top, and the lower switch has not let go
            self._blame(readings.contacts.active & signals.IN_LOWER)
        self._tripped = switch
        self._trip(switch | readings.contacts.active & switches.BOTH, position_um)

    def _blame(self, faulty: int) -> None:
        if faulty & signals.IN_LOWER:
            self.state.put(record.LOWER_BROKEN, True)
        if faulty & signals.IN_UPPER:
            self.state.put(record.UPPER_BROKEN, True)

    def end(self) -> None:
        active = self.readings.contacts.active
        run = self.readings.run
        if not active & signals.IN_SUPPLY:
            self._blame(self._tripped & ~active)  # a sound switch stays on its cam
            self._see_work(active, False)
            if self._too_far_back():
                direction = run.move.direction
                self.state.put(_barred(direction) | _wrong_way(direction), True)
                self._trip_backward()
            else:
                self._backed_um += self._backward_um()
            if not run.move.rescues:
                self._loose = False
            elif run.outcome == codes.OUTCOME_SOFT_LIMIT and run.move.seeks & signals.IN_LOWER:
                self._loose = not active & signals.IN_LOWER
        self._tripped = 0

    def _off_um(self, switch: int, position_um: int) -> int:
        lower = switch == signals.IN_LOWER
        return position_um - self.p[params.LOWER_SWITCH_UM if lower else params.UPPER_SWITCH_UM]

    def _trip(self, active: int, position_um: int) -> None:
        if active == switches.BOTH:
            if self.state.counted():
                self._blame(active)
            self.verdict.trip(faults.BOTH_SWITCHES)
            return
        move = self.readings.run.move
        off_um = self._off_um(active, position_um)
        # A reference that was just taken may have come from the same faulty switch.
        if abs(off_um) > self._tolerance_um or move.references:
            self.verdict.lose_reference(True)
        elif self.state.homed() and active == switches.ahead(move.direction):
            self.verdict.trip(faults.OVERTRAVEL, self.readings.observer.speed_um_s)  # both agree
        lower = active == signals.IN_LOWER
        self.verdict.trip(faults.LOWER_SWITCH if lower else faults.UPPER_SWITCH, off_um)

    def _expected(self, margin_um: int) -> int:
        """The switches that the position says are active, each moved inward by the margin."""
        position_um = self.words[record.POSITION_UM]
        low = position_um < self.p[params.LOWER_SWITCH_UM] + margin_um
        high = position_um > self.p[params.UPPER_SWITCH_UM] - margin_um
        return signals.IN_LOWER * low | signals.IN_UPPER * high

    def _judge_place(self) -> None:
        missing = self._expected(-self._tolerance_um) & ~self.readings.contacts.active
        if missing:
            self.switch_missed(missing)

    def switch_missed(self, switch: int) -> None:
        self.state.put(_missed(switch), True)
        if self.state.homed():
            self.verdict.lose_reference(True)
        lower = switch == signals.IN_LOWER
        self.verdict.trip(faults.LOWER_SWITCH_MISSING if lower else faults.UPPER_SWITCH_MISSING)

    def _see_work(self, contacts: int, lasts: bool) -> None:
        """A switch that opens has been seen to work, unless it turns out that its supply went."""
        active = contacts & switches.BOTH
        if contacts & signals.IN_SUPPLY:
            self.state.put(self._forgiven, True)
        if lasts or not active or contacts & signals.IN_SUPPLY:
            self._forgiven = 0
        elif active != switches.BOTH and self.state.has(_missed(active)):
            self._forgiven = _missed(active)
            self.state.put(self._forgiven, False)

    def tend(self, elapsed_ms: int) -> None:
        state = self.state
        contacts = self.readings.contacts.active
        active = contacts & switches.BOTH
        resting = self.readings.run.phase == progress.IDLE and not contacts & signals.IN_SUPPLY
        lasts = self._lasting.lasts(resting and 0 != active == self._active, elapsed_ms)
        self._active = active
        if not active:
            self._backed_um = 0
        if not active & signals.IN_UPPER:
            self._free(-1)
            state.put(record.UPPER_BROKEN, False)
        if not active & signals.IN_LOWER:
            self._free(1)
            if not state.has(record.COUNT_KEPT):
                state.put(record.LOWER_BROKEN, False)
        self._see_work(contacts, lasts)
        if resting:
            self._on_cam &= active
        else:
            self._on_cam = switches.BOTH
            self._rest_um = self.words[record.POSITION_UM]
        if lasts:
            self._judge_rest(active)
        elif resting and state.homed() and not active:
            self._judge_place()
        verdict = self.verdict
        verdict.warn(faults.WARN_UP_INHIBITED, state.has(record.MISSED_UPPER))
        verdict.warn(faults.WARN_DOWN_INHIBITED, state.has(record.MISSED_LOWER))
        barred = state.has(record.BARRED_UP | record.BARRED_DOWN)
        verdict.warn(faults.WARN_LEAVING_INHIBITED, barred and not contacts & signals.IN_SUPPLY)

    def _judge_rest(self, active: int) -> None:
        position_um = self.words[record.POSITION_UM]
        if abs(position_um - self._rest_um) <= self.readings.position.noise_um:
            self._blame(active & ~self._on_cam)
        late_um = self.p[params.HYSTERESIS_UM] if active & self._on_cam else 0
        # Unhomed, one switch may be active anywhere: that is how it is tried by hand.
        stray = self.state.homed() and active & ~self._expected(self._tolerance_um + late_um)
        if stray or active == switches.BOTH:
            self._trip(active, position_um)
