"""A maker's table of correction factors. It is read at the next column up, never beyond its end."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Literal, Self

from pydantic import PositiveFloat, model_validator

from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.tomlfile import Section

Figure = Literal[
    "hours_per_day",
    "starts_per_hour",
    "duty_percent",
    "minutes_per_hour",
    "ambient_c",
    "life_hours",
    "size_mm",
    "ratio",
]
Word = Literal["shock", "oil", "position", "cooling"]
Conditions = Mapping[str, float | str]


class OutsideTable(BadInput):
    """The maker gives no figure for this case."""

    def __init__(
        self, table: str, key: str, value: float | str | None, limit: float | None = None
    ) -> None:
        shown = msg("{0:g}", value) if isinstance(value, int | float) else value or "unknown"
        end = "" if limit is None else msg(", which ends at {0:g}", limit)
        super().__init__(msg("{0} = {1} is outside {2}{3}", key, shown, table, end))
        self.key = key
        self.value = value if isinstance(value, int | float) else None
        self.limit = limit


class Case(Section):
    """A row that applies under conditions: a word must be equal, a number is an upper bound."""

    when: dict[Literal[Figure, Word], float | str] = {}  # noqa: RUF012

    def unmet(self, conditions: Conditions) -> list[str]:
        return [key for key, wanted in self.when.items() if not _meets(conditions.get(key), wanted)]


def _meets(given: float | str | None, wanted: float | str) -> bool:
    if isinstance(given, int | float) and isinstance(wanted, int | float):
        return given <= wanted
    return given == wanted


class Row(Case):
    values: tuple[PositiveFloat, ...]


class Factor(Section):
    symbol: str
    by: Figure | None = None
    up_to: tuple[float, ...] = ()
    values: tuple[PositiveFloat, ...] = ()
    rows: tuple[Row, ...] = ()

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if bool(self.values) == bool(self.rows):
            raise ValueError(msg("give either values or rows"))
        if bool(self.by) != bool(self.up_to):
            raise ValueError(msg("by and up_to go together"))
        if any(low >= high for low, high in pairwise(self.up_to)):
            raise ValueError(msg("up_to must rise from column to column"))
        if any(len(row.values) != max(len(self.up_to), 1) for row in self.table):
            raise ValueError(msg("each row needs one value for each column of up_to"))
        return self

    @property
    def table(self) -> tuple[Row, ...]:
        return self.rows or (Row(values=self.values),)

    def at(self, conditions: Conditions) -> float:
        values = self._row(conditions).values
        if self.by is None:
            return values[0]
        figure = conditions.get(self.by)
        for bound, value in zip(self.up_to, values, strict=True):
            if _meets(figure, bound):
                return value
        raise OutsideTable(msg("the table of {0}", self.symbol), self.by, figure, self.up_to[-1])

    def _row(self, conditions: Conditions) -> Row:
        for row in self.table:
            if not row.unmet(conditions):
                return row

        def distance(row: Row) -> int:
            return sum(isinstance(conditions.get(key), str) for key in row.unmet(conditions))

        # The last row for the right words holds the bound that the figure has passed.
        closest = min(reversed(self.table), key=distance)
        key = closest.unmet(conditions)[0]
        bound = next(bound for name, bound in closest.when.items() if name == key)
        limit = None if isinstance(bound, str) else bound
        raise OutsideTable(msg("the table of {0}", self.symbol), key, conditions.get(key), limit)
