"""The configuration: staged, checked, stored and active."""

from __future__ import annotations

from array import array
from binascii import crc32
from typing import TYPE_CHECKING, cast

from jackguard.firmware import pack
from jackguard.firmware.storage import files
from jackguard.shared import (
    codes,
    config,
    driveblock,
    forceblock,
    ioblock,
    params,
    record,
    signals,
    validate,
)

if TYPE_CHECKING:
    from jackguard.firmware.hal import Board

_NAME = "config"
_GROWTH_BYTES = 128  # a changed configuration may be so much longer, and needs no new buffer
# An axis runs without its buttons, but not without an input that protects it.
_OPTIONAL_INPUTS = signals.IN_UP | signals.IN_DOWN | signals.IN_RESET | signals.IN_SERVICE


def drive_fits(board: Board, block: array[int]) -> bool:
    """True if the board has the line, or the pins, that this drive needs."""
    if block[driveblock.KIND] == driveblock.KIND_MODBUS:
        return board.drive is not None
    needed = signals.OUT_FORWARD | signals.OUT_REVERSE
    speed = (
        block[driveblock.KIND] == driveblock.KIND_CONTACTOR or board.features & signals.HAS_SPEED
    )
    return board.fitted_outputs & needed == needed and speed != 0


class Config:
    """One image, decoded. Use it only if `result` is codes.RESULT_ACCEPTED."""

    def __init__(self, board: Board, data: bytearray, p: array[int]) -> None:
        """It keeps `data`, and fills `p`."""
        self.data = data
        self.p = p
        self.bad_parameter = 0
        self.result = self._decode(data)
        if self.result == codes.RESULT_ACCEPTED:
            self.result = self._check(board)

    def _decode(self, data: bytearray) -> int:
        size = pack.get16(data, config.AT_LENGTH)
        end = size - config.CRC_BYTES
        if size & 1 or not config.AT_PARAMETERS <= end <= len(data) - config.CRC_BYTES:
            return codes.RESULT_DAMAGED
        if crc32(memoryview(data)[:end]).to_bytes(4, "big") != data[end:size]:
            return codes.RESULT_DAMAGED
        if pack.get16(data, 0) > config.VERSION:
            return codes.RESULT_FORMAT_NEWER
        drive_words = pack.get16(data, config.AT_DRIVE_WORDS)
        count = pack.get16(data, config.AT_PARAMETER_COUNT)
        at_drive = config.AT_PARAMETERS + 4 * count
        if (
            pack.get16(data, 0) != config.VERSION
            or count < params.FIRST_COUNT
            or at_drive + 2 * drive_words > end
        ):
            return codes.RESULT_DAMAGED
        if count > params.COUNT:
            return codes.RESULT_FORMAT_NEWER
        for number in range(count, params.COUNT):
            self.p[number] = params.DEFAULTS[number - params.FIRST_COUNT]
        for number in range(count):
            if not pack.fits31(data, config.AT_PARAMETERS + 4 * number):
                self.bad_parameter = number
                return codes.RESULT_BAD_PARAMETER
            self.p[number] = pack.get32(data, config.AT_PARAMETERS + 4 * number)
        if self.p[params.FORCE_PARTS] and at_drive + 4 * forceblock.WORDS > end:
            return codes.RESULT_DAMAGED
        self.drive = array("H", range(drive_words))
        for number in range(drive_words):
            self.drive[number] = pack.get16(data, at_drive + 2 * number)
        self.image = cast("bytearray", memoryview(data)[:size])
        self.crc = (pack.get16(data, end) & 0xFFF) << 16 | pack.get16(data, end + 2)  # 28 bits
        return codes.RESULT_ACCEPTED

    def _check(self, board: Board) -> int:
        p = self.p
        bad = validate.first_bad(p)
        if bad != validate.SOUND:
            self.bad_parameter = bad
            return codes.RESULT_BAD_PARAMETER
        if not (driveblock.valid(self.drive) and drive_fits(board, self.drive)):
            return codes.RESULT_BAD_DRIVE
        if (self.drive[driveblock.KIND] == driveblock.KIND_CONTACTOR) != (p[params.CONTACTORS] > 0):
            return codes.RESULT_BAD_DRIVE
        outputs = signals.OUT_ENABLE | (signals.OUT_BRAKE if p[params.BRAKE_OPEN_MS] else 0)
        kind = p[params.POSITION_KIND]
        features = (signals.HAS_ENCODER, signals.HAS_PULSES, 0, 0)[kind]
        features |= signals.HAS_EXPIRY if p[params.OUTPUTS_EXPIRE] else 0
        channels = ((1 << p[params.GAP_SENSORS]) - 1) << signals.ADC_GAP_1
        if kind == params.POSITION_ANALOGUE:
            channels |= 1 << signals.ADC_POSITION
        if p[params.SENSOR_RAW]:
            channels |= 1 << signals.ADC_TEMPERATURE
        if p[params.LOAD_SOURCE] == params.LOAD_CELL or p[params.FORCE_PARTS] & params.FORCE_POWER:
            channels |= 1 << signals.ADC_LOAD
        inputs = p[params.INPUTS_USED] & ~_OPTIONAL_INPUTS
        io = self.drive
        if io[driveblock.FORMAT] == driveblock.WITH_IO:
            inputs &= ~((io[ioblock.INPUTS] & 0xFF) << 16 | io[ioblock.INPUTS + 1])
            channels &= ~io[ioblock.CHANNELS]
            mark = board.ethernet.network["mark"] if board.ethernet else 0
            if io[ioblock.NETWORK] not in (0, min(mark, ioblock.ANY_NETWORK), mark) or (
                len(io) > ioblock.JOBS and (board.kind == codes.BOARD_ESP32 or not board.drive)
            ):
                return codes.RESULT_NOT_FITTED
        if (
            inputs & ~board.fitted_inputs
            or outputs & ~board.fitted_outputs
            or channels & ~board.fitted_analogue
            or features & ~board.features
            or (p[params.GROUP_SIZE] and not board.ethernet)
            or (p[params.FORCE_PARTS] and board.kind == codes.BOARD_ESP32)
        ):
            return codes.RESULT_NOT_FITTED
        return codes.RESULT_ACCEPTED


