"""A move of a motor on the mains: one speed, no ramps, and two contactors in series.

A planned stop opens only one of the two. If a position sensor then shows that the motor runs on,
that one has welded, and the other stops it. A strong brake hides that. So at rest it opens once
more, with the line contactor alone, and the motor must stand. If a stop has left no time for this
proof, the next move in the other direction begins with it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.control.sequence import Sequence
from jackguard.firmware.guards.progress import RELEASING, SETTLING, STOP
from jackguard.shared import codes, faults, params, signals, travel

if TYPE_CHECKING:
    from jackguard.firmware.control.sequence import Owner

_PAIR = signals.OUT_FORWARD | signals.OUT_REVERSE
_START_MS = 120  # from enable until the motor has its mains


class DirectSequence(Sequence):
    _proven = -1  # the contactors that are known to open, as signals.OUT_* bits

    def __init__(self, owner: Owner) -> None:
        super().__init__(owner)
        kind = self._p[params.POSITION_KIND]
        if kind == params.POSITION_ANALOGUE:  # its filter takes the run-up for travel
            self._stir_um += self._p[params.START_UM]
        elif kind == params.POSITION_INCREMENTAL:  # the shaft twists against its closed brake
            self._stir_um = self._position.noise_um

    def start(self) -> None:
        super().start()
        self._ran_on = self.inrush = self.calm = False
        move = self.move
        p = self._p
        if self._proven < 0:  # since boot; a position that was kept shows a clean stop
            self._proven = _PAIR * self._store.state.homed()
        other = signals.OUT_REVERSE if move.direction > 0 else signals.OUT_FORWARD
        self._proving = p[params.DELAY_MS] > 0 and not self._proven & other
        self._proof_ms = self._proof_um = 0
        # It is not steady until it has run up.
        self._calm_ms = p[params.LAG_MS]
        self._settled_ms = 100 + 2 * travel.needed_ms(p[params.START_UM], p[params.TOP_UM_S])
        if move.allowed_by == codes.OUTCOME_STOPPED and move.allowed_ms - move.needed_ms < 5000:
            # The operator's eye cannot guard more than this at full speed.
            step_ms = travel.needed_ms(p[params.SAFETY_UM] >> 1, p[params.TOP_UM_S])
            start_ms = _START_MS + (
                p[params.DELAY_MS] if self._proving else p[params.BRAKE_OPEN_MS]
            )
            move.allow(self._stopping_ms + start_ms + step_ms, move.allowed_by)
        if move.seeks and move.state == codes.STATE_HOMING:
            # It must still run at the switch, which it left with the overrun of a full speed.
            move.distance_um += self._coast_um
            if not self._store.state.homed():
                move.distance_um += 2 * p[params.OVERRUN_UM]

    def _take_load(self, elapsed_ms: int) -> None:
        if not self._proving:
            opened = self._pins.outputs & signals.OUT_BRAKE
            super()._take_load(elapsed_ms)
            if opened and self.phase == RELEASING:
                self.phase_ms = self._p[params.BRAKE_OPEN_MS]
        else:
            self._prove(elapsed_ms)

    def _prove(self, elapsed_ms: int) -> None:
        self._proof_ms += elapsed_ms
        if abs(self.travelled_um - self._proof_um) > self._position.noise_um:
            self._proving = False
            self._still_ms = self.phase_ms = self.overrun_um = self._still_um = 0
            self._owner.test_failed(faults.CONTACTOR_WELDED, 0)
        elif self._proof_ms >= self._p[params.DELAY_MS]:
            self._proving = False
            self._proven = _PAIR

    def _command(self) -> None:
        if self._proving:
            self._pins.put(signals.OUT_BRAKE, signals.OUT_BRAKE)
            return
        self._proven &= signals.OUT_REVERSE if self.move.direction > 0 else signals.OUT_FORWARD
        super()._command()
        self.inrush = self.inrush or self._drive.terminals != 0

    def _brake(self) -> None:
        """The motor must not pull against the closing brake."""
        if self.phase == SETTLING:
            return
        if self.tests_enable or self._p[params.POSITION_KIND] == params.POSITION_NONE:
            self._let_go()
            return
        self._pins.put(signals.MOTOR_OUTPUTS & ~signals.OUT_ENABLE, 0)
        self._drive.stop()
        self._enter(SETTLING)
        self.stage = STOP
        self.speed_um_s = 0

    def _settle(self, elapsed_ms: int) -> None:
        p = self._p
        if self._proving and self._pins.outputs & signals.OUT_BRAKE:
            self.overrun_um = self._still_um  # what moves now is no fault of the brake
            self._prove(elapsed_ms)
            if not self._proving and self.outcome != codes.OUTCOME_FAULT:
                super()._rest()
            return
        if self.overrun_um > self.overrun_room_um and not self._ran_on:
            tested = self._pins.outputs & signals.MOTOR_OUTPUTS
            self.tests_enable = False
            self._stop_drive()
            # A motor that coasts has lost speed by now.
            least_um = self.overrun_um + 3 * self._position.count_um
            if 3 * least_um > 2 * travel.covered_um(p[params.TOP_UM_S], self.phase_ms):
                if p[params.CONTACTORS] != params.CONTACTORS_WITH_LINE:
                    self._ran_on = True
                    self._owner.test_failed(faults.CONTACTOR_WELDED, 0)
                elif tested:
                    self._ran_on = True
                    self.overrun_um = self._still_um = self.phase_ms = 0
        super()._settle(elapsed_ms)

    def _rest(self) -> None:
        # If it overran a second time, it was the brake, which its guard has said.
        if self._ran_on and not self._store.latch.count:
            self._owner.test_failed(faults.CONTACTOR_WELDED, 0)
        pins = self._pins
        calm = pins.outputs & signals.OUT_ENABLE and not pins.active & signals.IN_STOP
        if calm and self._p[params.DELAY_MS]:
            self._proving = True
            self._proof_ms = self.phase_ms = 0
            self._proof_um = self.travelled_um
            self._still_um = self.overrun_um
            pins.put(signals.OUT_BRAKE, signals.OUT_BRAKE)
        else:
            super()._rest()
