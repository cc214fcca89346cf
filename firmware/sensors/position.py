"""The position, and the shape of anything that measures it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

from jackguard.shared import params, record

if TYPE_CHECKING:
    from array import array

    class Heading(Protocol):
        direction: int

    class Run(Protocol):
        """What a source that cannot do without the command may know of it."""

        speed_um_s: int

        @property
        def move(self) -> Heading: ...
        def under_way(self) -> bool: ...
        def turning(self) -> bool: ...


_FARTHEST_UM = 0x8000000  # noise on a loose wire can count for ever


class PositionSource:
    """A kind of source fills in `step` and `position_at`; `parts` picks one."""

    run: Run
    failed_ms = 0  # not 0 while its signal is broken

    def __init__(self, p: array[int], words: array[int], count_um: int) -> None:
        self.words = words
        self.count_um = count_um  # its resolution, rounded up
        # What may count at a standstill. One dead encoder channel still counts one to and fro.
        self.noise_um = max(2 * count_um, p[params.NOISE_UM])
        self.step_um = 0  # travel in the last tick, up positive

    def step(self) -> None:
        """Each control tick: set `step_um`, and `shift` by it."""
        raise NotImplementedError

    def position_at(self, count: int) -> int:
        """Where the axis was at a recent count of the board's counter."""
        raise NotImplementedError

    def position_um(self) -> int:
        return self.words[record.POSITION_UM]

    def shift(self, distance_um: int) -> None:
        position_um = self.words[record.POSITION_UM] + distance_um
        if -_FARTHEST_UM < position_um < _FARTHEST_UM:
            self.words[record.POSITION_UM] = position_um
