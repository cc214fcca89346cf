"""`jackguard replace-board`"""

import time
from pathlib import Path

import click

from jackguard.host.commands._options import Link, code_option, link_options
from jackguard.host.commands._records import axis_option, db_option, other_axis_option
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo


@click.command("replace-board")
@axis_option
@db_option
@other_axis_option
@link_options
@code_option
def command(
    axis_name: str | None, db_path: Path, force: bool, link: Link, code: int | None
) -> None:
    """Give a new board all that the database knows of an axis, and log it as that axis's board."""
    from jackguard.host.records.database import Database
    from jackguard.host.records.handover import replace_board
    from jackguard.host.records.recorder import Recorder

    with Database(db_path) as db, link.connect(code) as board:
        echo(msg("\n").join(replace_board(board, db, axis_name, time.time(), force=force)))
        Recorder(board).catch_up(db, patience_s=2)
