"""One command on many boards."""

import functools
import json
from collections.abc import Callable, Sequence
from typing import Any

import click

from jackguard.host.commands import _group
from jackguard.host.commands._options import PORT_HELP, Callback, Link, line_options
from jackguard.host.errors import JackguardError
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo
from jackguard.host.link.line import LineSettings


class _Whole(click.types.StringParamType):
    """A device's path in the environment may hold spaces."""

    def split_envvar_value(self, rv: str) -> Sequence[str]:
        return [rv]


def fleet_options(callback: Callback, required: bool = True) -> Callback:
    """Any number of --port and --unit, and the line's options, passed on as `links`."""

    @click.option(
        "--port",
        multiple=True,
        required=required,
        type=_Whole(),
        envvar="JACKGUARD_PORT",
        metavar="PORT",
        help=f"{PORT_HELP} Repeat it for more; PORT@1,2 gives one its own addresses.",
    )
    @click.option(
        "--unit",
        multiple=True,
        type=_Whole(),
        envvar="JACKGUARD_UNIT",
        metavar="UNITS",
        help="Modbus addresses, like 1,2,5-8.  [default: 1]",
    )
    @line_options
    @functools.wraps(callback)
    def with_links(
        *args: Any, port: list[str], unit: list[str], line: LineSettings, **others: Any
    ) -> Any:
        found = _group.targets(others.pop("group_file", None), port, unit)
        links = [Link(*target, line) for target in found]
        return callback(*args, links=links, **others)

    return with_links


def group_options(callback: Callback) -> Callback:
    """The same, or a group file for its members."""
    return _group.group_argument(fleet_options(callback, required=False))


class Outcome:
    """What one board's turn came to."""

    def __init__(self, text: str, fields: dict[str, Any] | None = None, status: int = 0) -> None:
        self.text, self.fields, self.status = text, fields or {}, status


def for_each(links: Sequence[Link], act: Callable[[Link], Outcome], as_json: bool = False) -> None:
    """A board that fails does not keep the others from their turn. The exit status is the highest.

    JSON is an object for one board, and for several a list with `port`, `unit` and `error`.
    """
    if len(links) == 1:
        outcome = act(links[0])
        echo(json.dumps(outcome.fields, indent=2, default=str) if as_json else outcome.text)
        raise click.exceptions.Exit(outcome.status)
    listed, failed, status = [], [], 0
    for link in links:
        where = msg("address {0} on {1}", link.unit, link.port)
        try:
            outcome, problem = act(link), None
        except JackguardError as error:
            problem = str(error)
            outcome = Outcome(msg("FAILED: {0}", problem), status=error.exit_status)
            failed.append(where)
        status = max(status, outcome.status)
        listed.append({"port": link.port, "unit": link.unit, "error": problem, **outcome.fields})
        if not as_json:
            echo(msg("{0}:\n  {1}", where.capitalize(), msg(outcome.text).replace("\n", "\n  ")))
    if as_json:
        echo(json.dumps(listed, indent=2, default=str))
    summary = msg("{0} of {1} boards done.", len(links) - len(failed), len(links))
    echo(summary + msg(" Failed: {0}.", msg("; ").join(failed)) * bool(failed), err=as_json)
    raise click.exceptions.Exit(status)
