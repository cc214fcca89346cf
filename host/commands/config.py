"""`jackguard config`"""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from jackguard.host.commands._fleet import Outcome, fleet_options, for_each
from jackguard.host.commands._options import Link, code_option, json_option, link_options
from jackguard.host.errors import BadInput, Refused
from jackguard.host.language import msg, translate
from jackguard.host.language.terminal import echo

if TYPE_CHECKING:
    from jackguard.host.axis import Axis
    from jackguard.host.link.client import Client

_replace_option = click.option(
    "--replace-measured",
    is_flag=True,
    help="The file holds as it is, also for what was measured on the board's machine.",
)
_axis_file = click.argument("axis_file", metavar="AXIS.toml", type=click.Path(path_type=Path))


@click.group()
def command() -> None:
    """Put an axis file on a board, get it back, or compare the two."""


def _for_board(axis: "Axis", board: "Client", many: bool, replace: bool) -> tuple["Axis", str]:
    """The axis as this board is to run it, and what differs from the file, in words."""
    from jackguard.host.commission.progress import load_progress, progress_path
    from jackguard.host.link.configuration import for_board

    try:
        progress = load_progress(progress_path(Path(axis.source)))
    except BadInput:
        progress = None
    commissioned_with = progress.serial if progress else None
    return for_board(axis, board, many, commissioned_with, replace)


@command.command()
@_axis_file
@fleet_options
@code_option
@_replace_option
def push(axis_file: Path, links: list[Link], code: int | None, replace_measured: bool) -> None:
    """Check the axis, and activate it, whole or not at all.

    A board keeps what `commission` has measured on its machine, and with several its name too.
    """
    from jackguard.host.axis import load_axis
    from jackguard.host.link.configuration import checked_image

    axis = load_axis(axis_file)
    image, warnings = checked_image(axis)
    for warning in warnings:
        echo(msg("warning {0}", warning), err=True)

    def send(link: Link) -> Outcome:
        with link.connect(code) as board:
            own, kept = _for_board(axis, board, len(links) > 1, replace_measured)
            data = image if own is axis else checked_image(own)[0]
            with click.progressbar(
                length=len(data),
                label=translate(msg("Sending")),
                file=sys.stderr,
                hidden=not sys.stderr.isatty(),
            ) as bar:
                board.push(data, bar.update)
            state = board.status().state
        next_step = msg(" Run `jackguard home` next.") if state == "unhomed" else ""
        done = msg("{0} is active and verified. The axis is {1}.{2}", own.name, state, next_step)
        return Outcome(msg("\n").join(filter(None, (done, kept))))

    for_each(links, send)


@command.command()
@click.argument(
    "target", metavar="[AXIS.toml]", required=False, type=click.Path(dir_okay=False, path_type=Path)
)
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
@link_options
def pull(target: Path | None, force: bool, link: Link) -> None:
    """Print the axis file that was pushed, comments included, or save it."""
    from jackguard.host.link.configuration import stored_image

    if target and target.exists() and not force:
        raise BadInput(msg("{0} exists. Choose another name, or replace it with --force.", target))
    with link.connect() as board:
        text = stored_image(board).text
    if not text:
        raise Refused(msg("the board's configuration holds no axis file. Push one."))
    if target is None:
        click.echo(text.encode(), nl=False)  # TOML is UTF-8, whatever the console's code page
        return
    try:
        with click.open_file(target, "w", encoding="utf-8", atomic=True) as file:
            file.write(text)
    except OSError as error:
        raise BadInput(msg("cannot write {0}: {1}", target, error.strerror)) from None
    echo(msg("Saved {0}.", target))


@command.command()
@_axis_file
@fleet_options
@json_option
@_replace_option
def diff(axis_file: Path, links: list[Link], as_json: bool, replace_measured: bool) -> None:
    """Show what a push would change. Exit status 1 if it would change anything."""
    from jackguard.host.axis import load_axis
    from jackguard.host.link.configuration import compare, comparison_text, stored_image

    axis = load_axis(axis_file)

    def differences(link: Link) -> Outcome:
        with link.connect() as board:
            own, kept = _for_board(axis, board, len(links) > 1, replace_measured)
            comparison = compare(stored_image(board), own, board.identity().raw["firmware"])
        return Outcome(
            msg("\n").join(filter(None, (comparison_text(comparison), kept))),
            {"same": comparison.same, **asdict(comparison)},
            0 if comparison.same else Refused.exit_status,
        )

    for_each(links, differences, as_json)
