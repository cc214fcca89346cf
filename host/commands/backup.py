"""`jackguard backup`"""

import re
import time
from pathlib import Path

import click

from jackguard.host.commands._fleet import Outcome, fleet_options, for_each
from jackguard.host.commands._options import Link
from jackguard.host.errors import BadInput
from jackguard.host.language import msg


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--force", is_flag=True, help="Replace the file, whatever it holds.")
@fleet_options
def command(file: Path, force: bool, links: list[Link]) -> None:
    """Save the board's parameters, wear, counters, service state and inhibits to a file.

    For several boards, FILE is a folder. Each gets a file with its name and serial number.
    """
    from jackguard.host.link.backup import take_backup
    from jackguard.host.link.backup_file import save_backup

    to_folder = len(links) > 1 or file.is_dir()
    if to_folder and not file.is_dir() and (file.exists() or file.suffix.lower() == ".json"):
        raise BadInput(msg("{0}: one file holds one board. Give a folder.", file))

    def save(link: Link) -> Outcome:
        with link.connect() as board:
            backup = take_backup(board, time.time())
        stem = re.sub(r"[^\w@-]+", "_", f"{backup.name}@{backup.knowledge.serial}")
        path = file / f"{stem}.backup.json" if to_folder else file
        save_backup(backup, path, force=force)
        return Outcome(
            msg("Saved {0} in {1}. `jackguard restore` puts it on a board.", backup.name, path)
        )

    for_each(links, save)
