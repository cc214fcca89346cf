"""A check as a printable sheet, to send to the maker with an enquiry."""

import time
from collections.abc import Callable

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jackguard.host.axis import Axis
from jackguard.host.language import msg
from jackguard.host.limits import max_input_rpm
from jackguard.host.report import page, plots
from jackguard.host.sizing import curves, render
from jackguard.host.sizing.check import Report, working_speed_mm_s

_POINTS = 120
_STYLES = (
    (plots.BLUE, "-"),
    (plots.GREY, "--"),
    (plots.RED, "-."),
    (plots.AMBER, "-"),
    (plots.GREY, ":"),
)
_TONES = {"failed": "fault", "warning": "warning", "ok": "ok"}


def _lines(axes: Axes, along: list[float], loads_n: Callable[[float], dict[str, float]]) -> None:
    rows = [loads_n(x) for x in along]
    for name, (colour, style) in zip(rows[0], _STYLES, strict=False):
        kn = np.array([row[name] for row in rows]) / 1000
        if np.isfinite(kn).any():
            axes.plot(along, np.where(np.isfinite(kn), kn, np.nan), style, color=colour, label=name)


def _finish(figure: Figure, axes: Axes, axis: Axis, label: str, end: float) -> None:
    top_kn = 1.15 * max(axis.jack.rated_kn, axis.file.load.force_kn)
    axes.set(xlabel=label, ylabel=msg("kN per jack"), xlim=(0, end), ylim=(0, top_kn))
    figure.legend(loc="outside lower center", ncols=3)


def _over_speed(axis: Axis, report: Report) -> Markup:
    speed_mm_s = working_speed_mm_s(report.travel)
    highest_mm_s = max_input_rpm(axis) * axis.train.travel_per_input_rev_mm / 60
    end_mm_s = 1.1 * max(speed_mm_s, min(highest_mm_s, 3 * speed_mm_s))

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        speeds = [end_mm_s * (n + 1) / _POINTS for n in range(_POINTS)]
        _lines(axes, speeds, lambda speed: curves.load_at_speed_n(axis, speed))
        if highest_mm_s < end_mm_s:
            axes.axvspan(highest_mm_s, end_mm_s, color=plots.RED, alpha=0.1, label=msg("too fast"))
        axes.plot(speed_mm_s, axis.file.load.force_kn, "ko", label=msg("this axis"))
        _finish(figure, axes, axis, msg("speed, mm/s"), end_mm_s)

    return plots.svg(draw, msg("Permitted load over speed"), 3.1)


def _over_extension(axis: Axis) -> Markup:
    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        places = [axis.stroke_mm * n / _POINTS for n in range(_POINTS + 1)]
        _lines(axes, places, lambda place: curves.load_at_extension_n(axis, place))
        axes.lines[0].set_linewidth(2.4)
        loads_kn = [abs(axis.load_at_n(mm)) / 1000 for mm in places]
        axes.plot(places, loads_kn, color="black", linewidth=0.9, label=msg("this axis"))
        _finish(figure, axes, axis, msg("extension, mm"), axis.stroke_mm)

    return plots.svg(draw, msg("Permitted load over extension"), 2.8)


def _job(axis: Axis) -> list[tuple[str, str]]:
    load, cycle, motor = axis.file.load, axis.file.cycle, axis.motor
    work = msg("none stated")
    if cycle:
        travel = (
            msg("of {0:g} mm", cycle.travel_mm) if cycle.travel_mm else msg("of the whole travel")
        )
        work = msg(
            "{0:g} an hour {1}, {2:g} h a day", cycle.cycles_per_hour, travel, cycle.hours_per_day
        )
    return [
        (
            msg("Load"),
            msg(
                "{0} × {1:g} kN in {2}, opposing {3}",
                axis.count,
                load.force_kn,
                msg(load.direction),
                msg(load.opposes),
            ),
        ),
        (
            msg("Stroke"),
            msg("{0:g} mm{1}", axis.stroke_mm, msg(", in bellows") if axis.jack.bellows else ""),
        ),
        (msg("Cycles"), work),
        (msg("Mounting"), msg("{0}, Euler case {1}", axis.file.jack.mount, load.euler_case)),
        (msg("Ambient"), msg("{0:g} °C", axis.ambient_c)),
        (
            msg("Motor"),
            msg("{0:g} kW, {1:g} rpm, {2} Hz", motor.power_kw, motor.rated_rpm, motor.rated_hz),
        ),
    ]


def _torque(axis: Axis) -> str:
    jack, screw = axis.jack, axis.screw
    return msg(
        "F × {0:g} mm ÷ (2π × {1:.3g} × {2:.3g} × {3:g}) + {4:.3g} Nm",
        screw.lead_mm,
        jack.efficiency,
        screw.efficiency,
        jack.ratio,
        jack.idle_torque_nm,
    )


def calculation_sheet(axis: Axis, report: Report) -> str:
    return page.render(
        page.TEMPLATES / "calculation.html",
        title=msg("Calculation for {0}", report.name),
        now_s=time.time(),
        axis=axis,
        report=report,
        verdict=render.verdict(report),
        job=_job(axis),
        torque=_torque(axis),
        figures=render.figure_rows(report),
        findings=sorted(report.findings, key=lambda each: list(_TONES).index(each.status)),
        statuses={"ok": msg("ok"), "warning": msg("warning"), "failed": msg("failed")},
        tones=_TONES,
        number=render.number,
        limit_text=render.limit_text,
        over_speed=_over_speed(axis, report),
        over_extension=_over_extension(axis),
    )
