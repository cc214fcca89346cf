"""What the commands do with a group file."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from jackguard.host.commands._options import Link
from jackguard.host.errors import BadInput, Refused
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo
from jackguard.host.link.line import LineSettings

if TYPE_CHECKING:
    from jackguard.host.group.file import Group, Member
    from jackguard.host.link.client import Client
    from jackguard.host.records.targets import Target


def names_group(path: Path) -> bool:
    from jackguard.host.group.file import is_group

    return is_group(path)


def refuse_options(**given: object) -> None:
    for name, value in given.items():
        if value is not None and value is not False and value != ():
            raise BadInput(msg("--{0} does not go with a group file", name.replace("_", "-")))


def member_of(path: Path | None, number: int | None) -> "Member | None":
    """None for an axis file."""
    from jackguard.host.group.file import load_group

    members = load_group(path).members if path and names_group(path) else ()
    if not members and number is None:
        return None
    if number is None or not 1 <= number <= len(members):
        raise BadInput(msg("give a group file with --axis, and one of its members with --member"))
    return members[number - 1]


def _own_port(member: "Member", host: str) -> str:
    """A host may be written as for --port."""
    scheme, _, address = host.strip().rpartition("://")
    number = "" if ":" in address else f":{member.axis.file.plc.port}"
    return f"{scheme or 'tcp'}://{address}{number}"


def member_links(group: "Group", port: str | None, line: LineSettings) -> list[Link]:
    """A port serves all members, unless it is the leader's `host`. Or else each needs its own."""
    leader = group.members[0]
    if port and leader.host and _own_port(leader, port) == _own_port(leader, leader.host):
        port = None if all(member.host for member in group.members) else port
    links = []
    for member in group.members:
        if not (own := port or (member.host and _own_port(member, member.host))):
            raise BadInput(msg("member {0} has no `host`. Add it, or give --port.", member.number))
        links.append(Link(own, member.unit, line))
    return links


@contextmanager
def _connected(links: list[Link], code: int | None) -> Iterator[list["Client"]]:
    from jackguard.host.link.client import Client

    with ExitStack() as stack:
        transports = {}
        for link in links:
            if link.port not in transports:
                transports[link.port] = link.open()
                stack.callback(transports[link.port].close)
        yield [Client(transports[link.port], link.unit, code=code) for link in links]


def check(path: Path, as_json: bool, everything: bool, board_name: str | None) -> None:
    from jackguard.host.group.check import check_group, group_json, group_text
    from jackguard.host.group.file import load_group

    report = check_group(load_group(path), board_name)
    echo(group_json(report) if as_json else group_text(report, everything))
    if report.problems:
        raise Refused(msg("{0} fails the check: {1}.", path, report.problems[0]))


def commission(path: Path, link: Link, code: int | None, named: Mapping[str, str | None]) -> None:
    from jackguard.host.commission.console import Console
    from jackguard.host.group.commission import commission_group
    from jackguard.host.group.file import load_group

    group, console = load_group(path), Console()
    with _connected(member_links(group, link.port, link.line), code) as boards:
        commission_group(group, boards, console, named)
    console.heading(msg("{0} is commissioned.", group.name))


group_argument = click.argument(
    "group_file", metavar="[GROUP.toml]", required=False, type=click.Path(path_type=Path)
)


def targets(group_file: Path | None, ports: Sequence[str], units: Sequence[str]) -> list["Target"]:
    """The boards that the options name, or a group's members."""
    from jackguard.host.records.targets import Target, parse_targets

    if group_file is None:
        return parse_targets(ports, units)
    from jackguard.host.group.file import load_group

    if len(ports) > 1:
        raise BadInput(msg("with a group file, give one --port, or none"))
    links = member_links(load_group(group_file), ports[0] if ports else None, LineSettings())
    return [Target(link.port, link.unit) for link in links]
