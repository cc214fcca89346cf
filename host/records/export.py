"""The record as CSV files that Excel opens by double click."""

import csv
import locale
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from itertools import chain, count, islice
from pathlib import Path

from jackguard.host.link.history import Day
from jackguard.host.records import readings
from jackguard.host.records.axes import AxisRecord
from jackguard.host.records.database import Database
from jackguard.host.records.measurement import moment_s
from jackguard.host.records.placing import local_text
from jackguard.host.records.samples import Sample
from jackguard.host.text import whole_file
from jackguard.shared import codes, record, registers

# Excel reads no more than 2^20 rows, the header among them.
ROWS_PER_FILE = 1_000_000
# (separator, decimal mark)
DIALECTS = {"en": (",", "."), "de": (";", ",")}

Rows = Iterator[Sequence[object]]


@dataclass(frozen=True)
class Selection:
    db: Database
    axis: AxisRecord
    start_s: float = 0
    end_s: float = float("inf")

    def holds(self, time_s: float) -> bool:
        return self.start_s <= time_s <= self.end_s


def _time(time_s: float | None) -> str | None:
    return None if time_s is None else local_text(time_s, seconds=True)


def _samples(of: Selection) -> Rows:
    measured = (
        registers.FLAG_TEMPERATURE_MEASURED,
        registers.FLAG_LOAD_MEASURED,
        registers.FLAG_WEAR_MEASURED,
    )
    states = {entry.number: entry.name for entry in codes.STATES}
    flags = [registers.FLAGS[bit].name for bit in measured]
    yield ("time", "unix_s", "state", *Sample._fields[3:], *flags)
    for sample in of.db.samples.read(of.axis.id, of.start_s, of.end_s):
        head = (_time(sample.time_s), sample.time_s, states.get(sample.state, sample.state))
        yield (*head, *sample[3:], *(sample.flags >> bit & 1 for bit in measured))


def _events(of: Selection) -> Rows:
    yield ("time", "earliest", "latest", "sequence", "boot", "uptime_s", "event", "text", "remedy")
    for stored in of.db.events.read(of.axis.id, of.start_s, of.end_s, newest_first=False):
        event, earliest, latest = stored.event, _time(stored.earliest_s), _time(stored.latest_s)
        times = (latest, None, None) if stored.exact else (None, earliest, latest)
        numbers = (event.sequence, event.boot, event.uptime_s)
        yield (*times, *numbers, stored.name, stored.text, stored.remedy)
    for gap in of.db.events.lost(of.axis.id):
        if gap.noticed_s >= of.start_s:
            yield (None, None, _time(gap.noticed_s), gap.first, None, None, "lost", gap.text, None)


def _measurements(of: Selection) -> Rows:
    yield ("date", "backlash_mm", "gap_mm", "wear_mm", "nut", "note", "jack", "corrected")
    for life in of.db.upkeep.lives(of.axis.id):
        figures = readings.wear_mm(life.measurements, of.axis.nut.pitch_mm)
        for m, wear_mm in zip(life.measurements, figures, strict=True):
            values = (m.value_mm, None) if m.kind == "backlash" else (None, m.value_mm)
            if of.holds(moment_s(m.date, m.time_s)):
                yield (m.date, *values, wear_mm, life.number, m.note, m.jack, int(m.corrected))


def _services(of: Selection) -> Rows:
    yield ("time", "action", "note")
    done = [(each.time_s, each.action, each.note) for each in of.db.upkeep.services(of.axis.id)]
    for life in of.db.upkeep.lives(of.axis.id):
        if life.started:
            done.append((moment_s(life.started, life.started_s), "nut_change", life.note))
    yield from ((_time(time_s), *rest) for time_s, *rest in sorted(done) if of.holds(time_s))


def _counters(of: Selection) -> Rows:
    names = [entry.name for entry in record.COUNTERS]
    yield ("time", "board", "axis_work_m", *names)
    for reading in of.db.counters.read(of.axis.id):
        if of.holds(reading.time_s):
            # Without the mark, Excel would take a serial number like 12e345 for a number.
            head = (_time(reading.time_s), f"#{reading.serial}", reading.work_m)
            yield (*head, *map(reading.values.get, names))


def _days(of: Selection) -> Rows:
    names = [item.name for item in fields(Day) if item.name not in ("date", "began_s")]
    yield ("date", "date_estimated", *names)
    for placed in of.db.days.read(of.axis.id):
        if of.holds(placed.middle_s):
            values = (placed.day[name] for name in names)
            cells = (int(value) if isinstance(value, bool) else value for value in values)
            yield (placed.date, int(not placed.exact), *cells)


TABLES: dict[str, Callable[[Selection], Rows]] = {
    "measurements": _measurements,
    "services": _services,
    "events": _events,
    "counters": _counters,
    "samples": _samples,
    "days": _days,
}


def local_dialect() -> str:
    """Excel goes by the computer's regional settings, and so do we."""
    before = locale.setlocale(locale.LC_NUMERIC)
    try:
        locale.setlocale(locale.LC_NUMERIC, "")
        return "de" if locale.localeconv()["decimal_point"] == "," else "en"
    except locale.Error:
        return "en"
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)


def file_name(axis: AxisRecord, table: str) -> str:
    return f"{axis.file_stem}-{table}.csv"


def parts(selection: Selection, table: str) -> Iterator[tuple[str, Sequence[object], Rows]]:
    """A table in parts that Excel can hold: each one's suffix, header and rows."""
    rows = TABLES[table](selection)
    header = next(rows)
    for part in count(1):
        first = list(islice(rows, 1))
        if not first and part > 1:
            return
        yield f"-{part}" * (part > 1), header, chain(first, islice(rows, ROWS_PER_FILE - 1))


def export(selection: Selection, table: str, path: Path, dialect: str) -> list[tuple[Path, int]]:
    """Write one table; what Excel could not hold goes on in NAME-2.csv. Returns files and rows."""
    written = []
    for suffix, header, rows in parts(selection, table):
        target = path.with_stem(path.stem + suffix)
        written.append((target, write_csv(target, chain([header], rows), dialect) - 1))
    return written


def write_csv(
    path: Path, rows: Iterable[Sequence[object]], dialect: str, encoding: str = "utf-8-sig"
) -> int:
    """Returns the number of rows. The byte-order mark makes Excel read UTF-8."""
    separator, mark = DIALECTS[dialect]
    lines = 0
    with whole_file(path, encoding) as file:
        writer = csv.writer(file, delimiter=separator)
        for row in rows:
            writer.writerow([_cell(value, mark) for value in row])
            lines += 1
    return lines


def _cell(value: object, mark: str) -> object:
    if isinstance(value, float):
        return f"{value:.4f}".rstrip("0").rstrip(".").replace(".", mark)
    if isinstance(value, str):
        # Also after the other dialect's separator, where the other Excel would start a cell.
        return re.sub(r"(^|[,;\t\r\n])(?=['\s\"]*[=+\-@])", r"\1'", value)
    return value
