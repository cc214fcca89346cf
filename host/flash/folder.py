"""A folder on this computer that stands for a board's file system."""

import hashlib
from pathlib import Path

from jackguard.host.errors import BadInput
from jackguard.host.flash.boardfile import BoardFile
from jackguard.host.flash.install import Release, install
from jackguard.host.language import msg


class Folder:
    def __init__(self, root: Path) -> None:
        root.mkdir(parents=True, exist_ok=True)
        self.root = root

    def entries(self, folder: str) -> dict[str, bool]:
        return {path.name: path.is_dir() for path in (self.root / folder).iterdir()}

    def read(self, path: str) -> bytes:
        return (self.root / path).read_bytes()

    def sha256(self, path: str) -> bytes:
        return hashlib.sha256(self.read(path)).digest()

    def write(self, path: str, content: bytes) -> None:
        (self.root / path).write_bytes(content)

    def make_folder(self, path: str) -> None:
        (self.root / path).mkdir()

    def remove(self, path: str, is_folder: bool) -> None:
        (Path.rmdir if is_folder else Path.unlink)(self.root / path)

    def rename(self, old: str, new: str) -> None:
        (self.root / old).replace(self.root / new)


def write_folder(root: Path, board: BoardFile) -> None:
    try:
        install(Folder(root), Release.build(board))
    except OSError as error:
        raise BadInput(msg("cannot write into {0}: {1}", root, error.strerror or error)) from None
