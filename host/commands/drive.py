"""`jackguard drive`"""

import json
from dataclasses import asdict

import click

from jackguard.host.commands._options import Link, json_option, link_options
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo
from jackguard.host.link.drive_link import counted_link, read_drive


def _address(_context: click.Context, _parameter: click.Parameter, given: str) -> int:
    text = given.strip().lower()
    try:
        return int(text.removesuffix("h"), 16 if text[:2] == "0x" or text[-1:] == "h" else 10)
    except ValueError:
        raise click.BadParameter(
            msg("{0!r} is no address; write 8451, 0x2103 or 2103H", given)
        ) from None


@click.group()
def command() -> None:
    """Look at the drive through the board."""


@command.command()
@click.argument("address", callback=_address)
@click.option(
    "--function",
    type=click.IntRange(1, 4),
    default=3,
    show_default=True,
    help="1 coils, 2 inputs, 3 holding registers, 4 input registers.",
)
@click.option(
    "--count",
    type=click.IntRange(1, 16),
    default=1,
    show_default=True,
    help="1 or 2 registers, or up to 16 coils.",
)
@link_options
@json_option
def read(address: int, function: int, count: int, link: Link, as_json: bool) -> None:
    """Read a register of the drive, at rest. ADDRESS is the one on the wire: 40001 is 0."""
    with link.connect() as axis:
        words = read_drive(axis, address, function, count)
    if as_json:
        echo(json.dumps({"address": address, "function": function, "values": words}))
        return
    for at, word in enumerate(words, address):
        signed = msg(", signed {0}", word - 0x10000) if word >= 0x8000 and function > 2 else ""
        echo(
            msg(
                "{0} (0x{1:04X}): {2} = 0x{3:04X} = 0b{4:019_b}{5}",
                at,
                at,
                word,
                word,
                word,
                signed,
            )
        )


@command.command("link")
@link_options
@json_option
def show_link(link: Link, as_json: bool) -> None:
    """Show the error counters of the line to the drive."""
    with link.connect() as axis:
        counts = counted_link(axis)
    if as_json:
        echo(json.dumps(asdict(counts), indent=2))
        return
    echo(msg("{0} good replies, {1}.", counts.replies, counts.errors))
    if counts.late_ms:
        echo(msg("Replies come {0} ms after their request, which is too late.", counts.late_ms))
    if counts.last_exception:
        echo(msg("The last exception: {0}.", counts.last_exception))
