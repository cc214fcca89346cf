"""Turns a drive profile and the axis file's [drive] section into the drive block."""

from __future__ import annotations

from array import array
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

from jackguard.host.drives import contactor
from jackguard.host.drives.loader import load_profile
from jackguard.host.drives.profile import (
    Frequency,
    ModbusProfile,
    Reading,
    Setpoint,
    TerminalProfile,
)
from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.shared import driveblock

if TYPE_CHECKING:
    from jackguard.host.axis.settings import DriveSettings

_PARITIES = ("none", "odd", "even")
_SCALE_TOLERANCE = 0.001
_COIL_ON = 0xFF00


def compile_drive(
    settings: DriveSettings,
    *,
    motor_rated_torque_nm: float | None = None,
    folder: Path | str | None = None,
) -> list[int]:
    """The block's words. The rated torque is needed only by a drive that reports in Nm."""
    profile = load_profile(settings.profile, folder)
    max_chz = round(100 * settings.max_hz)
    block = [0] * driveblock.WORDS
    block[driveblock.FORMAT] = driveblock.THIS_FORMAT
    block[driveblock.MAX_CHZ] = max_chz
    try:
        if profile is contactor.PROFILE:
            block[driveblock.KIND] = driveblock.KIND_CONTACTOR
            block[driveblock.START_MS] = contactor.PICK_UP_MS
            block[driveblock.DEAD_MS] = settings.dead_time_ms
            block[driveblock.AUXILIARY] = int(settings.auxiliary_contacts)
            _put_scale(block, driveblock.SETPOINT_SCALE, 1, "setpoint")
        elif isinstance(profile, TerminalProfile):
            block[driveblock.KIND] = driveblock.KIND_TERMINAL
            block[driveblock.START_MS] = profile.start_ms
            # A few counts short, so that the fraction's error cannot pass 65535.
            _put_scale(block, driveblock.SETPOINT_SCALE, 0xFFF0 / max_chz, "drive.max_hz")
        else:
            assert isinstance(profile, ModbusProfile)
            block[driveblock.KIND] = driveblock.KIND_MODBUS
            _put_line(block, profile, settings)
            _put_commands(block, profile, max_chz)
            _put_reads(block, profile)
            _put_meanings(block, profile, max_chz, motor_rated_torque_nm)
            if _mixes_functions(block) or profile.commands.repeat_run:
                block[driveblock.FORMAT] = driveblock.WIDER_FORMAT
    except ValueError as error:
        raise BadInput(msg("{0}: {1}", settings.profile, error)) from None
    assert driveblock.valid(array("H", block))
    return block


def _mixes_functions(block: list[int]) -> bool:
    """Whether it needs more than one function that reads registers and one that writes them."""
    reads = set(block[driveblock.READ_FUNCTIONS : driveblock.WORDS]) - {0}
    writes = {block[driveblock.WRITE_FUNCTION], block[driveblock.COMMAND_FUNCTION]}
    return reads != {block[driveblock.READ_FUNCTION]} or writes not in ({6}, {16})


def _put_scale(block: list[int], at: int, scale: float, key: str) -> None:
    inverse = Fraction(1 / scale).limit_denominator(
        max(1, min(driveblock.MOST_MULTIPLIER, int(0xFFFF * scale)))
    )
    if inverse.numerator > 0xFFFF or abs(inverse * scale - 1) > _SCALE_TOLERANCE:
        raise ValueError(msg("{0}: this scale is too fine or too coarse for the board", key))
    block[at : at + 2] = inverse.denominator, inverse.numerator


def _step_chz(register: Frequency | Setpoint, max_chz: int) -> float:
    if register.full_scale:
        return max_chz / register.full_scale
    assert register.step_hz is not None
    return 100 * register.step_hz


def _put_line(block: list[int], profile: ModbusProfile, settings: DriveSettings) -> None:
    line = profile.line
    baud = settings.baud or line.baud
    if baud > line.max_baud:
        raise ValueError(
            msg("drive.baud = {0}: the {1} goes up to {2}", baud, profile.title, line.max_baud)
        )
    if baud % 4800:
        raise ValueError(msg("drive.baud = {0}: no drive has this rate; try {1}", baud, line.baud))
    block[driveblock.UNIT] = settings.unit or line.unit
    block[driveblock.BAUD_100] = baud // 100
    block[driveblock.PARITY] = _PARITIES.index(settings.parity or line.parity)
    block[driveblock.STOP_BITS] = settings.stop_bits or line.stop_bits
    block[driveblock.READ_FUNCTION] = line.read_function
    block[driveblock.WRITE_FUNCTION] = profile.setpoint.function or line.write_function
    block[driveblock.REPLY_MS] = line.reply_ms
    block[driveblock.GAP_MS] = max(line.gap_ms, 1)
    block[driveblock.READS_KEEP_ALIVE] = int(profile.reads_keep_alive)


def _put_list(block: list[int], at: int, pairs: tuple[tuple[int, int], ...]) -> None:
    words = [len(pairs), *(word for pair in pairs for word in pair)]
    block[at : at + len(words)] = words


