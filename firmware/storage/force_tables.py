"""Reads the force block (shared/forceblock.py) from a configuration."""

from __future__ import annotations

from array import array
from typing import TYPE_CHECKING

from jackguard.firmware import pack
from jackguard.shared import config, forceblock

if TYPE_CHECKING:
    from jackguard.firmware.storage.config_file import Config


def with_tables(active: Config) -> array[int]:
    """The parameters, and behind them the force block."""
    p = array("i", bytes(4 * (forceblock.FIRST + forceblock.WORDS)))
    at = len(active.image) - config.CRC_BYTES - 4 * len(p)
    for number in range(len(p)):
        if number < forceblock.FIRST:
            p[number] = active.p[number]
            continue
        most = forceblock.MOST_SETTING if number < forceblock.LOAD else forceblock.MOST_SHARE
        high = pack.get16(active.image, at + 4 * number) & most >> 16
        p[number] = high << 16 | pack.get16(active.image, at + 4 * number + 2)
    return p
