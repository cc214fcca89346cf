"""An axis in a group. It does what the order says if its own guards admit it, and reports back.

It cuts its move by itself when the wire opens, when the leader falls silent, and when it is too
far from the plan.

With no network, the key lowers the group by the wire alone: it closes while recovery is asked for
at every board, and all creep from that moment until it opens.
"""

from __future__ import annotations

from array import array
from typing import TYPE_CHECKING

from jackguard.firmware.control.axis import Axis
from jackguard.firmware.control.homing import Homing
from jackguard.firmware.group import frames
from jackguard.firmware.group.link import ABSENT_MS, Link, Peer, since_ms
from jackguard.firmware.group.plan import NEVER_MS, Plan
from jackguard.firmware.guards import progress
from jackguard.firmware.sensors import switches
from jackguard.firmware.storage import clock
from jackguard.shared import codes, faults, fixed, group, params, record, registers, signals, travel

if TYPE_CHECKING:
    from collections.abc import Callable

    from jackguard.firmware.group.follower import Follower
    from jackguard.firmware.hal import Polled
    from jackguard.firmware.interface.commands import Commands
    from jackguard.firmware.network.station import Station

_RESTING_CYCLE_MS = 100
_DRIFT_MS = 2000  # the leader's clock may lose 1 ms in so long
_GATHER_MS = 2500  # with no network: for the wire to close
_LEAD_MS = 700  # and from then until the last motor holds its load


class Reference(Homing):
    """The leader plans the legs. This takes the reference, in the one that is for that."""

    kind: int

    def expect(self, kind: int) -> None:
        self.kind = kind
        self._met = False

    def met(self) -> bool:
        return self._met

    def leg_ended(self) -> int:
        if self._run.outcome != codes.OUTCOME_ARRIVED:
            return 0
        if self.kind & frames.PARKS:
            self._parked()
        elif self.kind & frames.SEEKS and not self._met:
            return signals.IN_LOWER
        elif self.kind & frames.REFERS:
            self._take_reference()
            words = self._words
            words[record.REFERRED_NM] = words[record.WEAR_NM] + 1
            words[record.GAUGED_NM] = words[record.GAUGED_NM] or words[record.WEAR_NM]
        return 0

    def allow_for_wear(self, estimate_nm: int) -> None:
        """The wear has been measured. The load has sunk by it, and the encoder has not seen that.

        A reference takes in all wear up to then. The estimate tells how much came after it.
        """
        words = self._words
        wear_nm = words[record.WEAR_NM]
        gauged_nm = words[record.GAUGED_NM]
        sunk_um = (wear_nm - gauged_nm) // 1000
        if words[record.REFERRED_NM]:
            after_nm = max(estimate_nm - words[record.REFERRED_NM], 0)
            whole_nm = max(estimate_nm - gauged_nm, after_nm, 1)
            sunk_um = sunk_um * fixed.ratio(after_nm, whole_nm, 1000) // 1000
        # A wear switch that trips may only have a broken wire.
        if wear_nm < self._p[params.WEAR_LIMIT_NM]:
            self._position.shift(-sunk_um * self._state.homed())
            words[record.GAUGED_NM] = wear_nm
            words[record.REFERRED_NM] = 0


