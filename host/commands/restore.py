"""`jackguard restore`"""

from pathlib import Path

import click

from jackguard.host.commands._options import Link, code_option, link_options
from jackguard.host.commands._records import FILE, other_axis_option
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo


@click.command()
@click.argument("file", type=FILE)
@other_axis_option
@link_options
@code_option
def command(file: Path, force: bool, link: Link, code: int | None) -> None:
    """Put a backup on a board, whole or not at all. The board keeps what it knows beyond it."""
    from jackguard.host.link.backup import restore
    from jackguard.host.link.backup_file import load_backup
    from jackguard.host.records.placing import local_text

    backup = load_backup(file)
    with link.connect(code) as board:
        echo(msg("\n").join(restore(board, backup, force=force)))
    echo(
        msg(
            "The backup is from {0}. If the axis has worked on another board since, measure the "
            "nut.",
            local_text(backup.time_s),
        )
    )
