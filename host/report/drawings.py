"""The maintenance report's plots."""

import datetime
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jackguard.host.language import msg
from jackguard.host.link.traces import Trace
from jackguard.host.records.measurement import moment_s
from jackguard.host.report import plots
from jackguard.host.report.outlook import Outlook
from jackguard.host.report.traces import panels
from jackguard.host.report.trends import Limit, Trend

_TREND_IN = 1.25


def _dates(times_s: Iterable[float]) -> Any:
    return [datetime.datetime.fromtimestamp(time_s) for time_s in times_s]


def _draw_limit(axes: Axes, limit: Limit) -> None:
    colour = plots.RED if limit.level == "fault" else plots.AMBER
    axes.axhline(limit.value, color=colour, linewidth=0.8, linestyle="--")
    place = axes.get_yaxis_transform()
    axes.text(1.005, limit.value, limit.label, transform=place, color=colour, va="center")


def _draw_line(axes: Axes, trend: Trend, colour: str, label: str | None = None) -> None:
    """A value with a gap on both sides makes no line, so it gets a dot."""
    mean = np.array(trend.mean, dtype=float)
    known = np.pad(~np.isnan(mean), 1)
    alone = list(known[1:-1] & ~known[:-2] & ~known[2:])
    style: dict[str, Any] = {"marker": ".", "markersize": 3, "markevery": alone, "linewidth": 0.9}
    axes.plot(_dates(trend.time_s), mean, color=colour, label=label, **style)


def trends_plot(trends: Sequence[Trend], start_s: float, end_s: float) -> Markup:
    def draw(figure: Figure) -> None:
        # Fixed margins: working them out would double the time that the plot takes.
        figure.set_layout_engine("none")
        inch = 1 / figure.get_figheight()
        grid = dict(left=0.06, right=0.935, bottom=0.42 * inch, top=1 - 0.25 * inch, hspace=0.36)
        column = figure.subplots(len(trends), sharex=True, squeeze=False, gridspec_kw=grid)[:, 0]
        for axes, trend in zip(column, trends, strict=True):
            low, high = np.array([trend.low, trend.high], dtype=float)
            axes.fill_between(_dates(trend.time_s), low, high, color=plots.BLUE, alpha=0.2, lw=0)
            _draw_line(axes, trend, plots.BLUE)
            for limit in trend.limits:
                _draw_limit(axes, limit)
            basis = msg(" ({0})", trend.basis) if trend.basis else ""
            axes.set_title(msg("{0}, {1}{2}", trend.title, trend.unit, basis), y=1)
        column[0].set_xlim(*_dates((start_s, max(end_s, start_s + 60))))

    names = msg(", ").join(trend.title for trend in trends)
    return plots.svg(draw, msg("Over time: {0}", names), 0.5 + _TREND_IN * len(trends))


def trace_plot(trace: Trace) -> Markup:
    def draw(figure: Figure) -> None:
        shown = panels(trace, {})
        times_s = [point.t_s for point in trace.points]
        for axes, panel in zip(figure.subplots(1, len(shown)), shown, strict=True):
            for name, values in panel.curves.items():
                axes.plot(times_s, np.array(values, dtype=float), label=name)
            axes.axvline(0, color=plots.RED, linewidth=0.8, linestyle="--")
            axes.set(
                title=panel.title, xlim=(times_s[0], times_s[-1]), xlabel=msg("s from the trip")
            )
            if len(panel.curves) > 1:
                axes.legend()

    return plots.svg(draw, msg("Position, speed, frequency and torque around the trip"), 1.6)


def wear_plot(outlook: Outlook, estimate: Trend | None) -> Markup:
    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        axes.set_title(msg("Wear, mm"))
        if estimate:
            _draw_line(axes, estimate, plots.GREY, msg("the board's estimate"))
        if points := outlook.measured:
            dates = _dates(point.time_s for point in points)
            axes.plot(dates, [p.wear_mm for p in points], "o", markersize=4, label="measured")
        limit_mm = outlook.forecast.limit_mm
        if limit_mm:
            _draw_limit(axes, Limit(limit_mm, "limit"))
        if limit_mm and (span_s := outlook.limit_span_s):
            last = outlook.measured[-1]
            start, earliest, likeliest, latest = _dates((last.time_s, *span_s))
            label = msg("{0:.0f} % interval", 100 * outlook.forecast.confidence)
            ends_mm = [last.wear_mm, limit_mm, limit_mm]
            axes.plot([start, likeliest], ends_mm[:2], "--", color=plots.BLUE, label="forecast")
            axes.fill([start, earliest, latest], ends_mm, color=plots.BLUE, alpha=0.18, label=label)
        changes = [moment_s(life.started, life.started_s) for life in outlook.lives if life.started]
        for n, date in enumerate(_dates(changes)):
            axes.axvline(date, color=plots.GREY, linestyle=":", label=None if n else msg("new nut"))
        axes.set_ylim(bottom=0)
        figure.legend(loc="outside lower center", ncols=5)

    return plots.svg(draw, msg("Wear over time, with its limit and forecast"), 2.9)