def _put_commands(block: list[int], profile: ModbusProfile, max_chz: int) -> None:
    commands, setpoint = profile.commands, profile.setpoint
    function = block[driveblock.COMMAND_FUNCTION] = commands.function or profile.line.write_function
    on = _COIL_ON if function == 5 else 1
    for at, writes in (
        (driveblock.STOP, commands.stop),
        (driveblock.FORWARD, commands.forward),
        (driveblock.REVERSE, commands.reverse),
        (driveblock.RESET, commands.reset),
    ):
        _put_list(block, at, tuple((address, value * on) for address, value in writes))
    block[driveblock.START_MS] = commands.start_ms
    block[driveblock.RESET_MS] = commands.reset_ms
    block[driveblock.REPEAT_RUN] = int(commands.repeat_run)
    block[driveblock.SETPOINT_ADDRESS] = setpoint.address
    block[driveblock.SETPOINT_SIGNED] = int(setpoint.signed)
    _put_scale(block, driveblock.SETPOINT_SCALE, 1 / _step_chz(setpoint, max_chz), "setpoint")
    multiplier, divisor = block[driveblock.SETPOINT_SCALE : driveblock.SETPOINT_SCALE + 2]
    if not 0 < max_chz * multiplier // divisor <= (0x7FFF if setpoint.signed else 0xFFFF):
        raise ValueError(
            msg("setpoint: drive.max_hz = {0:g} does not fit the register", max_chz / 100)
        )
    if max_chz / _step_chz(profile.frequency, max_chz) > 0x7FFF + 0.5:
        raise ValueError(
            msg("frequency: drive.max_hz = {0:g} reads as more than 32767", max_chz / 100)
        )


def _put_reads(block: list[int], profile: ModbusProfile) -> None:
    """Plans the reads: first those of a move, then one for rest, then one for a fault's code."""
    for first, count in profile.line.read_together:
        if first + count > 0x10000:
            raise ValueError(
                msg("line.read_together: [{0}, {1}] ends beyond address 65535", first, count)
            )
    usual = profile.line.read_function
    together = [(usual, first, count) for first, count in profile.line.read_together]
    reads: list[tuple[int, int, int]] = []  # function, first address, count

    def place(field: int, reading: Reading | None) -> None:
        if reading is None:
            block[field] = driveblock.ABSENT
            return
        function, address = reading.function or usual, reading.address
        read: tuple[int, int, int] = (function, address, reading.coils if function <= 2 else 1)
        if function > 2:
            runs = (run for run in (*reads, *together) if run[0] == function)
            read = next((run for run in runs if 0 <= address - run[1] < run[2]), read)
        if read not in reads:
            reads.append(read)
        block[field : field + driveblock.FIELD_WORDS] = reads.index(read), address - read[1], 1, 1

    current, fault = profile.current, profile.fault
    place(driveblock.STATUS, profile.status)
    place(driveblock.FREQUENCY, profile.frequency)
    place(driveblock.TORQUE, profile.torque)
    place(driveblock.CURRENT, current)
    if fault and not profile.status.fault_mask:
        place(driveblock.CODE, fault)
    block[driveblock.MOVING_READS] = len(reads)
    decimals_at = current.decimals_address if current else None
    place(driveblock.DECIMALS, None if decimals_at is None else Reading(address=decimals_at))
    block[driveblock.RESTING_READS] = len(reads)
    place(driveblock.CODE, fault)
    _put_list(block, driveblock.READ_COUNT, tuple(read[1:] for read in reads))
    for number, read in enumerate(reads):
        block[driveblock.READ_FUNCTIONS + number] = read[0]


def _put_meanings(
    block: list[int], profile: ModbusProfile, max_chz: int, rated_torque_nm: float | None
) -> None:
    status, torque = profile.status, profile.torque
    block[driveblock.RUNNING_MASK] = status.running_mask
    block[driveblock.RUNNING_VALUE] = status.running_value
    block[driveblock.READY_MASK] = status.ready_mask
    block[driveblock.READY_VALUE] = status.ready_value
    block[driveblock.FAULT_MASK] = status.fault_mask
    if profile.fault:
        block[driveblock.CODE_MASK] = profile.fault.mask
        block[driveblock.HARMLESS_CODES] = int.from_bytes(profile.fault.harmless_codes, "little")
    _put_scale(block, driveblock.FREQUENCY + 2, _step_chz(profile.frequency, max_chz), "frequency")
    if profile.current:
        _put_scale(block, driveblock.CURRENT + 2, 100 * profile.current.step_a, "current")
    if torque and torque.step_percent:
        _put_scale(block, driveblock.TORQUE + 2, 10 * torque.step_percent, "torque")
    elif torque and torque.step_nm:
        if not rated_torque_nm:
            raise ValueError(msg("it reports torque in Nm, so the motor's rated torque is needed"))
        _put_scale(block, driveblock.TORQUE + 2, 1000 * torque.step_nm / rated_torque_nm, "torque")
