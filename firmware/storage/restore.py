"""Another board's record, taken over together with its configuration. Loaded on demand.

The record goes to a file of its own before the configuration is committed. The file names that
commit, so a boot after a power cut finishes the restore if the commit happened, and only then.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware import pack
from jackguard.firmware.storage import files
from jackguard.shared import codes, faults, record
from jackguard.shared.crc import crc16

if TYPE_CHECKING:
    from jackguard.firmware.hal import Files
    from jackguard.firmware.storage.latch import Latch
    from jackguard.firmware.storage.state import State

_NAME = "restore"
_END = record.RESTORE_BYTES - 2
# A boot sets or clears these by what it finds on this board.
_OF_THE_BOARD = (faults.PARAMETERS_DAMAGED, faults.FORMAT_NEWER)


def check(block: bytearray) -> int:
    """Returns a codes.RESULT_*."""
    if pack.get16(block, 0) > record.VERSION:
        return codes.RESULT_FORMAT_NEWER
    if pack.get16(block, 0) != record.VERSION or crc16(block, 0, _END) != pack.get16(block, _END):
        return codes.RESULT_DAMAGED
    for word in range(record.MAIN_WORDS):
        if not pack.fits31(block, 2 + 4 * word) or (
            word < record.PUBLIC and _word(block, word) < 0
        ):
            return codes.RESULT_DAMAGED
    return codes.RESULT_ACCEPTED


def _word(block: bytearray, word: int) -> int:
    return pack.get32(block, 2 + 4 * word)


def announce(folder: Files, block: bytearray, state: State, config_crc: int) -> None:
    """Between the save that opens a commit and its new configuration. Raises OSError."""
    pack.put32(block, 2 + 4 * record.SAVES, state.words[record.SAVES])
    pack.put32(block, 2 + 4 * record.LAST_EVENT, config_crc)
    pack.put16(block, _END, crc16(block, 0, _END))
    files.replace(folder, _NAME, block)


def finish(folder: Files, state: State, latch: Latch, config_crc: int) -> int:
    """Take over the record that was announced for this commit. Wear, faults and bars only grow.

    Returns the load-weighted travel that it added, in m, or -1 if there is no such record.
    """
    words = state.words
    block = bytearray(record.RESTORE_BYTES)
    files.read(folder, _NAME, block)
    if (
        check(block)
        or _word(block, record.SAVES) != words[record.SAVES]
        or _word(block, record.LAST_EVENT) != config_crc
    ):
        return -1
    for fault in range(faults.COUNT):
        latched = _word(block, record.FAULTS_0 + (fault >> 4)) >> (fault & 15) & 1
        if latched and fault not in _OF_THE_BOARD:
            latch.set(fault)
    added_m = max(_word(block, record.WORK_M) - words[record.WORK_M], 0)
    flags = _word(block, record.FLAGS)
    if _word(block, record.WEAR_NM) >= words[record.WEAR_NM]:
        state.put(record.WEAR_MEASURED, flags & record.WEAR_MEASURED != 0)
        words[record.GAP_ANCHOR_UM] = max(-1, min(_word(block, record.GAP_ANCHOR_UM), 100_000))
        words[record.GAP_EXTRA_UM] = max(0, min(_word(block, record.GAP_EXTRA_UM), 100_000))
    for word in range(record.POWERED_S, record.PUBLIC):
        least = words[word] if word == record.WEAR_NM or word == record.CLOCK_MIN else 0
        words[word] = max(least, _word(block, word))
    words[record.WORK_UM] %= 1_000_000
    for word in (record.BOUND_UP_UM, record.BOUND_DOWN_UM):
        words[word] = words[word] or _word(block, word)
    state.put(flags & record.CARRIED_FLAGS, True)
    state.set_homed(False)
    return added_m
