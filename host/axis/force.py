"""The axis file's curves of force over position, and its seat."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from jackguard.host.language import msg
from jackguard.host.tomlfile import Section

Points = Sequence[tuple[float, float]]


def _runs_upward(points: Points) -> Points:
    if any(next_mm <= mm for (mm, _), (next_mm, _) in pairwise(points)):
        raise ValueError(msg("the position must rise from point to point, as in [[mm, kN], ...]"))
    return points


_Point = tuple[Annotated[float, Field(ge=0, le=10000)], Annotated[float, Field(ge=-5000, le=5000)]]
ForceCurve = Annotated[tuple[_Point, ...], AfterValidator(_runs_upward)]


def value_at(points: Points, mm: float) -> float:
    """Straight between the points, and level beyond them."""
    after = bisect_right(points, mm, key=lambda point: point[0])
    if not 0 < after < len(points):
        return points[min(after, len(points) - 1)][1]
    (low_mm, low), (high_mm, high) = points[after - 1], points[after]
    return low + (high - low) * (mm - low_mm) / (high_mm - low_mm)


def values_within(points: Points, low_mm: float, high_mm: float) -> list[float]:
    """The highest and the lowest value of that stretch are among these."""
    inside = [value for mm, value in points if low_mm < mm < high_mm]
    return [value_at(points, low_mm), *inside, value_at(points, high_mm)]


class SeatSection(Section):
    end: Literal["lower", "upper"] = Field(description=msg("The end that is reached by force"))
    position_mm: float = Field(
        ge=0, le=10000, description=msg("Where the axis first touches the seat")
    )
    force_kn: float = Field(
        gt=0,
        le=2000,
        description=msg("Force in each screw once it is seated, the working load included"),
    )
    window_mm: float = Field(
        default=5,
        ge=1,
        le=500,
        description=msg("The seat may be met so much earlier or later. Creep speed begins there"),
    )
    stiffness_kn_per_mm: float | None = Field(
        default=None,
        ge=0.001,
        le=10000,
        description=msg(
            "Of seat and frame, per jack. Default: anything that takes the rated load in 5 to 50 mm"
        ),
    )
    unseat_kn: float | None = Field(
        default=None,
        gt=0,
        le=5000,
        description=msg(
            "Force that may be needed to leave the seat. Default: 1.3 times `force_kn`, or what "
            "the jack bears"
        ),
    )
    unseat_mm: float = Field(
        default=5, ge=0.5, le=500, description=msg("So far from the seat that force is allowed")
    )

    @property
    def way(self) -> int:
        return 1 if self.end == "upper" else -1
