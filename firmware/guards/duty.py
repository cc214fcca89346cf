"""Duty: the jack's ED, the starts per hour, and an hourly ED: the gear unit's or the jack's."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.guards.base import Guard
from jackguard.firmware.storage import clock
from jackguard.shared import codes, duty, faults, params, record, travel

if TYPE_CHECKING:
    from jackguard.firmware.guards.base import Setup
    from jackguard.firmware.guards.move import Move

HOUR_MS = 3_600_000
_STEP_MS = 500  # a jog that covers less than creep speed does in this time is an inching step
_STEPS_PER_START = 4


class DutyGuard(Guard):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.jack = duty.Window(self.p[params.WINDOW_MS])
        self.starts = duty.Window(HOUR_MS, 1)
        self.gear = duty.Window(HOUR_MS)
        self._on = False
        self._steps = 0
        self._counted_ms = self.readings.board.ticks_ms()
        words = self.words
        history = self.state.history
        self.starts.load(history, record.STARTS_HISTORY, words[record.STARTS_PHASE_MS])
        self.gear.load(history, record.GEAR_HISTORY, words[record.GEAR_PHASE_MS])
        stored_bucket_ms = min(words[record.DUTY_BUCKET_MS], 1_440_000)
        if stored_bucket_ms == self.jack.bucket_ms:
            self.jack.load(history, record.DUTY_HISTORY, words[record.DUTY_PHASE_MS])
        elif stored_bucket_ms > 0:
            # The window has another length now. A change of parameters gains nothing.
            old = duty.Window(stored_bucket_ms * duty.BUCKETS)
            old.load(history, record.DUTY_HISTORY, words[record.DUTY_PHASE_MS])
            self.jack.spend(min(old.used_ms(), self.p[params.DUTY_MS]))

    def assume(self, distance_um: int, share: int) -> None:
        """The move that a power cut ended may have used all that there was."""
        self.jack.spend(self.p[params.DUTY_MS])
        move_ms = max(0, min(self.words[record.MOVE_MS], HOUR_MS))
        self.gear.spend(min(self.gear.used_ms() + move_ms, HOUR_MS))
        self.starts.mark()

    def was_off(self, off_ms: int, moved: bool) -> None:
        if not moved:
            for window in (self.jack, self.starts, self.gear):
                window.advance(min(off_ms, 2 * window.window_ms), False)

    def store(self) -> None:
        self._count()
        words = self.words
        history = self.state.history
        self.jack.store(history, record.DUTY_HISTORY)
        self.starts.store(history, record.STARTS_HISTORY)
        self.gear.store(history, record.GEAR_HISTORY)
        words[record.DUTY_BUCKET_MS] = self.jack.bucket_ms
        words[record.DUTY_PHASE_MS] = self.jack.phase_ms
        words[record.STARTS_PHASE_MS] = self.starts.phase_ms
        words[record.GEAR_PHASE_MS] = self.gear.phase_ms

    def budget_ms(self) -> int:
        """The axis file's ED, or the curve's for a load that is heavier than the file says."""
        p = self.p
        share = self.readings.load.planned_share()
        if share - p[params.LOAD_SHARE] <= p[params.LOAD_SHARE] >> 3:
            return p[params.DUTY_MS]
        eighths = min((share + 4095) >> 12, params.CURVE_POINTS - 1)
        return min(p[params.DUTY_MS], p[params.DUTY_CURVE_MS + eighths])

    def _count(self) -> None:
        now_ms = self.readings.board.ticks_ms()
        elapsed_ms = (now_ms - self._counted_ms) & clock.TICKS_MASK
        self._counted_ms = now_ms
        self.jack.advance(elapsed_ms, self._on)
        self.gear.advance(elapsed_ms, self._on)
        self.starts.advance(elapsed_ms, False)

    def defer(self, move: Move) -> None:
        self._count()
        p = self.p
        move.defer(codes.RESULT_DUTY, self.jack.wait_ms(move.needed_ms, self.budget_ms()))
        move.defer(codes.RESULT_STARTS, self.starts.wait_ms(1, p[params.STARTS_PER_HOUR]))
        gear_ms = self.gear.wait_ms(move.needed_ms, p[params.GEAR_DUTY_MS])
        move.defer(
            codes.RESULT_DUTY if p[params.HOUR_IS_JACKS] else codes.RESULT_GEAR_DUTY, gear_ms
        )

    def admit(self, move: Move) -> None:
        if not move.rescues:
            self.defer(move)
            move.allow(self.jack.room_ms(self.budget_ms()), codes.OUTCOME_DUTY)
            move.allow(self.gear.room_ms(self.p[params.GEAR_DUTY_MS]), codes.OUTCOME_DUTY)

    def begin(self, move: Move) -> None:
        self._count()
        self._on = True

    def end(self) -> None:
        self._count()
        if self._on and not self.readings.stayed():
            inched = self._inched()
            if not (inched and self._steps):
                self.starts.mark()
            self._steps = (self._steps + inched) % _STEPS_PER_START
        self._on = False

    def _inched(self) -> bool:
        """A step that never gathers speed heats the motor and wears the brake far less."""
        run = self.readings.run
        creep_um_s = self.p[params.CREEP_UM_S]
        return (
            run.outcome == codes.OUTCOME_STOPPED
            and run.travelled_um <= travel.covered_um(creep_um_s, _STEP_MS)
            and 2 * creep_um_s <= self.p[params.TOP_UM_S]
        )

    def tend(self, elapsed_ms: int) -> None:
        self._count()
        p = self.p
        high = 5 * self.jack.used_ms() >= 4 * self.budget_ms()
        starts_high = 5 * self.starts.used_ms() >= 4 * p[params.STARTS_PER_HOUR]
        self.verdict.warn(faults.WARN_STARTS_HIGH, starts_high)
        if p[params.GEAR_DUTY_MS] < HOUR_MS:
            gear_high = 5 * self.gear.used_ms() >= 4 * p[params.GEAR_DUTY_MS]
            if p[params.HOUR_IS_JACKS]:
                high = high or gear_high
            else:
                self.verdict.warn(faults.WARN_GEAR_DUTY_HIGH, gear_high)
        self.verdict.warn(faults.WARN_DUTY_HIGH, high)
