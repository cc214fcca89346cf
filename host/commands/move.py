"""`jackguard move`"""

from typing import TYPE_CHECKING

import click

from jackguard.host.commands import _motion
from jackguard.host.commands._options import Link, link_options
from jackguard.host.errors import Refused
from jackguard.host.language import msg
from jackguard.host.link.errors import CommandRefused
from jackguard.host.text import read_number

if TYPE_CHECKING:
    from jackguard.host.link.client import Client


# Unknown options pass, so that a negative distance is not taken for one.
@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("words", metavar="MM", nargs=-1, required=True)
@click.option("--relative", is_flag=True, help="MM is a distance from here, up positive.")
@_motion.speed_option
@link_options
def command(words: tuple[str, ...], relative: bool, speed: int, link: Link) -> None:
    """Move to position MM, and return at rest. Ctrl-C stops the axis."""
    target_mm = _millimetres(words)
    with link.connect() as axis:
        if relative:
            target_mm += axis.status().position_mm
        try:
            _motion.run(axis, lambda watch: axis.move(target_mm, speed, watch=watch))
        except CommandRefused as error:
            if error.result == "beyond_limit":
                raise Refused(msg("{0} {1}", error, _limits(axis))) from None
            raise


def _millimetres(words: tuple[str, ...]) -> float:
    for word in words:
        if word.startswith("--"):
            raise click.NoSuchOption(word)
    return read_number(" ".join(words).removesuffix("mm"))


def _limits(axis: "Client") -> str:
    detail = axis.detail()
    return msg("They are {0:.2f} and {1:.2f} mm.", detail.soft_low_mm, detail.soft_high_mm)
