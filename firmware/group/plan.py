"""The group's one motion, as a function of time. Each board works it out from the same order.

It creeps from time 0, speeds up from RISE_MS, slows down from SLOW_MS, and creeps on to the end.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.group import frames
from jackguard.shared import params, travel

if TYPE_CHECKING:
    from array import array

NEVER_MS = 0x10000000
_TAIL_MS = 400  # at creep speed, for the members to come into line
_STOP_TAIL_MS = 200


def _covered_um(speed_um_s: int, time_ms: int) -> int:
    rest_ms = time_ms % 1000
    whole_um = speed_um_s * (time_ms // 1000) + speed_um_s // 1000 * rest_ms
    return whole_um + speed_um_s % 1000 * rest_ms // 1000


class Plan:
    def __init__(self, p: array[int], order: array[int]) -> None:
        self._order = order
        self._ramp = p[params.RAMP_UM_S2]
        self.creep_um_s = p[params.GROUP_CREEP_UM_S]
        self.tail_um = _covered_um(self.creep_um_s, _TAIL_MS)

    def _ramp_ms(self) -> int:
        order = self._order
        full_ms = max(order[frames.SPEED_UM_S] - self.creep_um_s, 0) * 1000 // self._ramp
        return min(full_ms, order[frames.SLOW_MS] - order[frames.RISE_MS])

    def speed_um_s(self, time_ms: int) -> int:
        order = self._order
        ramp_ms = self._ramp_ms()
        left_ms = order[frames.SLOW_MS] + ramp_ms - time_ms
        risen_ms = max(0, min(time_ms - order[frames.RISE_MS], ramp_ms, left_ms))
        return self.creep_um_s + _covered_um(self._ramp, risen_ms)

    def travel_um(self, time_ms: int) -> int:
        """The ramp down is a second ramp up, taken away."""
        order = self._order
        ramp_ms = self._ramp_ms()
        gained_um = self._gained_um(time_ms - order[frames.RISE_MS], ramp_ms)
        gained_um -= self._gained_um(time_ms - order[frames.SLOW_MS], ramp_ms)
        return _covered_um(self.creep_um_s, max(time_ms, 0)) + gained_um

    def _gained_um(self, time_ms: int, ramp_ms: int) -> int:
        if time_ms <= 0:
            return 0
        ramp_ms = min(ramp_ms, time_ms)
        return _covered_um(_covered_um(self._ramp, ramp_ms), time_ms - (ramp_ms >> 1))

    def rise(self, time_ms: int) -> None:
        """Speed up from this time, and slow down in time for the end."""
        order = self._order
        creep_um_s = self.creep_um_s
        left_um = order[frames.DISTANCE_UM] - self.tail_um - _covered_um(creep_um_s, time_ms)
        order[frames.RISE_MS] = time_ms
        high_ms = self._ramp_ms()
        top_um_s = creep_um_s + _covered_um(self._ramp, high_ms)
        fast_ms = travel.needed_ms(max(left_um - _covered_um(creep_um_s, high_ms), 0), top_um_s)
        if fast_ms < high_ms:  # too short to reach its speed
            fast_ms = 0
            while high_ms - fast_ms > 1:
                half_ms = (fast_ms + high_ms) >> 1
                if (
                    _covered_um(2 * creep_um_s + _covered_um(self._ramp, half_ms), half_ms)
                    > left_um
                ):
                    high_ms = half_ms
                else:
                    fast_ms = half_ms
        order[frames.SLOW_MS] = time_ms + fast_ms

    def stop(self, time_ms: int) -> None:
        """Slow down from this time, and end as soon as it can."""
        order = self._order
        order[frames.RISE_MS] = min(order[frames.RISE_MS], time_ms)
        order[frames.SLOW_MS] = min(order[frames.SLOW_MS], time_ms)
        ramp_ms = self._ramp_ms()
        end_ms = order[frames.SLOW_MS] + ramp_ms + _STOP_TAIL_MS if ramp_ms else 0
        self.shorten(self.travel_um(max(end_ms, time_ms)))

    def shorten(self, distance_um: int) -> None:
        self._order[frames.DISTANCE_UM] = min(self._order[frames.DISTANCE_UM], distance_um)
