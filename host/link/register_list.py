"""Prints docs/reference/registers.csv, to import into a PLC's tag table."""

import csv
import io
import sys

from jackguard.host.link import layouts
from jackguard.shared import registers
from jackguard.shared.table import Entry, Table

_COLUMNS = ("table", "address", "reference", "mirror", "bit", "name", "type", "access", "meaning")
_BITS = {"flags": registers.FLAGS, "control": registers.CONTROL_BITS}


def _inputs() -> list[Entry]:
    tables = (table for table in vars(registers).values() if isinstance(table, Table))
    others = (registers.CONTROL, registers.CYCLIC, *_BITS.values())
    entries = [entry for table in tables if table not in others for entry in table if entry.kind]
    return sorted(entries + layouts.COUNTER_ENTRIES)


def render() -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_COLUMNS)
    for table, first, access, entries in (
        ("input", 30001, "read", _inputs()),
        ("holding", 40001, "read/write", [*registers.CONTROL, *registers.CYCLIC]),
    ):
        for entry in entries:
            mirror = registers.MIRROR + entry.number if table == "input" else ""
            place = (table, entry.number, first + entry.number, mirror)
            for part in (entry, *_BITS.get(entry.name, ())):
                kind = ("", part.name, part.kind) if part is entry else (*part[:2], "bit")
                writer.writerow((*place, *kind, access, part.meaning.replace("`", "")))
    return text.getvalue()


if __name__ == "__main__":
    sys.stdout.buffer.write(render().encode("utf-8-sig"))  # Excel needs the mark to read UTF-8
