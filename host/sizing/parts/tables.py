"""Turns a case outside a maker's table into a failed finding."""

from collections.abc import Callable
from dataclasses import replace

from jackguard.host.catalogue.gears.factors import OutsideTable
from jackguard.host.language import msg
from jackguard.host.sizing.findings import Finding

_UNITS = {"ambient_c": "°C", "input_rpm": "rpm", "starts_per_hour": "1/h", "life_hours": "h"}
_WAYS_BACK = {
    "starts_per_hour": msg("Lower duty.starts_per_hour or the planned cycles"),
    "input_rpm": msg("Lower the speed"),
}


def within_tables(name: str, part: str, source: str, find: Callable[[], Finding]) -> Finding:
    try:
        return find()
    except OutsideTable as error:
        first = _WAYS_BACK.get(error.key, msg("Stay within the table"))
        remedy = msg("{0}, choose another series, or ask the maker", first)
        unit = _UNITS.get(error.key, "")
        found = Finding(
            name,
            "failed",
            error.value,
            error.limit,
            unit,
            source,
            msg("{0}: {1}", part, error),
            remedy,
        )
        if error.value is None or error.limit is None:
            return found
        return replace(found, bound="least" if error.value < error.limit else "most")
