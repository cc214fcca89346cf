"""Runs the controller on a real board. Returning from here leaves the board at the REPL."""

import gc
from typing import TYPE_CHECKING

import micropython

from jackguard.firmware.ports.frames import lend

if TYPE_CHECKING:
    from jackguard.firmware.controller import Controller
    from jackguard.firmware.hal import RealBoard

# A firmware that keeps failing must leave the USB port alone for long enough to be replaced.
_TRIES = 3
_SETTLED_MS = 10_000
_TRACEBACK_BYTES = 128  # so that a full heap still leaves the place of the error
# What lasts must fill the gaps that loading leaves, or the free heap ends up in crumbs.
_BOOT_GARBAGE_BYTES = 32_768


def run(board: "RealBoard") -> None:
    starts = board.failed_starts() + 1
    if starts > _TRIES:
        _hand_over(board)
        print("jackguard: the watchdog ended the last starts. Run `jackguard flash`.")
        return
    board.set_failed_starts(starts)
    controller = None
    micropython.alloc_emergency_exception_buf(_TRACEBACK_BYTES)
    gc.threshold(_BOOT_GARBAGE_BYTES)  # until the axis is built
    try:
        # Imported here, under the watchdog.
        from jackguard.firmware.controller import Controller

        controller = Controller(board)
        gc.collect()
        started_ms = board.ticks_ms()
        moving = False
        while not controller.updating:
            controller.step()
            if board.moving != moving:
                moving = board.moving
                lend(moving)
            if starts and (board.ticks_ms() - started_ms) & 0x3FFFFFFF > _SETTLED_MS:
                starts = 0
                board.set_failed_starts(0)
    except BaseException as error:
        board.switch_off()
        _record(controller, error)
        if starts == _TRIES:
            _hand_over(board)
            raise
        board.restart()
    _hand_over(board)


def _record(controller: "Controller | None", error: BaseException) -> None:
    try:
        if controller is not None:
            controller.crash(error)
    except Exception:
        # The marker written before each move tells the next boot what it has to know.
        pass


def _hand_over(board: "RealBoard") -> None:
    board.switch_off()
    board.set_failed_starts(0)
    board.release_watchdog()
