"""`jackguard wear`"""

import datetime
import functools
import json
import time
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from jackguard.host.commands._numbers import Number
from jackguard.host.commands._options import Callback, Link, code_option, json_option, link_options
from jackguard.host.commands._records import (
    FILE,
    Visit,
    attended,
    axis_option,
    confirmed_by_user,
    db_option,
    find_or_start,
    optional_link,
    visit,
)
from jackguard.host.errors import BadInput, JackguardError
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo
from jackguard.host.records import readings
from jackguard.host.records.measurement import Measurement, Side
from jackguard.host.wear.falls import WearFalls
from jackguard.host.wear.nut import WhichNut, learn_nut
from jackguard.host.wear.sheets import dates, lengths
from jackguard.host.wear.sheets.reader import Choices, open_sheet

if TYPE_CHECKING:
    from jackguard.host.records.axes import AxisRecord

_T = TypeVar("_T")


def _length_mm(text: str) -> float:
    return lengths.read_length_mm(text.strip(), "mm")


def _nut_options(callback: Callback) -> Callback:
    axis_file = click.option(
        "--axis-file", type=FILE, help="Gives pitch and limit, if the board was never logged."
    )
    pitch = click.option(
        "--pitch-mm", type=Number(1, 50), help="The same, from the thread's pitch alone."
    )
    return axis_file(pitch(callback))


_date_option = click.option(
    "--date", type=dates.read_lone_date, metavar="DATE", help="Like 2026-01-31.  [default: today]"
)
_note_option = click.option("--note", default="", help="Kept with it.")
_confirm_option = click.option(
    "--confirm", is_flag=True, help="Take it even if the wear falls by more than a measuring error."
)
_nut_option = click.option(
    "--nut",
    type=click.Choice(["old", "new"], case_sensitive=False),
    help="Whose the measurements from the day of a nut change are, where that is unclear.",
)


def _asking(given: Side | None) -> WhichNut:
    @functools.cache
    def which(m: Measurement) -> Side:
        if given or not attended():
            return given or ""
        question = msg(
            "The nut was changed on {0}. Is the {1} of {2:g} mm from that day the old nut's?",
            m.date,
            msg(m.kind),
            m.value_mm,
        )
        return "old" if confirmed_by_user(question) else "new"

    return which


def _questioning(action: Callable[[bool], _T], confirmed: bool) -> _T:
    """Where somebody can be asked, a fall in wear is a question. Otherwise it is refused."""
    try:
        return action(confirmed)
    except WearFalls as fall:
        if not attended():
            raise
        if not confirmed_by_user(
            msg("A nut does not grow back, but {0}. Is that right?", fall.cause)
        ):
            raise
    return action(True)


def _when(date: datetime.date | None) -> tuple[datetime.date, float | None]:
    today = datetime.date.today()
    return (today, time.time()) if date in (None, today) else (date or today, None)


@click.group()
def command() -> None:
    """Keep the nut's measurements, and forecast its change."""


@command.command()
@click.option("--backlash", "--backlash-mm", type=_length_mm, metavar="MM", help="Axial play.")
@click.option("--gap", "--gap-mm", type=_length_mm, metavar="MM", help="The safety nut's gap.")
@_date_option
@_note_option
@db_option
@axis_option
@_nut_options
@optional_link
@code_option
@_confirm_option
@_nut_option
def record(
    backlash: float | None,
    gap: float | None,
    date: datetime.date | None,
    note: str,
    db_path: Path,
    axis_name: str | None,
    axis_file: Path | None,
    pitch_mm: float | None,
    link: Link | None,
    code: int | None,
    confirm: bool,
    nut: Side | None = None,
) -> None:
    """Record a measurement of the worst nut. With --port it goes to the board."""
    from jackguard.host.wear.board import record_measurements

    if backlash is None and gap is None:
        raise BadInput(msg("give --backlash or --gap."))
    with visit(db_path, axis_name, link, code, create=True) as here:
        day, time_s = _when(date)
        new = [] if backlash is None else [Measurement(day, "backlash", backlash, note, time_s)]
        new += [] if gap is None else [Measurement(day, "gap", gap, note, time_s)]
        entered_s, which = None if time_s else time.time(), _asking(nut)
        new = [replace(m, entered_s=entered_s, nut=nut or "") for m in new]

        def store(confirmed: bool) -> "AxisRecord":
            with here.db.transaction():
                axis = learn_nut(here.db, here.axis, axis_file, pitch_mm)
                record_measurements(here.db, axis, new, here.client, confirmed, which=which)
            return axis

        axis = _questioning(store, confirm)
        for m in new:
            echo(
                msg(
                    "Recorded a {0} of {1:g} mm on {2} for {3}.",
                    msg(m.kind),
                    m.value_mm,
                    day,
                    axis.label,
                )
            )
        if here.client is None:
            echo(msg("The board does not know it yet: run `jackguard wear send`."))
            return
        try:
            _send(replace(here, axis=axis), True)
        except JackguardError:
            echo(msg("It is in the record, but the board has not taken it:"), err=True)
            raise


