"""`jackguard export`"""

from datetime import datetime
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
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo
from jackguard.host.records import export

_OTHER_FORMATS = [
    ".xls",
    ".xlsm",
    ".xlsb",
    ".ods",
    ".tsv",
    ".txt",
    ".json",
    ".xml",
    ".html",
    ".pdf",
    ".zip",
]


@click.command()
@click.argument("tables", nargs=-1, type=click.Choice(list(export.TABLES)))
@db_option
@axis_option
@output_option("A folder, a workbook ending in .xlsx, or for one table a file ending in .csv.")
@click.option(
    "--excel",
    "dialect",
    type=click.Choice(list(export.DIALECTS), case_sensitive=False),
    help="en: commas and decimal points. de: semicolons and decimal commas.  "
    "[default: as this computer is set]",
)
@range_options
def command(
    tables: tuple[str, ...],
    db_path: Path,
    axis_name: str | None,
    output: Path,
    dialect: str | None,
    start: datetime | None,
    end: datetime | None,
) -> None:
    """Write an axis's record as CSV or as an Excel workbook: the tables named, or all."""
    ending = output.suffix.lower()
    if ending in _OTHER_FORMATS and not output.is_dir():
        raise BadInput(
            msg("{0}: give --output a name ending in .xlsx or .csv, or a folder.", output)
        )
    one_file = ending == ".csv"
    if one_file and len(tables) != 1:
        raise BadInput(
            msg(
                "one file holds one table. Name one of {0}, or give --output a folder or a name "
                "ending in .xlsx.",
                msg(", ").join(export.TABLES),
            )
        )
    with visit(db_path, axis_name) as here:
        selection = export.Selection(here.db, here.axis, *range_s(start, end))
        with_days = any(each.day.complete for each in here.db.days.read(here.axis.id))
        tables = tables or tuple(name for name in export.TABLES if with_days or name != "days")
        if ending == ".xlsx":
            from jackguard.host.records.workbook import write_workbook

            for sheet, rows in write_workbook(selection, tables, output):
                echo(
                    msg("{0}, sheet {1}: {2} rows", output, sheet, rows)
                    if rows != 1
                    else msg("{0}, sheet {1}: {2} row", output, sheet, rows)
                )
            return
        for table in tables:
            path = output if one_file else output / export.file_name(here.axis, table)
            for file, rows in export.export(
                selection, table, path, dialect or export.local_dialect()
            ):
                echo(
                    msg("{0}: {1} rows", file, rows)
                    if rows != 1
                    else msg("{0}: {1} row", file, rows)
                )
