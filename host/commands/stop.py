"""`jackguard stop`"""

import click

from jackguard.host.commands._motion import where
from jackguard.host.commands._options import Link, link_options
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo


@click.command()
@link_options
def command(link: Link) -> None:
    """Ramp the axis to rest, whoever moves it. This is no emergency stop."""
    with link.connect() as axis:
        axis.stop()
        echo(msg("At rest {0}.", where(axis.status())))
