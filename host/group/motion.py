"""The one motion that all members can follow, and how far a fault can take them apart."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from jackguard.host.axis import Axis
from jackguard.host.plan import stopping, travel_plan
from jackguard.host.plan.compiler import compile_params
from jackguard.shared import group, params

_RAMP_SHARE = 0.6  # of the slowest member's, which leaves it room to catch up
_CREEP_SHARE = 0.8
_TRIM_SHARE = 0.02  # of the top speed
_TICK_S = 0.01
_RELAY_S = 0.015  # from a member's enable output to the other members' inputs
_CYCLE_S = group.CYCLE_MS / 1000


@dataclass(frozen=True)
class Motion:
    top_mm_s: float
    creep_mm_s: float
    ramp_mm_s2: float
    reach_mm: float
    """The most that one member moves alone: enough to level the group after a jam."""
    stop_mm: float
    """The longest overrun of any member. The others may have none."""
    creep_stop_mm: float
    unbraked_mm: float

    def by_wire_mm(self) -> float:
        return self.top_mm_s * (_TICK_S + _RELAY_S) + self.stop_mm

    def by_network_mm(self) -> float:
        """A report to the leader, and its order."""
        return self.top_mm_s * (2 * _TICK_S + 2 * _CYCLE_S) + self.stop_mm

    def by_silence_mm(self) -> float:
        return self.by_network_mm() + self.top_mm_s * group.SILENCE_MS / 1000


def homing_coast_mm(axis: Axis, leader: Axis, motion: Motion) -> float:
    """From the speed at which the leader searches for the switch."""
    speed_mm_s = compile_params(leader)[params.HOMING_UM_S] / 1000
    speed_mm_s = max(min(speed_mm_s, motion.top_mm_s), motion.creep_mm_s)
    return stopping.overrun_mm(axis, speed_mm_s / stopping.mm_s_per_hz(axis), up=False)


def common_motion(axes: Sequence[Axis], skew_mm: float) -> Motion:
    tops, creeps, ramps = [], [], []
    for axis in axes:
        p = compile_params(axis)
        slip_um_s, top_um_s = p[params.SLIP_UM_S], p[params.TOP_UM_S]
        least_um_s = 1000 * (axis.measured.min_hz or 0) * stopping.mm_s_per_hz(axis)
        tops.append((1 - _TRIM_SHARE) * top_um_s - 1.5 * slip_um_s)
        creeps.append(max(_CREEP_SHARE * p[params.CREEP_UM_S], least_um_s + slip_um_s))
        ramps.append(_RAMP_SHARE * p[params.RAMP_UM_S2])
    top_mm_s, creep_mm_s = min(tops) / 1000, max(creeps) / 1000

    def longest_mm(speed_mm_s: float, braked: bool = True) -> float:
        stops: list[float] = []
        for axis in axes:
            hz = min(speed_mm_s / stopping.mm_s_per_hz(axis), travel_plan(axis).top_hz)
            if braked:
                stops += (stopping.overrun_mm(axis, hz, up) for up in (False, True))
            else:
                stops.append(stopping.unbraked_mm(axis, hz))
        return max(stops)

    stop_mm = longest_mm(top_mm_s)
    return Motion(
        top_mm_s=round(top_mm_s, 3),
        creep_mm_s=round(creep_mm_s, 3),
        ramp_mm_s2=round(min(ramps) / 1000, 3),
        reach_mm=math.ceil(10 * (skew_mm + stop_mm + top_mm_s * _TICK_S)) / 10,
        stop_mm=stop_mm,
        creep_stop_mm=longest_mm(creep_mm_s),
        unbraked_mm=longest_mm(top_mm_s, braked=False),
    )
