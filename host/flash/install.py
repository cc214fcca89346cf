"""Replaces the firmware so that a cut at any moment leaves the whole old or the whole new one.

There are two code folders. The new firmware goes into the one that is not in use, and is read
back. Then one rename replaces main.py, which names the folder and holds the pins. The old folder
goes last, since the free blocks share the wear of the flash. The data is never touched.

littlefs does not check what a file holds, so main.py checks the code and itself at each start.
"""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Protocol
from zlib import crc32

from jackguard.host.bundle import TARGETS, compile_modules
from jackguard.host.errors import BadInput, JackguardError
from jackguard.host.flash.boardfile import BoardFile
from jackguard.host.language import msg
from jackguard.shared import record

SLOTS = ("code-a", "code-b")
LAUNCHER = "main.py"
BOARD_FILE = "board.toml"
_BOOT = "boot.py"
_STAGED = "main.new"
_MARK = "# jackguard launcher, version 1, "

_HEAD = """\
{mark}{slot}, {board_mark}. Written by `jackguard flash`.
slot, expected = "/{slot}", {crcs}
"""
_BODY = """\
try:
    import micropython
    micropython.kbd_intr(-1)
except KeyboardInterrupt:
    import machine
    machine.reset()
from machine import Pin
for pin, level in {idle}:
    Pin(pin, Pin.OUT, value=level)
import binascii, os, sys
def crcs(path):
    total = 0
    for entry in os.ilistdir(path):
        if entry[1] == 0x4000:
            total += crcs(path + "/" + entry[0])
        elif entry[0].endswith(".mpy"):
            with open(path + "/" + entry[0], "rb") as file:
                crc = 0
                while piece := file.read(1024):
                    crc = binascii.crc32(piece, crc)
                total += crc
    return total
with open("/main.py", "rb") as file:
    if crcs(slot) + binascii.crc32(file.read().split(b"\\n", 2)[2]) != expected:
        raise OSError("jackguard: the firmware is damaged. Run `jackguard flash`.")
del crcs, file
sys.path.insert(0, slot)
from jackguard.firmware.ports import main, {module}
main.run({board})
"""


class BoardFiles(Protocol):
    """A board's file system. Paths are relative to its root; errors are OSError."""

    def entries(self, folder: str) -> dict[str, bool]:
        """The names in a folder, each with whether it is a folder. The root is ""."""

    def read(self, path: str) -> bytes: ...
    def sha256(self, path: str) -> bytes: ...
    def write(self, path: str, content: bytes) -> None: ...
    def make_folder(self, path: str) -> None: ...

    def remove(self, path: str, is_folder: bool) -> None:
        """Remove a file or an empty folder."""

    def rename(self, old: str, new: str) -> None:
        """Replace `new` in one step."""


@dataclass(frozen=True)
class Release:
    board: BoardFile
    code: Mapping[str, bytes]  # by path within a code folder

    @classmethod
    def build(cls, board: BoardFile) -> "Release":
        return cls(board, compile_modules(*TARGETS[board.chip.target]))

    def launcher(self, slot: str) -> bytes:
        board_class = self.board.chip.board_class
        module, board = board_class.partition(".")[0], f"{board_class}({self.board.wiring()})"
        if network := self.board.network():
            module += ", ethernet"
            board = f"ethernet.attach({board}, {self.board.model.ethernet}, {network})"
        body = _BODY.format(
            idle=list(self.board.idle_levels().items()),
            module=module,
            board=board,
        ).encode()
        modules = (content for path, content in self.code.items() if path.endswith(".mpy"))
        crcs = crc32(body) + sum(map(crc32, modules))
        board_mark = _board_mark(self.board.text.encode())
        return _HEAD.format(mark=_MARK, slot=slot, board_mark=board_mark, crcs=crcs).encode() + body


def active_slot(files: BoardFiles) -> str | None:
    """The code folder that the board starts from, if it has jackguard."""
    launcher = files.read(LAUNCHER) if LAUNCHER in files.entries("") else b""
    slot = next((slot for slot in SLOTS if launcher.startswith((_MARK + slot).encode())), None)
    if slot is None and launcher.startswith(_MARK.partition("version")[0].encode()):
        raise JackguardError(msg("a newer jackguard flashed this board. Update jackguard"))
    return slot


def installed_board_file(files: BoardFiles) -> bytes | None:
    """None for a board that was never in use. One that was must not fall back to default pins."""
    slot = active_slot(files)
    if slot and BOARD_FILE in (files.entries(slot) if slot in files.entries("") else ()):
        content = files.read(f"{slot}/{BOARD_FILE}")
        if _board_mark(content).encode() in files.read(LAUNCHER):
            return content
    if slot or any(files.entries(name) for name in files.entries("").keys() & record.FOLDERS):
        raise BadInput(
            msg("the board file on the board is missing or damaged. Give the board's with --board")
        )
    return None


def _board_mark(content: bytes) -> str:
    return msg("board file {0:08x}", crc32(content))


def install(
    files: BoardFiles, release: Release, progress: Callable[[int, int], None] | None = None
) -> str | None:
    """Returns the name under which another program's main.py was kept, if there was one.

    `progress` is told the bytes done and the total.
    """
    active = active_slot(files)
    slot = SLOTS[1] if active == SLOTS[0] else SLOTS[0]
    root = files.entries("")
    if slot in root:
        _remove_tree(files, slot)
    # Ahead of main.py: if littlefs goes back to before they were made, no "new" board starts.
    for name in record.FOLDERS:
        if name not in root:
            files.make_folder(name)
    contents = {**release.code, BOARD_FILE: release.board.text.encode()}
    paths = {PurePosixPath(slot, name): content for name, content in contents.items()}
    for folder in sorted({parent for path in paths for parent in path.parents[:-1]}):
        files.make_folder(str(folder))
    done, total = 0, sum(map(len, paths.values()))
    for path, content in paths.items():
        _write_verified(files, str(path), content)
        done += len(content)
        if progress:
            progress(done, total)
    kept = None
    if LAUNCHER in root and active is None:
        names = (f"{LAUNCHER}.{number}" for number in range(1, len(root) + 2))
        kept = next(name for name in names if name not in root)
        _write_verified(files, kept, files.read(LAUNCHER))
    _write_verified(files, _STAGED, release.launcher(slot))
    files.rename(_STAGED, LAUNCHER)
    if active is not None and active in root:
        _remove_tree(files, active)
    # While boot.py runs, a request on the service port can be taken for Ctrl-C and skip main.py.
    if _BOOT in root and _does_nothing(files.read(_BOOT)):
        files.remove(_BOOT, is_folder=False)
    return kept


def _does_nothing(script: bytes) -> bool:
    return all(line.strip()[:1] in (b"", b"#") for line in script.splitlines())


def _write_verified(files: BoardFiles, path: str, content: bytes) -> None:
    files.write(path, content)
    if files.sha256(path) != hashlib.sha256(content).digest():
        raise OSError(msg("{0} reads back different from what was written", path))


def _remove_tree(files: BoardFiles, folder: str) -> None:
    for name, is_folder in files.entries(folder).items():
        if is_folder:
            _remove_tree(files, f"{folder}/{name}")
        else:
            files.remove(f"{folder}/{name}", is_folder=False)
    files.remove(folder, is_folder=True)
