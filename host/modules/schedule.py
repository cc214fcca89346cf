"""The requests that the modules need, the time that these take, and their words for the board."""

import math
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from jackguard.host.axis import Axis
from jackguard.host.drives import ModbusProfile, compile_drive
from jackguard.host.modules import signals
from jackguard.host.modules.line import Module, drive_on_line, line_settings, modules_of
from jackguard.shared import driveblock, ioblock, sensors

SETPOINT_CHARS = 19
_FAST_MS = 50  # the period of buttons and loads
_SLOW_MS = 500
_RENEW_MS = 2000  # of an output, which a module loses with its supply
_USUAL_REPLY_MS = 5
_RIDE_THROUGH_MS = 800  # the drive's retries have the line for half of this
_COLDEST_C = -50
_STEPS_PER_K = 40
_PARITIES = ("none", "odd", "even")


def temperature_raw(celsius: float) -> int:
    """The reading that the board makes of a module's temperature."""
    return round((celsius - _COLDEST_C) * _STEPS_PER_K)


@dataclass(frozen=True)
class Job:
    unit: int
    function: int
    address: int
    value: int
    period_ms: int
    targets: Sequence[int] = ()
    offset: int = 0
    gain: float = 0

    @property
    def chars(self) -> int:
        """Of request and reply."""
        return 14 if self.function == 2 else 13 + 2 * self.value if self.function <= 4 else 16


def _jobs(module: Module) -> Iterator[Job]:
    unit, profile = module.unit, module.profile
    if (sensed := profile.temperature) and module.temperature:
        scale = round(-_COLDEST_C / sensed.step_c), _STEPS_PER_K * sensed.step_c
        yield Job(unit, sensed.function, sensed.address, 1, _SLOW_MS, [0], *scale)
    if (loops := profile.current) and module.current:
        channels = [signals.CHANNELS.index(name) for name in module.current]
        for n in range(len(channels)):
            if loops.mode_address is not None:
                yield Job(unit, 6, loops.mode_address + n, loops.mode, 0)
        period_ms = _FAST_MS if "load" in module.current else 2 * _FAST_MS
        gain = loops.step_ua * sensors.RAW_20_MA / 20_000
        yield Job(unit, loops.function, loops.address, len(channels), period_ms, channels, 0, gain)
    if profile.inputs and module.inputs:
        bits = [signals.bit("IN", name).bit_length() - 1 for name in module.inputs]
        yield Job(unit, 2, profile.inputs.address, len(bits), _FAST_MS, bits)
    if profile.outputs:
        for coil, name in enumerate(module.outputs, profile.outputs.address):
            yield Job(unit, 5, coil, 0, _RENEW_MS, [signals.bit("OUT", name).bit_length() - 1])


@dataclass(frozen=True)
class Timing:
    """In a move. A cycle is one round of the drive's reads and setpoints, and one module."""

    cycle_ms: int
    delay_ms: int  # the longest that a module holds the drive's setpoint back
    age_ms: int  # the most that a button or a load is late, with every device answering
    turn_ms: int  # what a module's request usually takes

    def oldest_ms(self, period_ms: int) -> int:
        """A value that is older is a fault."""
        return min(2 * period_ms + self.age_ms + _RIDE_THROUGH_MS, 60_000)


def exchange_ms(axis: Axis, chars: int) -> float:
    """What a request and its reply usually take, with the silence after them."""
    char_ms, drive = line_settings(axis).char_ms, drive_on_line(axis)
    return chars * char_ms + _USUAL_REPLY_MS + _gap_ms(char_ms, drive)


def _gap_ms(char_ms: float, drive: ModbusProfile | None) -> float:
    return max(3.5 * char_ms, 1.75, drive.line.gap_ms if drive else 0) + 2


def drive_reads(axis: Axis) -> list[int]:
    """The characters of each read in a move. In a ramp, a setpoint goes with each."""
    if not drive_on_line(axis):
        return []
    torque_nm = axis.motor.rated_torque_nm
    block = compile_drive(axis.file.drive, motor_rated_torque_nm=torque_nm, folder=axis.folder)
    reads = range(block[driveblock.MOVING_READS])
    return [13 + 2 * block[driveblock.READS + 2 * read + 1] for read in reads]


def line_timing(axis: Axis) -> Timing | None:
    """None without modules."""
    modules = modules_of(axis)
    jobs = [job for module in modules for job in _jobs(module)]
    if not jobs:
        return None
    char_ms, drive = line_settings(axis).char_ms, drive_on_line(axis)
    longest, reads = max(job.chars for job in jobs), drive_reads(axis)
    exchanges = [longest, *reads] + [SETPOINT_CHARS] * len(reads)
    cycle_ms = math.ceil(sum(exchange_ms(axis, chars) for chars in exchanges))
    reply_ms = max(module.profile.reply_ms for module in modules)
    return Timing(
        cycle_ms,
        math.ceil(longest * char_ms + reply_ms + 3 * _gap_ms(char_ms, drive)) if drive else 0,
        _FAST_MS + cycle_ms * sum(job.function != 6 for job in jobs),
        math.ceil(exchange_ms(axis, longest)),
    )


def drive_lag_ms(axis: Axis) -> int:
    """From a new setpoint to the motor's speed, with what the modules add."""
    timing = line_timing(axis)
    return axis.file.drive.lag_ms + (timing.delay_ms if timing else 0)


def with_io(drive: list[int], axis: Axis) -> list[int]:
    """The drive block, and behind it the words of shared/ioblock.py if the axis needs any."""
    plc, modules, timing = axis.file.plc, modules_of(axis), line_timing(axis)
    if plc.link != "tcp" and not timing:
        return drive
    block = drive + [0] * (ioblock.JOBS - len(drive))
    block[driveblock.FORMAT] = driveblock.WITH_IO
    if plc.link == "tcp":
        block[ioblock.NETWORK] = plc.network()["mark"] if plc.stated else ioblock.ANY_NETWORK
    if timing:
        line = line_settings(axis)
        inputs = sum(signals.bit("IN", name) for module in modules for name in module.inputs)
        measured = (name for module in modules for name in module.temperature + module.current)
        block[ioblock.INPUTS : ioblock.INPUTS + 2] = divmod(inputs, 0x10000)
        block[ioblock.CHANNELS] = sum(1 << signals.CHANNELS.index(name) for name in measured)
        block[ioblock.BAUD_100] = line.baud // 100
        block[ioblock.PARITY] = _PARITIES.index(line.parity)
        block[ioblock.STOP_BITS] = line.stop_bits
        block[ioblock.REPLY_MS] = max(module.profile.reply_ms for module in modules)
        for job in (job for module in modules for job in _jobs(module)):
            gain = round(job.gain * (1 << ioblock.GAIN_BITS))
            block += (job.unit, job.function, job.address, job.value, job.period_ms)
            block += (timing.oldest_ms(job.period_ms), job.offset, gain, *job.targets)
            block += [0] * (ioblock.MOST_TARGETS - len(job.targets))
    assert driveblock.valid(array("H", block))
    return block
