"""One hand measurement of a nut, and the life of one nut."""

import datetime
from dataclasses import dataclass, field
from typing import Literal

Kind = Literal["backlash", "gap"]
Side = Literal["", "old", "new"]
# Beyond half the pitch of the largest trapezoidal screws: such a value has the wrong unit.
LARGEST_MM = 12.0


@dataclass(frozen=True)
class Measurement:
    date: datetime.date
    kind: Kind
    value_mm: float
    note: str = ""
    time_s: float | None = None
    """Unix time, when it was recorded on the spot. A sheet gives only the day."""
    row: int | None = field(default=None, compare=False)
    """Of the sheet that it is being read from."""
    jack: str = ""
    """Which jack's nut it is, in the sheet's words. Empty for the only one, or the worst."""
    nut: Side = field(default="", compare=False)
    """On the day of a nut change: which of the two it is of, once that is settled."""
    entered_s: float | None = field(default=None, compare=False)
    """When somebody typed it in for an earlier day."""
    corrected: bool = field(default=False, compare=False)
    """A later entry has put it right, so it counts nowhere."""

    @property
    def typed_s(self) -> float | None:
        """None for a sheet's row."""
        return max(filter(None, (self.time_s, self.entered_s)), default=None)


@dataclass(frozen=True)
class Life:
    number: int
    started: datetime.date | None
    """None for the first nut, whose fitting was not recorded."""
    ended: datetime.date | None
    note: str
    measurements: tuple[Measurement, ...]
    started_s: float | None = None


def moment_s(date: datetime.date, time_s: float | None = None) -> float:
    """Unix time of something that happened on `date`: local noon, unless the time is known."""
    if time_s is not None:
        return time_s
    return datetime.datetime.combine(date, datetime.time(12)).timestamp()


def instant_s(date: datetime.date, time_s: float | None = None) -> float:
    """The same for calculations, with noon UTC: they must not depend on the time zone."""
    if time_s is not None:
        return time_s
    return datetime.datetime.combine(date, datetime.time(12), datetime.UTC).timestamp()
