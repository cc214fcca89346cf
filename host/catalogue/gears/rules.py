"""A maker's method of rating its gear units, held as data in catalogues/gear_rules.toml."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from math import prod
from typing import Literal, Self

from pydantic import Field, PositiveFloat, PositiveInt, model_validator

from jackguard.host.catalogue.entry import Entry
from jackguard.host.catalogue.gears.factors import Case, Conditions, Factor, OutsideTable
from jackguard.host.catalogue.gears.operation import Operation
from jackguard.host.language import msg


class OilChange(Case):
    """Running hours to the first change, then hours or days between changes. None is never."""

    first_hours: PositiveInt | None = None
    hours: PositiveInt | None = None
    days: PositiveInt | None = None
    max_c: float | None = Field(default=None, ge=60, le=200)
    estimate: bool = False


@dataclass(frozen=True)
class Product:
    """Factors as they were read from their tables."""

    terms: tuple[tuple[str, float], ...]

    @property
    def value(self) -> float:
        return prod(value for _, value in self.terms)

    def __str__(self) -> str:
        return msg(" × ").join(msg("{0} {1:g}", symbol, value) for symbol, value in self.terms)


class Rule(Entry):
    mechanical: tuple[Factor, ...] = Field(
        min_length=1, description=msg("Factors on the torque that the machine needs")
    )
    margin: PositiveFloat = Field(default=1, description=msg("A constant factor on that torque"))
    thermal_method: Literal["torque", "power"] | None = Field(
        default=None,
        description=msg("Whether the thermal factors raise the needed torque or the thermal power"),
    )
    thermal: tuple[Factor, ...] = ()
    both: tuple[Factor, ...] = Field(default=(), description=msg("Mechanical and thermal factors"))
    brake_motor_starts: PositiveFloat = Field(
        default=1, description=msg("What each start counts as")
    )
    speed_factors: tuple[tuple[PositiveFloat, PositiveFloat], ...] = Field(
        default=(), description=msg("[rpm, factor on the power] above a unit's highest rated speed")
    )
    ambient_c: tuple[float, float] | None = None
    rated_ambient_c: float = Field(default=20, le=50)
    rated_oil_c: float | None = Field(default=None, ge=60, le=200)
    new_efficiency: Factor | None = Field(
        default=None, description=msg("Factor until it is run in")
    )
    starting_efficiency: Factor | None = None
    oil: tuple[OilChange, ...] = ()
    oil_quantity: Factor | None = Field(default=None, description=msg("Its symbol is the unit"))
    lifting_shock: Literal["uniform", "moderate", "heavy"] = Field(
        default="uniform", description=msg("The class of load in which this maker puts lifting")
    )
    options: tuple[Literal["oil", "position"], ...] = Field(
        default=(), description=msg("What the axis file may choose")
    )

    @model_validator(mode="after")
    def _thermal_method_is_whole(self) -> Self:
        if bool(self.thermal) != bool(self.thermal_method):
            raise ValueError(msg("thermal and thermal_method go together"))
        return self

    def conditions(self, operation: Operation) -> dict[str, float | str]:
        starts = operation.starts_per_hour * (
            self.brake_motor_starts if operation.brake_motor else 1
        )
        return asdict(operation) | {
            "starts_per_hour": starts,
            "minutes_per_hour": operation.duty_percent * 60 / 100,
        }

    def service_factor(self, conditions: Conditions) -> Product:
        terms = _read((*self.mechanical, *self.both), conditions)
        return Product(terms if self.margin == 1 else (*terms, ("margin", self.margin)))

    def thermal_factor(self, conditions: Conditions) -> Product:
        return Product(_read((*self.thermal, *self.both), conditions))

    def mounting_factor(self, conditions: Conditions) -> float:
        """The thermal factors that hold however the unit is operated: position, ventilation."""
        return Product(_read((each for each in self.thermal if not each.by), conditions)).value

    def require_ambient(self, ambient_c: float) -> None:
        if self.ambient_c is None:
            return
        low, high = self.ambient_c
        if not low <= ambient_c <= high:
            limit = low if ambient_c < low else high
            raise OutsideTable(msg("the maker's range"), "ambient_c", ambient_c, limit)

    def oil_change(self, conditions: Conditions) -> OilChange:
        return next((row for row in self.oil if not row.unmet(conditions)), OilChange())


def _read(factors: Iterable[Factor], conditions: Conditions) -> tuple[tuple[str, float], ...]:
    return tuple((factor.symbol, factor.at(conditions)) for factor in factors)
