"""The first member. It takes commands as any axis does, and turns each into orders for all.

    REST -> ASK --all admit--> ENERGISE --> CLOSE --all hold their load--> RUN --all rest--> REST
    any --a refusal, a fault, silence, skew, or a member that stops--> ABORT --all rest--> REST

Homing is four such moves: down to the first switch, clear of it, down until each has met its own,
and up to the soft limit.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.group import frames
from jackguard.firmware.group.levels import Levels
from jackguard.firmware.group.link import ABSENT_MS, Peer, since_ms
from jackguard.firmware.group.member import Member
from jackguard.firmware.group.plan import NEVER_MS
from jackguard.firmware.guards import progress
from jackguard.firmware.storage import clock
from jackguard.shared import codes, faults, group, params, record, registers, signals, travel

if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable

    from jackguard.firmware.hal import Polled
    from jackguard.firmware.interface.commands import Commands
    from jackguard.firmware.network.station import Station

_NOTICE_MS = 4 * group.CYCLE_MS  # a change of the plan lies so far ahead, for all to hear of it
_CONTACT_MS = 60  # for the wire's relays
_WIRE_MS = 500
_RESET_MS = 1500  # for the members to take a reset
_LEG_MS = 500  # so much of a leg of homing must fit

_NO_WISH = (codes.OUTCOME_NONE, codes.OUTCOME_MISSED, codes.OUTCOME_GROUP)
_STOPPED = frames.MET_SWITCH | frames.BROKE_OFF

_DONE = 0
_SEARCH = 1
_CLEAR = 2
_TOUCH = 3
_PARK = 4


class Leader(Member):
    _every = frames.HOMED  # the flags that all members show

    def join(
        self, line: Polled, station: Station, commands: Commands, image: array[int]
    ) -> list[Callable[[int], None]]:
        stages = super().join(line, station, commands, image)
        size = self.p[params.GROUP_SIZE]
        self._peers = [Peer(frames.REPORT_WORDS) for _ in range(size)]
        self._peers[0].words = self._report
        self._peers[0].silent_ms = self._leader.silent_ms = 0
        self._order[frames.JOB] = (self.words[record.BOOTS] & 0x3FFF) << 16 | (
            self.board.ticks_ms() & 0x7FFF
        )
        self._levels = Levels(self._peers)
        self._spread_um = self._levels.spread_um
        self._leg = _DONE
        self._keyed = self._touched = False
        self._stage_ms = self._reset_ms = self._halted = self._slack_um = 0
        self._some = 0  # and those that any does
        # One `listen` takes three reports.
        return stages[:1] * ((size + 1) // 3) + [stages[1], self._survey, self._lead, stages[2]]

    # Commands

    def homed(self) -> bool:
        return self._every & frames.HOMED != 0 and super().homed()

    def start(self, source: int) -> int:
        move = self.move
        if move.rescues and self._cut_off() and not self.pins.active & signals.IN_GROUP:
            return super().start(source)
        kind = frames.WIRED | frames.ABSOLUTE * self.homed()
        origin_um = (self._extreme_um(1) + self._extreme_um(-1)) >> 1
        distance_um = move.distance_um
        if move.rescues:
            kind = frames.SEEKS * (move.direction < 0 and not self.homed())
            if (
                self._every & frames.COUNTED
                and 2 * self._spread_um() > self.p[params.GROUP_SKEW_UM]
            ):
                kind = frames.APART | frames.LEVELS
                origin_um = self._extreme_um(move.direction)
                distance_um = self._spread_um()
        elif self.homed():
            distance_um += move.direction * (self.height_um() - origin_um)
            if self._spread_um() > self.p[params.GROUP_SKEW_UM] and not self.latch.count:
                return self._refuse(self._levels.odd_one() + 1, codes.RESULT_SKEWED)
        self._leg = _DONE
        return self._ask(source, kind, origin_um, max(distance_um, 1), 0)

    def nudge_member(self, source: int, number: int, offset_um: int) -> int:
        """One member alone. It may not end further from the others than homing can make good."""
        if not (0 < number <= len(self._peers) and offset_um):
            return codes.RESULT_BAD_ARGUMENT
        direction = 1 if offset_um > 0 else -1
        self.move.ask(codes.STATE_JOGGING, direction, abs(offset_um), 0)
        apart_um = self._levels.ahead_um(number - 1, direction) + abs(offset_um)
        if apart_um > self.p[params.GROUP_REACH_UM]:
            return self._refuse(number, codes.RESULT_SKEWED)
        self._leg = _DONE
        return self._ask(source, frames.APART | frames.ALONE, 0, abs(offset_um), number)

    def home(self, source: int, option: int, keyed: bool = False) -> int:
        if option != codes.HOME_LOWER:
            return codes.RESULT_BAD_ARGUMENT
        self._keyed = keyed
        return self._ask_leg(source, _CLEAR if self._some & frames.ON_SWITCH else _SEARCH)

    def _ask_leg(self, source: int, leg: int) -> int:
        p = self.p
        move = self.move
        clear_um = p[params.SWITCH_TOLERANCE_UM] + p[params.HYSTERESIS_UM]
        kind = frames.WIRED
        origin_um = self._extreme_um(-1)
        if leg == _SEARCH:
            kind |= frames.SEEKS
            distance_um = p[params.STROKE_UM] + p[params.SAFETY_UM]
        elif leg == _CLEAR:
            distance_um = clear_um + p[params.OVERRUN_UM]
        elif leg == _TOUCH:
            kind = frames.APART | frames.SEEKS | frames.REFERS
            distance_um = 2 * clear_um + p[params.OVERRUN_UM] + p[params.GROUP_REACH_UM]
        else:
            kind |= frames.ABSOLUTE | frames.PARKS
            above_um = p[params.SOFT_LOW_UM] - p[params.LOWER_SWITCH_UM]
            distance_um = self._spread_um() + above_um + p[params.TOLERANCE_UM]
        speed_um_s = p[params.HOMING_UM_S] if leg == _SEARCH else 0
        move.ask(codes.STATE_HOMING, -1 if kind & frames.SEEKS else 1, distance_um, speed_um_s)
        if leg == _SEARCH:
            move.needed_um = travel.covered_um(speed_um_s, _LEG_MS)
        result = self._ask(source, kind | frames.KEYED * self._keyed, origin_um, distance_um, 0)
        self._leg = leg if result == codes.RESULT_ACCEPTED else _DONE
        return result

    def _ask(self, source: int, kind: int, origin_um: int, distance_um: int, chosen: int) -> int:
        move = self.move
        order = self._order
        if move.coast_from_um:
            return self._refuse(1, codes.RESULT_BAD_ARGUMENT)
        for n in range(len(self._peers)):
            peer = self._peers[n]
            if peer.doubled_ms or peer.silent_ms >= ABSENT_MS:
                return self._refuse(n + 1, codes.RESULT_MEMBER_ABSENT)
        if self._some & frames.TWO_LEADERS:
            return self._refuse(1, codes.RESULT_MEMBER_ABSENT)
        # Each try against a jam adds skew, also while no position is known.
        mends = kind & (frames.LEVELS | frames.ALONE | frames.PARKS)
        if not mends and self._spread_um() > self.p[params.GROUP_REACH_UM]:
            return self._refuse(self._levels.odd_one() + 1, codes.RESULT_SKEWED)
        job = order[frames.JOB] = (order[frames.JOB] + 1) & clock.TICKS_MASK
        self._write_order(kind, origin_um, distance_um, chosen or job % len(self._peers) + 1)
        self._slack_um = self._spread_um() if kind & frames.PARKS else 0
        self._halted = 0
        self._touched = False
        if not self.latch.count:
            order[frames.FIRST] = order[frames.CAUSE] = 0
        self._image[registers.GROUP_WAIT_S] = 0
        result = self._take_job(source)
        if result != codes.RESULT_ACCEPTED:
            return self._refuse(1, result)
        self.holder = source
        self.sequence.held = True
        self._enter(frames.ASK)
        return result

    def _refuse(self, number: int, result: int) -> int:
        if not self.move.result:
            self.move.refuse(result)
        if not self.latch.count:
            self._order[frames.FIRST] = 0
        self._blame(number, group.REFUSED + result)
        self._image[registers.GROUP_WAIT_S] = min(self.move.wait_s(), 0xFFFF)
        self._tell(0)
        return result

    def halt(self, outcome: int) -> None:
        order = self._order
        if self._kind & frames.UNLED:
            super().halt(outcome)
        elif not self._halted and order[frames.STAGE] != frames.REST:
            self._halted = outcome
            if order[frames.STAGE] == frames.RUN and not order[frames.KIND] & frames.APART:
                order[frames.ENDING] = outcome
                self._plan.stop(self._time_ms() + _NOTICE_MS)
                self._due_ms = 0
            else:
                self._abort()

    def reset_drive(self) -> None:
        super().reset_drive()
        order = self._order
        self._resets = order[frames.RESETS] = (order[frames.RESETS] + 1) & 0xFFFF
        order[frames.FIRST] = order[frames.CAUSE] = 0
        self._reset_ms = _RESET_MS

    # What the reports say

    def listen(self, elapsed_ms: int) -> None:
        self._link.receive(self._peers, self.board.ticks_ms())
        self._peers[0].silent_ms = 0

    def _silent(self, least_ms: int) -> int:
        silent = 0
        for peer in self._peers:
            silent += peer.silent_ms >= least_ms
        return silent

    def _cut_off(self) -> bool:
        return self._silent(ABSENT_MS) == len(self._peers) - 1

    def _extreme_um(self, direction: int) -> int:
        furthest_um = direction * self.height_um()
        for peer in self._peers:
            furthest_um = max(furthest_um, direction * peer.words[frames.HEIGHT_UM])
        return direction * furthest_um

    def _blame(self, number: int, cause: int) -> None:
        """The first cause stands, but a fault replaces one that is none."""
        order = self._order
        weak = order[frames.CAUSE] >= group.REFUSED or order[frames.CAUSE] == faults.GROUP_MEMBER
        if not order[frames.FIRST] or (weak and cause < group.REFUSED):
            order[frames.FIRST] = number
            order[frames.CAUSE] = cause

    def _fail(self, number: int, cause: int, fault: int, value: int) -> None:
        self._blame(number, cause)
        self._abort()
        self._halted = codes.OUTCOME_FAULT
        self.latch.set(fault, value)

    # The move

    def _time_ms(self) -> int:
        return since_ms(self.board.ticks_ms(), self._order[frames.GO_MS])

    def _enter(self, stage: int) -> None:
        self._order[frames.STAGE] = stage
        self._stage_ms = 0
        self._due_ms = 0  # tell it at once

    def _abort(self) -> None:
        if frames.REST < self._order[frames.STAGE] < frames.ABORT:
            self._enter(frames.ABORT)
            self._break_off()

    def _survey(self, elapsed_ms: int) -> None:
        order = self._order
        peers = self._peers
        self._stage_ms = min(self._stage_ms + elapsed_ms, NEVER_MS)
        self._reset_ms = max(self._reset_ms - elapsed_ms, 0)
        every = -1
        some = 0
        for n in range(len(peers)):
            words = peers[n].words
            every &= words[frames.FLAGS]
            some |= words[frames.FLAGS]
            if words[frames.FAULT]:
                self._take_fault(n, words)
        self._every = every
        self._some = some
        if order[frames.STAGE] != frames.RUN or self._kind & frames.APART:
            self._levels.follow(every & frames.COUNTED != 0)
        if order[frames.STAGE] == frames.REST:
            order[frames.SKEW_UM] = self._spread_um()

    def _take_fault(self, n: int, words: array[int]) -> None:
        """The leader shows any member's fault, so that one reset serves all."""
        order = self._order
        fault = words[frames.FAULT] - 1
        moves = order[frames.STAGE] != frames.REST
        ended = moves and words[frames.OUTCOME] == codes.OUTCOME_FAULT
        ended = ended and words[frames.JOB] == order[frames.JOB]
        if not ended and ((moves and self.move.rescues) or (n and self._reset_ms)):
            return
        if n and self._peers[n].silent_ms < ABSENT_MS:
            self._fail(n + 1, fault, faults.GROUP_MEMBER, n + 1)
        elif not n and (fault != faults.GROUP_MEMBER or not order[frames.FIRST]):
            self._fail(1, fault, fault, 0)

    def _lead(self, elapsed_ms: int) -> None:
        order = self._order
        peers = self._peers
        stage = order[frames.STAGE]
        if stage == frames.REST or self._kind & frames.UNLED:
            return
        busy = answered = armed = enabled = unready = 0
        size = len(peers)
        for n in range(size):
            peer = peers[n]
            words = peer.words
            phase = words[frames.PHASE]
            joined = words[frames.JOB] == order[frames.JOB]
            if (peer.silent_ms >= group.SILENCE_MS or not joined) and self._is_lost(peer, joined):
                # If it hears nobody, its own cable is the cause.
                number = 1 if 1 < self._silent(group.SILENCE_MS >> 1) == size - 1 else n + 1
                self._fail(number, faults.GROUP_LINK, faults.GROUP_LINK, number)
                continue
            busy += progress.ARMING <= phase <= (progress.STORING if n else progress.SETTLING)
            if not joined:
                busy += stage != frames.ABORT
                continue
            answered += 1
            if stage < frames.RUN:
                idle = not progress.ARMING <= phase < progress.BRAKING
                on = idle or phase > progress.ARMING
                armed += on or words[frames.FLAGS] & frames.ARMED != 0
                enabled += on or n + 1 == order[frames.CHOSEN]
                if not idle:
                    unready += not words[frames.FLAGS] & frames.HOLDS
                    self._plan.shorten(max(words[frames.ROOM_UM], 1))
            stops = words[frames.OUTCOME] or words[frames.FLAGS] & _STOPPED
            if stops and not words[frames.RESULT]:
                self._heed(n + 1, words)
        stage = order[frames.STAGE]
        if stage == frames.ASK:
            if answered == size and self._all_admit() and armed == size:
                self._enter(frames.ENERGISE)
        elif not busy:
            if stage != frames.ABORT or self._stage_ms > group.CREEPING_SILENCE_MS:
                self._finish()
        elif stage == frames.ENERGISE:
            if enabled < size:
                self._stage_ms = 0
            elif self._stage_ms >= _CONTACT_MS:
                self._enter(frames.CLOSE)
        elif stage == frames.CLOSE:
            if unready:
                self._stage_ms = 0
            elif self._every & frames.WIRE_CLOSED or not self._kind & frames.WIRED:
                lead_ms = _NOTICE_MS + self.p[params.BRAKE_OPEN_MS]
                order[frames.GO_MS] = (self.board.ticks_ms() + lead_ms) & clock.TICKS_MASK
                self._enter(frames.RUN)
            elif self._stage_ms >= _WIRE_MS:
                self._fail(1, faults.GROUP_WIRE, faults.GROUP_WIRE, 0)
        elif stage == frames.RUN and not self._kind & frames.APART:
            self._watch_run()

    def _is_lost(self, peer: Peer, joined: bool) -> bool:
        stage = self._order[frames.STAGE]
        if not joined:  # it has not taken the order, or has restarted since
            return self._stage_ms >= ABSENT_MS if stage == frames.ASK else not self._halted
        if progress.STARTING <= peer.words[frames.PHASE] < progress.BRAKING:
            left_um = self._order[frames.DISTANCE_UM] - self._plan.travel_um(self._time_ms())
            ending = stage == frames.RUN and left_um <= self._plan.tail_um
            slow = ending or self._kind & frames.APART or stage == frames.ABORT
            return peer.silent_ms >= (group.CREEPING_SILENCE_MS if slow else group.SILENCE_MS)
        return peer.silent_ms >= ABSENT_MS

    def _heed(self, number: int, words: array[int]) -> None:
        """A member that wants to stop, or has."""
        order = self._order
        outcome = words[frames.OUTCOME]
        flags = words[frames.FLAGS]
        if flags & frames.MET_SWITCH and order[frames.KIND] & frames.REFERS:
            if not self._touched:
                reach_um = self.p[params.GROUP_REACH_UM]
                self._plan.shorten(self._plan.travel_um(self._time_ms()) + reach_um)
            self._touched = True
            return
        self._touched = self._touched or flags & frames.MET_SWITCH != 0
        good = outcome == order[frames.ENDING] or outcome in _NO_WISH
        if not (good or self._halted):
            self._blame(number, group.HALTED + outcome)
            self.halt(outcome)
        if flags & frames.BROKE_OFF:
            self._abort()

    def _all_admit(self) -> bool:
        """A refusal that no wait ends comes first, and then the longest wait."""
        move = self.move
        number = 0
        for n in range(len(self._peers)):
            words = self._peers[n].words
            before = move.result
            wait_ms = move.wait_ms
            if words[frames.WAIT_MS]:
                move.defer(words[frames.RESULT], words[frames.WAIT_MS])
            elif words[frames.RESULT]:
                move.refuse(words[frames.RESULT])
            if before != move.result or wait_ms != move.wait_ms:
                number = n + 1
        if number:
            self.journal.note_routine(codes.EVENT_REFUSED, move.result, move.wait_s())
            self._refuse(number, move.result)
            self.halt(codes.OUTCOME_REFUSED)
        return not number

    def _watch_run(self) -> None:
        order = self._order
        if order[frames.RISE_MS] == NEVER_MS and self._every & frames.TURNS:
            self._plan.rise(self._time_ms() + _NOTICE_MS)
        low_um = high_um = self._report[frames.ERROR_UM]
        for peer in self._peers:
            low_um = min(low_um, peer.words[frames.ERROR_UM])
            high_um = max(high_um, peer.words[frames.ERROR_UM])
        skew_um = order[frames.SKEW_UM] = high_um - low_um
        if skew_um > self.p[params.GROUP_SKEW_UM] + self._slack_um:
            furthest_um = high_um if high_um > -low_um else low_um
            for n in range(len(self._peers)):
                if self._peers[n].words[frames.ERROR_UM] == furthest_um:
                    self._fail(n + 1, faults.GROUP_SKEW, faults.GROUP_SKEW, skew_um)

    def _finish(self) -> None:
        order = self._order
        run = self.sequence
        if order[frames.STAGE] == frames.ABORT and not (self._halted or self._touched):
            self._fail(1, faults.GROUP_WIRE, faults.GROUP_WIRE, 0)  # nothing else explains it
        self._enter(frames.REST)
        run.held = False
        leg = self._leg
        self._leg = _DONE
        if self._halted:
            run.outcome = self._halted
        elif self._touched or not run.outcome:
            run.outcome = order[frames.ENDING]
        goes_on = _DONE < leg < _PARK and not self._halted
        if goes_on and self._ask_leg(self.holder, leg + 1) != codes.RESULT_ACCEPTED:
            run.outcome = codes.OUTCOME_REFUSED
