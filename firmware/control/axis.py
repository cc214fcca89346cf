"""The axis: it asks every guard before a move, lets each watch it, and acts on their verdicts.

    boot -> uncommissioned --commit--> unhomed --homing--> ready <--> moving, jogging, homing
    any --fault--> tripped --reset--> ready, or unhomed if the position is in doubt
    ready, unhomed or tripped <--> recovery

The state is not stored: `state` reads it off the latch, the sequence and the record.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.control.homing import Homing
from jackguard.firmware.guards import interlock, progress, verdict
from jackguard.firmware.guards.base import Guard, Setup
from jackguard.firmware.guards.fitted import Guards
from jackguard.firmware.guards.move import Move, out_of_budget
from jackguard.firmware.guards.observer import Observer
from jackguard.firmware.guards.readings import Readings
from jackguard.firmware.sensors import switches
from jackguard.firmware.storage import clock
from jackguard.firmware.storage.service import Service
from jackguard.shared import codes, faults, fixed, params, record, signals, travel

if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable

    from jackguard.firmware.control.sequence import Sequence
    from jackguard.firmware.guards.fitted import Options
    from jackguard.firmware.hal import Board, Drive
    from jackguard.firmware.sensors.pins import Pins
    from jackguard.firmware.sensors.position import PositionSource
    from jackguard.firmware.storage.store import Store

_TURNS = 5  # the guards share so many chores, so that none is long
_RECENT_MS = 1500  # a supply that is failing may show as a fault so long before it shows as such
_DRIVE_RESETS = (faults.DRIVE_LOST, faults.DRIVE_STOPPED, faults.DRIVE_LATE, faults.DRIVE_EXCEPTION)
_DRIVE_RESET_MS = 800  # for the drive to take its fault reset, or to show the fault again


class Axis:
    def __init__(
        self,
        board: Board,
        pins: Pins,
        store: Store,
        p: array[int],
        drive: Drive,
        position: PositionSource,
        sequence: type[Sequence],
        options: Options,
    ) -> None:
        self.board = board
        self.pins = pins
        self.store = store
        self.latch = store.latch
        self.journal = store.journal
        self.words = store.words
        self.p = p
        self.drive = drive
        self.position = position
        self.holder = codes.SOURCE_NONE
        self.held = 0  # a bit for each source whose control word holds a stop
        # For so long, the drive may still owe its answer to a reset, or its first one.
        self.resetting_ms = _DRIVE_RESET_MS if store.reconfigured else 0
        self._last_refusal = codes.RESULT_ACCEPTED
        self._on_since_ms = -1  # when running time was last counted; -1 at rest
        self._recent = 0  # faults that an interlock may yet explain, a bit each
        self._recent_ms = 0
        self._rest_counts = not store.clock.moved  # new guards cannot tell old heat from new

        self.move = Move()
        self.load = options.load(pins.io, drive, p, self.words)
        self.service = Service(store, p)
        run = self.sequence = sequence(self)
        self.observer = Observer(p, run, position, drive, self.load, options.slip)
        self.homing = Homing(run, pins, position, store, self.service, p)
        self._switches = switches.LimitSwitches(pins, p[params.SWITCH_TOLERANCE_UM])
        self._verdict = verdict.Verdict()
        readings = self._readings = Readings(
            pins.io,
            pins,
            self._switches,
            position,
            self.load,
            drive,
            run,
            self.observer,
            self.latch,
        )
        self.guards = Guards(Setup(readings, p, store.state, self._verdict), options)
        # A call costs time even if it does nothing.
        guards = self.guards.all
        self._watching = [g for g in guards if type(g).watch is not Guard.watch]
        self._resting = [g for g in guards if type(g).watch_rest is not Guard.watch_rest]
        self._booking = [g for g in guards if type(g).book is not Guard.book]
        self._tending: list[Callable[[int], None]] = [
            g.tend for g in guards if type(g).tend is not Guard.tend
        ]
        self._tending += (self.service.tend, self._count_time)
        if store.reconfigured:
            run.forget_stop_points()
            for guard in guards:
                guard.reconfigured()
        if store.state.has(record.MOVING):
            self._assume_the_worst()
        # The time off is counted from the last save, which may lie before a move.
        self._unrested_ms = 0 if self.homed() else max(self.words[record.MOVE_MS], 0)
        sensor = self.guards.heat.sensor
        if sensor is not None and not store.reconfigured:
            store.clock.was_off(sensor.wake())

    def take_rest(self) -> None:
        """Count the time off as cooling and pause, once it is known."""
        time = self.store.clock
        if not time.off_ms or self.sequence.phase != progress.IDLE:
            return
        off_ms = time.off_ms - self._unrested_ms
        time.off_ms = 0
        sensor = self.guards.heat.sensor
        if off_ms > 0 and self._rest_counts and not (sensor is not None and sensor.still_warm):
            for guard in self.guards.all:
                guard.was_off(off_ms, time.moved)
                self.act()
            self.store.want()

    def _assume_the_worst(self) -> None:
        """Power went in a move: take it that the move ran to its end under the heaviest load."""
        words = self.words
        distance_um = max(0, min(words[record.MOVE_UM], self.p[params.STROKE_UM]))
        for guard in self.guards.all:
            guard.assume(distance_um, self.load.heaviest_share())
        self.service.book(
            distance_um, max(0, min(words[record.MOVE_MS], 0xFFFFFFF)), self.load.share
        )
        words[record.STARTS] = fixed.add(words[record.STARTS], 1)
        self.store.state.put(record.MOVING, False)
        self.store.state.set_homed(False)

    def homed(self) -> bool:
        return self.words[record.FLAGS] & record.HOMED != 0

    def lose_reference(self, count_kept: bool = False) -> None:
        # A count that cannot tell the direction may have run the wrong way.
        self.store.state.set_homed(False, count_kept and not self.p[params.LEAVE_UM])
        self.store.want()

    def state(self) -> int:
        moving = self.sequence.phase != progress.IDLE
        if moving and not (self.sequence.outcome == codes.OUTCOME_FAULT and self.latch.count):
            return self.move.state
        if self.latch.count:
            return codes.STATE_TRIPPED
        return codes.STATE_READY if self.homed() else codes.STATE_UNHOMED

    def start(self, source: int) -> int:
        """Start `self.move` if every guard admits it. Returns a codes.RESULT_*."""
        move = self.move
        active = self.pins.active
        if active & signals.IN_SUPPLY:
            move.refuse(codes.RESULT_SUPPLY_LOST)
        # No latched fault bars recovery. A cause that matters to it trips again.
        elif self.latch.count and not move.rescues:
            worn = self.latch.count == self.latch.has(faults.NUT_WORN)
            move.refuse(codes.RESULT_WORN if worn else codes.RESULT_TRIPPED)
        elif active & signals.IN_ESTOP:
            move.refuse(codes.RESULT_EMERGENCY_STOP)
        elif active & signals.IN_STOP or self.held:
            move.refuse(codes.RESULT_STOP_HELD)
        elif self.words[record.FLAGS] & record.TEST_OWED and not (move.rescues or move.references):
            move.refuse(codes.RESULT_UNHOMED)
        else:
            move.needed_ms = travel.move_ms(self.p, move.needed_um, move.speed_um_s) + move.slow_ms
            for guard in self.guards.all:
                guard.admit(move)
                self.act()
        if move.result != codes.RESULT_ACCEPTED:
            if move.result != self._last_refusal:
                self.journal.note_routine(codes.EVENT_REFUSED, move.result, move.wait_s())
            self._last_refusal = move.result
            self.journal.count_refusal()
            return move.result

        self._last_refusal = codes.RESULT_ACCEPTED
        self.holder = source
        self.pins.pressed &= ~signals.IN_STOP
        if move.rescues:
            self.journal.note(codes.EVENT_RECOVERY, source)
        self.store.state.put(record.MOVING, True)
        self.mark(move.distance_um)
        self.store.clock.starting()
        self.store.want()
        self.sequence.start()
        return codes.RESULT_ACCEPTED

    def seat(self, source: int, state: int, target_um: int, speed_um_s: int) -> int:
        """A codes.RESULT_* if a seat has a say in this wish, or else below 0."""
        return -1

    def mark(self, distance_um: int) -> None:
        """Note for the next boot how far the move that is about to start can go."""
        self.words[record.MOVE_UM] = distance_um
        whole_ms = travel.move_ms(self.p, distance_um, self.move.speed_um_s)
        self.words[record.MOVE_MS] = min(whole_ms, self.move.allowed_ms)

    def home(self, source: int, option: int, keyed: bool = False) -> int:
        self.homing.plan_first(option, keyed)
        return self._start_leg(source)

    def nudge_member(self, source: int, number: int, offset_um: int) -> int:
        return codes.RESULT_BAD_ARGUMENT

    def _start_leg(self, source: int) -> int:
        result = self.start(source)
        self.homing.started(result == codes.RESULT_ACCEPTED)
        return result

    def energised(self) -> None:
        self._on_since_ms = self.board.ticks_ms()
        self._switches.arm(self.move.direction, self.move.ignored)
        self.load.begin()
        self.observer.begin()
        for guard in self.guards.all:
            guard.begin(self.move)
        self.act()

    def test_failed(self, fault: int, value: int) -> None:
        self.homing.test_failed()
        self.lose_reference()
        self.trip(fault, value)

    def rested(self) -> None:
        self._book(0)
        self._count_time(0)
        self._on_since_ms = -1
        self.load.end()
        for guard in self.guards.all:
            guard.end()
            self.act()
        run = self.sequence
        outcome = run.outcome
        self.observer.end(run.was_cut)
        if not self._readings.stayed():
            self.words[record.STARTS] = fixed.add(self.words[record.STARTS], 1)
        if self.move.coast_from_um and run.was_cut and outcome == codes.OUTCOME_ARRIVED:
            up = 1 if self.move.direction > 0 else 0
            self.journal.note(codes.EVENT_COAST_TEST, up, run.overrun_um)
        elif (
            outcome == codes.OUTCOME_HEARTBEAT
            or outcome >= codes.OUTCOME_SUPPLY_LOST
            or out_of_budget(outcome)
        ):
            self.journal.note_routine(codes.EVENT_HALTED, outcome)
        missed = self.homing.leg_ended() if self.move.references else 0
        if missed:
            for guard in self.guards.all:
                guard.switch_missed(missed)
            self.act()
        self.store.state.put(record.MOVING, False)
        self.store.want()

    def halt(self, outcome: int) -> None:
        self.homing.cancel(outcome)
        self.sequence.halt(outcome)

    def trip(self, fault: int, value: int = 0) -> None:
        """Latch a fault, and drop enable and brake."""
        self.sequence.cut(codes.OUTCOME_FAULT)
        self.homing.cancel(codes.OUTCOME_FAULT)
        self.latch.set(fault, value)

    def act(self) -> None:
        """Do what the guards demand. That may end the move, and so bring further demands."""
        said = self._verdict
        demands = said.demands
        while said.taken < said.given:
            at = said.taken
            said.taken = at + 3
            self._meet(demands[at], demands[at + 1], demands[at + 2])
        said.taken = said.given = 0

    def _meet(self, kind: int, subject: int, value: int) -> None:
        if kind <= verdict.TRIP_GENTLY and self._is_explained(subject):
            return
        if kind == verdict.TRIP:
            self.trip(subject, value)
        elif kind == verdict.TRIP_GENTLY:
            if self.latch.set(subject, value):
                self.halt(codes.OUTCOME_FAULT)
        elif kind == verdict.HALT:
            self.halt(subject)
        elif kind == verdict.LOSE_REFERENCE:
            self.lose_reference(value != 0)
        elif kind == verdict.RELEASE:
            self.latch.clear(subject)
        else:
            self.latch.warn(subject, value != 0)

    def _is_explained(self, fault: int) -> bool:
        """Whether an interlock explains it. If one may do so soon, it is noted as recent."""
        if interlock.explained(signals.IN_SUPPLY) >> fault & 1 and not self.latch.has(fault):
            self._recent |= 1 << fault
            self._recent_ms = _RECENT_MS
        return interlock.explained(self.pins.active) >> fault & 1 == 1

    def _withdraw(self, elapsed_ms: int) -> None:
        """The contacts of a failing supply open in any order. Clear what the first ones tripped."""
        explained = self._recent & interlock.explained(self.pins.active)
        if explained:
            for fault in range(faults.WEAR_SENSOR + 1):
                if explained >> fault & 1:
                    self.latch.clear(fault)
        self._recent_ms -= elapsed_ms
        self._recent = self._recent & ~explained if self._recent_ms > 0 else 0

    def reset_drive(self) -> None:
        """Some drives latch their own time-out and show no code for it."""
        latch = self.latch
        if self.drive.fault or any(latch.has(fault) for fault in _DRIVE_RESETS):
            self.drive.reset()
            self.resetting_ms = _DRIVE_RESET_MS

    def steer(self, elapsed_ms: int) -> None:
        """The first part of a control tick."""
        self.position.step()
        run = self.sequence
        if run.phase == progress.IDLE:
            return
        pins = self.pins
        if pins.cut_by:
            self._switch_met()
        if (pins.active | pins.pressed) & signals.IN_STOP:
            self.halt(codes.OUTCOME_STOPPED)
        if 0 < self.move.coast_from_um <= run.travelled_um and run.driving() and not run.outcome:
            run.cut(codes.OUTCOME_ARRIVED)
        run.step(elapsed_ms)
        if run.phase != progress.IDLE:
            return
        if self.homing.plan_next() and self._start_leg(self.holder) != codes.RESULT_ACCEPTED:
            run.outcome = codes.OUTCOME_REFUSED
        if run.phase == progress.IDLE:
            self.holder = codes.SOURCE_NONE

    def _switch_met(self) -> None:
        pins = self.pins
        switch = pins.cut_by
        pins.cut_by = 0
        if (switch | pins.active) & switches.INTERLOCKS:
            lost = pins.active & signals.IN_SUPPLY
            outcome = codes.OUTCOME_SUPPLY_LOST if lost else codes.OUTCOME_EMERGENCY_STOP
            self.homing.cancel(outcome)
            self.sequence.cut(outcome)
            return
        position_um = self.position.position_at(pins.cut_count)
        sought = switch == self.move.seeks and pins.active & switches.BOTH != switches.BOTH
        if sought and self.homing.switch_met(position_um):
            self.sequence.cut(self.sequence.outcome or self.move.ending)
            return
        for guard in self.guards.all:
            guard.switch_tripped(switch, position_um)
        self.act()

    def observe(self, elapsed_ms: int) -> None:
        """The second part."""
        run = self.sequence
        if not progress.STARTING <= run.phase < progress.SETTLING:
            return
        self.observer.step(elapsed_ms)
        if self._switches.leaving:
            left = self._switches.has_left(run.travelled_um)
            self.homing.leaves_switch(self._switches.leaving_um, left)

    def watch(self, elapsed_ms: int) -> None:
        """The third part."""
        run = self.sequence
        said = self._verdict
        if not progress.STARTING <= run.phase < progress.SETTLING:
            for guard in self._resting:
                guard.watch_rest(elapsed_ms)
                if said.given:
                    self.act()
            return
        self.pins.sample()
        for guard in self._watching:
            guard.watch(elapsed_ms)
            if said.given:
                self.act()
                if run.phase == progress.SETTLING:
                    break  # what the others would see now is the trip, not its cause

    def chores(self) -> list[Callable[[int], None]]:
        """Each is to be called about ten times a second, with the time since its last call."""
        return [self._book] + [self._turn(first) for first in range(_TURNS)]

    def _turn(self, first: int) -> Callable[[int], None]:
        jobs = [self._tending[at] for at in range(first, len(self._tending), _TURNS)]
        return lambda elapsed_ms: self._tend(jobs, elapsed_ms)

    def _tend(self, jobs: list[Callable[[int], None]], elapsed_ms: int) -> None:
        for job in jobs:
            job(elapsed_ms)
            if self._verdict.given:
                self.act()
            self.pins.sample()

    def recheck(self) -> None:
        """After a reset: latch again what is still there."""
        self._tend(self._tending, 0)

    def _count_time(self, elapsed_ms: int) -> None:
        self.resetting_ms = max(self.resetting_ms - elapsed_ms, 0)
        if self._recent:
            self._withdraw(elapsed_ms)
        self.take_rest()
        if self._on_since_ms >= 0:
            now_ms = self.board.ticks_ms()
            self.service.book(0, (now_ms - self._on_since_ms) & clock.TICKS_MASK, self.load.share)
            self._on_since_ms = now_ms

    def _book(self, elapsed_ms: int) -> None:
        """Give the travel since the last call to the models and counters."""
        distance_um = self.sequence.unbooked_um
        if distance_um:
            self.sequence.unbooked_um = 0
            share = self.load.working_share()
            for guard in self._booking:
                guard.book(distance_um, share, self.move.direction)
            if self._verdict.given:
                self.act()
            self.service.book(distance_um, 0, share)