@command.command("import")
@click.argument("file", type=FILE)
@db_option
@axis_option
@_nut_options
@click.option(
    "--date-order",
    type=click.Choice(dates.ORDERS, case_sensitive=False),
    help="Settles dates like 01/02/2024: day, month or year first.",
)
@click.option(
    "--value-unit",
    type=click.Choice(["mm", "um", "1/100mm", "1/10mm", "inch", "thou"], case_sensitive=False),
    help="The unit of values that have none.  [default: mm]",
)
@click.option("--sheet", "worksheet", help="The worksheet, if several hold measurements.")
@click.option("--column", "columns", multiple=True, help="The column, if several or none would do.")
@click.option(
    "--kind",
    type=click.Choice(["backlash", "gap"], case_sensitive=False),
    help="What the values are, if the sheet does not say.",
)
@click.option("--dry-run", is_flag=True, help="Say what would be taken, and store nothing.")
@_confirm_option
@_nut_option
@click.option("--encoding", help="For a code page other than Windows-1252, like cp1250.")
def import_(
    file: Path,
    db_path: Path,
    axis_name: str | None,
    axis_file: Path | None,
    pitch_mm: float | None,
    dry_run: bool,
    confirm: bool,
    nut: Side | None = None,
    **choices: Any,
) -> None:
    """Import a CSV or xlsx sheet of up to 2 MB and 20,000 rows: all of it, or nothing.

    It needs a date column, and a backlash or gap column; a note column is optional.
    """
    from jackguard.host.records.database import Database
    from jackguard.host.wear.board import record_measurements

    sheet = open_sheet(file, Choices(axis=axis_name, **choices))
    found, fresh, which = sheet.measurements, not db_path.exists(), _asking(nut)
    if axis_name is None and fresh and not dry_run:
        raise BadInput(
            msg("{0} does not exist yet, so the axis needs a name: give --axis.", db_path)
        )
    echo(msg("\n").join(sheet.account))

    def store(confirmed: bool) -> tuple["AxisRecord", int]:
        with db.transaction():
            name = axis_name or (msg("a new axis") if fresh else None)
            axis = learn_nut(db, find_or_start(db, name), axis_file, pitch_mm)
            return axis, record_measurements(db, axis, found, confirmed=confirmed, which=which)

    with Database(":memory:" if dry_run and fresh else db_path, create=True) as db:
        if dry_run:
            with db.rehearsal():
                axis, added = store(confirm)
            echo(msg("Would import {0} for {1}. Nothing was stored.", added, axis.label))
            return
        axis, added = _questioning(store, confirm)
    echo(
        msg(
            "Imported {0} for {1}; {2} already in the record.",
            added,
            axis.label,
            len(found) - added,
        )
    )
    if added and axis.serial:
        echo(msg("The board does not know them yet: run `jackguard wear send`."))


@command.command("list")
@db_option
@axis_option
@json_option
def list_(db_path: Path, axis_name: str | None, as_json: bool) -> None:
    """List the measurements of every nut that the axis has had."""
    with visit(db_path, axis_name) as here:
        lives, pitch_mm = here.db.upkeep.lives(here.axis.id), here.axis.nut.pitch_mm
    entries, lines = [], []
    for life in lives:
        if life.started or life.measurements:
            fitted = msg(", fitted on {0}", life.started) if life.started else ""
            lines.append(msg("Nut {0}{1}  {2}", life.number, fitted, life.note).rstrip())
        figures = readings.wear_mm(life.measurements, pitch_mm)
        for m, wear_mm in zip(life.measurements, figures, strict=True):
            values = {"backlash_mm": None, "gap_mm": None, f"{m.kind}_mm": m.value_mm}
            more = {"wear_mm": wear_mm, "nut": life.number, "note": m.note, "jack": m.jack or None}
            more["corrected"] = m.corrected
            entries.append({"date": m.date.isoformat(), **values, **more})
            wear = msg("unknown ") if wear_mm is None else msg("{0:.3f} mm", wear_mm)
            wear = msg("corrected") if m.corrected else wear
            note = msg(" ").join([msg("jack {0} ", m.jack)] * bool(m.jack) + m.note.split())
            lines.append(
                msg(
                    "  {0}  {1:8} {2:.3f} mm  wear {3}  {4}",
                    m.date,
                    msg(m.kind),
                    m.value_mm,
                    wear,
                    note,
                ).rstrip()
            )
    echo(
        json.dumps(entries, indent=2)
        if as_json
        else msg("\n").join(lines) or msg("No measurements.")
    )


