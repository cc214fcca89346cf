"""The housing's temperature sensor: its reading, whether it is alive, and what it corrects."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.sensors import analogue
from jackguard.firmware.sensors.debounce import Wire
from jackguard.shared import fixed, heat, params, record, sensors, signals

if TYPE_CHECKING:
    from array import array

    from jackguard.firmware.sensors.analogue import Converter

_SMOOTH_MS = 2000
_READING_MS = 100  # a noisy reading that comes late counts no more than one that does not
_LAG_MS = 30_000  # at most, of a sensor behind its housing; a quarter of that is usual
_ALIVE_MK = 1500  # a sound sensor moves by this much...
_STUCK_MK = 20_000  # ...before the model alone has risen by this much. Noise stretches both.
_STIR_MK = 300  # one that moves so little may be in air that cools as fast as the work heats
_MOST_UNSEEN_UK = 100_000_000
_FIRST_READINGS = 48
_NOISY_MK = 1000  # from one reading to the next; each is then the mean of...
_NOISY_SAMPLES = 8
_LARGEST_STEP_MK = 20_000  # more is a loose wire, not noise
_UNANSWERED_UK = 6_000_000
_COLDER_MK = 20_000  # the air may have been so much colder while the board was off
_WARM_MK = 25_000  # above the ambient


class Thermometer:
    def __init__(
        self, board: Converter, p: array[int], words: array[int], housing: heat.Node
    ) -> None:
        self._board = board
        self._p = p
        self._words = words
        self._housing = housing
        self._broken = Wire()
        self._recent_uk = 0  # heat that the sensor may not show yet
        self._samples = 1
        self._last_mc = sensors.BROKEN
        self._noise_mk = 0  # the mean step between two readings
        self.raw = 0
        self.reading_mc = self._level_mc = self._first_reading()
        self._stirred = False  # from that level, since it was last answering
        self.still_warm = False  # it shows that the board was not off for long
        # In steady work the sensor stands still, and so does this; the corrected model does not.
        self.unsensed = heat.Node(p, params.HOUSING, words, record.UNSENSED_UC)
        if not words[record.UNSENSED_UC]:  # a record of version 1 counted cold air as unseen heat
            words[record.SENSOR_UNSEEN_UK] = min(words[record.SENSOR_UNSEEN_UK], _UNANSWERED_UK)
        heat.bound(p, words, record.UNSENSED_UC)
        words[record.SENSOR_ALIVE_MC] = max(-100_000, min(words[record.SENSOR_ALIVE_MC], 400_000))
        self._assumed_uk = 0  # the part of the unseen heat that comes from a load not measured
        self._count_unseen(words[record.UNSENSED_UC])
        self._assumed_uk = max(words[record.SENSOR_UNSEEN_UK] - 500 * _STUCK_MK, 0)

    def _read(self, readings: int) -> int:
        """The mean of so many readings. Only those that come singly tell the noise."""
        samples = readings * self._samples
        total = 0
        for _ in range(samples):
            total += analogue.median(self._board, signals.ADC_TEMPERATURE)
        self.raw = total // samples
        now_mc = sensors.temperature_mc(self._p, self.raw)
        if readings == 1 and now_mc != sensors.BROKEN != self._last_mc:
            step_mk = min(abs(now_mc - self._last_mc), _LARGEST_STEP_MK)
            self._noise_mk += step_mk - self._noise_mk >> 4
        self._last_mc = now_mc
        return now_mc

    def _first_reading(self) -> int:
        total = 0
        for _ in range(_FIRST_READINGS):
            self._read(1)
            total += self.raw
        return sensors.temperature_mc(self._p, total // _FIRST_READINGS)

    def wake(self) -> int:
        """At boot. Returns the least minutes that the housing took to cool to what it shows."""
        words = self._words
        now_mc = self.reading_mc
        ambient_mc = self._p[params.AMBIENT_MC]
        sure_mc = words[record.SENSOR_ALIVE_MC] - self._noise_mk
        drop_mk = sure_mc - now_mc if now_mc != sensors.BROKEN else 0
        worked_mc = min(now_mc, self.unsensed.temperature_mc())  # the rest may be a hot hall
        self.still_warm = worked_mc > ambient_mc + max(4 * drop_mk, _WARM_MK)
        if drop_mk < 2 * _ALIVE_MK:
            return 0
        self._housing.correct(now_mc, 64_000)
        self.unsensed.correct(max(self.unsensed.temperature_mc() - 2 * drop_mk, ambient_mc), 64_000)
        # Half the model's time constant, times a lower bound of the logarithm.
        left_mk = max(now_mc - ambient_mc, 0) + _COLDER_MK
        tau_min = self._p[params.HOUSING + params.NODE_TAU_DS] // 600
        return tau_min * drop_mk // (drop_mk + 2 * left_mk)

    def _count_unseen(self, before_uc: int) -> None:
        words = self._words
        unseen_uk = min(words[record.SENSOR_UNSEEN_UK], _MOST_UNSEEN_UK)
        words[record.SENSOR_UNSEEN_UK] = max(
            0, max(unseen_uk, 0) + words[record.UNSENSED_UC] - before_uc
        )

    def work(self, distance_um: int, share: int, proven_share: int, direction: int) -> None:
        """The model takes `share`. The sensor owes an answer only to a load that was measured."""
        before_uc = self._words[record.UNSENSED_UC]
        model = self.unsensed
        model.work(distance_um, share, direction)
        rise_uk = self._words[record.UNSENSED_UC] - before_uc
        self._recent_uk += rise_uk
        proven_mk = model.rise_mk(100_000, min(proven_share, share), direction)
        proven_uk = fixed.scale(
            rise_uk, fixed.ratio(proven_mk, model.rise_mk(100_000, share, direction), 8192) << 2
        )
        self._assumed_uk = min(self._assumed_uk + rise_uk - proven_uk, _MOST_UNSEEN_UK)
        self._count_unseen(before_uc)

    def tend(self, elapsed_ms: int) -> bool:
        """False if the sensor is open, shorted, loose or stuck."""
        words = self._words
        before_uc = words[record.UNSENSED_UC]
        self.unsensed.cool(elapsed_ms)
        self._count_unseen(before_uc)
        self._recent_uk -= self._recent_uk // _LAG_MS * min(elapsed_ms, _LAG_MS)
        if self._noise_mk > _NOISY_MK:
            self._samples = _NOISY_SAMPLES
        readings = analogue.samples_due(elapsed_ms)
        now_mc = self._read(readings)
        if self.raw == sensors.NO_READING:
            self.reading_mc = sensors.BROKEN
            return True
        if self._broken.fails(now_mc == sensors.BROKEN, elapsed_ms):
            self.reading_mc = sensors.BROKEN
            return False
        if now_mc == sensors.BROKEN:
            return True
        if self.reading_mc == sensors.BROKEN:
            self.reading_mc = self._level_mc = now_mc
        # At most 10 K a second, so that a burst of noise cannot lift the model.
        weight_ms = min(elapsed_ms, _SMOOTH_MS if self._samples == 1 else readings * _READING_MS)
        change_mk = (now_mc - self.reading_mc) * weight_ms // _SMOOTH_MS
        most_mk = 10 * min(elapsed_ms, 10_000)
        self.reading_mc += max(-most_mk, min(change_mk, most_mk))
        return self._answers()

    def _answers(self) -> bool:
        """Noise must not pass for life, so the more there is, the further it has to move."""
        words = self._words
        alive_mk = max(_ALIVE_MK, self._noise_mk + (self._noise_mk >> 2))
        unseen_uk = words[record.SENSOR_UNSEEN_UK]
        moved = unseen_uk < _UNANSWERED_UK
        if moved:
            self._level_mc = self.reading_mc
            self._stirred = False
        # One that sticks just short of the next step must not be carried over it by noise.
        elif abs(self.reading_mc - self._level_mc) > _STIR_MK + self._noise_mk:
            moved = self._stirred = True
        if moved and abs(self.reading_mc - words[record.SENSOR_ALIVE_MC]) >= alive_mk:
            words[record.SENSOR_ALIVE_MC] = self.reading_mc
            words[record.SENSOR_UNSEEN_UK] = unseen_uk = 0
        if self._stirred or self._samples > 1:  # noise hides a stir
            alive_mk = max(alive_mk, 2 * _ALIVE_MK)
        self._assumed_uk = min(self._assumed_uk, unseen_uk)
        return (unseen_uk - self._assumed_uk) // _STUCK_MK < 1000 * alive_mk // _ALIVE_MK

    def warmer_mk(self) -> int:
        """What the housing has beyond the model is taken for warmer air, which every part feels."""
        model_mc = self.unsensed.temperature_mc()
        return max(self.reading_mc, model_mc) - model_mc

    def correct(self, elapsed_ms: int) -> None:
        """Raise the model to the sensor at once, and lower it slowly."""
        housing = self._housing
        if self.reading_mc == sensors.BROKEN:
            return
        unseen_uk = self._words[record.SENSOR_UNSEEN_UK]
        highest_mc = self.reading_mc + max(self._recent_uk, unseen_uk) // 1000
        if housing.temperature_mc() <= highest_mc:
            housing.correct(self.reading_mc + self._recent_uk // 4000, 0)
        # A sensor that has not answered the last heat may not talk the model down.
        elif unseen_uk < _UNANSWERED_UK:
            cold = housing.temperature_mc() <= self._p[params.AMBIENT_MC]
            housing.correct(highest_mc, 64_000 if cold else elapsed_ms)