class Member(Axis):
    sequence: Follower
    homing: Reference

    def join(
        self, line: Polled, station: Station, commands: Commands, image: array[int]
    ) -> list[Callable[[int], None]]:
        """From now on, this is polled in place of the drive's line. Returns its stages."""
        p = self.p
        run = self.sequence
        self._line = line
        self._commands = commands
        self._image = image
        self._leader = Peer(frames.ORDER_WORDS)
        self._peers = [self._leader]
        self._order = run.order = self._leader.words
        self._plan = run.plan = Plan(p, self._order)
        self._report = array("i", bytes(4 * frames.REPORT_WORDS))
        sent = self._order if p[params.GROUP_NUMBER] == 1 else self._report
        self._link = Link(station, p, self.board.serial, self.words[record.BOOTS], sent)
        self.homing = Reference(run, self.pins, self.position, self.store, self.service, p)
        self.homing.expect(0)
        self._ahead_ms = self._drift_ms = 0  # the leader's clock, over this one
        self._resets = -1
        self._kind = self._allowed_um = self._due_ms = run.time_ms = run.behind_um = 0
        self._broke_off = run.held = False
        self._wear_nm = self.words[record.WEAR_NM]
        image[registers.GROUP_MEMBER] = p[params.GROUP_NUMBER]
        image[registers.GROUP_SIZE] = p[params.GROUP_SIZE]
        return [self.listen, self._tell, self._send]

    def start(self, source: int) -> int:
        move = self.move
        # A wire that is closed already is bridged.
        if not (move.rescues and self._cut_off()) or self.pins.active & signals.IN_GROUP:
            move.refuse(codes.RESULT_NOT_LEADER)
            return codes.RESULT_NOT_LEADER
        # It carries its error on, so that tries against a jam add no skew.
        error_um = self.sequence.error_um * (self._kind & frames.UNLED != 0)
        kind = frames.UNLED | frames.WIRED | frames.SEEKS * (move.seeks != 0)
        self._write_order(kind, 0, move.distance_um, 0)
        result = self._take_job(source)
        self._order[frames.STAGE] = frames.CLOSE
        self.sequence.behind_um = -error_um
        self.sequence.error_um = error_um
        return result

    def _cut_off(self) -> bool:
        return self._leader.silent_ms >= ABSENT_MS

    def _write_order(self, kind: int, origin_um: int, distance_um: int, chosen: int) -> None:
        move = self.move
        order = self._order
        order[frames.KIND] = kind
        order[frames.STATE] = move.state
        order[frames.DIRECTION] = move.direction
        top_um_s = self.p[params.GROUP_TOP_UM_S]
        creeps = move.speed_um_s <= self.p[params.CREEP_UM_S]
        order[frames.SPEED_UM_S] = 0 if creeps else min(move.speed_um_s, top_um_s)
        order[frames.DISTANCE_UM] = distance_um
        order[frames.NEEDED_UM] = move.needed_um
        order[frames.ORIGIN_UM] = origin_um
        order[frames.CHOSEN] = chosen
        order[frames.RISE_MS] = order[frames.SLOW_MS] = NEVER_MS
        order[frames.ENDING] = move.ending

    def trip(self, fault: int, value: int = 0) -> None:
        if not self.latch.count:
            self._report[frames.FAULT] = fault + 1
        if fault == faults.JAM and self._report[frames.FLAGS] & frames.COUNTED:
            self.store.state.keep_count(not self._kind & frames.LEVELS)
        super().trip(fault, value)

    def rested(self) -> None:
        """A dead encoder looks like a jam, so only homing can confirm a count that fell behind.

        It is good to level by, until that fails: each further try might move this post unseen.
        """
        run = self.sequence
        if run.was_cut and 2 * abs(run.error_um) > self._allowed_um:
            self.lose_reference(not self._kind & frames.LEVELS)
        super().rested()

    def height_um(self) -> int:
        return self.words[record.POSITION_UM] + self.p[params.GROUP_OFFSET_UM]

    def poll(self, now_ms: int, inputs: int) -> None:
        if not inputs & signals.IN_GROUP and self._kind & frames.WIRED:
            run = self.sequence
            if run.driving() and not run.near_end():
                self._break_off()
        self._line.poll(now_ms, inputs)

    def _send(self, elapsed_ms: int) -> None:
        cycle_ms = group.CYCLE_MS if self._order[frames.STAGE] else _RESTING_CYCLE_MS
        self._due_ms = min(self._due_ms, cycle_ms) - elapsed_ms
        if self._due_ms <= 0:
            self._due_ms = max(self._due_ms + cycle_ms, 0)
            self._link.send(self.board.ticks_ms())

    def listen(self, elapsed_ms: int) -> None:
        """A frame can only be late, so the one that shows the leader's clock furthest is right."""
        order = self._order
        boots = order[frames.BOOTS]
        known = not self._cut_off()
        self._drift_ms += elapsed_ms * known
        if not self._link.receive(self._peers, self.board.ticks_ms()):
            return
        ahead_ms = (order[frames.CLOCK_MS] - self.board.ticks_ms()) & clock.TICKS_MASK
        lost_ms = self._drift_ms // _DRIFT_MS
        self._drift_ms %= _DRIFT_MS
        if not known or boots != order[frames.BOOTS]:
            self._resets = order[frames.RESETS]
        elif since_ms(ahead_ms, self._ahead_ms) < -lost_ms:
            ahead_ms = (self._ahead_ms - lost_ms) & clock.TICKS_MASK
        self._ahead_ms = ahead_ms
        if order[frames.STAGE] == frames.ABORT:
            self._break_off()
            # So that each board has the fault in its log, with a trace.
            failed = order[frames.FIRST] and order[frames.CAUSE] < group.REFUSED
            if failed and not (self.latch.count or self.sequence.phase == progress.BRAKING):
                self.trip(faults.GROUP_MEMBER, order[frames.FIRST])

    def _break_off(self) -> None:
        run = self.sequence
        if progress.ARMING <= run.phase < progress.BRAKING:
            self._broke_off = True
            run.outcome = run.outcome or codes.OUTCOME_GROUP
            run.cut(run.outcome if run.outcome != codes.OUTCOME_ARRIVED else codes.OUTCOME_GROUP)

    def steer(self, elapsed_ms: int) -> None:
        order = self._order
        run = self.sequence
        leader = self._leader
        asked = order[frames.JOB] != self._report[frames.JOB] and order[frames.STAGE] == frames.ASK
        trusted = not leader.doubled_ms and leader.silent_ms < group.SILENCE_MS
        resets = 0 <= self._resets != order[frames.RESETS]  # one frame may bring both
        if asked and trusted and run.phase == progress.IDLE and not resets:
            self._take_job(codes.SOURCE_NONE)
        if progress.ARMING <= run.phase < progress.BRAKING:
            self._obey()
        elif run.phase == progress.IDLE:
            if order[frames.KIND] & frames.UNLED:
                order[frames.STAGE] = frames.REST
            if resets:
                self._commands.reset(codes.SOURCE_NONE, False)
            self._resets = order[frames.RESETS]
        super().steer(elapsed_ms)
        if run.driving() and abs(run.error_um) > self._allowed_um:
            self.trip(faults.GROUP_SKEW, run.error_um)

    def _take_job(self, source: int) -> int:
        order = self._order
        report = self._report
        run = self.sequence
        move = self.move
        p = self.p
        kind = self._kind = order[frames.KIND]
        direction = order[frames.DIRECTION]
        report[frames.JOB] = order[frames.JOB]
        report[frames.RESULT] = report[frames.WAIT_MS] = 0
        report[frames.ROOM_UM] = distance_um = order[frames.DISTANCE_UM]
        self._broke_off = False
        self.homing.expect(kind)
        behind_um = direction * (order[frames.ORIGIN_UM] - self.height_um())
        run.behind_um = behind_um if kind & frames.ABSOLUTE else 0
        self._allowed_um = p[params.GROUP_SKEW_UM] + abs(run.behind_um) * (kind & frames.PARKS > 0)
        if kind & frames.LEVELS:
            distance_um = min(distance_um, behind_um)
        chosen = order[frames.CHOSEN] == p[params.GROUP_NUMBER]
        if (kind & frames.LEVELS and distance_um <= p[params.TOLERANCE_UM]) or (
            kind & frames.ALONE and not chosen
        ):
            move.state = order[frames.STATE]
            run.stand_by()
            return codes.RESULT_ACCEPTED
        distance_um = max(distance_um + run.behind_um, 1)
        speed_um_s = max(order[frames.SPEED_UM_S], p[params.CREEP_UM_S])
        move.ask(order[frames.STATE], direction, distance_um, speed_um_s)
        move.needed_um = min(distance_um, order[frames.NEEDED_UM])
        move.keyed = kind & frames.KEYED != 0
        move.seeks = signals.IN_LOWER if kind & frames.SEEKS else 0
        move.clears = move.references and not move.seeks
        if self.words[record.FLAGS] & record.HOMED and not move.references:
            move.shorten(travel.room_um(p, self.words[record.POSITION_UM], direction))
        short_um = distance_um - move.distance_um
        beyond = move.state == codes.STATE_MOVING and short_um > p[params.TOLERANCE_UM]
        if beyond or move.distance_um <= 0:
            move.refuse(codes.RESULT_BEYOND_LIMIT)
        elif Axis.start(self, source) == codes.RESULT_ACCEPTED:
            run.tests_brake = run.tests_enable = kind & frames.PARKS != 0
            if move.blind:  # without its encoder it cannot keep level
                self._break_off()
                move.refuse(codes.RESULT_TRIPPED)
        report[frames.RESULT] = move.result
        report[frames.WAIT_MS] = move.wait_ms
        return move.result

    def _obey(self) -> None:
        order = self._order
        run = self.sequence
        move = self.move
        stage = order[frames.STAGE]
        now_ms = self.board.ticks_ms()
        silent_ms = self._leader.silent_ms
        if self._kind & frames.UNLED:
            waits = stage == frames.CLOSE
            if run.outcome or not self._cut_off() or (waits and run.phase_ms > _GATHER_MS):
                stage = frames.ABORT
            elif waits and self.pins.active & signals.IN_GROUP:
                order[frames.STAGE] = frames.RUN
                order[frames.GO_MS] = (now_ms + _LEAD_MS) & clock.TICKS_MASK
                self._ahead_ms = 0
        elif silent_ms >= (ABSENT_MS if run.phase == progress.ARMING else group.SILENCE_MS):
            # A leader that has come to rest may be writing its flash.
            resting = self._kind & frames.APART or run.near_end()
            if not resting or silent_ms >= group.CREEPING_SILENCE_MS:
                self.trip(faults.GROUP_LINK, 1)
                return
        if order[frames.JOB] != self._report[frames.JOB] or not frames.REST < stage < frames.ABORT:
            self._break_off()
            return
        if run.phase == progress.ARMING:
            chosen = order[frames.CHOSEN] == self.p[params.GROUP_NUMBER]
            run.waits = stage < (frames.CLOSE if chosen else frames.ENERGISE)
            closed = self._kind & frames.WIRED and self.pins.active & signals.IN_GROUP
            if closed and chosen and run.waits:
                self.trip(faults.GROUP_WIRE, self.p[params.GROUP_NUMBER])
        move.shorten(max(order[frames.DISTANCE_UM] + run.behind_um, 1))
        if move.ending != codes.OUTCOME_STOPPED:
            move.ending = order[frames.ENDING]
        go_ms = (order[frames.GO_MS] - self._ahead_ms) & clock.TICKS_MASK
        run.time_ms = since_ms(now_ms, go_ms)

    def _tell(self, elapsed_ms: int) -> None:
        words = self.words
        wear_nm = words[record.WEAR_NM]
        if words[record.FLAGS] & record.WEAR_MEASURED and wear_nm != words[record.GAUGED_NM]:
            self.homing.allow_for_wear(self._wear_nm)
        self._wear_nm = wear_nm
        report = self._report
        run = self.sequence
        active = self.pins.active
        phase = report[frames.PHASE] = run.phase
        if progress.ARMING <= phase < progress.BRAKING and not self._kind & frames.APART:
            report[frames.ROOM_UM] = self.move.distance_um - run.behind_um
        ended = phase >= progress.BRAKING or phase == progress.IDLE
        early = run.was_cut or (run.outcome != 0 and not run.travelled_um > 0)
        report[frames.FLAGS] = (
            frames.HOMED * (words[record.FLAGS] & record.HOMED != 0)
            | frames.COUNTED * self.store.state.counted()
            | frames.ON_SWITCH * (active & signals.IN_LOWER != 0)
            | frames.ARMED * (phase == progress.ARMING and not self.store.due())
            | frames.HOLDS * run.holds
            | frames.TURNS * (run.driving() and run.stage > progress.BREAKAWAY)
            | frames.WIRE_CLOSED * (active & signals.IN_GROUP != 0)
            | frames.BROKE_OFF * (ended and (early or self._broke_off))
            | frames.MET_SWITCH * self.homing.met()
            | frames.TWO_LEADERS * (self._leader.doubled_ms > 0)
        )
        report[frames.HEIGHT_UM] = self.height_um()
        report[frames.ERROR_UM] = run.error_um
        outcome = run.outcome
        if outcome == codes.OUTCOME_GROUP and active & switches.INTERLOCKS:  # it opened the wire
            lost = active & signals.IN_SUPPLY
            outcome = codes.OUTCOME_SUPPLY_LOST if lost else codes.OUTCOME_EMERGENCY_STOP
        report[frames.OUTCOME] = outcome
        if not self.latch.count:
            report[frames.FAULT] = 0
        elif not (report[frames.FAULT] and self.latch.has(report[frames.FAULT] - 1)):
            for fault in range(faults.COUNT):
                if self.latch.has(fault):
                    report[frames.FAULT] = fault + 1
        order = self._order
        image = self._image
        alone = self._leader.silent_ms >= ABSENT_MS
        image[registers.GROUP_FIRST] = 1 if alone else order[frames.FIRST] & 0xFF
        image[registers.GROUP_CAUSE] = (
            group.REFUSED + codes.RESULT_MEMBER_ABSENT if alone else order[frames.CAUSE] & 0xFFFF
        )
        image[registers.GROUP_SKEW_UM] = min(order[frames.SKEW_UM], 0xFFFF) & 0xFFFF
