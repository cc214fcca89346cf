"""Gives the two files that every save writes a directory block of their own.

A directory that outgrows its block goes on in a second one (littlefs, DESIGN.md, "Directories").
So empty spacers fill the first, and are removed again. The files keep their paths.

- The record then shares its block with few other entries, so more saves fit between two erases.
- littlefs moves a busy block now and then, and notes that in the block that leads to it. A flipped
  bit there undoes all later notes. If the root held the notes of both record and tally, the two
  could go back together, and still agree.
"""

from jackguard.host.flash.install import BoardFiles
from jackguard.shared import record

# A directory is sorted by name. This file stays at the end of the first block of `data`, so that
# the firmware's files from "annex" to "line" are made there.
_END = "pad"
# By the busy file: spacers that sort ahead of it, more than a block of 4,096 bytes holds.
_SPACERS = {
    name: [f"{letter}{number:0200}" for number in range(21)]
    for name, letter in (("record", "q"), ("tally", "a"))
}
_DRAFT = ".new"  # on a new board it holds the second block; the first save renames it


def is_filler(name: str) -> bool:
    return name == _END or any(name in (*s, busy + _DRAFT) for busy, s in _SPACERS.items())


def space_out(files: BoardFiles) -> None:
    files.write(record.path(_END), b"")
    for name, spacers in _SPACERS.items():
        folder = record.path(name).partition("/")[0]
        if name not in files.entries(folder):
            files.write(record.path(name + _DRAFT), b"")
        for spacer in spacers:
            files.write(f"{folder}/{spacer}", b"")
        for spacer in spacers:
            files.remove(f"{folder}/{spacer}", is_folder=False)
