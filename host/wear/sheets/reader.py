"""A measurement sheet to measurements: all of its rows, or an error that names the bad ones."""

import datetime
import re
from dataclasses import dataclass, replace
from pathlib import Path

from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.records.measurement import Measurement
from jackguard.host.wear.sheets import dates, words
from jackguard.host.wear.sheets.columns import Choices, settle
from jackguard.host.wear.sheets.header import Header, ValueColumn, find_header, implied_header
from jackguard.host.wear.sheets.lengths import read_length_mm
from jackguard.host.wear.sheets.tables import Cell, Table, as_text, cell_at, read_tables, transposed

__all__ = ["Choices", "Sheet", "open_sheet", "read_sheet"]

_SHOWN_ERRORS = 10
_NO_VALUE = re.compile(
    r"'?[-\u2013\u2014\u2212/_.x ]*|n[./]? ?[agv]\.?|k\.? ?a\.?|none|keine?|entf(\.|ällt)"
    r"|no(t| ) ?(measured|measurement|checked|taken|reading)"
    r"|(nicht|keine) (gemessen|geprüft|messung)"
    r"|(only |nur )?((re-?)?(greas|lubricat)(e|ed|ing|ion)|oiled"
    r"|(nach)?(ge)?(fettet|schmiert|ölt))( only)?",
    re.I,
)
_GREASING = re.compile(r"greas|lubric|fett|schmier", re.I)
_UNIT_NOTE = re.compile(
    r"\b(all|alle|values|readings|dimensions|units?|\w*werte|angaben|maße|einheit)\b", re.I
)
_SUMMARY = re.compile(r"(total|sum|summe|gesamt|average|mean|mittelwert|durchschnitt):?", re.I)


@dataclass(frozen=True)
class Sheet:
    measurements: list[Measurement]
    account: list[str]
    """Which columns, units and values were taken, and which rows were skipped."""


def read_sheet(path: Path, choices: Choices | None = None) -> list[Measurement]:
    return open_sheet(path, choices or Choices()).measurements


def open_sheet(path: Path, choices: Choices) -> Sheet:
    table, header = _find_table(path, choices)
    where = msg("{0}, sheet {1!r}", path, table.name) if table.name else str(path)
    rows, around = [], list(header.above)
    for number, cells in table.rows[header.first_row :]:
        if not _is_decoration(cells, header):
            rows.append((number, cells))
        elif cells != header.titles and _UNIT_NOTE.search(
            line := msg(" ").join(map(as_text, cells))
        ):
            around.append(line)
    rows = _rows_of_axis(where, rows, header, choices.axis)
    header = _places_as_jacks(rows, header)
    rows = _dated_as_above(rows, header)
    try:
        header = settle(header, [cells for _, cells in rows], around, choices)
    except BadInput as error:
        raise BadInput(msg("{0}: {1}", where, error)) from None
    date_cells = [cell_at(cells, header.dates[0]) for _, cells in rows]
    orders = [choices.date_order] if choices.date_order else dates.orders_that_fit(date_cells)
    reader = _RowReader(table.separator, header, orders)
    found: list[Measurement] = []
    taken: dict[ValueColumn, list[Measurement]] = {}
    errors, skipped = [], []
    for number, cells in rows:
        try:
            row = reader.read(number, cells)
        except ValueError as error:
            errors.append(msg("row {0}: {1}", number, error))
            continue
        skipped += [number] * (not row)
        for column, measurement in row.items():
            found.append(measurement)
            taken.setdefault(column, []).append(measurement)
    if not errors and not orders:
        errors = _mixed_orders(rows, header)
    if table.damage:
        errors.append(table.damage)
    if errors:
        more = len(errors) - _SHOWN_ERRORS
        lines = errors[:_SHOWN_ERRORS] + [msg("and {0} more rows", more)] * (more > 0)
        raise BadInput(msg("{0}: nothing was imported.\n  {1}", where, msg("\n  ").join(lines)))
    if not found:
        raise BadInput(msg("{0}: there are no measurements below the header.", where))
    return Sheet(found, _account(header, taken, skipped))


def _find_table(path: Path, choices: Choices) -> tuple[Table, Header]:
    tables = list(read_tables(path, choices.encoding))
    if choices.worksheet is not None:
        names = [table.name for table in tables if table.name]
        tables = [t for t in tables if t.name.casefold() == choices.worksheet.casefold()]
        if not tables:
            raise BadInput(
                msg(
                    "{0}: no sheet is named {1!r}. It has: {2}.",
                    path,
                    choices.worksheet,
                    msg(", ").join(names) or msg("none, being a text file"),
                )
            )
    named = {name.casefold() for name in choices.columns}
    found = [(table, header) for table in tables if (header := find_header(table, named))]
    found = found or [(table, header) for table in tables if (header := implied_header(table))]
    if not found:
        turned = filter(None, (transposed(table, dates.readings) for table in tables))
        found = [(table, header) for table in turned if (header := find_header(table, named))]
    if not found:
        raise BadInput(
            msg(
                "{0}: no header row found. It needs a date column (Date, Datum) and a backlash "
                "column (Backlash, Axial play, Axialspiel, Spiel) or a gap column (Gap, Spalt), "
                "separated by commas, semicolons or tabs. If the measurements have another title, "
                "give it with --column, and --kind backlash or --kind gap.",
                path,
            )
        )
    found = [(t, header) for t, header in found if t.rows[header.first_row :]] or found[:1]
    if len(found) > 1 and found[0][0].name:
        raise BadInput(
            msg(
                "{0}: several sheets hold measurements: {1}. Choose one with --sheet.",
                path,
                msg(", ").join((table.name for table, _ in found)),
            )
        )
    return max(found, key=lambda pair: len(pair[1].titles))


