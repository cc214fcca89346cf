"""Keeps the tally out of reach of a flipped bit that takes the record back.

littlefs moves a busy directory to other blocks, and notes each move in the root. A flipped bit
there undoes all later notes, so record and tally could go back together, and still agree.

A directory that outgrows its block goes on in a second one, whose moves are noted in the first
(littlefs, DESIGN.md, "Directories"). So spacers fill the tally's first block, and are removed
again. The files stay in the second, under their names, where any firmware finds them.
"""

from jackguard.host.flash.install import BoardFiles
from jackguard.shared import record

# More than a block of 4,096 bytes holds. They sort ahead of the firmware's files.
SPACERS = tuple(f"{number:0200}" for number in range(21))
# On a new board it holds the second block. The first save writes it, and renames it.
FIRST_DRAFT = "tally.new"


def set_apart(files: BoardFiles) -> None:
    folder = record.path("tally").partition("/")[0]
    if "tally" not in files.entries(folder):
        files.write(f"{folder}/{FIRST_DRAFT}", b"")
    for name in SPACERS:
        files.write(f"{folder}/{name}", b"")
    for name in SPACERS:
        files.remove(f"{folder}/{name}", is_folder=False)
