"""How a backlash or a safety nut's gap gives the figure that is held against the wear limit.

Nozag 7.8.2 sets the limit on the axial play itself, so the whole backlash counts, a new nut's
play included. The gap is half the pitch when new and closes by the wear (Nozag 7.6.5). It does
not show the new nut's play, so that is added wherever a backlash of the same nut reveals it.
"""

import datetime
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from jackguard.host.language import msg
from jackguard.host.records.measurement import Measurement, instant_s

# A new nut's gap is half the pitch only within its makers' tolerances.
GAP_TOLERANCE_MM = 0.3


def wear_mm(measurements: Sequence[Measurement], pitch_mm: float | None) -> list[float | None]:
    """One figure for each measurement of one nut. None for one that is corrected, and for a gap
    while the pitch is unknown."""
    valid = [m for m in measurements if not m.corrected]
    gaps = [m for m in valid if m.kind == "gap"]
    # A gap that was once wider than half the pitch has closed from there.
    new_gap_mm = max([(pitch_mm or 0) / 2, *(gap.value_mm for gap in gaps)])
    play_mm = _new_play_mm(valid, gaps, new_gap_mm)

    def figure(m: Measurement) -> float | None:
        if m.corrected or (m.kind == "gap" and pitch_mm is None):
            return None
        return m.value_mm if m.kind == "backlash" else round(new_gap_mm - m.value_mm + play_mm, 4)

    return list(map(figure, measurements))


class Point(NamedTuple):
    date: datetime.date
    time_s: float
    wear_mm: float


def daily(measurements: Sequence[Measurement], pitch_mm: float | None) -> list[Point]:
    """One point a day, oldest first: the last one recorded on the spot, or else the worst.

    Where jacks are measured one by one, the worst counts, and each as it was last measured.
    """
    figures = zip(measurements, wear_mm(measurements, pitch_mm), strict=True)
    known = [(m, wear) for m, wear in figures if wear is not None]
    known.sort(key=lambda pair: (pair[0].date, pair[0].time_s or 0, pair[1]))
    points: dict[datetime.date, Point] = {}
    jacks: dict[str, float] = {}
    for m, wear in known:
        if not m.jack:
            jacks.clear()
        elif m.date not in points:
            jacks.pop("", None)
        jacks[m.jack] = wear
        points[m.date] = Point(m.date, instant_s(m.date, m.time_s), max(jacks.values()))
    return list(points.values())


def implausible(measurement: Measurement, pitch_mm: float | None) -> str | None:
    """Why this nut cannot have that measurement. A tooth is half the pitch thick."""
    if pitch_mm is None or measurement.value_mm <= pitch_mm / 2 + GAP_TOLERANCE_MM:
        return None
    return msg(
        "a {0} of {1:g} mm is more than half the pitch of {2:g} mm; check the value and its unit",
        msg(measurement.kind),
        measurement.value_mm,
        pitch_mm,
    )


def _new_play_mm(
    measurements: Sequence[Measurement], gaps: list[Measurement], new_gap_mm: float
) -> float:
    """Backlash less the gap's closing, from the pair of readings that lie closest in time."""
    pairs = [
        (abs((m.date - gap.date).days), m.value_mm - (new_gap_mm - gap.value_mm))
        for m in measurements
        if m.kind == "backlash"
        for gap in gaps
    ]
    if not pairs:
        return 0.0
    closest = min(days for days, _ in pairs)
    return max(0.0, statistics.mean(play for days, play in pairs if days == closest))
