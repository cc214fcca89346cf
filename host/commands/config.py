"""`jackguard config`"""

import json
import sys
from dataclasses import asdict
from pathlib import Path

import click

from jackguard.host.commands._options import Link, code_option, json_option, link_options
from jackguard.host.errors import BadInput, Refused
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo

_axis_file = click.argument("axis_file", metavar="AXIS.toml", type=click.Path(path_type=Path))


@click.group()
def command() -> None:
    """Put an axis file on a board, get it back, or compare the two."""


@command.command()
@_axis_file
@link_options
@code_option
def push(axis_file: Path, link: Link, code: int | None) -> None:
    """Check the axis, and activate it, whole or not at all."""
    from jackguard.host.axis import load_axis
    from jackguard.host.link.configuration import checked_image

    axis = load_axis(axis_file)
    image, warnings = checked_image(axis)
    for warning in warnings:
        echo(msg("warning {0}", warning), err=True)
    with link.connect(code) as board:
        with click.progressbar(
            length=len(image), label=msg("Sending"), file=sys.stderr, hidden=not sys.stderr.isatty()
        ) as bar:
            board.push(image, bar.update)
        status = board.status()
    next_step = msg(" Run `jackguard home` next.") if status.state == "unhomed" else ""
    echo(msg("{0} is active and verified. The axis is {1}.{2}", axis.name, status.state, next_step))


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
@link_options
@json_option
def diff(axis_file: Path, link: Link, as_json: bool) -> None:
    """Compare the file with what is active. Exit status 1 if they differ."""
    from jackguard.host.axis import load_axis
    from jackguard.host.link.configuration import compare, comparison_text, stored_image

    axis = load_axis(axis_file)
    with link.connect() as board:
        comparison = compare(stored_image(board), axis, board.identity().raw["firmware"])
    if as_json:
        report = {"same": comparison.same, **asdict(comparison)}
        echo(json.dumps(report, indent=2, default=str))
    else:
        echo(comparison_text(comparison))
    if not comparison.same:
        raise click.exceptions.Exit(Refused.exit_status)
