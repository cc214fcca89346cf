"""What the work puts on each jack. A force is positive where it pushes toward position 0."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise


@dataclass(frozen=True)
class Workpiece:
    """Something elastic in the way: it pushes back once the axis has passed `at_mm`."""

    at_mm: float
    n_per_mm: float
    direction: int = 1  # of the move that meets it

    def force_n(self, position_mm: float) -> float:
        pressed_mm = max(0.0, self.direction * (position_mm - self.at_mm))
        return self.direction * self.n_per_mm * pressed_mm


@dataclass(frozen=True)
class Load:
    weight_n: float  # negative if it pushes up
    drag_n: float = 0.0  # resists either direction, and drives nothing
    workpiece: Workpiece | None = None
    curve: Callable[[float], float] | None = None  # more force, by the position in mm
    shape: tuple[tuple[float, float], ...] = ()  # (mm, share) of weight and drag, as in a linkage
    seat: Workpiece | None = None

    @property
    def working_n(self) -> float:
        return abs(self.weight_n) + self.drag_n

    @property
    def varies(self) -> bool:
        return bool(self.workpiece or self.curve or self.shape or self.seat)

    def share(self, position_mm: float) -> float:
        if not self.shape:
            return 1.0
        for (low_mm, low), (high_mm, high) in pairwise(self.shape):
            if position_mm <= high_mm:
                return low + (high - low) * max(position_mm - low_mm, 0) / (high_mm - low_mm)
        return self.shape[-1][1]

    def dragging_n(self, position_mm: float) -> float:
        return self.drag_n and self.drag_n * abs(self.share(position_mm))

    def standing_n(self, position_mm: float) -> float:
        force_n = self.weight_n * self.share(position_mm)
        if self.seat:
            force_n += self.seat.force_n(position_mm)
        if self.workpiece:
            force_n += self.workpiece.force_n(position_mm)
        return force_n + self.curve(position_mm) if self.curve else force_n
