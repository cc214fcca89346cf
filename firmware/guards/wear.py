"""Nut wear: the estimate, its correction by switch, gap sensor or hand, and the inhibit."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.guards.base import Guard
from jackguard.firmware.sensors import analogue
from jackguard.firmware.sensors.debounce import Wire
from jackguard.shared import codes, faults, params, record, sensors, signals, wear

if TYPE_CHECKING:
    from jackguard.firmware.guards.base import Setup
    from jackguard.firmware.guards.move import Move
    from jackguard.firmware.sensors.gap import GapSensor

_SWITCHES = signals.IN_WEAR_1 | signals.IN_WEAR_2 | signals.IN_WEAR_3 | signals.IN_WEAR_4
_CONFIRM_MS = 1000  # by then a supply that is failing has opened the other contacts too
_ADVANCE_UM = 20  # a reading this far beyond the last one is news, not noise
_STRIPPED_SAMPLES = 32  # a nut that has given way must not wait for a noisy line's long average
_RETREAT_UM = 200  # a nut does not grow back


class WearGuard(Guard):
    def __init__(self, setup: Setup, gap: type[GapSensor] | None) -> None:
        super().__init__(setup)
        self.set_rate(self.words[record.WEAR_RATE_PERMILLE])
        self.model = wear.Wear(self.p, self.words)
        self._limit_nm = self.p[params.WEAR_LIMIT_NM]
        self._switch = Wire(_CONFIRM_MS)
        self._switches = 0  # those that were active at the last look
        gaps = range(self.p[params.GAP_SENSORS])
        self._gaps = [gap(self._limit_nm // 1000) for _ in gaps] if gap else []
        self.readings_um = [0] * len(self._gaps)
        self._sensor = 0

    def set_rate(self, permille: int) -> None:
        self.words[record.WEAR_RATE_PERMILLE] = max(wear.RATE_LOW, min(permille, wear.RATE_HIGH))

    def assume(self, distance_um: int, share: int) -> None:
        self.book(distance_um, share, 1)

    def book(self, distance_um: int, share: int, direction: int) -> None:
        self.model.work(distance_um, share)
        self.state.put(record.WEAR_MEASURED, False)

    def admit(self, move: Move) -> None:
        if move.rescues:
            return
        if self.readings.contacts.active & _SWITCHES:
            move.refuse(codes.RESULT_WORN)
        elif not self.model.fits(move.needed_um, self.readings.load.planned_share()):
            move.refuse(codes.RESULT_WORN)
            self.verdict.trip_gently(faults.NUT_WORN)

    def tend(self, elapsed_ms: int) -> None:
        words = self.words
        active = self.readings.contacts.active
        supplied = not active & signals.IN_SUPPLY
        switches = active & _SWITCHES if supplied else 0
        if self._switch.lasts(switches != 0, elapsed_ms):
            if words[record.WEAR_NM] < self._limit_nm:
                self._measured(self._limit_nm)
            jack = 1
            while not switches & signals.IN_WEAR_1 << (jack - 1):
                jack += 1
            self.verdict.trip_gently(faults.NUT_WORN, jack)
        elif self._switch.recurs(switches & ~self._switches != 0):
            self.verdict.trip_gently(faults.WEAR_SENSOR)
        self._switches = switches
        if not supplied:
            self._restart_gaps()
        elif self._gaps:
            self._sense(elapsed_ms)
        if words[record.WEAR_NM] >= self._limit_nm:
            self.verdict.trip_gently(faults.NUT_WORN)
        high = words[record.WEAR_NM] >= self._limit_nm - (self._limit_nm >> 2)
        self.verdict.warn(faults.WARN_WEAR_HIGH, high)

    def _measured(self, wear_nm: int) -> None:
        self.model.correct(wear_nm)
        self.state.put(record.WEAR_MEASURED, True)

    def _restart_gaps(self) -> None:
        for gap in self._gaps:
            gap.restart()

    def _sense(self, elapsed_ms: int) -> None:
        """Read one sensor. The estimate runs on between readings, so a stuck one hides nothing."""
        words = self.words
        count = len(self._gaps)
        sensor = self._sensor = (self._sensor + 1) % count
        gap = self._gaps[sensor]
        gap_um = 0
        for _ in range(analogue.samples_due(elapsed_ms)):
            raw = analogue.median(self.readings.board, signals.ADC_GAP_1 + sensor)
            if raw == sensors.NO_READING:
                return
            gap_um = sensors.loop_value(raw, self.p[params.GAP_UM_Q15])
            if gap_um != sensors.BROKEN:
                gap.take(self.p[params.GAP_NEW_UM] - gap_um)
        self.readings_um[sensor] = gap.wear_um
        if gap.wire.fails(gap_um == sensors.BROKEN, elapsed_ms * count):
            self.verdict.trip_gently(faults.WEAR_SENSOR, sensor + 1)
        if gap.beyond >= _STRIPPED_SAMPLES and words[record.WEAR_NM] < self._limit_nm:
            self._measured(self._limit_nm)
            return
        worst_um = gap.sure_um
        for gap in self._gaps:
            if gap.readings < 2:
                return
            worst_um = max(worst_um, gap.sure_um)

        anchor_um = words[record.GAP_ANCHOR_UM]
        shown_um = max(self.readings_um)
        if shown_um < max(anchor_um, 0) - _RETREAT_UM - words[record.GAP_EXTRA_UM]:
            self.verdict.trip_gently(faults.WEAR_SENSOR)
        elif anchor_um < 0 or worst_um >= anchor_um + _ADVANCE_UM:
            words[record.GAP_ANCHOR_UM] = max(worst_um, 0)
            wear_um = max(0, min(worst_um + words[record.GAP_EXTRA_UM], 100_000))
            if wear_um * 1000 > words[record.WEAR_NM] or not self.readings.latched.has(
                faults.NUT_WORN
            ):
                self._measured(wear_um * 1000)
        elif worst_um * 1000 >= self._limit_nm:
            self.verdict.trip_gently(faults.NUT_WORN, self.readings_um.index(shown_um) + 1)

    def record_measurement(self, wear_um: int) -> None:
        """A measurement by hand. Where gap sensors disagree with it, the larger wear holds."""
        words = self.words
        if self._gaps:
            worst_um = max(self.readings_um)
            words[record.GAP_ANCHOR_UM] = max(worst_um, 0)
            words[record.GAP_EXTRA_UM] = max(wear_um - worst_um, 0)
            wear_um = max(wear_um, worst_um)
        self._measured(wear_um * 1000)
        self._release()

    def nut_changed(self) -> None:
        words = self.words
        words[record.NUT_NUMBER] += 1
        words[record.NUT_WORK_M] = words[record.WORK_M]
        words[record.GAP_ANCHOR_UM] = -1
        words[record.GAP_EXTRA_UM] = 0
        self._restart_gaps()
        self._measured(0)
        self._release()

    def _release(self) -> None:
        switch_active = self.readings.contacts.active & _SWITCHES
        if self.words[record.WEAR_NM] < self._limit_nm and not switch_active:
            self.verdict.release(faults.NUT_WORN)
        self.tend(0)
