"""`jackguard events`"""

import json

import click

from jackguard.host.commands._options import Link, json_option, link_options
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo
from jackguard.host.link import display
from jackguard.host.link.drive_fault import drive_fault_texts
from jackguard.shared import codes, eventlog, faults


@click.command()
@click.option(
    "--last", type=click.IntRange(1), default=50, show_default=True, help="The newest so many."
)
@click.option("--all", "everything", is_flag=True, help="All that the board holds.")
@click.option("--after", type=click.IntRange(0), metavar="N", help="All that follow event N.")
@link_options
@json_option
def command(last: int, everything: bool, after: int | None, link: Link, as_json: bool) -> None:
    """Show the board's event log, oldest first. The axis must be at rest."""
    with link.connect() as axis:
        if after is None:
            after = 0 if everything else max(0, axis.status().last_event - last)
        batch = axis.events(after)
        trips = [
            event
            for event in batch.events
            if (event.code, event.subject) == (codes.EVENT_FAULT, faults.DRIVE_FAULT)
        ]
        texts = drive_fault_texts(axis, [event.value for event in trips])
        named = dict(zip(trips, texts, strict=True))
    if as_json:
        listed = [display.event_json(e) | {"drive_fault": named.get(e)} for e in batch.events]
        echo(json.dumps(listed, indent=2))
    else:
        lines = [display.event_text(event, named.get(event)) for event in batch.events]
        echo(msg("\n").join(lines) or msg("No events."))
    for gap in batch.gaps:
        lost = msg(
            "Events {0} to {1} are overwritten or damaged. The board keeps up to {2}; `jackguard "
            "log` keeps them all.",
            gap[0],
            gap[-1],
            eventlog.CAPACITY,
        )
        echo(lost, err=True)
