"""`jackguard report`"""

import time
from datetime import date, datetime
from pathlib import Path

import click

from jackguard.host.commands._records import (
    axis_option,
    db_option,
    output_option,
    range_options,
    range_s,
    visit,
)
from jackguard.host.errors import BadInput
from jackguard.host.language import gettext, msg
from jackguard.host.language.terminal import echo


@click.command()
@db_option
@axis_option
@output_option("A file ending in .html, or a folder.")
@range_options
@click.option("--all", "fleet", is_flag=True, help="All axes on one page, the worst first.")
def command(
    db_path: Path,
    axis_name: str | None,
    output: Path,
    start: datetime | None,
    end: datetime | None,
    fleet: bool = False,
) -> None:
    """Write an axis's maintenance report: one printable HTML file with plots."""
    is_file = output.suffix.lower() in (".html", ".htm") and not output.is_dir()
    if not is_file and output.suffix and not output.is_dir():
        raise BadInput(
            msg(
                "{0}: the report is HTML. Give --output a name ending in .html, or a folder; a "
                "browser prints it to PDF.",
                output,
            )
        )
    if fleet:
        if axis_name or start or end:
            raise BadInput(msg("--all shows every axis as it is now. Leave out --axis and dates."))
        _write_fleet(db_path, output if is_file else output / f"fleet-{date.today()}.html")
        return
    period_s = range_s(start, end)
    with visit(db_path, axis_name) as here:
        from jackguard.host.records.export import Selection
        from jackguard.host.report.maintenance import maintenance_report
        from jackguard.host.report.page import save

        path = output if is_file else output / f"{here.axis.file_stem}-{date.today()}.html"
        save(maintenance_report(Selection(here.db, here.axis, *period_s), time.time()), path)
    echo(gettext("Wrote {0}.", path))


def _write_fleet(db_path: Path, path: Path) -> None:
    from jackguard.host.records.database import Database
    from jackguard.host.report.fleet import fleet_report
    from jackguard.host.report.page import save

    with Database(db_path) as db:
        save(fleet_report(db, time.time()), path)
    echo(gettext("Wrote {0}.", path))
