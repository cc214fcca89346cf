"""`jackguard level`"""

import click

from jackguard.host.commands import _motion
from jackguard.host.commands._numbers import Number
from jackguard.host.commands._options import Link, code_option, link_options
from jackguard.host.errors import BadInput, Refused
from jackguard.host.language import msg
from jackguard.shared.group import MOST_MEMBERS


@click.command()
@click.argument("member", type=click.IntRange(1, MOST_MEMBERS))
@click.argument("direction", type=click.Choice(["up", "down"], case_sensitive=False))
@click.argument("distance_mm", metavar="MM", type=Number(0.01, 1000))
@link_options
@code_option
def command(member: int, direction: str, distance_mm: float, link: Link, code: int | None) -> None:
    """Let one member of a group creep alone. Give it to the leader, with the service key on."""
    sign = 1 if direction == "up" else -1
    with link.connect(code) as leader:
        group = leader.group()
        if group is None:
            raise Refused(msg("this board is not a member of a group."))
        if group.member != 1:
            raise Refused(
                msg("this board is member {0}. Give the command to member 1.", group.member)
            )
        if member > group.members:
            raise BadInput(msg("this group has only {0} members", group.members))
        _motion.run(leader, lambda _: leader.nudge_member(member, sign * distance_mm))
