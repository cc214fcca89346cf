"""A CSV or xlsx file as rows of cells."""

import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.text import decode

MAX_BYTES = 2_000_000
MAX_UNPACKED_BYTES = 20_000_000
MAX_ROWS = 20_000
MAX_LINES = 200_000
MAX_COLUMNS = 100  # of a workbook; those beyond are not read
MAX_CELLS = 250_000
MAX_CELLS_IN_A_ROW = 1_000
MAX_CELL_LENGTH = 32_767  # as in Excel
MAX_SHEETS = 100
# XML elements in a workbook's cells and texts, and in the rest, such as styles.
_MAX_ELEMENTS = {True: 3 * MAX_CELLS, False: 100_000}
_MAX_STEPS = 1_200_000  # a row, even an empty one, or 20 of its cells

Cell = str | float | datetime.date


@dataclass(frozen=True)
class Table:
    name: str
    """The worksheet's name; empty for CSV."""
    rows: list[tuple[int, list[Cell]]]
    """Each row that holds anything, with the number that a spreadsheet shows for it."""
    separator: str = ""
    damage: str = ""
    """Why the rows end before the file does."""


@dataclass
class _Budget:
    """What a file may still take. All the sheets of a workbook share one."""

    path: Path
    cells: int = MAX_CELLS
    steps: int = _MAX_STEPS

    def spend(self, cells: int = 0, steps: int = 0) -> None:
        self.cells, self.steps = self.cells - cells, self.steps - steps
        if min(self.cells, self.steps) < 0:
            raise _too_large(self.path, msg("{0:,} cells", MAX_CELLS))


def read_tables(path: Path, encoding: str | None = None) -> Iterator[Table]:
    """Every worksheet of an xlsx file, or a text file as each separator would split it."""
    data = _read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        yield from _worksheets(path, data)
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        raise BadInput(
            msg(
                "{0}: this is an old .xls workbook, or one with a password. Save it as .xlsx "
                "without a password, or as CSV.",
                path,
            )
        )
    else:
        text = _decode(path, data, encoding)
        if max(text.count("\n"), text.count("\r")) > MAX_LINES:
            raise _too_large(path, msg("{0:,} lines, empty ones included", MAX_LINES))
        for separator in "\t;,":
            yield _split(path, text, separator)


