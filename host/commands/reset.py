"""`jackguard reset`"""

import click

from jackguard.host.commands._motion import show_warnings
from jackguard.host.commands._options import Link, code_option, link_options
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo


@click.command()
@link_options
@code_option
def command(link: Link, code: int | None) -> None:
    """Clear the faults whose cause is gone. Nothing starts."""
    with link.connect(code) as axis:
        before = axis.status()
        after = axis.reset()
    cleared = msg("Cleared {0}. ", msg(", ").join(before.faults)) if before.faults else ""
    echo(msg("{0}The axis is {1}.", cleared, msg(after.state)))
    show_warnings(after)
