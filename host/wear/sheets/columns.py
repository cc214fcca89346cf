"""Settles which columns count, and their kind and unit. What stays in doubt is asked."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain

from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.records.measurement import Kind
from jackguard.host.wear.sheets import words
from jackguard.host.wear.sheets.header import Header, ValueColumn
from jackguard.host.wear.sheets.lengths import MM_PER_UNIT
from jackguard.host.wear.sheets.tables import Cell, as_text, cell_at

# No trapezoidal nut has so little play in mm, but in inches it is a worn one's.
_INCH_LIKE = 0.08
_LARGEST_INCHES = 0.2
_MOST_PLAY_MM = 10  # greater figures are in a finer unit
_SMALLEST_NEW_GAP_MM = 1.5
_SMALLEST_USED_GAP_MM = 0.8


@dataclass(frozen=True)
class Choices:
    """What settles a sheet that could be read in more than one way."""

    date_order: str | None = None
    value_unit: str | None = None
    worksheet: str | None = None
    columns: tuple[str, ...] = ()
    encoding: str | None = None
    axis: str | None = None
    kind: Kind | None = None


def settle(header: Header, rows: list[list[Cell]], around: list[str], choices: Choices) -> Header:
    """Every value column gets its kind and unit. `around` is the text outside the table."""
    header = _choose(header, choices.columns)
    mixed = len({column.kind for column in header.values} - {None}) > 1
    values = []
    for column in header.values:
        numbers = _numbers(rows, column.index)
        if not choices.columns:
            _refuse_constant(header, column, numbers, rows)
            _refuse_worse_column(header, column, rows)
        bare = _numbers([r for r in rows if not cell_at(r, header.column("unit"))], column.index)
        if bare and words.has_unread_scale(column.title):
            if not choices.value_unit:
                raise BadInput(
                    msg("give the unit of column {0!r} with --value-unit.", column.title)
                )
            unit = choices.value_unit
        else:
            cells = chain(header.titles, *rows)
            unit = column.unit or choices.value_unit or _unit_around(column, bare, around, cells)
        lengths_mm = [number * MM_PER_UNIT[unit] for number in numbers]
        given = column.kind if mixed else choices.kind or column.kind
        if given and not choices.kind and _belies_kind(header, column, lengths_mm):
            raise _ask_kind(column)
        kind = given or choices.kind or _named_kind(column, lengths_mm, choices)
        values.append(replace(column, kind=kind, unit=unit))
    for kind in ("backlash", "gap"):
        group = [column for column in values if column.kind == kind]
        jacks = {column.jack for column in group} - {""}
        if len(group) == 1:
            values[values.index(group[0])] = replace(group[0], jack="")
        elif len(jacks) < len(group):
            if not choices.columns:
                raise BadInput(
                    msg(
                        "the columns {0} hold the same kind of value. Choose one with --column, "
                        "or repeat it for each jack.",
                        _titles(header, [column.index for column in group]),
                    )
                )
            values = [replace(c, jack=c.title) if c in group else c for c in values]
    return replace(header, values=values)


def _choose(header: Header, wanted: tuple[str, ...]) -> Header:
    names = {name.casefold() for name in wanted}
    titled = {i for i in header.dates if as_text(header.titles[i]).casefold() in names}
    titles = [as_text(title).casefold() for title in header.titles]
    # The title of two rows also answers to its first.
    if not all(any(f"{title} ".startswith(f"{name} ") for title in titles) for name in names):
        usable = [index for index, title in enumerate(titles) if title]
        raise BadInput(msg("--column must be one of {0}.", _titles(header, usable)))
    dates = sorted(titled) or header.dates
    if len(dates) > 1:
        raise BadInput(
            msg(
                "the columns {0} hold the same kind of value. Choose one with --column.",
                _titles(header, dates),
            )
        )
    return replace(header, dates=dates)


def _titles(header: Header, indexes: list[int]) -> str:
    return msg(", ").join(repr(as_text(header.titles[index])) for index in indexes)


def _numbers(rows: list[list[Cell]], index: int) -> list[float]:
    """The cells that hold a number and no unit."""
    texts = (as_text(cell_at(cells, index)).replace(",", ".") for cells in rows)
    return [float(text) for text in texts if re.fullmatch(r"\d*\.?\d+", text)]


def _refuse_constant(
    header: Header, column: ValueColumn, numbers: list[float], rows: list[list[Cell]]
) -> None:
    """An as-new value under a title that is not known as one."""
    if len(numbers) < 2 or len(set(numbers)) > 1:
        return
    for index, role in enumerate(header.roles):
        others = _numbers(rows, index) if role in ("", "reading") else []
        taken = index in (each.index for each in header.values)
        if len(set(others)) > 1 and max(others) <= 30 * numbers[0] and not taken:
            raise BadInput(
                msg(
                    "column {0!r} never changes, and {1} does. Name the one that holds the "
                    "measurements with --column.",
                    column.title,
                    _titles(header, [index]),
                )
            )


def _refuse_worse_column(header: Header, column: ValueColumn, rows: list[list[Cell]]) -> None:
    """A column that is left out may be the measurement, or another jack's, and show more wear."""

    def figures(index: int) -> list[float]:
        texts = (as_text(cell_at(cells, index)).replace(",", ".") for cells in rows)
        found = (re.fullmatch(r"(\d*\.?\d+) *(.*)", text) for text in texts)
        return [float(each[1]) for each in found if each and each[2] in ("", *MM_PER_UNIT)]

    taken = [each.index for each in header.values if each.kind == column.kind]
    own = [figure for index in taken for figure in figures(index)]
    runs_on = header.roles[-1] in ("note", "action")
    width = len(header.titles) if runs_on else max(map(len, rows), default=0)
    for index in set(range(width)) - {each.index for each in header.values}:
        title, others = cell_at(header.titles, index), figures(index)
        role = words.role(title)
        if not own or not others or not words.may_be_length(title):
            continue
        if role not in ("", "reading", "wear", "reference"):
            continue
        if len(set(others)) == 1 and (role == "reference" or len(others) > 1):
            continue
        if all(figure.is_integer() for figure in others) and max(own) < _MOST_PLAY_MM:
            continue  # a count
        if column.kind == "gap":
            worse = min(others) < min(own) and max(others) > max(own) / 2 and role != "wear"
        else:
            worse = max(own) < max(others) <= 30 * max(own)
        if worse:
            raise BadInput(
                msg(
                    "column {0!r} may hold measurements too, and shows more wear than {1!r}. Name "
                    "the one that counts with --column, or repeat it for each jack. Each needs a "
                    "title.",
                    as_text(title) or index + 1,
                    column.title,
                )
            )


