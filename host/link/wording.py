"""The board's codes and times, in words."""

from collections.abc import Iterable

from jackguard.host.language import msg
from jackguard.shared import faults, registers
from jackguard.shared.table import UNITS, Entry, Table

EXCEPTIONS = {
    registers.ILLEGAL_FUNCTION: msg("illegal function"),
    registers.ILLEGAL_ADDRESS: msg("illegal data address"),
    registers.ILLEGAL_VALUE: msg("illegal data value"),
    registers.DEVICE_FAILURE: msg("device failure"),
    5: msg("acknowledge"),
    registers.DEVICE_BUSY: msg("device busy"),
}


def duration(seconds: int) -> str:
    """Short times stay in seconds, so that they can be acted on."""
    if seconds < 120:
        return msg("{0} s", seconds)
    if seconds < 3600:
        return msg("{0} min {1} s", seconds // 60, seconds % 60)
    if seconds < 86400:
        return msg("{0} h {1} min", seconds // 3600, seconds % 3600 // 60)
    return msg("{0} d {1} h", seconds // 86400, seconds % 86400 // 3600)


def basis(measured: bool) -> str:
    return msg("measured") if measured else msg("estimate")


def entry_named(table: Table, name: str) -> Entry:
    if name.startswith("unknown_"):
        return table[int(name.removeprefix("unknown_"))]
    return table[table.number(name)]


def explain(table: Table, names: Iterable[str]) -> list[str]:
    """One line for each fault or warning, with its cause and remedy."""
    entries = (entry_named(table, name) for name in names)
    return [
        msg("{0}: {1}. {2}", code_of(entry), msg(entry.meaning), msg(entry.remedy))
        for entry in entries
    ]


def code_of(entry: Entry) -> str:
    """The name; for a fault also the number that a PLC sees, as in "F15 jam"."""
    is_fault = entry == faults.FAULTS[entry.number] and entry.value
    return f"F{entry.number} {entry.name}" if is_fault else entry.name


def refusal_text(refusal: int) -> str:
    """A drive's exception, packed as in the register `drive_refusal`."""
    function, exception, address = refusal >> 24, refusal >> 16 & 0xFF, refusal & 0xFFFF
    meaning = msg(" ({0})", EXCEPTIONS[exception]) if exception in EXCEPTIONS else ""
    action = msg("read") if function <= 4 else msg("write")
    kind = msg("coil") if function in (1, 2, 5, 15) else msg("register")
    return msg(
        "exception {0}{1} to a {2} of {3} {4} (0x{5:04X}) with function {6}",
        exception,
        meaning,
        action,
        kind,
        address,
        address,
        function,
    )


def value_text(entry: Entry, value: int) -> str:
    """An event's value, with the meaning and unit that the fault's or the event's row gives."""
    if entry == faults.FAULTS[faults.DRIVE_EXCEPTION]:
        return refusal_text(value)
    if entry.unit not in UNITS:
        return msg("value {0}", value)
    per_unit, shown = UNITS[entry.unit]
    return msg("{0}: {1}", msg(entry.value), msg(shown, value / per_unit))
