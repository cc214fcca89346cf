"""`jackguard calibrate`"""

import json
import re
from dataclasses import asdict
from datetime import datetime, time
from pathlib import Path

import click

from jackguard.host.commands._numbers import Number
from jackguard.host.commands._options import json_option
from jackguard.host.commands._records import FILE, MOMENT, axis_option, db_option, range_s, visit
from jackguard.host.errors import BadInput, Refused
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo

_DAY_S = 86_400


def _reading(text: str) -> tuple[time, float]:
    match = re.fullmatch(r"(\d\d?):(\d\d)(?::(\d\d))? *= *(-?\d+(?:[.,]\d+)?) *°?C?", text.strip())
    if not match:
        raise ValueError(msg("{0!r} is not a time and a temperature like 14:05=41.5", text))
    return time(int(match[1]), int(match[2]), int(match[3] or 0)), float(match[4].replace(",", "."))


@click.command()
@click.argument("axis_file", required=False, type=FILE)
@db_option
@axis_option
@click.option("--from", "start", type=MOMENT, metavar="TIME", help="Like 2026-01-31T09:30.")
@click.option("--to", "end", type=MOMENT, metavar="TIME", help="Default: the last day logged.")
@click.option("--ambient", "ambient_c", type=Number(-40, 100), help="°C during the run.")
@click.option(
    "--reading",
    "readings",
    type=_reading,
    multiple=True,
    metavar="HH:MM=C",
    help="A thermometer's reading, in place of a sensor. Give at least five.",
)
@click.option("--nut", is_flag=True, help="The readings are of an R version's nut.")
@click.option("--write", is_flag=True, help="Put the keys into AXIS_FILE.")
@json_option
def command(
    axis_file: Path | None,
    db_path: Path,
    axis_name: str | None,
    start: datetime | None,
    end: datetime | None,
    ambient_c: float | None,
    readings: tuple[tuple[time, float], ...],
    nut: bool,
    write: bool,
    as_json: bool,
) -> None:
    """Fit the thermal constants to a logged heat run.

    Without AXIS_FILE, the one that the board held during the log is used.
    """
    from jackguard.host.axis import load_axis, parse_axis
    from jackguard.host.commission.calibration.calibrate import (
        calibrate,
        temperature_keys,
        write_keys,
    )

    if write and axis_file is None:
        raise BadInput(msg("--write needs the axis file: `jackguard calibrate AXIS.toml --write`."))
    if ambient_c != ambient_c:
        raise BadInput(msg("--ambient must be a number."))
    axis = load_axis(axis_file) if axis_file else None
    with visit(db_path, axis_name or (axis.name if axis else None)) as here:
        text, span_s = here.db.axes.file_text(here.axis.id), here.db.samples.span_s(here.axis.id)
        if span_s is None or not (axis or text):
            raise Refused(
                msg("{0} has no heat run. Run it while `jackguard log` runs.", here.axis.label)
            )
        axis = axis or parse_axis(text or "", msg("the axis file of {0}", here.axis.label))
        start_s, end_s = range_s(start, end)
        end_s = min(end_s, span_s[1], start_s + _DAY_S if start else end_s)
        fit = calibrate(
            axis,
            here.db.samples.read(here.axis.id, max(start_s, end_s - _DAY_S), end_s),
            nut=nut,
            readings=[(_latest_s(clock, end_s), celsius) for clock, celsius in readings],
            ambient_c=ambient_c,
        )
    keys = temperature_keys(fit, nut)
    if write and axis_file:
        write_keys(axis_file, keys)
    if as_json:
        echo(json.dumps({**asdict(fit), "temperature": keys}, indent=2))
        return
    echo(
        msg(
            "# Fits the run within {0:.1f} K rms, at an ambient of {1:.1f} °C. Capacity ±{2:.0f} "
            "%, cooling ±{3:.0f} %.\n[temperature]",
            fit.rms_k,
            fit.ambient_c,
            100 * fit.capacity_uncertainty,
            100 * fit.cooling_uncertainty,
        )
    )
    for key, value in keys.items():
        echo(msg("{0} = {1}", key, value))
    done = msg("Written to {0}", axis_file) if write else msg("Put these into the axis file")
    echo(msg("# {0}; `jackguard config push` activates them.", done))


def _latest_s(clock: time, end_s: float) -> float:
    """The last moment with this time of day, up to a minute after the end of the range."""
    time_s = datetime.combine(datetime.fromtimestamp(end_s + 60), clock).timestamp()
    return time_s - _DAY_S if time_s > end_s + 60 else time_s