def _belies_kind(header: Header, column: ValueColumn, lengths_mm: list[float]) -> bool:
    """A title that may mean either kind, over values that look like the other."""
    if not lengths_mm:
        return False
    if column.kind == "gap":
        return not words.kinds([column.title]) and max(lengths_mm) < _SMALLEST_USED_GAP_MM
    vague = (
        header.roles[column.index] == "wear"
        or "clearance" in words.words(column.title)
        or "gap" in words.kinds(header.above)
    )
    wide = min(lengths_mm) >= _SMALLEST_USED_GAP_MM and max(lengths_mm) >= _SMALLEST_NEW_GAP_MM
    return vague and wide


def _unit_around(
    column: ValueColumn, numbers: list[float], around: list[str], cells: Iterable[Cell]
) -> str:
    stated, others = words.stated_units(around)
    if len({MM_PER_UNIT[name] for name in stated}) > 1:
        raise BadInput(
            msg(
                "the sheet speaks of {0}. Give the unit of column {1!r} with --value-unit.",
                msg(" and ").join(sorted(stated)),
                column.title,
            )
        )
    if stated:
        return min(stated)
    inch_named = any(MM_PER_UNIT[name] == MM_PER_UNIT["inch"] for name in others)
    if numbers and max(numbers) < _LARGEST_INCHES:
        inch_named = inch_named or any(map(words.hints_at_inches, chain(around, cells)))
    fine = len(set(numbers)) > 1 or any(round(number, 2) != number for number in numbers)
    if numbers and (inch_named or (fine and max(numbers) < _INCH_LIKE)):
        raise BadInput(
            msg(
                "column {0!r} has no unit, and its values, up to {1:g}, may be inches. Give "
                "--value-unit inch or --value-unit mm.",
                column.title,
                max(numbers),
            )
        )
    return "mm"


def _named_kind(column: ValueColumn, lengths_mm: list[float], choices: Choices) -> Kind:
    """A column that only the user has named is a backlash, unless it may well be a gap."""
    gap_like = lengths_mm and (
        lengths_mm[-1] < lengths_mm[0] or lengths_mm[0] >= _SMALLEST_NEW_GAP_MM
    )
    if gap_like or not choices.columns:
        raise _ask_kind(column)
    return "backlash"


def _ask_kind(column: ValueColumn) -> BadInput:
    return BadInput(
        msg(
            "the sheet does not say what column {0!r} holds. Give --kind backlash for axial play, "
            "which grows with wear, or --kind gap for a safety nut's gap, which closes. Another "
            "column can be named with --column.",
            column.title,
        )
    )