def _account(
    header: Header, taken: dict[ValueColumn, list[Measurement]], skipped: list[int]
) -> list[str]:
    lines = []
    for column, found in taken.items():
        low, high = (_mm(pick(m.value_mm for m in found)) for pick in (min, max))
        first, last = (pick(m.date for m in found) for pick in (min, max))
        jacks = msg(", ").join(sorted({m.jack for m in found} - {""}))
        lines.append(
            msg(
                "Column {0!r}: {1}{2}, in {3} unless a cell says otherwise; {4} values from {5} "
                "to {6} mm, dated {7} to {8}.",
                column.title,
                msg(str(column.kind)),
                msg(" of jack {0}", jacks) if jacks else "",
                column.unit,
                len(found),
                low,
                high,
                first,
                last,
            )
            if len(found) > 1
            else msg(
                "Column {0!r}: {1}{2}, in {3} unless a cell says otherwise; {4} value from {5} to "
                "{6} mm, dated {7} to {8}.",
                column.title,
                msg(str(column.kind)),
                msg(" of jack {0}", jacks) if jacks else "",
                column.unit,
                len(found),
                low,
                high,
                first,
                last,
            )
        )
    if len({m.jack for found in taken.values() for m in found}) > 1:
        lines.append(msg("Each jack's values are kept, and the worst counts."))
    used = {column.index for column in header.values}
    if left := [
        repr(as_text(header.titles[index]))
        for index, role in enumerate(header.roles)
        if role in ("reference", "reading", "wear") and index not in used
    ]:
        lines.append(msg("Not taken: {0}.", msg(", ").join(left)))
    if skipped:
        shown = msg(", ").join(map(str, skipped[:_SHOWN_ERRORS])) + ", …" * (
            len(skipped) > _SHOWN_ERRORS
        )
        lines.append(
            msg("Skipped {0} rows without a measurement: {1}.", len(skipped), shown)
            if len(skipped) > 1
            else msg("Skipped {0} row without a measurement: {1}.", len(skipped), shown)
        )
    return lines


def _mm(value_mm: float) -> str:
    return re.sub(r"0{1,2}$", "", f"{value_mm:.4f}")


def _is_decoration(cells: list[Cell], header: Header) -> bool:
    """A repeated header, a totals row, a signature, or a row with neither date nor value."""
    date = as_text(cell_at(cells, header.dates[0]))
    if cells == header.titles or _SUMMARY.fullmatch(date) or date.startswith(("#", "```")):
        return not date.startswith(("##", "#N/A")) and not date.endswith(("!", "?"))
    signature = ":" in date and not any(re.search(r"\d", as_text(cell)) for cell in cells)
    return (signature or not date or bool(_UNIT_NOTE.search(date))) and all(
        cell_at(cells, column.index) == "" for column in header.values
    )


def _rows_of_axis(
    where: str, rows: list[tuple[int, list[Cell]]], header: Header, axis: str | None
) -> list[tuple[int, list[Cell]]]:
    """One sheet may serve a whole plant; another axis's rows must not land in this record."""
    if header.column("axis") is None:
        return rows
    names = [as_text(cell_at(cells, header.column("axis"))) for _, cells in rows]
    if len(set(names) - {""}) < 2:
        return rows
    if "" in names:
        number = rows[names.index("")][0]
        raise BadInput(
            msg("{0}: row {1}: the axis is missing, and the sheet has several.", where, number)
        )
    wanted = (axis or "").casefold()
    own = [row for row, name in zip(rows, names, strict=True) if name.casefold() == wanted]
    if not own:
        raise BadInput(
            msg(
                "{0}: the sheet holds the axes {1}. Name one of them with --axis.",
                where,
                msg(", ").join(sorted(set(names))),
            )
        )
    return own


def _places_as_jacks(rows: list[tuple[int, list[Cell]]], header: Header) -> Header:
    """A column like "Position" names jacks if dates and places recur, but never together."""
    index = header.column("jack", "place")
    if index is None or header.roles[index] == "jack":
        return header
    pairs = [(cell_at(cells, header.dates[0]), cell_at(cells, index)) for _, cells in rows]
    recur = all(len(set(column)) < len(pairs) for column in zip(*pairs, strict=True))
    if not recur or len(set(pairs)) < len(pairs):
        return header
    return replace(header, roles=[*header.roles[:index], "jack", *header.roles[index + 1 :]])


