"""An absolute 4..20 mA position sensor.

A plain filter that took the noise out would lag. This one filters only the difference from the
travel that the command should give.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.sensors import switches
from jackguard.firmware.sensors.debounce import Wire
from jackguard.firmware.sensors.position import PositionSource
from jackguard.firmware.sensors.reckoning import Reckoning
from jackguard.shared import fixed, params, sensors, signals

if TYPE_CHECKING:
    from array import array

    from jackguard.firmware.hal import Board
    from jackguard.firmware.sensors.pins import Pins
    from jackguard.firmware.storage.store import Store

_SAMPLES = 8  # in each control tick
_SETTLED = 32  # ticks of filtering
_JUMP_COUNTS = 50
_FAILED_MS = 1000  # for its guard to confirm a single jump


class DrawWire(Reckoning):
    def __init__(self, board: Board, p: array[int], store: Store, pins: Pins) -> None:
        super().__init__(board, p, store.words, p[params.SCALE_UM] // p[params.SCALE_COUNTS] + 1)
        self._store = store
        self._pins = pins
        self._wire = Wire()
        self._jump_um = _JUMP_COUNTS * self.count_um + (p[params.TOP_UM_S] >> 2)
        self._filtered_um = self._anchor_um = self.position_um()
        self._ticks = 0  # since it began afresh
        store.state.set_homed(False)

    def _read_um(self) -> int:
        total = 0
        for _ in range(_SAMPLES):
            total += self._board.analogue(signals.ADC_POSITION)
        raw = total // _SAMPLES
        if sensors.loop_value(raw, 0) == sensors.BROKEN:
            return sensors.BROKEN
        p = self._p
        along_um = fixed.scale(raw - sensors.RAW_4_MA, p[params.WIRE_UM_Q15])
        return p[params.WIRE_ZERO_UM] + p[params.ENCODER_SIGN] * along_um

    def step(self) -> None:
        moving = self.run.under_way()
        self._filtered_um += self.expected_um()
        read_um = self._read_um()
        off_um = 0 if read_um == sensors.BROKEN else read_um - self._filtered_um
        bad = read_um == sensors.BROKEN or (self._ticks > 0 and abs(off_um) > self._jump_um)
        if self._wire.fails(bad, self.elapsed_ms):
            self.failed_ms = _FAILED_MS
            self._ticks = 0
            self._store.state.set_homed(False)
        elif not bad and (self._ticks or not moving):
            self._ticks = min(self._ticks + 1, _SETTLED)
            self._filtered_um += off_um // (_SETTLED >> 1 if moving else self._ticks)
            self.failed_ms = max(self.failed_ms - self.elapsed_ms, 0)
        if moving:
            self._follow()
        else:
            self._stand()

    def _follow(self) -> None:
        """Noise must not count as travel, so the position goes back only by more than noise."""
        direction = self.run.move.direction
        ahead_um = direction * (self._filtered_um - self.position_um())
        self.step_um = direction * max(ahead_um, min(ahead_um + 2 * self.count_um, 0))
        PositionSource.shift(self, self.step_um)
        self._anchor_um = self._filtered_um

    def _stand(self) -> None:
        drift_um = self._filtered_um - self._anchor_um
        settled = self._ticks == _SETTLED
        self.step_um = drift_um if settled and abs(drift_um) > self.count_um else 0
        if self.step_um or not settled:
            self._anchor_um = self._filtered_um
        PositionSource.shift(self, self._filtered_um - self.position_um())
        store = self._store
        doubted = self.failed_ms or store.latch.count or self._ticks < _SETTLED >> 1
        if not (store.state.homed() or doubted) and self._agrees():
            store.state.set_homed(True)

    def _agrees(self) -> bool:
        """With the limit switches."""
        p = self._p
        active = self._pins.active & switches.BOTH
        below_um = p[params.LOWER_SWITCH_UM] - self._filtered_um
        above_um = self._filtered_um - p[params.UPPER_SWITCH_UM]
        near_um = p[params.SWITCH_TOLERANCE_UM] >> 1
        if not active:
            return max(below_um, above_um) < near_um
        return (below_um if active == signals.IN_LOWER else above_um) > -near_um - p[
            params.HYSTERESIS_UM
        ]

    def shift(self, distance_um: int) -> None:
        """Homing tests this sensor against the switch, and cannot move its zero."""
