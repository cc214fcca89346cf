"""When did a boot begin that nobody saw? The board cannot tell how long it was without power."""

import datetime
from collections.abc import Mapping
from typing import NamedTuple

from jackguard.host.language import msg


class Boot(NamedTuple):
    lasted_s: float
    """At least this long: the highest uptime that is known."""
    start_s: float | None


def start_bounds(boots: Mapping[int, Boot], now_s: float) -> dict[int, tuple[float | None, float]]:
    """The earliest and latest start of each boot. Boots follow each other and never overlap."""
    earliest: dict[int, float | None] = {}
    free_from_s = None
    for number, boot in sorted(boots.items()):
        start_s = earliest[number] = free_from_s if boot.start_s is None else boot.start_s
        free_from_s = None if start_s is None else start_s + boot.lasted_s
    bounds = {}
    latest_s = now_s
    for number, boot in sorted(boots.items(), reverse=True):
        latest_s = latest_s - boot.lasted_s if boot.start_s is None else boot.start_s
        start_s = earliest[number]
        # Bounds that cross mean that somebody's clock was wrong: claim only the later evidence.
        bounds[number] = (
            start_s if start_s is not None and start_s <= latest_s else None,
            latest_s,
        )
    return bounds


def local_text(time_s: float, seconds: bool = False) -> str:
    moment = datetime.datetime.fromtimestamp(time_s)
    return moment.isoformat(" ", "seconds" if seconds else "minutes")


def when_text(earliest_s: float | None, latest_s: float) -> str:
    if earliest_s is None:
        return msg("before {0}", local_text(latest_s))
    if earliest_s == latest_s:
        return local_text(latest_s, seconds=True)
    return msg("between {0} and {1}", local_text(earliest_s), local_text(latest_s))
