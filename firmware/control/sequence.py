"""One move, from the marker in flash to the stored position: brake sequence, ramps, stop point.

The brake opens only once the drive makes torque, and closes while it still does, so a load
that can drive the screw backward is never let go. The stop point acts on the brake and enable
lines, so the bus's delays do not blur it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

from jackguard.firmware.guards import progress
from jackguard.firmware.guards.progress import (
    ARMING,
    BRAKING,
    IDLE,
    RELEASING,
    RUNNING,
    SETTLING,
    STARTING,
    STORING,
    Progress,
)
from jackguard.shared import codes, faults, fixed, params, record, signals, travel

if TYPE_CHECKING:
    from array import array

    from jackguard.firmware.guards.move import Move
    from jackguard.firmware.guards.observer import Observer
    from jackguard.firmware.hal import Board, Drive
    from jackguard.firmware.sensors.load import Load
    from jackguard.firmware.sensors.pins import Pins
    from jackguard.firmware.sensors.position import PositionSource
    from jackguard.firmware.storage.store import Store

    class Owner(Protocol):
        """What the sequence works with, and whom it tells of its milestones."""

        board: Board
        load: Load
        observer: Observer
        pins: Pins
        drive: Drive
        position: PositionSource
        store: Store
        p: array[int]
        move: Move

        def energised(self) -> None: ...
        def test_failed(self, fault: int, value: int) -> None: ...
        def rested(self) -> None: ...


_TERMINALS = signals.OUT_FORWARD | signals.OUT_REVERSE
_RESERVE_MS = 50  # for late ticks
_ENABLE_TEST_MS = 400  # the run command stays so long after enable has dropped, in a test
_BRAKE_TEST_MS = 400  # the motor pulls so much longer against the closed brake, in a test
_INCH_UM = 100
_LONGEST_SETTLING_MS = 60_000


class Sequence(Progress):
    def __init__(self, owner: Owner) -> None:
        super().__init__(owner.move, owner.p[params.CHZ_Q15])
        self._owner = owner
        self._pins = owner.pins
        self._drive = owner.drive
        self._position = owner.position
        self._store = owner.store
        self._words = owner.store.words
        p = self._p = owner.p
        self._creep_um_s = p[params.CREEP_UM_S]
        self._settled_ms = 2 * p[params.LAG_MS] + 100
        self._holding_ca = p[params.RATED_CURRENT_CA] * p[params.IDLE_CURRENT_PERMILLE] // 2000
        self._stir_um = owner.position.count_um if p[params.POSITION_KIND] else 0
        self.unbooked_um = 0  # travel that heat, wear and counters have not yet taken
        self._clear()

    def forget_stop_points(self) -> None:
        self._words[record.COAST_UP_UM] = self._words[record.COAST_DOWN_UM] = 0

    def _clear(self) -> None:
        self.phase_ms = 0
        self.travelled_um = 0
        self.speed_um_s = 0
        self.calm = True
        self.tests_enable = False
        self.tests_brake = False
        self.was_cut = False
        self._on_ms = 0
        self._pulled_ms = 0
        self._halfway_um = 0
        self._calm_ms = self._settled_ms
        self._slowing = False
        self._still_ms = 0
        self._still_um = 0
        self._least_settling_ms = self._p[params.SETTLE_MS]

    def start(self) -> None:
        self._clear()
        p = self._p
        up = self.move.direction > 0
        self._learnt = record.COAST_UP_UM if up else record.COAST_DOWN_UM
        self._guess_um = p[params.COAST_UP_UM if up else params.COAST_DOWN_UM]
        self._coast_um = self._guess_um + self._words[self._learnt]
        self._creep_um = travel.covered_um(self._creep_um_s, travel.CREEP_MS) + self.move.creep_um
        self._slowing_um = travel.slowing_um(p, self.move.speed_um_s)
        self._stopping_ms = travel.stopping_ms(p, self.move.speed_um_s) + _RESERVE_MS
        self.outcome = codes.OUTCOME_NONE
        self.overrun_um = 0
        # A coast test is there to find out how far it takes.
        self.overrun_room_um = fixed.LARGEST if self.move.coast_from_um else p[params.OVERRUN_UM]
        self.phase = ARMING
        self.stage = progress.START
        self.level_ms = 0

    def _enter(self, phase: int) -> None:
        self.phase = phase
        self.phase_ms = 0

    def run_on(self, more_um: int) -> None:
        """Do not begin to stop within this distance."""
        least_um = self.travelled_um + more_um + self._coast_um
        self.move.distance_um = max(self.move.distance_um, least_um)

    def extend(self, more_um: int, left_ms: int) -> bool:
        """Move the end on or back, if there is on-time to reach it and room to slow down."""
        move = self.move
        left_um = move.distance_um + more_um - self.travelled_um - self._coast_um - self._creep_um
        if more_um > 0:
            fits = left_ms <= move.allowed_ms - self._on_ms
        else:
            fits = left_um >= travel.slowing_um(self._p, max(self.speed_um_s, self._creep_um_s))
        fits = fits and not move.seeks
        if fits:
            move.distance_um += more_um
            self._slowing = False
        return fits

    def halt(self, outcome: int) -> None:
        """Ramp to rest. The first reason stands."""
        if self.phase == IDLE or self.outcome != codes.OUTCOME_NONE:
            return
        self.outcome = outcome
        if self.phase == ARMING:
            self._rest()
        elif self.phase == STARTING:
            self._let_go()

    def arrive(self) -> None:
        self.halt(self.move.ending)
        self._brake()

    def inch(self, tapped: bool) -> bool:
        """A jog that is tapped, and let go before the shaft has turned, makes one small step.

        Returns whether this move is such a step.
        """
        move = self.move
        early = self.stage <= progress.BREAKAWAY and not self.outcome
        if tapped and early and move.state == codes.STATE_JOGGING:
            move.shorten(max(_INCH_UM, 2 * self._position.noise_um))
            move.ending = codes.OUTCOME_STOPPED
        return move.ending == codes.OUTCOME_STOPPED

    def cut(self, outcome: int) -> None:
        """Drop enable and brake now."""
        self._stop_drive()
        self.tests_enable = False
        if self.phase != IDLE and outcome == codes.OUTCOME_FAULT:
            self.outcome = outcome
        if self.phase == ARMING:
            self._rest()
        elif STARTING <= self.phase <= BRAKING:
            self.outcome = outcome
            self.was_cut = True
            if self.speed_um_s > self._creep_um_s or not self._at_creep():
                self._least_settling_ms = self._p[params.TRIP_MS]
            self._let_go()

    def step(self, elapsed_ms: int) -> None:
        phase = self.phase
        self.phase_ms += elapsed_ms
        if phase == ARMING:
            if self._drive.stopped and not self._store.due():
                self._energise()
            return
        if phase == STORING:
            if not self._store.due():
                self.phase = IDLE
            return
        self._on_ms += elapsed_ms
        moved_um = self._position.step_um * self.move.direction
        self.unbooked_um += abs(moved_um)
        if -0x8000000 < self.travelled_um + moved_um < 0x8000000:
            self.travelled_um += moved_um
        if phase < BRAKING:
            self._run(elapsed_ms)
            return
        if -0x8000000 < self.overrun_um + moved_um < 0x8000000:
            self.overrun_um += moved_um
        if phase == SETTLING:
            self._settle(elapsed_ms)
        elif 2 * self.phase_ms >= 3 * self._p[params.BRAKE_CLOSE_MS]:
            self._let_go()
            if not self.tests_enable:  # the brake has had its time, so the load must stay here
                room_um = abs(self.overrun_um) + (self._p[params.SWITCH_TOLERANCE_UM] >> 1)
                self.overrun_room_um = min(self.overrun_room_um, room_um)

    def _energise(self) -> None:
        self._owner.board.watchdog(params.WATCHDOG_MOVING_MS)
        self._owner.energised()
        self._enter(STARTING)
        test_um_s = self._p[params.BRAKE_TEST_UM_S] if self.tests_brake else 0
        self.tests_brake = test_um_s > 0
        self.speed_um_s = test_um_s or self._creep_um_s
        self._pins.put(signals.OUT_ENABLE, signals.OUT_ENABLE)
        self._command()

    def _command(self) -> None:
        drive = self._drive
        drive.run(self.move.direction * self._p[params.DRIVE_SIGN], self.frequency_chz())
        self._pins.put(_TERMINALS, drive.terminals)

    def _run(self, elapsed_ms: int) -> None:
        p = self._p
        move = self.move
        left_ms = move.allowed_ms - self._on_ms
        if (
            left_ms <= self._stopping_ms
            and left_ms <= travel.stopping_ms(p, self.speed_um_s) + _RESERVE_MS
        ):
            self.halt(move.allowed_by)
        left_um = move.distance_um - self.travelled_um - self._coast_um
        # A coarse sensor's noise must not end a short move before the motor has run.
        if left_um <= 0 and self.travelled_um > self._stir_um:
            self.arrive()
        elif self.phase == STARTING:
            self._take_load(elapsed_ms)
        elif self.outcome and self.speed_um_s == self._creep_um_s and self._at_creep():
            self._brake()
        elif self.phase == RELEASING:
            if self.phase_ms >= p[params.BRAKE_OPEN_MS]:
                self._enter(RUNNING)
                self.stage = progress.BREAKAWAY
        elif self.stage == progress.BREAKAWAY and self._waits_to_turn():
            pass
        elif self.phase == RUNNING:
            self._ramp(elapsed_ms, left_um - self._creep_um)
        if self.phase < BRAKING:
            self._command()

    def _waits_to_turn(self) -> bool:
        """The speed must not rise against a brake that is late, nor ahead of a drive that is."""
        return self._owner.observer.held() and self.phase_ms < self._p[params.BREAKAWAY_MS]

    def _take_load(self, elapsed_ms: int) -> None:
        p = self._p
        if self.phase_ms < p[params.LAG_MS] or not self._holds_load():
            return
        if self.tests_brake:
            self._test_brake(elapsed_ms)
            return
        self._enter(RELEASING)
        if p[params.BRAKE_OPEN_MS]:
            self._pins.put(signals.OUT_BRAKE, signals.OUT_BRAKE)

    def _holds_load(self) -> bool:
        """Whether the brake may open: the drive runs as commanded, and current flows."""
        drive = self._drive
        off = self._owner.observer.drive_ahead(5) if drive.link else 0
        if off > 0 or (off and not self._at_torque_limit()):
            return False
        return drive.running and not 0 <= drive.current_ca < self._holding_ca

    def _at_torque_limit(self) -> bool:
        """Against the closed brake, a drive at its limit holds its frequency back. That limit is
        set above the overload trip."""
        p = self._p
        load = self._owner.load
        trip = min(p[params.PERMITTED_SHARE], p[params.PERMITTED_SHARE + params.CURVE_POINTS - 1])
        return load.strained(False) or load.share_of(load.torque_permille) > trip

    def _test_brake(self, elapsed_ms: int) -> None:
        """The motor pulls against the closed brake. A sound one holds it within its hub's play."""
        self._pulled_ms += elapsed_ms
        if self.travelled_um > self._still_um:  # it is not held yet
            self._still_um = self.travelled_um
            self._pulled_ms = min(self._pulled_ms, _BRAKE_TEST_MS >> 1)
        if self.travelled_um > self.speed_um_s // 20 + self._position.noise_um:
            self._owner.test_failed(faults.BRAKE_SLIP, self.travelled_um)
        elif self._pulled_ms >= _BRAKE_TEST_MS:
            self.tests_brake = False
            self.speed_um_s = self._creep_um_s

    def _judge_enable(self, turning: bool) -> None:
        """Enable has been off for a while, and the run command has not been withdrawn."""
        drive = self._drive
        if turning or (drive.has_feedback and drive.running and drive.frequency_chz):
            self._owner.test_failed(faults.ENABLE_STUCK, 0)

    def _at_creep(self) -> bool:
        return self._calm_ms >= self._p[params.LAG_MS]

    def _ramp(self, elapsed_ms: int, left_um: int) -> None:
        p = self._p
        speed_um_s = self.speed_um_s
        near = left_um <= self._slowing_um
        if self.outcome or (near and left_um <= travel.slowing_um(p, speed_um_s)):
            self._slowing = True
            # A quarter steeper than planned, to make up for a load that pulls.
            fall_um_s = travel.covered_um(p[params.RAMP_UM_S2], elapsed_ms + (elapsed_ms >> 2))
            speed_um_s = max(speed_um_s - fall_um_s - 1, self._creep_um_s)
        elif (
            not self._slowing
            and speed_um_s < self.move.speed_um_s
            and (self.travelled_um >= self.move.first_creep_um or not self.move.first_creep_um)
        ):
            rise_um_s = travel.covered_um(p[params.RAMP_UM_S2], elapsed_ms)
            speed_um_s = min(speed_um_s + rise_um_s + 1, self.move.speed_um_s)
        if speed_um_s != self.speed_um_s:
            self.stage = (
                progress.ACCELERATE if speed_um_s > self.speed_um_s else progress.DECELERATE
            )
            self.speed_um_s = speed_um_s
            self._calm_ms = self.level_ms = 0
        elif self.level_ms < self._settled_ms:
            self._calm_ms += elapsed_ms
            self.level_ms += elapsed_ms
            if self.level_ms >= p[params.LAG_MS] or self.stage == progress.BREAKAWAY:
                self.stage = progress.CRUISE if speed_um_s > self._creep_um_s else progress.CREEP
        self.calm = self._calm_ms >= self._settled_ms

    def _brake(self) -> None:
        if self.phase == SETTLING:
            return
        self._pins.put(signals.OUT_BRAKE, 0)
        self._enter(BRAKING)
        self.stage = progress.STOP
        if not self._p[params.BRAKE_CLOSE_MS]:
            self._let_go()

    def _let_go(self) -> None:
        self._enter(SETTLING)
        self.stage = progress.STOP
        self.speed_um_s = 0
        self._still_um = self.overrun_um
        # A move that was stopped is no time for a test.
        self.tests_enable = self.tests_enable and self.outcome == codes.OUTCOME_ARRIVED
        if self.tests_enable:
            self._pins.put(signals.OUT_ENABLE | signals.OUT_BRAKE, 0)
        else:
            self._stop_drive()

    def _stop_drive(self) -> None:
        self._pins.cut()
        self._drive.stop()

    def _settle(self, elapsed_ms: int) -> None:
        self._still_ms += elapsed_ms
        if abs(self.overrun_um - self._still_um) > self._position.noise_um:
            self._still_um = self.overrun_um
            self._still_ms = 0
        if self.tests_enable:
            test_ms = _ENABLE_TEST_MS + self._least_settling_ms
            if 2 * self.phase_ms < test_ms:
                self._halfway_um = self.overrun_um
            if self.phase_ms < test_ms:
                return
            self.tests_enable = False
            # A motor that coasts slows down.
            keeps_speed = 5 * (self.overrun_um - self._halfway_um) > 4 * self._halfway_um > 0
            self._judge_enable(keeps_speed and self._still_ms < travel.QUIET_MS)
            self._stop_drive()
        still = self._still_ms >= travel.QUIET_MS and self.phase_ms >= self._least_settling_ms
        if still or self.phase_ms > _LONGEST_SETTLING_MS:
            self._judge_arrival()
            self._rest()

    def _judge_arrival(self) -> None:
        """Learn where to put the stop point, from a move that crept up to it."""
        move = self.move
        if (
            self.outcome != codes.OUTCOME_ARRIVED
            or move.state != codes.STATE_MOVING
            or self.was_cut
        ):
            return
        beyond_um = self.travelled_um - move.distance_um
        if abs(beyond_um) > self._p[params.TOLERANCE_UM]:
            self.outcome = codes.OUTCOME_MISSED
        if move.distance_um > self._creep_um + self._coast_um and self._at_creep():
            words = self._words
            learnt_um = words[self._learnt] + beyond_um // 2
            words[self._learnt] = max(-self._guess_um, min(learnt_um, self._creep_um))

    def _rest(self) -> None:
        self._pins.cut()
        self._owner.board.watchdog(params.WATCHDOG_RESTING_MS)
        self._enter(STORING)
        self._owner.rested()
