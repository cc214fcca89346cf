"""The flash of a board that has been commissioned and homed, without the running that takes."""

import struct
from typing import TYPE_CHECKING

from jackguard.firmware.hal import Files
from jackguard.hil.benches.flash import MemoryFiles
from jackguard.hil.benches.stepping import Stepper
from jackguard.hil.benches.stream import bench_client
from jackguard.hil.from_axis import make_rig
from jackguard.hil.memo import once_per_object
from jackguard.host.plan import compile_axis
from jackguard.shared import crc, record

if TYPE_CHECKING:
    from jackguard.host.axis import Axis

_RECORD = struct.Struct(f">H{record.MAIN_WORDS}i{record.HISTORIES}s")


def record_words(stored: bytes) -> list[int]:
    """The words of a stored record, to be indexed with the names in shared/record.py."""
    return list(_RECORD.unpack_from(stored)[1:-1])


def with_record_words(stored: bytes, changes: dict[int, int]) -> bytes:
    """A stored record with some words replaced, and its CRC made good."""
    version, *words, histories = _RECORD.unpack_from(stored)
    for index, value in changes.items():
        words[index] = value
    body = _RECORD.pack(version, *words, histories)
    return body + crc.crc16(body, 0, len(body)).to_bytes(2, "big")


def vouched(stored: dict[str, bytes]) -> dict[str, bytes]:
    """The same files, with a tally that agrees with their record and configuration."""
    words = record_words(stored["record"])
    tally = [0] * record.TALLY_WORDS
    tally[record.TALLY_SAVES] = words[record.SAVES]
    tally[record.TALLY_LAST_EVENT] = words[record.LAST_EVENT]
    tally[record.TALLY_CONFIG] = int.from_bytes(stored["config"][-4:], "big") & 0xFFFFFFF
    body = struct.pack(f">H{record.TALLY_WORDS}i", record.VERSION, *tally)
    return stored | {"tally": body + crc.crc16(body, 0, len(body)).to_bytes(2, "big")}


def provision(axis: "Axis", files: Files, words: dict[int, int] | None = None) -> None:
    """Fill `files`. The firmware commits the parameters itself; only the position is put in,
    and any other `words` of the record."""
    stored = _commissioned(axis)
    stored = vouched(stored | {"record": with_record_words(stored["record"], words or {})})
    for name, content in stored.items():
        file = files.open(name, "wb")
        file.write(bytearray(content))
        file.close()


@once_per_object
def _commissioned(axis: "Axis") -> dict[str, bytes]:
    image = compile_axis(axis, axis.folder)
    files = MemoryFiles()
    with Stepper(make_rig(axis), files) as bench:
        bench_client(bench, bench.bus, None).push(image)
        bench.run(2.0)
    stored = files.stored["record"]
    homed = {
        record.FLAGS: record_words(stored)[record.FLAGS] | record.HOMED,
        record.POSITION_UM: round(500 * axis.stroke_mm),
    }
    return files.stored | {"record": with_record_words(stored, homed)}
