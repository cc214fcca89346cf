"""Which nut each measurement is of, and which measurements a later entry has corrected."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from jackguard.host.records.measurement import Life, Measurement, Side

# Two sound readings of one nut differ by less, and a new nut has less play.
_SCATTER_MM = 0.3
_MOST_NEW_PLAY_MM = 0.6


class Change(NamedTuple):
    date: datetime.date
    note: str
    time_s: float | None


def divide(
    measurements: Sequence[Measurement], changes: Sequence[Change], pitch_mm: float | None
) -> list[Life]:
    found: list[Life] = []
    started, note, started_s = None, "", None
    for own, _, change in _shares(measurements, changes, pitch_mm):
        ended = change.date if change else None
        found.append(Life(len(found) + 1, started, ended, note, _marked(own, pitch_mm), started_s))
        if change:
            started, note, started_s = change
    return found


def unclear(
    measurements: Sequence[Measurement], changes: Sequence[Change], pitch_mm: float | None
) -> list[Measurement]:
    return [m for _, open_, _ in _shares(measurements, changes, pitch_mm) for m in open_]


def by_time(m: Measurement, change: Change) -> Side:
    if m.time_s is None or change.time_s is None:
        return ""
    return "old" if m.time_s < change.time_s else "new"


def _shares(
    remaining: Sequence[Measurement], changes: Sequence[Change], pitch_mm: float | None
) -> Iterator[tuple[list[Measurement], list[Measurement], Change | None]]:
    """For each nut: its measurements, those that may be its own too, and its end."""
    for change in changes:
        before = [m for m in remaining if m.date < change.date]
        valid = [m for m in _marked(before, pitch_mm) if not m.corrected]
        sides = [
            (m, m.nut or by_time(m, change) or _only_possible(m, valid, pitch_mm))
            for m in remaining
            if m.date == change.date
        ]
        own = before + [m for m, side in sides if side == "old"]
        yield own, [m for m, side in sides if not side], change
        later = [m for m in remaining if m.date > change.date]
        remaining = [m for m, side in sides if side != "old"] + later
    yield list(remaining), [], None


def _worn_mm(m: Measurement, pitch_mm: float | None) -> float:
    """Without the pitch, only the differences between gaps mean anything."""
    return m.value_mm if m.kind == "backlash" else (pitch_mm or 0) / 2 - m.value_mm


def _only_possible(m: Measurement, before: list[Measurement], pitch_mm: float | None) -> Side:
    """A nut does not grow back, and a new one is not worn."""
    worn_mm = _worn_mm(m, pitch_mm)
    alike = [each for each in before if (each.kind, each.jack) == (m.kind, m.jack)]
    too_good = bool(alike) and worn_mm < _worn_mm(alike[-1], pitch_mm) - _SCATTER_MM
    too_worn = worn_mm > _MOST_NEW_PLAY_MM
    return "" if too_good == too_worn else "new" if too_good else "old"


def _marked(life: Sequence[Measurement], pitch_mm: float | None) -> tuple[Measurement, ...]:
    wrong = set()
    for _, day in groupby(life, lambda m: m.date):
        own = list(day)
        typed = [m for m in own if m.typed_s]
        wrong |= {id(m) for m in own if any(_corrects(later, m, pitch_mm) for later in typed)}
    for kind, jack in {(m.kind, m.jack) for m in life}:
        series = [m for m in life if (m.kind, m.jack) == (kind, jack) and id(m) not in wrong]
        worn_mm = [_worn_mm(m, pitch_mm) for m in series]
        for n in range(1, len(series)):
            # Somebody has vouched for a fall, which leads back to where the record stood.
            fell = series[n].typed_s and worn_mm[n] < worn_mm[n - 1] - _SCATTER_MM
            if fell and (n == 1 or worn_mm[n - 2] - _SCATTER_MM / 3 <= worn_mm[n]):
                wrong.add(id(series[n - 1]))
    return tuple(replace(m, corrected=True) if id(m) in wrong else m for m in life)


def _corrects(later: Measurement, m: Measurement, pitch_mm: float | None) -> bool:
    """Of two entries for one day and one jack, the later one holds."""
    if later.jack != m.jack or (later.typed_s or 0) <= (m.typed_s or 0):
        return False
    if later.kind == m.kind:
        return True
    # Backlash is never less than the gap's closing. The other way round, play explains it.
    return m.kind == "gap" and later.value_mm < _worn_mm(m, pitch_mm) - _SCATTER_MM
