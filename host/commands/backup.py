"""`jackguard backup`"""

import time
from pathlib import Path

import click

from jackguard.host.commands._options import Link, link_options
from jackguard.host.commands._records import FILE
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo


@click.command()
@click.argument("file", type=FILE)
@click.option("--force", is_flag=True, help="Replace the file, whatever it holds.")
@link_options
def command(file: Path, force: bool, link: Link) -> None:
    """Save the board's parameters, wear, counters, service state and inhibits to a file."""
    from jackguard.host.link.backup import take_backup
    from jackguard.host.link.backup_file import save_backup

    with link.connect() as board:
        backup = take_backup(board, time.time())
    save_backup(backup, file, force=force)
    echo(msg("Saved {0} in {1}. `jackguard restore` puts it on a board.", backup.name, file))
