"""The order of an update. The controller is the real one; a folder stands for its prompt."""

import errno
import time
from types import SimpleNamespace

import pytest

from jackguard.host.errors import BadInput, NoAnswer, Refused
from jackguard.host.flash import install, update
from jackguard.host.flash.boardfile import load_board
from jackguard.host.flash.folder import Folder
from jackguard.host.flash.repl import System
from jackguard.shared import codes
from support.bench import ready_bench

PICO = System("Raspberry Pi Pico with RP2040", (1, 25), (6, 3), True)


class Board(Folder):
    def __init__(self, root):
        super().__init__(root)
        self.bench = ready_bench()
        self.found = PICO
        self.restarts = 0

    def enter(self, port, patience_s):
        self.bench.run(patience_s)
        # The bench restarts a controller that has handed over.
        return self if self.bench.board.reset_cause == codes.RESET_SOFTWARE else None

    def system(self):
        return self.found

    def restart(self):
        self.restarts += 1


@pytest.fixture
def board(tmp_path, monkeypatch):
    board = Board(tmp_path)
    monkeypatch.setattr(update, "Repl", board)
    monkeypatch.setattr(update, "connect", lambda *_, **__: board.bench.client("service"))
    monkeypatch.setattr(
        update, "time", SimpleNamespace(sleep=board.bench.run, monotonic=time.monotonic)
    )
    monkeypatch.setattr(install, "compile_modules", lambda *_: {"jackguard/a.mpy": b"code"})
    return board


def test_a_running_board_hands_over_and_keeps_its_pins_and_position(board):
    before = board.bench.client().status()
    install.install(board, install.Release.build(load_board("pico-terminal")))
    flashed = update.Update("COM5").run()
    assert install.active_slot(board) == "code-b"
    assert flashed.board.wiring() == load_board("pico-terminal").wiring()
    assert flashed.snapshot.status.position_mm == before.position_mm
    assert "update" in [event.name for event in board.bench.client().events().events]


def test_an_update_spaces_the_data_out(board):
    update.Update("COM5").run()
    assert board.entries("data").keys() == {"pad", "record.new"}
    assert board.entries("tally").keys() == {"tally.new"}


def test_a_moving_axis_is_refused_and_left_to_move(board):
    board.bench.machine.panel.press("up")
    board.bench.run(1.5)
    with pytest.raises(Refused, match="the axis is moving"):
        update.Update("COM5").run()
    assert board.bench.machine.moving and not board.entries("")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"machine": "Raspberry Pi Pico2 with RP2350-RISCV"}, "RP2350 on its Arm cores"),
        ({"machine": "ESP32C3 module with ESP32C3"}, "an ESP32 or an ESP32-S3"),
        ({"machine": "Generic ESP32S3 module with ESP32S3"}, "Install 1.26 or later"),
        ({"machine": "Generic ESP32S3 module with ESP32-S3"}, "Install 1.26 or later"),
        ({"machine": "Generic ESP32 module with ESP32"}, "Install 1.26 or later"),
        ({"version": (1, 24)}, "Install 1.25 or later"),
        ({"mpy_format": (7, 0)}, "cannot load"),
        ({"on_littlefs": False}, "not littlefs"),
    ],
)
def test_an_unfit_board_is_refused_and_restarted_unchanged(board, change, message):
    board.found = PICO._replace(**change)
    with pytest.raises(Refused, match=message):
        update.Update("COM5").run()
    assert board.restarts == 1 and not board.entries("")


def test_a_board_file_for_the_other_chip_changes_nothing(board):
    with pytest.raises(BadInput, match="esp32 is for the ESP32, and COM5 is an RP2040"):
        update.Update("COM5", load_board("esp32")).run()
    assert board.restarts == 1 and not board.entries("")


def test_a_full_flash_is_named(board, monkeypatch):
    def full(path, content):
        raise OSError(errno.ENOSPC, path)

    monkeypatch.setattr(board, "write", full)
    with pytest.raises(NoAnswer, match="its flash is full"):
        update.Update("COM5").run()
    assert board.restarts == 1


def test_a_silent_port_names_the_remedies(board):
    board.bench.power_off()
    with pytest.raises(NoAnswer, match="prompt nor a controller at address 1"):
        update.Update("COM5").run()
