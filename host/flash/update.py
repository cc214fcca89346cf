"""An update from start to end: take the board over, install, restart, and see it answer."""

import errno
import time
from collections.abc import Callable
from dataclasses import dataclass

from jackguard.host.axis import Axis
from jackguard.host.errors import BadInput, NoAnswer, Refused
from jackguard.host.flash import advice, install, spacing
from jackguard.host.flash.boardfile import BoardFile, load_board, parse_board
from jackguard.host.flash.chips import CHIPS, Chip
from jackguard.host.flash.repl import BAUD, Repl, System
from jackguard.host.language import msg
from jackguard.host.link.client import Client, connect
from jackguard.host.link.readings import Snapshot
from jackguard.host.text import decode

_MPY_FORMAT = (6, 3)  # what our mpy-cross writes
_START_PATIENCE = 10  # a start may take this many times as long as an answer


@dataclass(frozen=True)
class Flashed:
    board: BoardFile
    kept_main: str | None  # the new name of another program's main.py
    snapshot: Snapshot  # from the new firmware


@dataclass(frozen=True)
class Update:
    port: str
    board: BoardFile | None = None  # None keeps the board's own, or takes the chip's default
    unit: int = 1  # of the firmware that runs now
    patience_s: float = 2.0
    axis: Axis | None = None  # what a board that is not given must be able to run

    def run(self, progress: Callable[[int, int], None] | None = None) -> Flashed:
        if self.port.startswith("tcp://"):
            raise BadInput(msg("a board is flashed through its USB port, not through a gateway"))
        repl = self._take_over()
        try:
            board = self._choose_board(repl)
            kept_main = install.install(repl, install.Release.build(board), progress)
            spacing.space_out(repl)
        except OSError as error:
            cause = (
                msg("its flash is full; remove other files")
                if error.errno == errno.ENOSPC
                else error
            )
            raise NoAnswer(
                msg(
                    "the update of {0} broke off: {1}. The board keeps a whole firmware, if it "
                    "had one, and its data. Run `jackguard flash` again",
                    self.port,
                    cause,
                )
            ) from None
        finally:
            repl.restart()
        return Flashed(board, kept_main, self._await_start(board.settings.bus.unit))

    def _connect(self, unit: int) -> Client:
        return connect(
            self.port,
            unit,
            baud=BAUD,
            parity="N",
            timeout_s=self.patience_s / 4,
            patience_s=self.patience_s,
        )

    def _take_over(self) -> Repl:
        # Opened first for its error, which names the cause.
        self._connect(self.unit).close()
        # Three rounds outlast a firmware that keeps crashing, until it gives up.
        for _ in range(3):
            if repl := Repl.enter(self.port, self.patience_s / 2):
                return repl
            try:
                with self._connect(self.unit) as axis:
                    if axis.status().in_motion:
                        raise Refused(msg("the axis is moving. Stop it, then flash"))
                    axis.update()
            except NoAnswer:
                pass  # Also when it hands over before it has told us so.
            # It saves first. A request must not follow: the prompt would take it for Ctrl-D.
            time.sleep(self.patience_s / 4)
            if repl := Repl.enter(self.port, self.patience_s / 2):
                return repl
        raise NoAnswer(
            msg(
                "{0} shows neither MicroPython's prompt nor a controller at address {1}. Use the "
                "board's own USB port, give its --unit, or install MicroPython on it first",
                self.port,
                self.unit,
            )
        )

    def _choose_board(self, repl: Repl) -> BoardFile:
        chip = _supported_chip(repl.system())
        board = self.board
        if board is None:
            stored = install.installed_board_file(repl)
            source = msg("the board file on the board")
            board = (
                parse_board(decode(stored), source) if stored else load_board(chip.default_board)
            )
            board = advice.board_for(self.axis, board) if self.axis else board
        if board.chip is not chip:
            raise BadInput(
                msg(
                    "{0} is for the {1}, and {2} is an {3}. Nothing was changed",
                    board.source,
                    board.chip.name,
                    self.port,
                    chip.name,
                )
            )
        require_image(board, repl)
        return board

    def _await_start(self, unit: int) -> Snapshot:
        deadline = time.monotonic() + _START_PATIENCE * self.patience_s
        while time.monotonic() < deadline:
            # A request that arrives before main.py runs could be taken for Ctrl-C.
            time.sleep(min(self.patience_s, 2.0))
            try:
                with self._connect(unit) as axis:
                    snapshot = axis.snapshot()
            except NoAnswer:
                continue
            if snapshot.status.state != "boot":
                return snapshot
        raise NoAnswer(
            msg(
                "the firmware is installed and verified, but does not answer on {0}. Switch the "
                "board off and on, and run `jackguard scan`: its port may have a new name. An "
                "ESP32-S3 answers only on its UART socket. A board with an output that reads as "
                "on does not start: a terminal program on this port shows the pin",
                self.port,
            )
        )


def require_image(board: BoardFile, repl: Repl) -> None:
    image = board.image
    if image is None:
        return
    machine = repl.system().machine
    if not (
        machine.casefold().startswith(image.machine.casefold())
        and (image.most_disk_kb is None or repl.disk_kb() <= image.most_disk_kb)
        and repl.knows_pin(image.pin)
    ):
        raise Refused(
            msg(
                'this MicroPython, for a "{0}", does not fit the {1}: {2}. Install the latest '
                "image {3} from micropython.org. Nothing was changed",
                machine,
                board.model.title,
                image.reason,
                image.download,
            )
        )


def _supported_chip(system: System) -> Chip:
    name = system.machine.rpartition(" ")[2].replace("-", "")
    chip = next((chip for chip in CHIPS.values() if chip.name.replace("-", "") == name), None)
    if chip is None:
        raise Refused(
            msg(
                'the board is a "{0}"; jackguard needs an RP2040, an RP2350 on its Arm cores, an '
                "ESP32 or an ESP32-S3",
                system.machine,
            )
        )
    found, oldest = (".".join(map(str, v)) for v in (system.version, chip.oldest_micropython))
    if system.version < chip.oldest_micropython:
        raise Refused(
            msg("the board has MicroPython {0}. Install {1} or later on it", found, oldest)
        )
    if system.mpy_format != _MPY_FORMAT:
        raise Refused(
            msg(
                "MicroPython {0} cannot load this jackguard's code. Update jackguard, or install "
                "MicroPython {1}",
                found,
                oldest,
            )
        )
    if not system.on_littlefs:
        raise Refused(
            msg(
                "the board's file system is not littlefs 2, so a power cut could destroy it. "
                "Erase its flash and install MicroPython again"
            )
        )
    return chip
