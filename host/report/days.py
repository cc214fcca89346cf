"""The board's days as curves and as months, for the page and the report."""

import statistics
from collections.abc import Mapping, Sequence
from itertools import groupby

from jackguard.host.language import msg
from jackguard.host.records.database import Database
from jackguard.host.records.days import PlacedDay
from jackguard.host.report.trends import Limit, Trend, basis, limits, trends
from jackguard.shared.days import DAY_S, FRICTION_WARN_PERMILLE

# By the field of a day: title, unit, its factor, and the logged channel of the same kind.
_CURVES = {
    "starts": (msg("Starts"), msg("a day"), 1, ""),
    "on_time_s": (msg("On-time"), msg("min a day"), 1 / 60, ""),
    "travel_mm": (msg("Travel"), msg("m a day"), 0.001, ""),
    "peak_temperature_c": (msg("Peak housing temperature"), "°C", 1, "temperature_c"),
    "peak_load_kn": (msg("Peak load per jack"), "kN", 1, "load_kn"),
    "friction_percent": (msg("Mean friction"), "%", 1, ""),
    "refusals": (msg("Refusals"), msg("a day"), 1, ""),
    "trips": (msg("Trips"), msg("a day"), 1, ""),
}


def day_trends(days: Sequence[PlacedDay], parameters: Mapping[str, int]) -> list[Trend]:
    """Those that have a value."""
    found = []
    for name, (title, unit, factor, channel) in _CURVES.items():
        time_s, values = _curve(days, name, factor)
        marks = limits(channel, parameters)
        if name == "friction_percent":
            marks = [Limit(FRICTION_WARN_PERMILLE / 10, "warns", "warning")]
        if any(value is not None for value in values):
            kind = "" if channel == "load_kn" and parameters.get("load_source") else channel
            about = (f"day_{name}", title, unit, basis(kind, parameters), marks)
            found.append(Trend(*about, time_s, values, values, values))
    return found


def _curve(
    days: Sequence[PlacedDay], name: str, factor: float = 1
) -> tuple[list[float], list[float | None]]:
    time_s: list[float] = []
    values: list[float | None] = []
    for before, each in zip([None, *days], days, strict=False):
        if before and each.start_s - before.end_s > DAY_S:
            time_s.append(before.end_s)
            values.append(None)
        time_s.append(each.middle_s)
        values.append(None if each.day[name] is None else round(each.day[name] * factor, 4))
    return time_s, values


def wear_estimate(db: Database, axis_id: int) -> Trend | None:
    """The board's own figure over the whole record: logged, or else from its days."""
    span_s = db.samples.span_s(axis_id)
    logged = next(iter(trends(db, axis_id, *span_s, ["wear_mm"])), None) if span_s else None
    days = [each for each in db.days.read(axis_id) if each.day.wear_mm is not None]
    if len(days) < 2:
        return logged
    rows = [(each.end_s, each.day.wear_mm) for each in days]
    if logged:
        outside = zip(logged.time_s, logged.mean, strict=True)
        rows += [row for row in outside if not days[0].start_s <= row[0] <= days[-1].end_s]
    rows.sort(key=lambda row: row[0])
    time_s, values = [row[0] for row in rows], [row[1] for row in rows]
    return Trend("wear_mm", msg("Wear"), "mm", "estimate", [], time_s, values, values, values)


def months(days: Sequence[PlacedDay]) -> list[tuple[str, list[str]]]:
    """For each month: days, starts, on-time, travel, peaks, friction, wear, refusals, trips."""
    return [
        (month, _cells(list(own)))
        for month, own in groupby(days, lambda each: f"{each.date:%Y-%m}")
    ]


def _cells(days: list[PlacedDay]) -> list[str]:
    def known(name: str) -> list[float]:
        return [each.day[name] for each in days if each.day[name] is not None]

    friction, wear = known("friction_percent"), known("wear_mm")
    figures = (
        (len(days), 0),
        (sum(known("starts")), 0),
        (sum(known("on_time_s")) / 3600, 1),
        (sum(known("travel_mm")) / 1000, 1),
        (max(known("peak_temperature_c"), default=None), 0),
        (max(known("peak_load_kn")), 1),
        (statistics.mean(friction) if friction else None, 0),
        (wear[-1] if wear else None, 2),
        (sum(known("refusals")), 0),
        (sum(known("trips")), 0),
    )
    return ["–" if value is None else f"{value:.{decimals}f}" for value, decimals in figures]