@command.command()
@db_option
@axis_option
@_nut_options
@json_option
def forecast(
    db_path: Path,
    axis_name: str | None,
    axis_file: Path | None,
    pitch_mm: float | None,
    as_json: bool,
) -> None:
    """Forecast the date on which the nut reaches its wear limit."""
    from jackguard.host.wear.forecast import forecast_axis
    from jackguard.host.wear.friction import check_friction

    with visit(db_path, axis_name) as here:
        if axis_file or pitch_mm:
            here.db.allow_trial_writes()
        axis = learn_nut(here.db, here.axis, axis_file, pitch_mm)
        result, friction = forecast_axis(here.db, axis), check_friction(here.db, axis.id)
    notes = [*result.notes, *[friction.message] * friction.warning]
    if as_json:
        listing = {"axis": axis.label, **asdict(result), "notes": notes, "summary": result.summary}
        echo(json.dumps(listing, indent=2, default=str))
        return
    echo(msg("{0}: {1}", axis.label, result.summary))
    if result.wear_mm is not None and result.status != "worn":
        echo(msg("Last measured: {0:.2f} of {1:.2f} mm.", result.wear_mm, result.limit_mm))
    if result.scatter_mm:
        echo(msg("The measurements scatter by about {0:.2f} mm.", result.scatter_mm))
    if result.wear_mm_per_work_m and axis.nut.wear_mm_per_work_m:
        factor = result.wear_mm_per_work_m / axis.nut.wear_mm_per_work_m
        echo(
            msg("Against the logged travel, the nut wears {0:.2f} times the default rate.", factor)
        )
    for note in notes:
        echo(note)


@command.command()
@db_option
@axis_option
@link_options
@code_option
@_confirm_option
def send(db_path: Path, axis_name: str | None, link: Link, code: int | None, confirm: bool) -> None:
    """Give the board the latest measurement and the calibrated wear rate."""
    with visit(db_path, axis_name, link, code) as here:
        _questioning(lambda confirmed: _send(here, confirmed), confirm)


def _send(here: Visit, confirmed: bool) -> None:
    from jackguard.host.wear.board import send_wear

    assert here.client
    echo(msg("\n").join(send_wear(here.client, here.db, here.axis, confirmed=confirmed)))


@command.command("nut-change")
@_date_option
@_note_option
@db_option
@axis_option
@optional_link
@code_option
@_nut_option
def nut_change(
    date: datetime.date | None,
    note: str,
    db_path: Path,
    axis_name: str | None,
    link: Link | None,
    code: int | None,
    nut: Side | None = None,
) -> None:
    """Start a new nut's life, and keep the old one. With --port the board's wear starts anew."""
    from jackguard.host.wear.board import change_nut

    with visit(db_path, axis_name, link, code) as here:
        day, time_s = _when(date)
        axis = here.axis
        change_nut(here.db, axis, day, time_s, note, here.client, _asking(nut))
    echo(msg("A new nut's life began on {0} for {1}. Measure its backlash now.", day, axis.label))
    if link:
        echo(msg("Home the axis before it works again."))
    elif axis.serial:
        echo(msg("The board does not know it yet: run this again with --date {0} and --port.", day))


@command.command()
@click.argument("date", type=dates.read_lone_date)
@click.argument("value", type=_length_mm)
@db_option
@axis_option
def remove(date: datetime.date, value: float, db_path: Path, axis_name: str | None) -> None:
    """Take a wrong measurement out of the record, by its date and its value in mm."""
    with visit(db_path, axis_name) as here:
        if not here.db.upkeep.remove_measurements(here.axis.id, date, value):
            raise BadInput(
                msg("there is no {0:g} mm on {1}. See `jackguard wear list`.", value, date)
            )
    echo(msg("Removed {0:g} mm on {1}.", value, date))