def _dated_as_above(
    rows: list[tuple[int, list[Cell]]], header: Header
) -> list[tuple[int, list[Cell]]]:
    """A visit's date may stand once for the rows of all its jacks, as in a merged cell."""
    at = header.dates[0]
    day: Cell = ""
    dated, seen = [], set[Cell]()
    for number, cells in rows:
        jack = cell_at(cells, header.column("jack"))
        if cell_at(cells, at):
            day, seen = cells[at], set()
        elif jack and jack not in seen and at < len(cells):
            cells = [*cells[:at], day, *cells[at + 1 :]]
        seen.add(jack)
        dated.append((number, cells))
    return dated


def _mixed_orders(rows: list[tuple[int, list[Cell]]], header: Header) -> list[str]:
    """Rows that show day-first and month-first dates in one column: one of them is mistyped."""
    proof: dict[str, tuple[int, str]] = {}
    for number, cells in rows:
        cell = cell_at(cells, header.dates[0])
        orders = {"dmy", "mdy"}.intersection(dates.readings(cell))
        if len(orders) == 1:
            proof.setdefault(orders.pop(), (number, as_text(cell)))
    if len(proof) < 2:
        return []
    return [
        msg("row {0}: {1!r} has the month first, but row {2} ({3!r}) has the day first").format(
            *proof["mdy"], *proof["dmy"]
        )
    ]


class _RowReader:
    def __init__(self, separator: str, header: Header, orders: list[str]) -> None:
        self._separator = separator
        self._header = header
        self._orders = orders
        self._today = datetime.date.today()

    def read(self, number: int, cells: list[Cell]) -> dict[ValueColumn, Measurement]:
        """Empty for a row that holds no measurement, like a lubrication's in a service log."""
        header = self._header
        filled = [
            c for c in header.values if not _NO_VALUE.fullmatch(as_text(cell_at(cells, c.index)))
        ]
        note = self._note(cells)
        if _GREASING.search(note) and not words.kinds([note]):
            filled = [c for c in filled if not self._is_greasing(cells, c)]
        if not filled:
            if re.fullmatch(r"\d*[.,]\d+ *(mm)?", note) or (
                words.kinds([note]) and re.search(r"\d[.,]\d+ *mm", note)
            ):
                raise ValueError(
                    msg("column {0!r} is empty, and the note is {1}", header.values[0].title, note)
                )
            return {}
        date = dates.read_date(cell_at(cells, header.dates[0]), self._orders, self._today)
        jack = as_text(cell_at(cells, header.column("jack")))
        row_unit = as_text(cell_at(cells, header.column("unit")))
        found = {}
        for column in filled:
            assert column.kind and column.unit
            cell, unit = cells[column.index], words.unit([row_unit]) or row_unit or column.unit
            self._refuse_split_number(cell, cell_at(cells, column.index + 1), unit)
            try:
                value_mm = read_length_mm(cell, unit)
            except ValueError as error:
                raise ValueError(msg("column {0!r}: {1}", column.title, error)) from None
            label = msg(" ").join(filter(None, (words.jack(jack) or jack, column.jack)))
            found[column] = Measurement(date, column.kind, value_mm, note, row=number, jack=label)
        return found

    def _is_greasing(self, cells: list[Cell], column: ValueColumn) -> bool:
        """Its row may have 0 for no backlash. Under a title like "Value" it may have an amount."""
        shown = as_text(cells[column.index])
        if column.kind == "backlash" and re.fullmatch(r"0([.,]0*)?", shown):
            return True
        action = as_text(cell_at(cells, self._header.column("action")))
        if re.fullmatch(r"value|wert", words.words(column.title)) and _GREASING.search(action):
            raise ValueError(
                msg(
                    "{0} beside {1!r} may be an amount of grease. Clear the cell, or change the "
                    "title {2!r} to say what was measured",
                    shown,
                    action,
                    column.title,
                )
            )
        return False

    def _refuse_split_number(self, cell: Cell, after: Cell, unit: str) -> None:
        pair = f"{as_text(cell)},{as_text(after)}"
        if self._separator == "," and unit == "mm" and re.fullmatch(r"\d,\d+ *(mm)?", pair):
            raise ValueError(
                msg(
                    "{0} looks like a decimal comma in a file that commas separate; put the "
                    "number in quotation marks, or save the file with semicolons",
                    pair,
                )
            )

    def _note(self, cells: list[Cell]) -> str:
        index = self._header.column("note", "action")
        if index is None:
            return ""
        # In a hand-typed file the last column's note may hold a separator without quotes.
        runs_on = self._separator and index == len(self._header.titles) - 1
        parts = cells[index : None if runs_on else index + 1]
        return _without_export_guard(f"{self._separator} ".join(map(as_text, parts)))


def _without_export_guard(note: str) -> str:
    """`jackguard export` puts an apostrophe before text that Excel would run as a formula."""
    return re.sub(r"(^|[,;\t\r\n])'(?=['\s\"]*[=+\-@])", r"\1", note)
