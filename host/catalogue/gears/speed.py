"""A rating at a speed that lies between the columns of its table."""

from collections.abc import Sequence
from itertools import pairwise
from math import log

from jackguard.host.catalogue.gears.entries import Geared
from jackguard.host.catalogue.gears.factors import OutsideTable
from jackguard.host.catalogue.gears.rules import Rule
from jackguard.host.language import msg


def at_speed(speeds: Sequence[float], values: Sequence[float], rpm: float) -> float:
    """Ratings follow a power of the speed, so a straight line would overrate them.

    Below the first column its value holds: gears bear no less torque when they turn slower.
    """
    if rpm <= speeds[0]:
        return values[0]
    for (slow, first), (fast, second) in pairwise(zip(speeds, values, strict=True)):
        if rpm <= fast:
            return float(first * (second / first) ** (log(rpm / slow) / log(fast / slow)))
    raise OutsideTable(msg("the rating table"), "input_rpm", rpm, speeds[-1])


def rated_torque_nm(entry: Geared, rule: Rule, rpm: float) -> float:
    top_rpm, top_nm = entry.input_rpm[-1], entry.torque_nm[-1]
    faster = {
        speed: top_nm * factor * top_rpm / speed
        for speed, factor in sorted(rule.speed_factors)
        if speed > top_rpm
    }
    return at_speed((*entry.input_rpm, *faster), (*entry.torque_nm, *faster.values()), rpm)