def _read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise BadInput(msg("{0}: cannot be read ({1}).", path, error.strerror)) from error
    if len(data) > MAX_BYTES:
        raise _too_large(path, msg("{0} MB", MAX_BYTES // 1_000_000))
    if not data.strip():
        raise BadInput(msg("{0}: the file is empty. Save or export it again.", path))
    return data


def _decode(path: Path, data: bytes, encoding: str | None) -> str:
    if encoding is None:
        try:
            return decode(data, str(path))
        except BadInput as error:
            raise BadInput(
                msg("{0}, or name its code page, as in --encoding cp1251.", error)
            ) from None
    try:
        return data.decode(encoding)
    except (LookupError, UnicodeError) as error:
        raise BadInput(
            msg("{0}: cannot be read with --encoding {1}: {2}", path, encoding, error)
        ) from error


def _too_large(path: Path, limit: str) -> BadInput:
    return BadInput(
        msg(
            "{0}: too large; the size limit for a measurement sheet is {1}. Split it, or copy the "
            "measurements into a new file.",
            path,
            limit,
        )
    )


def _split(path: Path, text: str, separator: str) -> Table:
    rows: list[list[str]] = []
    damage = ""
    stream = io.StringIO(text, newline=None)
    # Not strict, so that `"a" ,b` reads; the marker finds a quote that swallows the file's rest.
    end = "\0end"
    try:
        rows.extend(csv.reader([*stream, "\n", end], delimiter=separator, skipinitialspace=True))
        if rows.pop() != [end]:
            damage = msg("row {0}: a quotation mark is never closed", len(rows) + 1)
    except csv.Error as error:
        damage = msg("row {0}: {1}", len(rows) + 1, error)
    return Table("", _filled(rows, _Budget(path)), separator, damage)


def _worksheets(path: Path, data: bytes) -> list[Table]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise _too_large(path, msg("{0} MB unpacked", MAX_UNPACKED_BYTES // 1_000_000))
            _count_elements(path, archive)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            budget = _Budget(path)
            return [
                Table(each.title, _filled(_values(each, budget), budget))
                for each in book.worksheets
            ]
    except BadInput:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise BadInput(
            msg(
                "{0}: not a readable .xlsx workbook ({1}). Save it again as .xlsx or CSV.",
                path,
                error,
            )
        ) from error


def _count_elements(path: Path, archive: zipfile.ZipFile) -> None:
    """openpyxl would build each of them before it gives the first row."""
    left = dict(_MAX_ELEMENTS)
    for member in archive.infolist():
        if member.filename.endswith((".xml", ".rels")):
            data = archive.read(member)
            is_data = bool(
                re.search("worksheets/|sharedStrings|calcChain|pivotCache", member.filename)
            )
            left[is_data] -= data.count(b"<") - data.count(b"</")
            if len(re.findall(rb"<(?:\w+:)?sheet\s", data)) > MAX_SHEETS:
                raise _too_large(path, msg("{0} sheets", MAX_SHEETS))
    if min(left.values()) < 0:
        raise _too_large(path, msg("{0:,} cells", MAX_CELLS))


def _values(sheet: Any, budget: _Budget) -> Iterator[list[object]]:
    sheet.reset_dimensions()  # some programs write a wrong size, which would hide rows
    for row in sheet.iter_rows():
        budget.spend(steps=1 + len(row) // 20)
        yield [_shown(cell) for cell in row[:MAX_COLUMNS]]


def _shown(cell: Any) -> object:
    """A number with the unit that its format shows beside it, as in 0.00" mm"."""
    if isinstance(cell.value, int | float):
        shown = re.sub(r'\\"|\u2033|\u201d', " inch", cell.number_format or "")
        shown = re.sub(r'["\\]', "", shown)
        if unit := re.search(r"[µμumc]m\b|\b(inch|in|thou)\b", shown):
            return f"{cell.value:.6f} {unit[0]}"
    return cell.value


def _filled(rows: Iterable[Sequence[object]], budget: _Budget) -> list[tuple[int, list[Cell]]]:
    filled, path = [], budget.path
    for number, row in enumerate(rows, 1):
        if not row:
            continue
        cells = [_cell(value) for value in row]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            filled.append((number, cells))
            budget.spend(cells=len(cells))
        if any(isinstance(cell, str) and len(cell) > MAX_CELL_LENGTH for cell in cells):
            raise _too_large(path, msg("{0:,} characters in a cell", MAX_CELL_LENGTH))
        if len(cells) > MAX_CELLS_IN_A_ROW:
            raise _too_large(path, msg("{0:,} cells in a row", MAX_CELLS_IN_A_ROW))
        if len(filled) > MAX_ROWS:
            raise _too_large(path, msg("{0} rows", MAX_ROWS))
    return filled


def _cell(value: object) -> Cell:
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        return value.date()
    if isinstance(value, datetime.date):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    text = re.sub(r"\x1b\[[0-9;]*m|[\x00-\x08\x0b-\x1f\x7f\u200b\ufeff]", "", str(value))
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").strip()


def transposed(table: Table, is_date: Callable[[Cell], object]) -> Table | None:
    """A table with a column for each date, turned to have a row for each."""
    for index, (number, (corner, *days)) in enumerate(table.rows):
        if len(days) > 1 and all(map(is_date, days)):
            body = [cells for _, cells in table.rows[index + 1 :]]
            if len(days) * len(body) > MAX_CELLS:
                return None
            titles = [as_text(cells[0]) for cells in body]
            titles = [f"{corner} {title}" if len(title) < 3 else title for title in titles]
            rows: list[list[Cell]] = [["Date", *titles]]
            rows += [[day, *(cell_at(cells, n) for cells in body)] for n, day in enumerate(days, 1)]
            above = [*table.rows[:index], (number, [corner])]
            return replace(table, rows=above + [(number, cells) for cells in rows], separator="")
    return None


def as_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def cell_at(cells: list[Cell], index: int | None) -> Cell:
    return cells[index] if index is not None and index < len(cells) else ""
