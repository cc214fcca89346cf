"""The configuration as bytes; shared/config.py gives the layout."""

import struct
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import construct as c

from jackguard.host.errors import BadInput, Refused
from jackguard.host.language import msg
from jackguard.shared import config, driveblock, forceblock, params

# How many parameters each released firmware takes, by the first version that takes more.
_RELEASED_COUNTS = {200: params.FIRST_COUNT, 300: 157}

_BODY = c.Struct(
    "version" / c.Int16ub,
    "length" / c.Int16ub,
    "parameter_count" / c.Rebuild(c.Int16ub, c.len_(c.this.params)),
    "drive_words" / c.Rebuild(c.Int16ub, c.len_(c.this.drive)),
    "name" / c.PaddedString(config.NAME_BYTES, "utf8"),
    "params" / c.Array(c.this.parameter_count, c.Int32sb),
    "drive" / c.Array(c.this.drive_words, c.Int16ub),
    "text" / c.GreedyBytes,
)


@dataclass(frozen=True)
class Image:
    name: str
    params: list[int]
    drive: list[int]
    text: str
    force: list[int] = field(default_factory=list)
    """The force block, if the parameters call for one."""

    @property
    def all_params(self) -> list[int]:
        """With the defaults of those that the tool which made it did not know."""
        return self.params + [entry.default for entry in params.PARAMETERS][len(self.params) :]


def _crc(body: bytes) -> bytes:
    return zlib.crc32(body).to_bytes(config.CRC_BYTES, "big")


def pack(image: Image) -> bytes:
    text = zlib.compress(image.text.encode(), 9)
    text += bytes(len(text) % 2)
    tables = struct.pack(f">{len(image.force)}i", *image.force)
    fixed = config.AT_PARAMETERS + 4 * len(image.params) + 2 * len(image.drive) + config.CRC_BYTES
    fixed += len(tables)
    if fixed + len(text) > config.MAX_BYTES:
        raise BadInput(
            msg(
                "the axis file takes {0} bytes compressed, and the board keeps at most {1}. "
                "Shorten its comments.",
                len(text),
                config.MAX_BYTES - fixed,
            )
        )
    body: bytes = _BODY.build(
        {
            "version": config.VERSION,
            "length": fixed + len(text),
            "name": image.name.encode()[: config.NAME_BYTES].decode(errors="ignore"),
            "params": image.params,
            "drive": image.drive,
            "text": text + tables,
        }
    )
    return body + _crc(body)


def unpack(data: bytes) -> Image:
    body, crc = data[: -config.CRC_BYTES], data[-config.CRC_BYTES :]
    if len(body) < config.AT_PARAMETERS or _crc(body) != crc:
        raise Refused(msg("the configuration that was read fails its CRC. Read it again."))
    version = int.from_bytes(body[:2], "big")
    if version > config.VERSION:
        raise Refused(
            msg("the configuration has format {0}, which is newer. Update jackguard.", version)
        )
    try:
        fields = _BODY.parse(body)
        text = zlib.decompressobj().decompress(fields.text, 1_000_000).decode()
    except (c.ConstructError, zlib.error, UnicodeError) as error:
        raise Refused(
            msg("the configuration holds no axis file ({0}). Push it again.", error)
        ) from error
    tables = fields.text[-4 * forceblock.WORDS :] if _has_force(data) else b""
    force = [word for (word,) in struct.iter_unpack(">i", tables[: len(tables) // 4 * 4])]
    return Image(fields.name, list(fields.params), list(fields.drive), text, force)


def _has_force(data: bytes) -> bool:
    at = config.AT_PARAMETER_COUNT
    count = int.from_bytes(data[at : at + 2], "big")
    at = config.AT_PARAMETERS + 4 * params.FORCE_PARTS
    return count > params.FORCE_PARTS and any(data[at : at + 4])


def needs_room(data: bytes) -> bool:
    """It uses a part of the firmware that a classic ESP32 cannot hold."""
    at = config.AT_PARAMETER_COUNT
    at = config.AT_PARAMETERS + 4 * int.from_bytes(data[at : at + 2], "big")
    return int.from_bytes(data[at : at + 2], "big") == driveblock.WITH_IO or _has_force(data)


def with_params(data: bytes, values: Mapping[int, int]) -> bytes:
    image = unpack(data)
    return pack(replace(image, params=[values.get(n, old) for n, old in enumerate(image.params)]))


def for_firmware(data: bytes, firmware: int) -> bytes:
    """The configuration as a board with this firmware takes it."""
    count = next((n for newer, n in _RELEASED_COUNTS.items() if firmware < newer), None)
    if count is None:
        return data
    image = unpack(data)
    for number, value in list(enumerate(image.params))[count:]:
        entry = params.PARAMETERS[number]
        if entry.essential and value != entry.default:
            raise Refused(
                msg(
                    "the board's firmware is too old for this axis: it lacks {0} ({1}). Run "
                    "`jackguard flash`, then send it again.",
                    entry.name,
                    msg(entry.meaning),
                )
            )
    if image.drive[:1] == [driveblock.WITH_IO]:
        raise Refused(
            msg(
                "the board's firmware is too old for I/O modules and Modbus TCP. Run `jackguard "
                "flash --axis`, then send it again."
            )
        )
    if count > params.FIRST_COUNT:
        return pack(replace(image, params=image.params[:count]))
    drive = image.drive[: driveblock.FIRST_WORDS]
    gap_ms = image.drive[driveblock.GAP_MS] if drive != image.drive else 0
    if gap_ms > driveblock.USUAL_GAP_MS or drive[:1] == [driveblock.WIDER_FORMAT]:
        raise Refused(
            msg(
                "the board's firmware is too old for this drive: it lacks coils, "
                "commands.repeat_run and line.gap_ms. Run `jackguard flash`, then send it again."
            )
        )
    return pack(replace(image, drive=drive, params=image.params[: params.FIRST_COUNT]))