class ConfigFile:
    def __init__(self, board: Board) -> None:
        self._board = board
        self._staged: bytearray | None = None
        # A well-used heap has room, but not in one piece. So two sets of buffers take turns.
        self._spare = bytearray(config.AT_PARAMETERS)
        self._spare_p = array("i", range(params.COUNT))
        self.staged_record = bytearray(record.RESTORE_BYTES)
        self.active: Config | None = None
        self.refusal = codes.RESULT_ACCEPTED  # why the stored one is not active

    def stage(self, offset: int, data: bytearray, at: int, count: int) -> None:
        """Take a host's bytes: the image, and from config.MAX_BYTES on a restore's record."""
        end = min(offset + count, config.MAX_BYTES)
        if offset < end:
            staged = self.staged()
            if end > len(staged):
                size = min(max(end, pack.get16(staged, config.AT_LENGTH)), config.MAX_BYTES)
                self._staged = bytearray(size)
                pack.copy(self._staged, 0, staged, 0, len(staged))
            pack.copy(self.staged(), offset, data, at, end - offset)
        for n in range(max(end - offset, 0), count):
            self.staged_record[offset + n - config.MAX_BYTES] = data[at + n]

    def staged_byte(self, offset: int) -> int:
        if offset >= config.MAX_BYTES:
            return self.staged_record[offset - config.MAX_BYTES]
        staged = self._staged or (self.active.image if self.active else b"")
        return staged[offset] if offset < len(staged) else 0

    def staged(self) -> bytearray:
        """It starts as a copy of the active image."""
        if self._staged is None:
            image = self.active.image if self.active else b""
            spare = self._spare if len(self._spare) >= len(image) else bytearray(len(image))
            for at in range(len(spare)):
                spare[at] = image[at] if at < len(image) else 0
            self._staged = spare
        return self._staged

    def decode_staged(self) -> Config:
        return Config(self._board, self.staged(), self._spare_p)

    def load(self) -> int:
        """files.SOUND, or what was wrong; no configuration is active then."""
        data = bytearray(config.AT_PARAMETERS)
        size = files.read(self._board.files, _NAME, data)
        if size == len(data):
            newer = pack.get16(data, 0) > config.VERSION
            length = config.MAX_BYTES if newer else pack.get16(data, config.AT_LENGTH)
            data = bytearray(max(size, min(length + _GROWTH_BYTES, config.MAX_BYTES)))
            size = files.read(self._board.files, _NAME, data)
        if size < 0:
            return size
        stored = Config(self._board, data, array("i", range(params.COUNT)))
        self.refusal = stored.result
        if stored.result == codes.RESULT_ACCEPTED:
            self.active = stored
            self._spare = bytearray(len(data))
            return files.SOUND
        # A later version may be too long for its CRC to be checked here.
        outgrown = size == config.MAX_BYTES and pack.get16(data, 0) > config.VERSION
        newer = outgrown or stored.result == codes.RESULT_FORMAT_NEWER
        return files.NEWER if newer else files.DAMAGED

    def store(self, new: Config) -> None:
        files.replace(self._board.files, _NAME, new.image)
        old = self.active
        self._spare = old.data if old else bytearray(len(new.data))
        self._spare_p = old.p if old else array("i", range(params.COUNT))
        self.active = new
        self._staged = None
        pack.put16(self.staged_record, 0, 0)  # it serves one restore
