"""`jackguard access`"""

import click

from jackguard.host.commands._options import CODE, Link, code_option, link_options
from jackguard.host.language import msg, shown
from jackguard.host.language.terminal import echo


@click.group()
def command() -> None:
    """Set the unlock code, and lock or unlock changes."""


@command.command("set-code")
@link_options
@code_option
@click.option(
    "--new-code",
    type=CODE,
    prompt="New code (6 to 8 digits)",
    hide_input=True,
    confirmation_prompt=True,
    metavar="CODE",
    help="Asked for if it is left out.",
)
def set_code(link: Link, code: int | None, new_code: int) -> None:
    """Set or change the code. Needs the service key or the present code."""
    with link.connect(code) as axis:
        axis.set_code(new_code)
    echo(msg("The code is set. It cannot be read back: keep it safe."))


@command.command("remove-code")
@link_options
@code_option
def remove_code(link: Link, code: int | None) -> None:
    """Remove the code, so that only the service key allows changes."""
    with link.connect(code) as axis:
        axis.set_code(None)
    echo(msg("The code is removed. Only the service key allows changes."))


@command.command()
@link_options
@code_option
def unlock(link: Link, code: int | None) -> None:
    """Allow changes through this port of the board for 10 minutes."""
    given: int = code or click.prompt(shown(msg("Code")), type=CODE, hide_input=True)
    with link.connect() as axis:
        axis.unlock(given)
    echo(msg("Unlocked for 10 minutes, or until `jackguard access lock`."))


@command.command()
@link_options
def lock(link: Link) -> None:
    """End the access that the code gave."""
    with link.connect() as axis:
        axis.lock()
        still_open = axis.status().access
    echo(msg("Changes are still allowed: the service key is on.") if still_open else msg("Locked."))
