"""Lengths with a decimal point or comma, and a unit in the cell or the header."""

import re
import unicodedata

from jackguard.host.language import msg
from jackguard.host.records.measurement import LARGEST_MM
from jackguard.host.wear.sheets.tables import Cell, as_text

_MICRO = 0.001
MM_PER_UNIT = {
    "1/1000 mm": _MICRO,
    "1/1000mm": _MICRO,
    "1/100 mm": 0.01,
    "1/100mm": 0.01,
    "1/10 mm": 0.1,
    "1/10mm": 0.1,
    "mm": 1.0,
    "millimeter": 1.0,
    "millimeters": 1.0,
    "millimetre": 1.0,
    "millimetres": 1.0,
    "μm": _MICRO,
    "um": _MICRO,
    "μ": _MICRO,
    "my": _MICRO,
    "mü": _MICRO,
    "micron": _MICRO,
    "microns": _MICRO,
    "micrometer": _MICRO,
    "micrometre": _MICRO,
    "mikrometer": _MICRO,
    "cm": 10.0,
    "m": 1000.0,
    "inch": 25.4,
    "inches": 25.4,
    "zoll": 25.4,
    "in": 25.4,
    '"': 25.4,
    "thou": 0.0254,
    "mil": 0.0254,
    "mils": 0.0254,
}
INCH_MARKS = "\u2032\u2032|\u201d|''"  # a double prime is two primes in NFKC
_LENGTH = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d\d?)?) *(.*)")


def read_length_mm(cell: Cell, column_unit: str) -> float:
    """The length in `cell`, to the micrometre's tenth. Raises ValueError with the cause."""
    shown = as_text(cell)
    text = unicodedata.normalize("NFKC", shown).lower().replace("−", "-").lstrip("'")
    match = _LENGTH.fullmatch(re.sub(INCH_MARKS, '"', text))
    unit = (match[2].rstrip(".") or column_unit) if match else ""
    if not match or unit not in MM_PER_UNIT:
        raise ValueError(msg("{0!r} is not a length; write it like 0.25, 0,25 mm or 250 µm", shown))
    grouped = isinstance(cell, str) and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", match[1])
    if grouped and MM_PER_UNIT[unit] == _MICRO:
        raise ValueError(
            msg("{0!r} µm is ambiguous; write it without a thousands separator", shown)
        )
    value_mm = round(float(match[1].replace(",", ".")) * MM_PER_UNIT[unit], 4)
    if value_mm < 0:
        raise ValueError(msg("{0!r} is negative", shown))
    if value_mm > LARGEST_MM:
        raise ValueError(
            msg(
                "{0:g} mm is more than any nut can have; if it is in µm, say so beside the value, "
                "in the header or with --value-unit um",
                value_mm,
            )
        )
    return value_mm
