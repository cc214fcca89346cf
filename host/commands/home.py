"""`jackguard home`"""

import click

from jackguard.host.commands import _motion
from jackguard.host.commands._numbers import Number
from jackguard.host.commands._options import Link, code_option, link_options
from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo


@click.command()
@click.option("--check", is_flag=True, help="Test the upper switch too: runs the whole stroke.")
@click.option("--upper", is_flag=True, help="Home on the upper switch.")
@click.option(
    "--at",
    "at_mm",
    type=Number(),
    metavar="MM",
    help="Do not move: take this measured position. Needs the service key or the code.",
)
@link_options
@code_option
def command(
    check: bool,
    link: Link,
    upper: bool = False,
    at_mm: float | None = None,
    code: int | None = None,
) -> None:
    """Find the position from the lower limit switch. Ctrl-C stops the axis.

    After `lower_switch_missing`, reset and home with the service key on: the axis then searches
    for the switch at creep speed. Watch it, as a dead switch does not stop it.
    """
    if check + upper + (at_mm is not None) > 1:
        raise BadInput(msg("give only one of --check, --upper and --at"))
    with link.connect(code) as axis:
        if at_mm is not None:
            axis.set_position(at_mm)
            echo(msg("The position is now {0:.2f} mm. The next homing corrects it.", at_mm))
            return
        _motion.run(axis, lambda watch: axis.home(check=check, upper=upper, watch=watch))
    echo(msg("Homed, and both switches work.") if check else msg("Homed."))
