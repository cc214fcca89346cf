"""The printable record: signed, or a draft of how far the work has come."""

import datetime
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from jackguard.host.axis import Axis
from jackguard.host.commission.progress import Progress, Result, Trace
from jackguard.host.commission.steps import STEPS, forget, next_step
from jackguard.host.language import msg
from jackguard.host.protections import TITLES
from jackguard.host.report import page
from jackguard.host.sizing.check import check_axis

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Facts in the engineer's own words, which are not translated.
_TYPED = (msg("Signed by"), msg("Remarks"))


_IDENTIFICATION = "identification"  # among the results, though it is no step
_FIELDS = {
    "customer": msg("Customer"),
    "machine": msg("Machine"),
    "machine_serial": msg("Machine's serial number"),
    "jack_serial": msg("Jacks' serial numbers"),
    "motor_serial": msg("Motor's serial number"),
    "drive_serial": msg("Drive's serial number"),
}


def identify(progress: Progress, given: Mapping[str, str | None]) -> None:
    """Keep what names the machine, by the keys of _FIELDS. A change needs a new signature."""
    facts = progress.results.get(_IDENTIFICATION, Result()).facts
    new = {
        k: v.encode(errors="replace").decode().strip() for k, v in given.items() if v is not None
    }
    if facts | new != facts:
        progress.results[_IDENTIFICATION] = Result(facts=facts | new)
        forget(progress, "sign")


def write_record(axis: Axis, progress: Progress) -> Path:
    """Beside the axis file. A signed record is never written over."""
    axis_file = Path(axis.source)
    draft = axis_file.with_name(f"{axis_file.stem}.record-draft.html")
    if next_step(progress):
        page.save(_page(axis, progress), draft)
        return draft
    signed = datetime.datetime.fromtimestamp(progress.results["sign"].time_s)
    path = axis_file.with_name(f"{axis_file.stem}.record-{signed:%Y-%m-%d-%H%M%S}.html")
    if not path.exists():
        page.save(_page(axis, progress), path)
    draft.unlink(missing_ok=True)
    return path


def _page(axis: Axis, progress: Progress) -> str:
    results = progress.results
    named = results.get(_IDENTIFICATION, Result()).facts
    plot = ""
    if _rejected(progress) or any(result.trace for result in results.values()):
        from jackguard.host.report import plots

        plot = plots.svg(
            lambda figure: _draw(figure, axis, progress), msg("Motor torque over position"), 2.8
        )
    return page.render(
        Path(__file__).with_name("record.html"),
        title=msg("Commissioning record: {0}", axis.name),
        axis=axis,
        check=check_axis(axis),
        progress=progress,
        identification={label: named.get(key, "") for key, label in _FIELDS.items()},
        steps=STEPS,
        titles={step.name: step.title for step in STEPS},
        signature=None if next_step(progress) else results["sign"],
        reservations=progress.reservations,
        protection_titles=TITLES,
        plot=plot,
        typed=_TYPED,
    )


def _rejected(progress: Progress) -> Trace | None:
    """The last run whose torque was not accepted."""
    traces = [found.trace for found in progress.found if found.trace and not found.settled]
    return traces[-1] if traces else None


def _draw(figure: "Figure", axis: Axis, progress: Progress) -> None:
    plot = figure.subplots()
    for colour, name in enumerate(("loaded", "unloaded")):
        if (result := progress.results.get(name)) and result.trace:
            for way, points, dashes in (
                ("up", result.trace.up, "-"),
                ("down", result.trace.down, "--"),
            ):
                positions, torques = [mm for mm, _ in points], [torque for _, torque in points]
                plot.plot(
                    positions,
                    torques,
                    f"C{colour}{dashes}",
                    label=msg("{0}, {1}", msg(name), msg(way)),
                )
    if rejected := _rejected(progress):
        plot.plot(*zip(*rejected.up, strict=True), "C3", label=msg("not accepted, up"))
    plot.set(
        xlim=(0, axis.stroke_mm), xlabel=msg("position, mm"), ylabel=msg("% of rated motor torque")
    )
    plot.set_ylim(0, 1.1 * plot.get_ylim()[1])
    figure.legend(loc="outside upper left", ncols=5)
