"""littlefs on the chip, set up as MicroPython does: for the firmware, and for an update."""

import hashlib
import os
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any

from littlefs import LittleFSError, lfs

from jackguard.hil.benches.flash import PowerCut
from jackguard.hil.campaigns.power_cuts.chip import BLOCK_BYTES, Chip
from jackguard.host.flash import spacing
from jackguard.shared import record

_FLAGS: Any = lfs.LFSFileFlag
_MODES = {
    "rb": _FLAGS.rdonly,
    "r+b": _FLAGS.rdwr,
    "wb": _FLAGS.wronly | _FLAGS.creat | _FLAGS.trunc,
}


@dataclass(frozen=True)
class Geometry:
    """From MicroPython's extmod/vfs_lfsx.c, and each port's _boot.py."""

    board: str
    blocks: int
    prog_bytes: int
    read_bytes: int = 32

    def config(self, chip: Chip) -> Any:
        return lfs.LFSConfig(
            chip,
            block_size=BLOCK_BYTES,
            block_count=self.blocks,
            read_size=self.read_bytes,
            prog_size=self.prog_bytes,
            cache_size=4 * max(self.read_bytes, self.prog_bytes),
            lookahead_size=32,
            block_cycles=100,
        )


PICO = Geometry("pico", 352, 256)
ESP32 = Geometry("esp32", 512, 32)
GEOMETRIES = (PICO, ESP32)


class Disk:
    """One mount. Implements `install.BoardFiles`. Raises PowerCut once the chip has lost power."""

    def __init__(self, geometry: Geometry, chip: Chip) -> None:
        self.geometry = geometry
        self.chip = chip
        self.handles: set[Any] = set()  # littlefs points to each until it is closed
        chip.powered = True
        self._config = geometry.config(chip)
        self._fs = lfs.LFSFilesystem()
        self.call(lfs.mount, self._config)

    @classmethod
    def formatted(cls, geometry: Geometry) -> "Disk":
        chip = Chip(geometry.blocks)
        lfs.format(lfs.LFSFilesystem(), geometry.config(chip))
        return cls(geometry, chip)

    def copy(self) -> "Disk":
        return Disk(self.geometry, self.chip.copy())

    def call(self, function: Callable[..., Any], *arguments: object) -> Any:
        try:
            if self.chip.powered:
                return function(self._fs, *arguments)
        except LittleFSError as error:
            if self.chip.powered:
                raise OSError(-error.code, os.strerror(-error.code)) from None
        raise PowerCut

    def free_blocks(self) -> int:
        return self.geometry.blocks - int(self.call(lfs.fs_size))

    def entries(self, folder: str) -> dict[str, bool]:
        handle = self.call(lfs.dir_open, "/" + folder)
        found = {}
        try:
            while entry := self.call(lfs.dir_read, handle):
                found[entry.name] = entry.type == lfs.LFSStat.TYPE_DIR
        finally:
            self.call(lfs.dir_close, handle)
        return {name: is_folder for name, is_folder in found.items() if name not in (".", "..")}

    def tree(self, folder: str) -> dict[str, bytes]:
        """Every file below a folder, by its path from there."""
        found: dict[str, bytes] = {}
        for name, is_folder in self.entries(folder).items():
            if is_folder:
                found |= {
                    f"{name}/{below}": c for below, c in self.tree(f"{folder}/{name}").items()
                }
            else:
                found[name] = self.read(f"{folder}/{name}")
        return found

    def data(self) -> dict[str, bytes]:
        """The firmware's files, by the names that it knows them by."""
        folders = self.entries("").keys() & record.FOLDERS
        found = (item for folder in folders for item in self.tree(folder).items())
        return {name: held for name, held in found if held or not spacing.is_filler(name)}

    def read(self, path: str) -> bytes:
        with closing(_File(self, path, "rb")) as file:
            return file.read()

    def sha256(self, path: str) -> bytes:
        return hashlib.sha256(self.read(path)).digest()

    def write(self, path: str, content: bytes) -> None:
        with closing(_File(self, path, "wb")) as file:
            file.write(content)

    def make_folder(self, path: str) -> None:
        self.call(lfs.mkdir, path)

    def remove(self, path: str, is_folder: bool = False) -> None:
        self.call(lfs.remove, path)

    def rename(self, old: str, new: str) -> None:
        self.call(lfs.rename, old, new)


class _File:
    def __init__(self, disk: Disk, path: str, mode: str) -> None:
        self._disk = disk
        self._handle = disk.call(lfs.file_open, path, _MODES[mode])
        disk.handles.add(self._handle)

    def seek(self, offset: int, /) -> object:
        return self._disk.call(lfs.file_seek, self._handle, offset, os.SEEK_SET)

    def read(self) -> bytes:
        size = self._disk.call(lfs.file_size, self._handle)
        return bytes(self._disk.call(lfs.file_read, self._handle, size))

    def readinto(self, into: bytearray, /) -> int:
        data = self._disk.call(lfs.file_read, self._handle, len(into))
        into[: len(data)] = data
        return len(data)

    def write(self, data: bytes | bytearray, /) -> int:
        return int(self._disk.call(lfs.file_write, self._handle, bytes(data)))

    def flush(self) -> None:
        self._disk.call(lfs.file_sync, self._handle)

    def close(self) -> None:
        self._disk.handles.discard(self._handle)
        self._disk.call(lfs.file_close, self._handle)


class LittleFiles:
    """A `hal.Files`. Call `mount` at each boot."""

    def __init__(self, disk: Disk) -> None:
        self.disk = disk

    def mount(self) -> None:
        self.disk = Disk(self.disk.geometry, self.disk.chip)
        for folder in record.FOLDERS:
            with suppress(OSError):
                self.disk.make_folder(folder)

    def open(self, name: str, mode: str) -> _File:
        return _File(self.disk, record.path(name), mode)

    def rename(self, old: str, new: str) -> None:
        self.disk.rename(record.path(old), record.path(new))
