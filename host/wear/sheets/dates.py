"""Dates in the usual English and German spellings. Nothing ambiguous is guessed."""

import datetime
import re
import unicodedata
from collections.abc import Iterable

from jackguard.host.language import msg
from jackguard.host.wear.sheets.tables import Cell, as_text

ORDERS = ("dmy", "mdy", "ymd")
_EARLIEST = datetime.date(1980, 1, 1)
_SERIAL_ZERO = datetime.date(1899, 12, 30)
_MONTHS = (
    "january januar jänner",
    "february februar feber",
    "march märz maerz mrz",
    "april",
    "may mai",
    "june juni",
    "july juli",
    "august",
    "september",
    "october oktober",
    "november",
    "december dezember",
)
_TIME = re.compile(
    r"(t|,? +(um |at )?)\d\d?:\d\d(:\d\d([.,]\d+)?)? *([ap]m|uhr|h)? *(z|utc|[+-]\d\d:?\d\d)?$"
)
_WEEKDAY = re.compile(r"^(mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]*\.?,? +")
_NUMBERS = re.compile(r"(\d{1,4}) *([./ -]) *(\d\d?) *\2 *(\d{1,4})\.?")


def readings(cell: Cell) -> dict[str, datetime.date]:
    """What the cell means in each order of day, month and year in which it is a date."""
    if isinstance(cell, datetime.date):
        return dict.fromkeys(ORDERS, cell)
    text = unicodedata.normalize("NFKC", as_text(cell)).lower().strip("' ")
    text = _WEEKDAY.sub("", _TIME.sub("", text))
    if match := _NUMBERS.fullmatch(text):
        first, mark, second, third = match.groups()
        if len(first) == 4:
            return _in_any_order(_date(first, second, third))
        found = {"dmy": _date(third, second, first), "mdy": _date(third, first, second)}
        if len(first) == len(third) == 2:
            found["ymd"] = _date(first, second, third)
        dates = {order: date for order, date in found.items() if date}
        # Dots are the German spelling, and there the day leads.
        if mark == "." and "dmy" in dates:
            dates["usual"] = dates["dmy"]
        return dates
    if re.fullmatch(r"\d{8}", text):
        return _in_any_order(_date(text[:4], text[4:6], text[6:]))
    if re.fullmatch(r"[3-6]\d{4}([.,]\d+)?", text):
        return _in_any_order(_SERIAL_ZERO + datetime.timedelta(int(text[:5])))
    return _in_any_order(_with_month_name(text))


def orders_that_fit(cells: Iterable[Cell]) -> list[str]:
    """The orders in which every date of a column can be read: 31/01/2024 settles 01/02/2024."""
    cells = list(cells)
    found = [dates for dates in map(readings, cells) if dates]
    orders = [order for order in ORDERS if all(order in dates for dates in found)]
    # Year first with two digits is rare. It competes only where dashes suggest a short ISO date.
    dashes = any(re.match(r"\d\d-\d\d-\d\d\b", as_text(cell)) for cell in cells)
    if len(orders) > 1 and not dashes:
        orders = [order for order in orders if order != "ymd"]
    return orders


def read_date(cell: Cell, orders: list[str], today: datetime.date) -> datetime.date:
    """The date in `cell`, whose column has one of `orders`. Raises ValueError with the cause."""
    shown = as_text(cell)
    found = readings(cell)
    if not found:
        cause = msg("{0!r} is not a date", shown) if shown else msg("the date is missing")
        raise ValueError(msg("{0}; write it like 2024-01-31 or 31.01.2024", cause))
    dates = {found[order] for order in orders or found if order in found}
    if "usual" in found and len(orders) != 1:
        dates = {found["usual"]}
    if not dates:
        raise ValueError(msg("{0!r} is not a date in the order {1}", shown, orders[0]))
    if len(dates) > 1:
        options = [
            msg("{0} (--date-order {1})", found[o], o) for o in orders or ORDERS if o in found
        ]
        raise ValueError(
            msg("the date {0!r} is ambiguous: it may be {1}", shown, msg(" or ").join(options))
        )
    date = dates.pop()
    if date < _EARLIEST:
        raise ValueError(msg("the date {0!r} reads as {1}, which is too long ago", shown, date))
    if date > today + datetime.timedelta(1):
        raise ValueError(msg("the date {0!r} reads as {1}, which is in the future", shown, date))
    return date


def read_lone_date(text: str) -> datetime.date:
    """A date that has no column around it. Raises ValueError with the cause."""
    try:
        return read_date(text, orders_that_fit([text]), datetime.date.today())
    except ValueError as error:
        raise ValueError(re.sub(r" \(--date-order \w+\)", "", str(error))) from None


def _in_any_order(date: datetime.date | None) -> dict[str, datetime.date]:
    return dict.fromkeys(ORDERS, date) if date else {}


def _date(year: str, month: str, day: str) -> datetime.date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= 80 else 2000
    try:
        return datetime.date(century + int(year), int(month), int(day))
    except ValueError:
        return None


def _with_month_name(text: str) -> datetime.date | None:
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b", " ", text)
    words, numbers = re.findall(r"[^\W\d]+", text), re.findall(r"\d+", text)
    if len(words) != 1 or len(words[0]) < 3 or len(numbers) != 2:
        return None
    year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
    for month, names in enumerate(_MONTHS, 1):
        if any(name.startswith(words[0]) for name in names.split()):
            return _date(year, str(month), day)
    return None
