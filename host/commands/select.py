"""`jackguard select`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from jackguard.host.commands._numbers import Number
from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo

Command = TypeVar("Command", bound=Callable[..., Any])


def _number(
    flags: str, low: float, high: float, text: str, default: float | None = None
) -> Callable[[Command], Command]:
    given: dict[str, Any] = {"required": True} if default is None else {"default": default}
    return click.option(*flags.split(), type=Number(low, high), metavar="N", help=text, **given)


def _curve(typed: str, stroke_mm: float) -> tuple[tuple[float, float], ...]:
    try:
        pairs = (point.split(":") for point in typed.split(","))
        points = tuple((float(mm), float(kn)) for mm, kn in pairs)
    except ValueError:
        points = ()
    places = [mm for mm, _ in points]
    sound = all(0 <= mm <= stroke_mm and abs(kn) <= 2000 for mm, kn in points)
    if not (sound and len(points) > 1 and places == sorted(set(places))):
        raise BadInput(
            msg("--curve: give two or more points MM:KN, with MM rising from 0 to the stroke.")
        )
    return points


@click.command("select", context_settings={"show_default": True})
@click.option(
    "--load-kn",
    "--load",
    type=Number(0.01, 2000),
    metavar="N",
    help="Load per jack. Needed unless --curve is given.",
)
@click.option(
    "--curve", metavar="MM:KN,...", help="The load along the travel, such as 0:40,100:20,400:12."
)
@click.option(
    "--holding-kn",
    type=Number(0.01, 5000),
    metavar="N",
    help="Highest load per jack at rest, such as wind.",
)
@_number("--stroke-mm --stroke", 10, 9000, "The distance that the load must travel.")
@_number("--speed-mm-s --speed", 0.01, 1000, "Lifting speed.")
@_number("--cycles-per-hour --cycles", 0.01, 1800, "A cycle is one move up and one down.")
@click.option(
    "--step-mm",
    "--step",
    type=Number(0.1, 9000),
    metavar="N",
    help="Each stroke is made in steps of this length, with even pauses.",
)
@click.option("--jacks", type=click.IntRange(1, 16), default=1, help="Jacks on one motor.")
@click.option("--direction", type=click.Choice(["compression", "tension"]), default="compression")
@click.option(
    "--euler-case",
    type=click.IntRange(1, 3),
    default=1,
    help="1: screw end free. 2: jack and end pivot. 3: end guided.",
)
@_number("--ambient-c", -20, 60, "Highest air temperature.", 20)
@_number("--hours-per-day", 0.1, 24, "Working hours.", 8)
@_number("--life-years", 0.01, 100, "Least life of the nut or ball screw.", 1)
@click.option(
    "--version",
    type=click.Choice(["S", "R"], case_sensitive=False),
    default="S",
    help="Travelling or rotating screw.",
)
@click.option(
    "--screw",
    "screws",
    type=click.Choice(["trapezoidal", "two-start", "ball"]),
    multiple=True,
    default=["trapezoidal", "two-start", "ball"],
    help="Kinds of screw to consider; repeat for several.",
)
@click.option("--maker", default="Nozag", help="Whose jacks to consider.")
@click.option(
    "--gear-unit",
    type=click.Choice(["auto", "yes", "no"]),
    default="auto",
    help="A worm gear unit ahead of the jack; auto only where no motor drives it directly.",
)
@click.option("--bellows", is_flag=True, help="The screw is covered.")
@click.option("--drive", default="delta-ms300", help="Drive profile to write into the file.")
@click.option("--name", help="Name of the axis. Default: that of the output file.")
@click.option("-o", "--output", type=click.Path(dir_okay=False, path_type=Path), help="Axis file.")
@click.option("--force", is_flag=True, help="Replace the output file if it exists.")
def command(output: Path | None, force: bool, name: str | None, **job: Any) -> None:
    """Choose the smallest jacks, screws, gear unit and motor that pass `check`.

    Writes an axis file to --output or to standard output, and the reasons to standard error.
    """
    from jackguard.host.sizing.render import finding_text
    from jackguard.host.sizing.select import Job, select

    job["curve"] = _curve(job["curve"], job["stroke_mm"]) if job.get("curve") else ()
    job["load_kn"] = max([job["load_kn"] or 0, *(abs(kn) for _, kn in job["curve"])])
    if not job["load_kn"]:
        raise click.MissingParameter(param_hint="'--load-kn' / '--load'", param_type="option")
    best, *others = select(Job(name=name or (output.stem[:32] if output else "axis"), **job))
    if output is None:
        echo(best.axis.text, nl=False)
    else:
        try:
            with output.open("w" if force else "x", encoding="utf-8") as file:
                file.write(best.axis.text)
        except FileExistsError:
            raise BadInput(msg("{0} exists. Choose another name, or add --force", output)) from None
        except OSError as error:
            raise BadInput(msg("{0}: cannot be written: {1}", output, error.strerror)) from None
    lines = [msg("Chosen: {0}", best.report.parts)]
    lines += [msg("With a {0} screw: {1}", msg(other.kind), other.report.parts) for other in others]
    echo(msg("\n").join([*lines, *map(finding_text, best.report.warnings)]), err=True)
