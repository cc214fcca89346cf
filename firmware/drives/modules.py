"""I/O modules on the drive's line, and the scheduler that shares that line.

The drive comes first. In a move a module gets one request after each round of the drive's reads,
and none while the drive is being started or stopped. `Modules` stands in for the board's own
inputs, outputs and converters, so nothing above it knows where a signal comes from.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware import pack
from jackguard.firmware.drives import client
from jackguard.firmware.drives.client import Client, Request
from jackguard.firmware.drives.engine import ModbusDrive
from jackguard.shared import driveblock, ioblock, sensors, signals

if TYPE_CHECKING:
    from array import array

    from jackguard.firmware.hal import Board, Drive

_TICKS = 0x3FFFFFFF
_READ_INPUTS = 2
_SET_COIL = 5
_SET_UP = 6
_DRIVE_GONE = 8  # misses; enable is off by then
_MISSES = 12  # in a row: the module is silent, whatever the loop was doing meanwhile
_RETRY_MS = 200  # each try at a silent module takes its time-out from the drive
_LONGEST_PASS_MS = 10
_WAKE_MS = 4000  # for a module's first answer after power-on
# These hold a move. Each counts as released once it is late, and until it has been seen released.
_COMMANDS = signals.IN_UP | signals.IN_DOWN | signals.IN_RESET | 15 * signals.IN_POSITION_1


class SharingDrive(ModbusDrive):
    _had_turn = False

    def _send(self, now_ms: int) -> None:
        self._had_turn = True
        ModbusDrive._send(self, now_ms)

    def stopping(self) -> bool:
        """It may be running, and its stop is yet to be acknowledged."""
        return self._sequence is self._stop and not self.stopped and self.misses < _DRIVE_GONE

    def offers_line(self, now_ms: int) -> bool:
        if self._request:
            return False
        if self._dozing and (now_ms - self._since_ms) & _TICKS < self._pause_ms:
            return True
        if self.misses >= _DRIVE_GONE or self._resetting:
            return self._had_turn
        return self._had_turn and not (self._read or self._sequence)

    def quiet_ms(self, now_ms: int) -> int:
        return (now_ms - self._since_ms) & _TICKS

    def lend_line(self) -> None:
        self._had_turn = False


class Job:
    def __init__(self, words: array[int], before: Job | None, now_ms: int) -> None:
        self.words = words
        function = self.function = words[ioblock.FUNCTION] & 7
        value = words[ioblock.VALUE]
        self.count = max(1, min(value, ioblock.MOST_TARGETS)) if function < _SET_COIL else 0
        unit = words[ioblock.UNIT] & 0xFF
        self.request = Request(unit, function, words[ioblock.ADDRESS], self.count or value)
        self.after = before if before and before.function == _SET_UP else None
        self.answered = False
        self.misses = 0
        self.trip_ms = 0  # from its request to its reply, if the last one had one
        self.sent_ms = now_ms - 60_000 & _TICKS
        self.heard_ms = now_ms
        self.heard_served_ms = 0
        self.output = 1 << words[ioblock.TARGETS] % 16 if function == _SET_COIL else 0
        self.sent = self.shown = 0  # of that output

    def finished(self) -> bool:
        return self.answered and self.function == _SET_UP


class Modules:
    """A `hal.Io`. The block must fit the board."""

    def __init__(self, board: Board, block: array[int], inverted: int) -> None:
        line = board.drive
        assert line is not None
        self.drive: Drive
        self._sharing: SharingDrive | None = None
        if block[driveblock.KIND] == driveblock.KIND_MODBUS:
            self._sharing = self.drive = SharingDrive(line, block)
        else:
            baud = 100 * max(24, min(block[ioblock.BAUD_100], 1152))
            line.configure(baud, block[ioblock.PARITY] % 3, 1 + (block[ioblock.STOP_BITS] > 1))
        gap_ms = self._sharing.link.gap_ms - 1 if self._sharing else 0
        self._client = Client(line, min(block[ioblock.REPLY_MS], driveblock.MOST_REPLY_MS), gap_ms)
        self._line = line
        self._board = board
        self.ticks_ms = board.ticks_ms
        self.ticks_us = board.ticks_us
        self.encoder = board.encoder
        self.arm = board.arm
        self.disarm = board.disarm

        remote = (block[ioblock.INPUTS] & 0xFF) << 16 | block[ioblock.INPUTS + 1]
        self.fitted_inputs = board.fitted_inputs | remote
        self._own = ~remote
        self._at_rest = self._contacts = inverted & remote  # with no signal active
        self._active = self._outputs = 0
        self._ignored = _COMMANDS
        self._channels = block[ioblock.CHANNELS]
        self._readings = [sensors.NO_READING] * signals.ADC_CHANNELS

        now_ms = self._polled_ms = self._ended_ms = board.ticks_ms()
        self._served_ms = 0  # a clock that stands while the loop is held up, as by the flash
        self._jobs: list[Job] = []
        self._job: Job | None = None  # in flight
        job = None
        for at in range(ioblock.JOBS, len(block) - ioblock.JOB_WORDS + 1, ioblock.JOB_WORDS):
            job = Job(block[at : at + ioblock.JOB_WORDS], job, now_ms)
            self._jobs.append(job)

    def inputs(self) -> int:
        return self._board.inputs() & self._own | self._contacts

    def outputs(self, bits: int) -> None:
        self._outputs = bits
        self._board.outputs(bits)

    def analogue(self, channel: int) -> int:
        if self._channels >> channel & 1:
            return self._readings[channel]
        return self._board.analogue(channel)

    def poll(self, now_ms: int, inputs: int) -> None:
        """In place of the drive's."""
        passed_ms = min((now_ms - self._polled_ms) & _TICKS, _LONGEST_PASS_MS)
        self._served_ms = self._served_ms + passed_ms & _TICKS
        self._polled_ms = now_ms
        sharing = self._sharing
        if sharing is None:
            self.drive.poll(now_ms, inputs)
        if self._job:
            self._await(self._job, now_ms)
            return
        gap_ms = self._client.gap_ms
        if (now_ms - self._ended_ms) & _TICKS < gap_ms:
            return
        job = self._due(now_ms) if sharing is None or sharing.offers_line(now_ms) else None
        if sharing is None:
            if job:
                self._send(job, now_ms)
        elif job is None:
            sharing.poll(now_ms, inputs)
        elif sharing.quiet_ms(now_ms) >= gap_ms:
            sharing.lend_line()
            self._send(job, now_ms)

    def _due(self, now_ms: int) -> Job | None:
        """The one that is the most overdue."""
        found = None
        most_ms = -1
        for job in self._jobs:
            late_ms = (now_ms - job.sent_ms) & _TICKS
            if job.misses > 1:
                late_ms -= _RETRY_MS
            elif job.answered and not job.misses and self._outputs & job.output == job.shown:
                late_ms -= job.words[ioblock.PERIOD_MS]
            if late_ms > most_ms and not job.finished() and (not job.after or job.after.answered):
                found = job
                most_ms = late_ms
        return found

    def _send(self, job: Job, now_ms: int) -> None:
        if job.output:
            job.sent = self._outputs & job.output
            job.request.set(0xFF00 if job.sent else 0)
        job.sent_ms = now_ms
        self._job = job
        self._client.discard(now_ms)
        self._client.send(job.request, now_ms)

    def _await(self, job: Job, now_ms: int) -> None:
        result = self._client.poll(job.request, now_ms)
        waited_ms = (now_ms - job.sent_ms) & _TICKS
        if result == client.REPLIED:
            self._take(job)
            job.answered = True
            job.misses = 0
            job.trip_ms = waited_ms
            job.heard_ms = now_ms
            job.heard_served_ms = self._served_ms
        elif result == client.MISSED:
            job.misses = min(job.misses + 1, _MISSES)
            job.trip_ms = 0
            if self._buttons_unheard(job.words[ioblock.UNIT]):
                self._release()
        # A stop would only collide with a reply that is on its way. It waits for no time-out.
        elif not (self._sharing and self._sharing.stopping()) or (
            waited_ms <= job.trip_ms + 1 or self._line.sending()
        ):
            return
        self._job = None
        self._ended_ms = now_ms

    def _buttons_unheard(self, unit: int) -> bool:
        """Whether this module has inputs, and has missed two requests of any kind."""
        misses = inputs = 0
        for job in self._jobs:
            if job.words[ioblock.UNIT] == unit:
                misses += job.misses
                inputs += job.function == _READ_INPUTS
        return misses > 1 and inputs > 0

    def _take(self, job: Job) -> None:
        words = job.words
        data = self._client.received
        at = self._client.data_at
        job.shown = job.sent
        for n in range(job.count):
            target = words[ioblock.TARGETS + n]
            if job.function <= _READ_INPUTS:
                bit = 1 << target % 30 & ~self._own
                closed = bit if data[at + 1] >> n & 1 else 0
                self._active = self._active & ~bit | (closed ^ self._at_rest) & bit
                self._ignored &= self._active | ~bit
            elif target < signals.ADC_CHANNELS:
                value = (pack.get16(data, at + 2 * n) ^ 0x8000) - 0x8000 + words[ioblock.OFFSET]
                value = max(0, min(value, 0x7FFF)) * (words[ioblock.GAIN] & 0x7FFF)
                self._readings[target] = min(value >> ioblock.GAIN_BITS, 0xFFFF)
        self._contacts = self._active & ~self._ignored ^ self._at_rest

    def _release(self) -> None:
        self._ignored = _COMMANDS
        self._contacts = self._active & ~_COMMANDS ^ self._at_rest

    def complete(self) -> bool:
        """Every module has answered, and no value has been dropped since."""
        for job in self._jobs:  # noqa: SIM110 (a generator would allocate)
            if not job.answered:
                return False
        return True

    def review(self, excused: bool) -> int:
        """Drop the values that are too old. Returns their module's address, or 0.

        While modules are `excused`, as without their supply, their time to wake starts afresh.
        """
        now_ms = self.ticks_ms()
        lost = 0
        for job in self._jobs:
            if job.finished() or (job.after and not job.after.answered and not excused):
                continue
            age_ms = (self._served_ms - job.heard_served_ms) & _TICKS
            if job.misses >= _MISSES:
                age_ms = (now_ms - job.heard_ms) & _TICKS
            old = age_ms > (job.words[ioblock.OLDEST_MS] if job.answered else _WAKE_MS)
            if old or excused:
                self._forget(job)
                job.heard_ms = now_ms - (0 if excused else 2 * _WAKE_MS) & _TICKS
                job.heard_served_ms = self._served_ms - (0 if excused else 2 * _WAKE_MS) & _TICKS
                lost = lost or (not excused and job.words[ioblock.UNIT])
        return lost

    def _forget(self, job: Job) -> None:
        job.answered = False
        if job.function <= _READ_INPUTS:
            self._release()
            return
        for n in range(job.count):
            if job.words[ioblock.TARGETS + n] < signals.ADC_CHANNELS:
                self._readings[job.words[ioblock.TARGETS + n]] = sensors.NO_READING
