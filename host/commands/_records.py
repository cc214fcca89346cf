"""Options and steps that the commands on the database have in common."""

import datetime
import functools
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jackguard.host.commands import _group
from jackguard.host.commands._options import PORT_HELP, UNIT, Callback, Link, line_options
from jackguard.host.errors import BadInput
from jackguard.host.language import msg, translate
from jackguard.host.language.terminal import echo
from jackguard.host.link.line import LineSettings

if TYPE_CHECKING:
    from jackguard.host.link.client import Client
    from jackguard.host.records.axes import AxisRecord
    from jackguard.host.records.database import Database

FILE = click.Path(dir_okay=False, path_type=Path)
MOMENT = click.DateTime(
    ["%Y-%m-%d", "%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M", "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S"]
)

db_option = click.option(
    "--db",
    "db_path",
    type=FILE,
    default="jackguard.db",
    envvar="JACKGUARD_DB",
    show_default=True,
    help="The database.",
)
axis_option = click.option(
    "--axis", "axis_name", metavar="NAME", help="The axis, if the database has several."
)
other_axis_option = click.option(
    "--force", is_flag=True, help="Even if the board has served an axis of another name."
)
set_clock_option = click.option(
    "--set-clock/--no-set-clock",
    default=True,
    help="Set the board's clock from this computer's.  [default: yes]",
)


def output_option(help: str) -> Callable[[Callback], Callback]:
    kind = click.Path(path_type=Path)
    return click.option("--output", "-o", type=kind, default=".", help=f"{help}  [default: here]")


def boards_options(callback: Callback, required: bool = True) -> Callback:
    """Any number of --port and --unit, passed on as `targets`, and the line's options."""

    @click.option(
        "--port",
        "ports",
        multiple=True,
        required=required,
        envvar="JACKGUARD_PORT",
        metavar="PORT",
        help=f"{PORT_HELP} Repeat it for more; PORT@1,2 gives one its own addresses.",
    )
    @click.option(
        "--unit",
        "units",
        multiple=True,
        envvar="JACKGUARD_UNIT",
        metavar="UNITS",
        help="Modbus addresses, like 1,2,5-8.  [default: 1]",
    )
    @line_options
    @functools.wraps(callback)
    def with_targets(*args: Any, ports: list[str], units: list[str], **others: Any) -> Any:
        group_file = others.pop("group_file", None)
        return callback(*args, targets=_group.targets(group_file, ports, units), **others)

    return with_targets


def group_options(callback: Callback) -> Callback:
    """The same, or a group file for its members."""
    return _group.group_argument(boards_options(callback, required=False))


def optional_link(callback: Callback) -> Callback:
    """Like `link_options`, but `link` is None without --port."""

    @click.option("--port", envvar="JACKGUARD_PORT", metavar="PORT", help=PORT_HELP)
    @click.option("--unit", type=UNIT, default=1, envvar="JACKGUARD_UNIT", help="Modbus address.")
    @line_options
    @functools.wraps(callback)
    def with_link(*args: Any, port: str | None, unit: int, line: LineSettings, **more: Any) -> Any:
        return callback(*args, link=None if port is None else Link(port, unit, line), **more)

    return with_link


def range_options(callback: Callback) -> Callback:
    """--from and --to, passed on as `start` and `end`."""
    start = click.option("--from", "start", type=MOMENT, metavar="DATE", help="Like 2026-01-31.")
    end = click.option("--to", "end", type=MOMENT, metavar="DATE", help="Up to and including it.")
    return start(end(callback))


def range_s(start: datetime.datetime | None, end: datetime.datetime | None) -> tuple[float, float]:
    """--from and --to as Unix time. A bare date in --to includes that day."""
    if end and end.time() == datetime.time():
        end += datetime.timedelta(days=1, milliseconds=-1)
    if any(moment and not 1980 <= moment.year < 2200 for moment in (start, end)):
        raise BadInput(msg("--from and --to must lie between 1980 and 2199."))
    if start and end and start > end:
        raise BadInput(msg("--from lies after --to."))
    return start.timestamp() if start else 0.0, end.timestamp() if end else float("inf")


def attended() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()


def confirmed_by_user(question: str) -> bool:
    """Enter alone says no."""
    from jackguard.host.commission.console import Console, read_answer

    hint = f"{translate('yes')[0]}/N"
    return Console().ask(
        question, lambda typed: read_answer(typed or "no", ("yes", "no")) == "yes", hint
    )


def find_or_start(db: "Database", axis_name: str | None) -> "AxisRecord":
    """Says when it starts a new axis beside others, because the name may be mistyped."""
    before = {axis.id: axis.label for axis in db.axes.all()}
    axis = db.axes.find(axis_name, create=True)
    if before and axis.id not in before:
        echo(
            msg(
                "{0} is a new axis, beside {1}. If the name is mistyped, `jackguard axis rename "
                "--merge` corrects it.",
                axis.label,
                msg(", ").join(before.values()),
            ),
            err=True,
        )
    return axis


@dataclass(frozen=True)
class Visit:
    db: "Database"
    axis: "AxisRecord"
    client: "Client | None"


@contextmanager
def visit(
    db_path: Path,
    axis_name: str | None,
    link: Link | None = None,
    code: int | None = None,
    create: bool = False,
) -> Iterator[Visit]:
    """Open the record of one axis. With a link it is the board's, logged before and after."""
    from jackguard.host.records.database import Database

    if link is None:
        with Database(db_path, create and axis_name is not None) as db:
            yield Visit(
                db, find_or_start(db, axis_name) if create else db.axes.find(axis_name), None
            )
        return

    from jackguard.host.records.recorder import Recorder

    with link.connect(code) as client:
        client.identity()  # a silent port leaves no new database behind
        with Database(db_path, create=True) as db:
            recorder = Recorder(client)
            poll = recorder.catch_up(db, patience_s=2)
            for text in (*poll.notes, *(gap.text for gap in poll.lost)):
                echo(msg("{0}: {1}", poll.axis.label, text), err=True)
            if axis_name is not None and not poll.axis.answers_to(axis_name):
                raise BadInput(
                    msg(
                        "the board at {0} serves {1}, not {2}. Check --port, --unit and --axis.",
                        link.port,
                        poll.axis.label,
                        axis_name,
                    )
                )
            yield Visit(db, poll.axis, client)
            recorder.catch_up(db, patience_s=2)
