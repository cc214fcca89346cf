"""An axis with no encoder. A move to an end runs on until the switch ends it, or is overdue.

homing:        [off the switch] -> to the switch
with a check:  [off the switch] -> to the lower switch -> to the upper one
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.control.axis import Axis
from jackguard.firmware.guards import progress
from jackguard.firmware.sensors import switches
from jackguard.shared import codes, faults, params, reckoning, record, signals, travel

if TYPE_CHECKING:
    from jackguard.firmware.sensors.estimate import Estimate


class TimedAxis(Axis):
    position: Estimate
    _option = codes.HOME_LOWER
    _heading = 0  # the direction of homing's next leg
    _keyed = False
    _overdue_um = 0  # in a move to an end, the travel by which the switch must have come

    def start(self, source: int) -> int:
        move = self.move
        p = self.p
        if move.state != codes.STATE_HOMING:
            self._heading = 0
        move.seeks = switches.ahead(move.direction)
        homed = self.homed()
        room_um = p[params.STROKE_UM]
        if homed:
            room_um = travel.room_um(p, self.position.position_um(), move.direction)
        self._overdue_um = 0
        if move.distance_um >= room_um - p[params.TOLERANCE_UM] and not move.coast_from_um:
            move.distance_um += reckoning.overdue_um(p, move.distance_um, move.speed_um_s)
            move.distance_um += self.words[record.DOUBT_UM] if homed else 0
            self._overdue_um = move.distance_um
        return super().start(source)

    def home(self, source: int, option: int, keyed: bool = False) -> int:
        self._keyed = keyed
        self._option = option
        self._heading = 1 if option == codes.HOME_UPPER else -1
        return self._leg(source)

    def _leg(self, source: int) -> int:
        p = self.p
        move = self.move
        direction = self._heading
        if self.pins.active & switches.ahead(direction):
            direction = -direction
            distance_um = p[params.START_UM]
        elif self.homed() and self._option != codes.HOME_SURVEY:
            distance_um = travel.room_um(p, self.position.position_um(), direction)
        else:
            distance_um = p[params.STROKE_UM]
        move.ask(codes.STATE_HOMING, direction, distance_um, p[params.TOP_UM_S])
        move.keyed = self._keyed and direction == self._heading
        move.may_end_early()
        result = self.start(source)
        if result != codes.RESULT_ACCEPTED:
            self._heading = 0
        return result

    def energised(self) -> None:
        self.position.doubt(self.p[params.START_UM])
        super().energised()

    def halt(self, outcome: int) -> None:
        if self._heading and self.sequence.outcome == codes.OUTCOME_ARRIVED:
            self.sequence.outcome = outcome
        self._heading = 0
        super().halt(outcome)

    def steer(self, elapsed_ms: int) -> None:
        run = self.sequence
        move = self.move
        # A step counts from where the axis stands, any other move from where the switch lets go.
        step = move.state == codes.STATE_JOGGING and move.ending != codes.OUTCOME_SOFT_LIMIT
        if run.turning() and self.pins.active & self._switches.leaving and not step:
            move.distance_um += abs(self.position.step_um)
        holder = self.holder
        super().steer(elapsed_ms)
        if self._heading and run.phase == progress.IDLE:
            if run.outcome != codes.OUTCOME_ARRIVED or self.latch.count:
                self._heading = 0
            elif self._leg(holder) != codes.RESULT_ACCEPTED:
                run.outcome = codes.OUTCOME_REFUSED

    def _place_um(self) -> int:
        """Of the switch ahead."""
        return self.p[params.UPPER_SWITCH_UM if self.move.direction > 0 else params.LOWER_SWITCH_UM]

    def _early(self) -> bool:
        off_um = abs(self._place_um() - self.position.position_um())
        return off_um > self.words[record.DOUBT_UM] + self.p[params.SWITCH_TOLERANCE_UM]

    def _switch_met(self) -> None:
        p = self.p
        move = self.move
        run = self.sequence
        place_um = self._place_um()
        off_um = place_um - self.position.position_um()
        homing = move.state == codes.STATE_HOMING
        known = self.homed() and not (homing and self._option == codes.HOME_SURVEY)
        seeks = move.seeks
        others = (self.pins.cut_by | self.pins.active) & (switches.BOTH | switches.INTERLOCKS)
        if (known and self._early()) or others & ~move.ignored != seeks:
            move.seeks = 0
            super()._switch_met()
            return
        self.pins.cut_by = 0
        run.cut(run.outcome or (move.ending if self._overdue_um else codes.OUTCOME_MISSED))
        self._overdue_um = 0
        if homing and seeks == signals.IN_UPPER:
            self.homing.upper_found_um = (
                p[params.LOWER_SWITCH_UM] + run.travelled_um - self._switches.leaving_um
            )
        if homing or not known:
            self.journal.note(codes.EVENT_HOMED, self._option, off_um if known else 0)
        self.position.met(place_um)
        self.store.state.set_homed(True)
        if homing:
            checks = self._option == codes.HOME_CHECK or self._option == codes.HOME_SURVEY
            self._heading = 1 if self._heading and checks and move.direction < 0 else 0
            if self._option == codes.HOME_CHECK and move.direction > 0:
                self.service.serviced(codes.SERVICE_SWITCH_CHECK)

    def rested(self) -> None:
        run = self.sequence
        if run.outcome == codes.OUTCOME_MISSED and not run.was_cut:
            run.outcome = codes.OUTCOME_ARRIVED  # as far as anyone can tell
        if 0 < self._overdue_um <= self.move.distance_um and run.outcome == self.move.ending:
            switch = self.move.seeks
            self.trip(faults.SWITCH_OVERDUE, switch)
            for guard in self.guards.all:
                guard.switch_missed(switch)
            self.act()
        elif run.outcome == codes.OUTCOME_FAULT and self.latch.count:
            self.lose_reference()  # the motor may have stood before the trip
        active = self.pins.active
        if not active & switches.BOTH:  # how far it has coasted goes with the load
            self.position.doubt(3 * self.p[params.OVERRUN_UM] >> 2)
        elif active & switches.ahead(self.move.direction) and self.homed() and not self._early():
            self.position.met(self._place_um())  # it has coasted on to the switch
        super().rested()
