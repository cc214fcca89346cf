"""Reading and replacing a whole one."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from jackguard.firmware.hal import File, Files

# What loading a file found.
SOUND = 0
MISSING = -1
DAMAGED = -2
NEWER = -3

_ENOENT = 2
_ENOSPC = 28


def is_missing(error: OSError) -> bool:
    return bool(error.args) and error.args[0] == _ENOENT


def read(files: Files, name: str, into: bytearray, offset: int = 0) -> int:
    """The number of bytes read, MISSING or DAMAGED."""
    try:
        file = files.open(name, "rb")
        try:
            file.seek(offset)
            return file.readinto(into)
        finally:
            file.close()
    except OSError as error:
        return MISSING if is_missing(error) else DAMAGED


def write(file: File, offset: int, data: bytearray) -> None:
    file.seek(offset)
    if file.write(data) != len(data):
        raise OSError(_ENOSPC)


def write_into(files: Files, name: str, offset: int, data: bytearray) -> None:
    """The rest of the file stays as it is."""
    try:
        file = files.open(name, "r+b")
    except OSError as error:
        if not is_missing(error):
            raise
        file = files.open(name, "wb")
    try:
        write(file, offset, data)
    finally:
        file.close()


def replace(files: Files, name: str, data: bytearray) -> None:
    """Opening a file for writing may leave it empty, so write beside it and rename."""
    file = files.open(name + ".new", "wb")
    try:
        write(file, 0, data)
    finally:
        file.close()
    files.rename(name + ".new", name)
