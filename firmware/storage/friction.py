"""Warns when lifting takes more torque than it did at first, and the load does not explain it.

It looks at each stroke's mean, as single samples scatter too much. A load cell tells the load.
Without one, the way back tells it: a heavier load raises the torques of lifting and of lowering by
the same share, and friction does not. A motor's current is too coarse for that.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.shared import codes, days, faults, params, record, registers

if TYPE_CHECKING:
    from array import array

    from jackguard.firmware.storage.store import Store

# The words that outlast a power cut. Those of the reference are sums over its strokes.
_BASIS = 0  # of what the reference holds for
_SPEED = 1
_LIFTS = 2
_UP = 3
_LOAD = 4
_HEAT = 5
_LOWERINGS = 6
_WEIGHT = 7  # lifting less lowering torque, over lifting: friction lowers it, and load does not
_GREASED = 8
_MEAN = 9  # of the latest lifts, in 0.1 % of the reference
WORDS = 10

_LEARN = 8  # strokes
_FEWEST_SAMPLES = 5
_MOST_SAMPLES = 8000
_HYSTERESIS_PERMILLE = 30
_COLD_MOST_PERMILLE = 80  # cold oil takes so much more, at 0.2 % for each kelvin
_UNLOADED_PERMILLE = 950  # a _WEIGHT above this: the axis comes down empty
_ZERO_DC = 2730


class Friction:
    def __init__(self, store: Store, image: array[int], words: array[int], first: int) -> None:
        """It keeps its words in `words`, from `first` on."""
        self._store = store
        self._image = image
        self._kept = memoryview(words)[first:]
        self._starts = self._samples = self._torque = self._load = self._speed = 0
        self._lifted = 0  # the last lift's torque above idle, until a lowering has followed it
        self._by_lowering = 0  # the friction that the last such pair showed

    def tend(self) -> int:
        """About ten times a second. After a lift, its friction in 0.1 % of the reference; or 0."""
        image = self._image
        flags = image[registers.FLAG_BITS]
        starts = self._store.words[record.STARTS]
        if starts == self._starts and flags >> registers.FLAG_IN_MOTION & 1:
            torque = image[registers.TORQUE_PERMILLE]
            steady = flags >> registers.FLAG_STEADY & 1 and torque != registers.NO_VALUE
            if steady and self._samples < _MOST_SAMPLES:
                high = (image[registers.SPEED_UM_S] ^ 0x8000) - 0x8000
                self._speed += (high << 16 | image[registers.SPEED_UM_S + 1]) >> 4
                self._torque += torque
                self._load += image[registers.LOAD_DAN]
                self._samples += 1
            return 0
        self._starts = starts  # the next move may have begun since the last call
        active = self._store.config.active
        if active is None:
            return 0
        self._follow_upkeep(active.p)
        latch = self._store.latch
        permille = 0
        curved = active.p[params.FORCE_PARTS] & params.FORCE_CURVE  # no two lifts are alike
        if self._samples >= _FEWEST_SAMPLES and not (latch.count or curved):
            permille = self._judge(active.p)
        self._samples = self._torque = self._load = self._speed = 0
        warned = latch.warnings >> faults.WARN_FRICTION_HIGH & 1
        least = days.FRICTION_WARN_PERMILLE - warned * _HYSTERESIS_PERMILLE
        latch.warn(faults.WARN_FRICTION_HIGH, self._kept[_MEAN] >= least)
        return permille

    def _follow_upkeep(self, p: array[int]) -> None:
        """Lubrication ends the warning. Another load, a new nut or new grease is a new start."""
        kept = self._kept
        words = self._store.words
        basis = words[record.SERVICED_RUNNING_S + codes.SERVICE_REGREASE] ^ p[params.LOAD_SHARE]
        basis ^= (words[record.NUT_NUMBER] & 0xFF) << 22 ^ p[params.LOAD_SOURCE] << 20
        if basis != kept[_BASIS]:
            self._forget(0)
            kept[_BASIS] = basis
        greased_s = words[record.SERVICED_RUNNING_S + codes.SERVICE_LUBRICATION]
        if greased_s != kept[_GREASED]:
            kept[_GREASED] = greased_s
            kept[_MEAN] = self._by_lowering = 0

    def _forget(self, speed: int) -> None:
        for word in range(_SPEED, WORDS):
            self._kept[word] = 0
        self._kept[_SPEED] = speed
        self._lifted = self._by_lowering = 0

    def _judge(self, p: array[int]) -> int:
        kept = self._kept
        idle = p[params.IDLE_PERMILLE]
        torque = self._torque // self._samples - idle
        speed = self._speed // self._samples * p[params.LOAD_SIGN]
        if speed < 0:
            self._lowered(p, -speed)
            return 0
        self._lifted = 0
        if 4 * torque <= max(p[params.LIFTING_PERMILLE] - idle, 0):
            return 0  # with so little load, the screw's friction hardly shows
        # Friction changes with speed, so only lifts near the fastest are compared.
        if 4 * speed > 5 * kept[_SPEED]:
            self._forget(speed)
        elif 5 * speed < 4 * kept[_SPEED]:
            return 0
        self._lifted = torque
        load = self._load // self._samples
        heat_dc = self._image[registers.HOUSING_DC] + _ZERO_DC & 0xFFFF
        if kept[_LIFTS] < _LEARN:
            kept[_LIFTS] += 1
            kept[_UP] += torque
            kept[_LOAD] += load
            kept[_HEAT] += heat_dc
            return 0
        weighed = p[params.LOAD_SOURCE] == params.LOAD_CELL and kept[_LOAD] > 0
        expected = kept[_UP] // _LEARN
        if weighed:
            expected = expected * load * 4 // max(kept[_LOAD] * 4 // _LEARN, 1)
        permille = 1000 * (idle + torque) // max(idle + expected, 1)
        tells = kept[_WEIGHT] < _LEARN * _UNLOADED_PERMILLE or p[params.BALL_SCREW]
        blind = p[params.BOTH_WAYS] or p[params.RATED_SLIP_CHZ]
        if kept[_LOWERINGS] == _LEARN and tells and not (weighed or blind):
            if not self._by_lowering:
                return 0
            # Only what both figures show counts, as a rise or as a fall.
            low = min(permille, self._by_lowering)
            permille = low if low > 1000 else min(max(permille, self._by_lowering), 1000)
        cold = max(0, min((kept[_HEAT] // _LEARN - heat_dc) // 5, _COLD_MOST_PERMILLE))
        permille = max(1, min(permille - cold, 2000))
        # One stroke, however stiff, raises no warning.
        mean = kept[_MEAN] or 1000
        kept[_MEAN] = mean + ((min(permille, 1250) - mean + 2) >> 2)
        return permille

    def _lowered(self, p: array[int], speed: int) -> None:
        kept = self._kept
        if not self._lifted or 5 * speed < 4 * kept[_SPEED]:
            return
        torque = self._torque // self._samples
        # A ball screw's load drives the motor, and a drive's figure has no sign.
        torque = (-torque if p[params.BALL_SCREW] else torque) - p[params.IDLE_PERMILLE]
        weight = max(100, min(1000 - 1000 * torque // self._lifted, 4000))
        self._lifted = 0
        if kept[_LOWERINGS] < _LEARN:
            kept[_LOWERINGS] += 1
            kept[_WEIGHT] += weight
            return
        self._by_lowering = 1000 * (kept[_WEIGHT] // _LEARN) // weight
        if p[params.BALL_SCREW]:  # behind a worm that locks, it does not
            self._by_lowering = max(self._by_lowering, 2000 - self._by_lowering)
