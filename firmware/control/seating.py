"""An axis with one end that is reached by force.

A jog that way, or a move to the seat, runs on through the soft limit at creep speed. As the force
rises, two readings give the seat's stiffness, and so the place at which the force will stand. The
axis stops for that place, which is surer than to wait for a reading that comes late.

The limit switch behind the seat cannot be reached, so the axis homes on the other one.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.control import modes
from jackguard.firmware.control.axis import Axis
from jackguard.firmware.guards import progress
from jackguard.firmware.guards.move import SEAT
from jackguard.shared import codes, faults, fixed, forceblock, params, record, signals, travel

if TYPE_CHECKING:
    from jackguard.firmware.guards.seat import SeatGuard
    from jackguard.firmware.sensors.curve import CurvedLoad

_NOTED_UM = 100  # a seat that has moved so far is an event
_RAN_ITS_COURSE = (codes.OUTCOME_ARRIVED, codes.OUTCOME_SOFT_LIMIT, codes.OUTCOME_MISSED)
_FAR_UM = 0x8000000


class SeatedAxis(Axis):
    load: CurvedLoad
    # Places count toward the seat.
    _touch_um = _touch_share = 0  # a reading early in the rise
    _stands_um = _FAR_UM  # where the force will stand
    _noted_um = _FAR_UM
    _seated_um = _FAR_UM  # the same, kept for a new start while the axis is near it
    _stood = False

    def _guard(self) -> SeatGuard:
        return self.guards.load  # type: ignore[return-value]

    def _along_um(self) -> int:
        return self.p[params.SEAT_WAY] * self.words[record.POSITION_UM]

    def seat(self, source: int, state: int, target_um: int, speed_um_s: int) -> int:
        p = self.p
        way = p[params.SEAT_WAY]
        jogs = state == codes.STATE_JOGGING
        if not self.homed():
            # The button that would home toward the seat cannot, so the other one does.
            homes = jogs and source == codes.SOURCE_BUTTONS and way < 0 < target_um
            return self.home(source, codes.HOME_UPPER) if homes else -1
        if way * (target_um - p[params.SEAT_UM]) < 0 or not 0 <= target_um <= p[params.STROKE_UM]:
            return -1
        move = self.move
        left_um = way * p[forceblock.SEAT_END_UM] - self._along_um()
        move.ask(state, way, max(left_um, 1), speed_um_s)
        move.ending = codes.OUTCOME_SOFT_LIMIT if jogs else codes.OUTCOME_ARRIVED
        if self.store.state.has(record.SEATED) and not self.latch.count:
            self.sequence.outcome = move.ending
            return codes.RESULT_ACCEPTED
        if left_um <= p[params.TOLERANCE_UM] and not self.latch.count:
            return codes.RESULT_BEYOND_LIMIT
        move.seeks = SEAT
        room_um = travel.room_um(p, self.words[record.POSITION_UM], way)
        if (
            room_um < -p[params.TOLERANCE_UM]
            and p[params.CONTACTORS]
            and not self.load.by_cell(way)
        ):
            move.refuse(codes.RESULT_SEAT_IN_THE_WAY)  # the starting current would hide the force
        room_um = max(room_um, 0)
        move.creep_um = left_um - room_um
        if jogs:
            move.may_end_early()
        else:
            move.needed_um = room_um
            move.slow_ms = travel.needed_ms(
                move.creep_um, p[params.CREEP_UM_S] - p[params.SLIP_UM_S]
            )
        return self.start(source)

    def home(self, source: int, option: int, keyed: bool = False) -> int:
        lower = self.p[params.SEAT_WAY] < 0
        if option == codes.HOME_CHECK or option == codes.HOME_SURVEY:
            return codes.RESULT_SEAT_IN_THE_WAY
        if lower and source == codes.SOURCE_BUTTONS and self.pins.active & signals.IN_DOWN:
            return modes.jog(self, source, -1, 0)
        if not lower and source == codes.SOURCE_BUTTONS and self.pins.active & signals.IN_UP:
            return codes.RESULT_SEAT_IN_THE_WAY
        return super().home(source, codes.HOME_UPPER if lower else codes.HOME_LOWER, keyed)

    def energised(self) -> None:
        self._stood = False
        if self._along_um() < self._touch_um or not self.homed():
            self._touch_share = 0
            self._stands_um = _FAR_UM
        if self.store.state.has(record.SEATED):
            self._seated_um = self._along_um()
        p = self.p
        if not (self.homed() and self._seated_um - self._along_um() < p[forceblock.SEAT_RISE_UM]):
            self._seated_um = _FAR_UM
        elif self.move.seeks == SEAT and not self.load.by_cell(self.move.direction):
            # The start would hide the force until it is too high, so the place has to do.
            self._stands_um = self._seated_um
            self.load.pressing = 7 * p[params.SEAT_SHARE] >> 3
        super().energised()

    def watch(self, elapsed_ms: int) -> None:
        super().watch(elapsed_ms)
        run = self.sequence
        move = self.move
        if move.seeks != SEAT or not run.driving() or run.outcome:
            return
        p = self.p
        if travel.room_um(p, self.words[record.POSITION_UM], move.direction) > 0:
            return
        if run.stage == progress.CREEP:
            run.stage = progress.SEAT
        seen = self.observer
        if self.load.by_cell(move.direction):
            self._take(self._guard().cell_share())
        elif seen.span_ms and seen.sure and seen.most >= 0 and run.level_ms >= p[params.LAG_MS]:
            self._take((seen.least + seen.most) >> 1)
        lead_um = travel.covered_um(max(seen.speed_um_s, 0), p[forceblock.SEAT_LEAD_MS])
        if self._bears() and self._along_um() + lead_um >= self._stands_um:
            self._stood = True
            if p[forceblock.SEAT_LOCKS] and not p[params.CONTACTORS]:
                run.cut(move.ending)
            else:
                run.arrive()

    def _bears(self) -> bool:
        free = self.load.free_share()
        return 5 * (self.load.pressing - free) > 2 * (self.p[params.SEAT_SHARE] - free)

    def _take(self, share: int) -> None:
        if share < 0:
            return
        p = self.p
        along_um = self._along_um()
        full = p[forceblock.SEAT_READING] + 1
        self.load.pressing = fixed.scale(p[params.SEAT_SHARE], 32 * fixed.ratio(share, full, 1024))
        share = max(share, self.load.free_share())
        risen = share - self._touch_share
        if share >= full:
            self._stands_um = min(self._stands_um, along_um)
        elif not self._touch_share or risen < 0 or not self._in_contact(along_um, risen, full):
            self._touch_um = along_um
            self._touch_share = share + 1
            self._stands_um = _FAR_UM
        elif risen > (full - self._touch_share) >> 2:
            way_um = min(along_um - self._touch_um, 100_000)
            ahead_um = way_um * fixed.ratio(full - share, risen, 256) // 256
            # One step of a coarse reading looks like a seat far stiffer than any that is there.
            least_um = fixed.scale(
                p[forceblock.SEAT_RISE_UM], 32 * fixed.ratio(full - share, full, 1024)
            )
            self._stands_um = along_um + max(ahead_um, least_um)
            if 2 * risen > full - self._touch_share > full >> 2:
                # The first reading may have been from before the seat. This one is not.
                self._touch_um = along_um
                self._touch_share = share

    def _in_contact(self, along_um: int, risen: int, full: int) -> bool:
        """It has risen as the softest seat would, which takes the whole window."""
        p = self.p
        window_um = abs(p[forceblock.SEAT_END_UM] - p[params.SEAT_UM]) + 1000
        way_um = max(along_um - self._touch_um, 0)
        return self._stands_um < _FAR_UM or (
            fixed.ratio(risen, full, 1024) >= fixed.ratio(way_um, 2 * window_um, 1024)
        )

    def rested(self) -> None:
        run = self.sequence
        move = self.move
        pressed = move.seeks == SEAT and run.outcome != codes.OUTCOME_FAULT
        # Stopped by hand just short of it, a new start would add more than is missing.
        nearly = 16 * self.load.pressing > 15 * self.p[params.SEAT_SHARE]
        if pressed and (self._stood or nearly or self._along_um() >= self._stands_um):
            self._guard().note_seated(True)
            if run.outcome == codes.OUTCOME_MISSED:
                run.outcome = codes.OUTCOME_ARRIVED
            position_um = self.words[record.POSITION_UM]
            if abs(position_um - self._noted_um) >= _NOTED_UM:
                self._noted_um = position_um
                self.journal.note_routine(codes.EVENT_SEATED, self.holder, position_um)
        elif pressed and run.outcome in _RAN_ITS_COURSE:
            self.trip(faults.SEAT_MISSED, fixed.scale(self.p[params.RATED_N], self.load.pressing))
        elif pressed and self._bears():
            self._seated_um = self._stands_um
        super().rested()
        self.load.pressing = 0

    def _count_time(self, elapsed_ms: int) -> None:
        super()._count_time(elapsed_ms)
        self.pins.put(signals.OUT_SEATED, signals.OUT_SEATED * self.store.state.has(record.SEATED))
