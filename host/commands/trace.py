"""`jackguard trace`"""

from contextlib import suppress
from pathlib import Path

import click

from jackguard.host.commands._numbers import Number
from jackguard.host.commands._options import Link, link_options
from jackguard.host.commands._records import FILE
from jackguard.host.errors import BadInput, JackguardError, Refused
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo
from jackguard.host.link.client import Client
from jackguard.host.link.errors import MoveEnded
from jackguard.host.link.traces import Point, Recording
from jackguard.host.records import export
from jackguard.shared import codes, trace

_POLL_S = 0.1
_MARGIN_S = 1.0  # before a move and after it
_EVENTS_SEARCHED = 28


@click.command()
@click.option("--last-fault", is_flag=True, help="Read the newest trace that the board has stored.")
@click.option("--event", type=click.IntRange(1), metavar="N", help="Read the trace of event N.")
@click.option("--list", "listing", is_flag=True, help="List the stored traces.")
@click.option("--move", type=Number(), metavar="MM", help="Go to this position, and record that.")
@click.option(
    "--seconds",
    type=Number(0.1, 3600),
    help="Record for so long, in place of the next move.",
)
@click.option("--output", "-o", type=FILE, default="trace.csv", show_default=True)
@click.option(
    "--excel",
    "dialect",
    type=click.Choice(list(export.DIALECTS)),
    default="en",
    show_default=True,
    help="de for semicolons and decimal commas.",
)
@link_options
def command(
    last_fault: bool,
    event: int | None,
    listing: bool,
    move: float | None,
    seconds: float | None,
    output: Path,
    dialect: str,
    link: Link,
) -> None:
    """Save a fault's trace, or record the next move live, as CSV at 50 samples a second."""
    if last_fault + listing + sum(each is not None for each in (event, move, seconds)) > 1:
        raise BadInput(msg("give only one of --last-fault, --event, --list, --move and --seconds."))

    def save(points: list[Point], homed: bool) -> None:
        export.write_csv(output, [Point._fields, *points], dialect, "ascii")
        span = msg(", from {0:.2f} to {1:.2f} s", points[0].t_s, points[-1].t_s) if points else ""
        echo(msg("Saved {0} samples in {1}{2}.", len(points), output, span))
        if not homed:
            echo(msg("The axis was not homed, so only differences of position count."))

    with link.connect() as board:
        if listing:
            echo(msg("\n").join(_stored(board).values()) or msg("The board holds no trace."))
        elif last_fault or event:
            save(*_read(board, event))
        else:
            recording = Recording(board.traces, board.transport.monotonic)
            try:
                with suppress(KeyboardInterrupt):
                    _record(board, recording, move, seconds)
            except JackguardError:
                if recording.points():
                    save(recording.points(), recording.homed)
                raise
            save(recording.points(), recording.homed)


def _stored(board: Client) -> dict[tuple[int, int], str]:
    """The fault of each trace in words, by slot and event, newest first."""
    from jackguard.host.link.display import event_text

    board.traces.require_recorder()
    board.traces.await_stored()
    return {
        (slot, head.event): event_text(event)
        for slot, head in board.traces.stored().items()
        for event in board.events(head.event - 1, 1).events
        if (event.sequence, event.code, event.subject)
        == (head.event, codes.EVENT_FAULT, head.fault)
    }


def _read(board: Client, wanted: int | None) -> tuple[list[Point], bool]:
    found = [(*key, text) for key, text in _stored(board).items() if wanted in (None, key[1])]
    if not found:
        which = msg(" of event {0}", wanted) if wanted else ""
        raise Refused(msg("the board holds no trace{0}. It keeps the last {1}.", which, trace.KEPT))
    slot, sequence, text = found[0]
    stored = board.traces.read(slot)
    if stored is None:
        raise Refused(
            msg("the trace of event {0} is damaged. `--list` shows the others.", sequence)
        )
    echo(text)
    if wanted is None:
        first, *later = board.events(sequence - 1, _EVENTS_SEARCHED).events
        if any(
            event.code == codes.EVENT_FAULT
            and (event.boot != first.boot or event.uptime_s > first.uptime_s + 2)
            for event in later
        ):
            echo(msg("A later fault has no trace. See `jackguard events`."), err=True)
    return stored.points, stored.head.homed


def _record(board: Client, recording: Recording, move: float | None, seconds: float | None) -> None:
    transport = board.transport

    def follow_for(span_s: float) -> None:
        end_s = transport.monotonic() + span_s
        while (left_s := end_s - transport.monotonic()) > 0:
            transport.sleep(min(_POLL_S, left_s + 0.001))
            recording.fetch()

    if seconds is not None:
        follow_for(seconds)
        return
    if move is not None:
        try:
            board.move(move, watch=lambda _: recording.fetch())
        except KeyboardInterrupt:
            board.stop()
            raise
        except MoveEnded:
            follow_for(_MARGIN_S)
            raise
    else:
        echo(msg("Recording the next move, whoever starts it. Ctrl-C ends it."), err=True)
        while not board.status().in_motion:
            follow_for(_POLL_S)
            recording.keep_last(_MARGIN_S)
        while board.status().in_motion:
            follow_for(_POLL_S)
    follow_for(_MARGIN_S)
