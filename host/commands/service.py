"""`jackguard service`"""

import json
import time
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

import click

from jackguard.host.commands._options import Link, code_option, json_option
from jackguard.host.commands._records import Visit, axis_option, db_option, optional_link, visit
from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo
from jackguard.host.records.notices import BRAKE_GAP, notices
from jackguard.host.records.placing import local_text
from jackguard.shared import codes, record

_SHOWN_ACTIONS = 10


@click.command()
@click.argument(
    "action",
    required=False,
    type=click.Choice([*(entry.name for entry in codes.SERVICES), BRAKE_GAP], case_sensitive=False),
)
@click.option("--note", default="", help="Kept with the action.")
@db_option
@axis_option
@optional_link
@code_option
@json_option
def command(
    action: str | None,
    note: str,
    db_path: Path,
    axis_name: str | None,
    link: Link | None,
    code: int | None,
    as_json: bool,
) -> None:
    """List the service counters and what is due, or log an action as done.

    With --port the board is read first, and an action clears its notice. Without, the list is
    as of the last log, and an action goes only into the record.
    """
    if action == codes.SERVICES[codes.SERVICE_SWITCH_CHECK].name:
        raise BadInput(
            msg("the switches are tested by `jackguard home --check`, which also logs it.")
        )
    if note and not action:
        raise BadInput(
            msg("--note needs an action, as in `jackguard service lubrication --note …`.")
        )
    with visit(db_path, axis_name, link, code) as here:
        if action is None:
            _list(here, as_json)
            return
        from jackguard.host.wear.board import log_service

        log_service(here.db, here.axis, action, note, here.client)
    if as_json:
        on_board = bool(link) and action != BRAKE_GAP
        echo(json.dumps({"axis": here.axis.label, "logged": action, "on_board": on_board}))
    else:
        kept = (
            ""
            if link or action == BRAKE_GAP
            else msg(" The board keeps its notice until this is run with --port.")
        )
        echo(msg("Logged {0} for {1}.{2}", action, here.axis.label, kept))


def _use_text(counters: Mapping[str, int]) -> str:
    def bands(name: str, titles: tuple[str, ...]) -> str:
        hours = (counters[f"{name}_{n}"] / 3600 for n in range(len(titles)))
        return msg(", ").join(
            msg("{0:.1f} h {1}", h, msg(title)) for h, title in zip(hours, titles, strict=True)
        )

    return msg(
        "Running hours {0:.1f}, starts {1}, travel {2} m, overloads {3}\n  load     {4}\n  "
        "housing  {5}",
        counters["running_s"] / 3600,
        counters["starts"],
        counters["distance_m"],
        counters["overloads"],
        bands("load_band_s", record.LOAD_BANDS),
        bands("temperature_band_s", record.HEAT_BANDS),
    )


def _list(here: Visit, as_json: bool) -> None:
    from jackguard.host.wear.friction import check_friction

    db, axis = here.db, here.db.axes.get(here.axis.id)
    found, done = notices(db, axis, time.time()), db.upkeep.services(axis.id)
    friction = check_friction(db, axis.id)
    known = bool(axis.status and axis.status["clock_known"])
    reading = db.counters.latest(axis.id)
    if as_json:
        listing = {
            "axis": axis.label,
            "calendar_known": known,
            "counters": reading.values if reading else None,
            "notices": [asdict(notice) for notice in found],
            "friction": {**asdict(friction), "warning": friction.warning},
            "actions": [{"time": local_text(each.time_s), **asdict(each)} for each in done],
        }
        echo(json.dumps(listing, indent=2))
        return
    if axis.last_seen_s is None:
        echo(msg("{0}: its board has never been logged. Give --port.", axis.label))
    else:
        echo(msg("{0}, as of {1}", axis.label, local_text(axis.last_seen_s)))
    for notice in found:
        echo(
            msg("  {0:3}  {1:13}{2}", msg("DUE") if notice.due else "ok", notice.name, notice.text)
        )
    if reading:
        echo(_use_text(reading.values))
    if found and not known:
        echo(
            msg(
                "The board's clock was not set since its last start, so its notices by date may "
                "come late. The dates above go by this computer's."
            )
        )
    echo(msg("{0}{1}", msg("WARNING: ") if friction.warning else "", friction.message))
    if done:
        echo(msg("Last done:"))
    for each in done[-_SHOWN_ACTIONS:]:
        echo(msg("  {0}  {1:13}{2}", local_text(each.time_s), each.action, each.note).rstrip())
