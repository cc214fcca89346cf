"""`jackguard axis`"""

from pathlib import Path

import click

from jackguard.host.commands._records import attended, confirmed_by_user, db_option, visit
from jackguard.host.errors import Refused
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo
from jackguard.host.records.database import Database


@click.group()
def command() -> None:
    """List, rename or remove the axes of a database."""


def _contents(db: Database, axis_id: int) -> str:
    return msg(", ").join(
        msg("{0}: {1}", msg(kind), n) for kind, n in db.axes.contents(axis_id).items()
    )


@command.command("list")
@db_option
def list_(db_path: Path) -> None:
    """Show each axis with its board, and what the record holds of it."""
    with Database(db_path) as db:
        lines = [
            msg(
                "{0}  (board: {1}, {2})",
                axis.label,
                axis.serial or msg("none"),
                _contents(db, axis.id),
            )
            for axis in db.axes.all()
        ]
    echo(msg("\n").join(lines) or msg("No axes."))


@command.command()
@click.argument("old")
@click.argument("new")
@click.option("--merge", is_flag=True, help="If there is an axis NEW, make one of the two.")
@db_option
def rename(old: str, new: str, merge: bool, db_path: Path) -> None:
    """Give axis OLD the name NEW. Its record stays whole."""
    with visit(db_path, old) as here:
        axis = here.db.axes.rename(here.axis, new, merge)
    echo(msg("{0} is now {1}.", here.axis.label, axis.label))
    if axis.serial and merge:
        echo(msg("If that has added measurements, run `jackguard wear send`."))
    elif axis.serial:
        echo(msg("The board keeps the name in its axis file: change that too, and push it."))


@command.command()
@click.argument("name")
@click.option("--confirm", is_flag=True, help="Do not ask.")
@db_option
def remove(name: str, confirm: bool, db_path: Path) -> None:
    """Delete an axis and its whole record. This cannot be undone."""
    with visit(db_path, name) as here:
        label, contents = here.axis.label, _contents(here.db, here.axis.id)
        question = msg("Delete {0} and its record ({1})?", label, contents)
        if not (confirm or (attended() and confirmed_by_user(question))):
            raise Refused(
                msg(
                    "{0} was kept ({1}). To delete it, give --confirm. To move its record to "
                    "another axis, use `jackguard axis rename --merge`.",
                    label,
                    contents,
                )
            )
        here.db.axes.remove(here.axis.id)
    echo(msg("Removed {0} ({1}).", label, contents))
