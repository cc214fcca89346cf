"""The maintenance report of one axis."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from markupsafe import Markup

from jackguard.host.language import msg
from jackguard.host.records import readings
from jackguard.host.records.days import PlacedDay
from jackguard.host.records.export import Selection
from jackguard.host.report import concerns, drawings, page
from jackguard.host.report.days import day_trends, months, wear_estimate
from jackguard.host.report.happenings import PROBLEM_CODES, happening
from jackguard.host.report.outlook import Outlook, outlook_of
from jackguard.host.report.traces import signal_changes
from jackguard.host.report.trends import MACHINE, trends
from jackguard.shared import codes, record

# The page stays printable. `jackguard export` has the rest.
MOST_ROWS = {"events": 25, "services": 15, "measurements": 120}
_MOST_TRACES = 4
_PLOTTED = tuple(channel for channel in MACHINE if channel != "speed_mm_s")


def maintenance_report(of: Selection, now_s: float, simulated: bool = False) -> str:
    """The range selects plots, events and service actions. The rest is as the record ends."""
    db, axis = of.db, of.axis
    outlook = outlook_of(db, axis, now_s)
    counters, axis_file = db.counters.latest(axis.id), db.axes.file_text(axis.id)
    days = [each for each in db.days.read(axis.id) if of.holds(each.middle_s)]
    events = db.events.read(axis.id, of.start_s, of.end_s, MOST_ROWS["events"] + 1)
    tally = db.events.tally(axis.id, of.start_s, of.end_s, PROBLEM_CODES)
    traces = _traces(of)
    return page.render(
        page.TEMPLATES / "maintenance.html",
        title=msg("Maintenance report: {0}", axis.label),
        axis=axis,
        now_s=now_s,
        start_s=of.start_s or None,
        end_s=of.end_s if math.isfinite(of.end_s) else None,
        simulated=simulated,
        most=MOST_ROWS,
        concerns=concerns.of_axis(axis.status, outlook),
        status=axis.status and axis.status | outlook.worse_wear(axis.status),
        outlook=outlook,
        wear_plot=_wear_plot(of, outlook),
        measurements=_measurements(outlook, axis.nut.pitch_mm),
        services=[done for done in db.upkeep.services(axis.id)[::-1] if of.holds(done.time_s)],
        trends_plot=_trends_plot(of),
        days=days,
        days_plot=_days_plot(of, days),
        months=months(days),
        counters=counters,
        bands=_bands(counters.values) if counters else [],
        tally=[
            (
                count,
                happening(last, axis_file),
                traces.get(last.event.subject) if last.event.code == codes.EVENT_FAULT else None,
            )
            for count, last in tally
        ],
        events=[happening(stored, axis_file) for stored in events],
        lost=[gap for gap in db.events.lost(axis.id) if gap.noticed_s >= of.start_s],
        axis_file=axis_file,
    )


def _traces(of: Selection) -> dict[int, tuple[str, Markup, str]]:
    """For the latest few kinds of fault: when the newest trace was taken, its plot and signals."""
    found: dict[int, tuple[str, Markup, str]] = {}
    for stored in list(
        of.db.events.read(of.axis.id, of.start_s, of.end_s, only=[codes.EVENT_FAULT])
    ):
        wanted = stored.event.subject not in found and len(found) < _MOST_TRACES
        if wanted and stored.trace_id and (trace := of.db.traces.get(of.axis.id, stored.trace_id)):
            found[stored.event.subject] = (
                stored.when,
                drawings.trace_plot(trace),
                signal_changes(trace),
            )
    return found


def _wear_plot(of: Selection, outlook: Outlook) -> Markup | None:
    estimate = wear_estimate(of.db, of.axis.id)
    return drawings.wear_plot(outlook, estimate) if estimate or outlook.measured else None


def _trends_plot(of: Selection) -> Markup | None:
    first_s, last_s = of.db.samples.span_s(of.axis.id) or (math.inf, 0)
    start_s, end_s = max(first_s, of.start_s), min(last_s, of.end_s)
    found = trends(of.db, of.axis.id, start_s, end_s, _PLOTTED) if start_s <= end_s else []
    return drawings.trends_plot(found, start_s, end_s) if found else None


def _days_plot(of: Selection, days: Sequence[PlacedDay]) -> Markup | None:
    if len(days) < 2:
        return None
    found = day_trends(days, of.db.axes.parameters(of.axis.id))
    return drawings.trends_plot(found, days[0].start_s, days[-1].end_s)


def _measurements(outlook: Outlook, pitch_mm: float | None) -> list[tuple[Any, ...]]:
    """Newest first: the nut's number, the measurement, and the wear that it shows."""
    return [
        (life.number, *pair)
        for life in outlook.lives
        for pair in zip(
            life.measurements, readings.wear_mm(life.measurements, pitch_mm), strict=True
        )
    ][::-1]


def _bands(counters: Mapping[str, int]) -> list[tuple[str, list[tuple[str, float]]]]:
    return [
        (title, [(band, counters[f"{name}_{n}"] / 3600) for n, band in enumerate(bands)])
        for title, name, bands in (
            (msg("Running hours by load"), "load_band_s", record.LOAD_BANDS),
            (msg("Powered hours by housing temperature"), "temperature_band_s", record.HEAT_BANDS),
        )
    ]
