"""What runs the firmware on a bench."""

from types import SimpleNamespace
from typing import Protocol, cast

from jackguard.firmware import controller as firmware
from jackguard.firmware.controller import Controller
from jackguard.firmware.hal import Board
from jackguard.hil.benches.board import BenchBoard

# On CPython a collection walks the whole host program, and would take most of a boot's time.
vars(firmware)["gc"] = SimpleNamespace(collect=int, threshold=int)


class Crashed(Exception):
    """The firmware raised an exception, and has done what a port does then. Reset it."""


class Processor(Protocol):
    at_rest: bool
    updating: bool

    def boot(self, board: BenchBoard) -> None: ...
    def step(self) -> None:
        """One pass of the firmware's loop."""

    def halt(self) -> None:
        """Lose all that is in RAM, without running any more of the firmware."""


class CPython:
    """The firmware's own sources, in this process."""

    def __init__(self) -> None:
        self.at_rest = False
        self.updating = False
        self.controller: Controller | None = None

    def boot(self, board: BenchBoard) -> None:
        self.at_rest = self.updating = False
        try:
            self.controller = Controller(cast(Board, board))
        except Exception as error:
            raise Crashed(f"at boot: {error!r}") from error

    def step(self) -> None:
        controller = self.controller
        assert controller is not None
        try:
            controller.step()
        except Exception as error:
            controller.crash(error)
            raise Crashed(repr(error)) from error
        self.at_rest = controller.at_rest
        self.updating = controller.updating

    def halt(self) -> None:
        self.controller = None
