"""The Pico's file system as a flash image."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from littlefs import LittleFS, UserContext

from jackguard.host.flash.boardfile import BoardFile
from jackguard.host.flash.folder import Folder
from jackguard.host.flash.install import Release, install

OFFSET = 0xA0000
_BLOCK_BYTES = 4096
_BLOCKS = 352
SIZE = _BLOCK_BYTES * _BLOCKS


def _disk(image: bytes, **options: int) -> Any:
    return LittleFS(
        UserContext(buffer=bytearray(image)),
        block_size=_BLOCK_BYTES,
        block_count=_BLOCKS,
        prog_size=256,
        mount=False,
        **options,
    )


def pack(files: Mapping[str, bytes]) -> bytes:
    disk = _disk(b"\xff" * SIZE, disk_version=0x00020000)
    disk.format()
    disk.mount()
    for path, content in files.items():
        if "/" in path:
            disk.makedirs(path.rpartition("/")[0], exist_ok=True)
        with disk.open(path, "wb") as file:
            file.write(content)
    return bytes(disk.context.buffer)


def unpack(image: bytes) -> dict[str, bytes]:
    disk = _disk(image)  # of any version: MicroPython raises it with its first write
    disk.mount()
    files = {}
    for folder, _, names in disk.walk("/"):
        for name in names:
            path = f"{folder}/{name}".lstrip("/")
            with disk.open(path, "rb") as file:
                files[path] = file.read()
    return files


def flashed(board: BoardFile) -> dict[str, bytes]:
    """What `jackguard flash` leaves on a bare board."""
    return installed(Release.build(board))


def installed(release: Release) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        install(Folder(root), release)
        paths = (path for path in sorted(root.rglob("*")) if path.is_file())
        return {path.relative_to(root).as_posix(): path.read_bytes() for path in paths}
