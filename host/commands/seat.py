"""`jackguard seat`"""

import click

from jackguard.host.commands import _motion
from jackguard.host.commands._options import Link, link_options
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo
from jackguard.host.protections import seat_force


@click.command()
@_motion.speed_option
@link_options
def command(speed: int, link: Link) -> None:
    """Close on the seat with the axis file's force. Ctrl-C stops the axis.

    If it is seated already, nothing moves.
    """
    with link.connect() as axis:
        _motion.run(axis, lambda watch: axis.seat(speed, watch=watch))
        echo(msg("Seated with {0}.", seat_force(axis.parameters())))
