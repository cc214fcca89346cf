"""The bench's end of the pipes to MicroPython."""

import itertools
import os
import shutil
import struct
import subprocess
import sys
import sysconfig
from contextlib import suppress
from pathlib import Path

from jackguard.firmware.hal import File, Line
from jackguard.hil.benches.board import BenchBoard
from jackguard.hil.benches.micropython import protocol
from jackguard.hil.benches.micropython.bundle import GUEST, guest_folder
from jackguard.hil.benches.processor import CPython, Crashed, Processor
from jackguard.host.errors import BadInput, JackguardError
from jackguard.shared import signals

HEAP_KB = 330  # a Pico's 220 KB; the firmware takes half as much again in 64 bits

# This interpreter prints an uncaught exception to its standard output, which is our pipe.
_SCRIPT = """
import sys
try:
    from {} import run
    run({}, {!r}, {}, {}, {})
except Exception as error:
    sys.print_exception(error, sys.stderr)
"""
_FRAME = struct.Struct(f"{protocol.FRAME_WORDS}i")
_MESSAGE = struct.Struct(f"{protocol.MESSAGE_WORDS}i")
_ANSWER = struct.Struct("i")


class InterpreterLost(JackguardError):
    """MicroPython did not start, or ended by itself."""


def find_interpreter() -> str | None:
    """The `micropython` that was installed with this package, on a system that has a wheel."""
    folders = (str(Path(sys.executable).parent), sysconfig.get_path("scripts"))
    return shutil.which("micropython", path=os.pathsep.join(folders))


class MicroPython:
    """A `Processor`. Each boot is a new process."""

    def __init__(self, heap_kb: int = HEAP_KB) -> None:
        interpreter = find_interpreter()
        if interpreter is None:
            raise BadInput("there is no MicroPython for this system. Use --bench lockstep.")
        self.at_rest = False
        self.updating = False
        self.heap_kb = heap_kb
        self._interpreter = interpreter
        self._process: subprocess.Popen[bytes] | None = None
        self._handles = itertools.count()
        self._weigh = 0
        self._heap_bytes = 0

    def version(self) -> str:
        script = "import sys; print('%d.%d.%d' % sys.implementation.version[:3])"
        return subprocess.check_output([self._interpreter, "-c", script], text=True).strip()

    def boot(self, board: BenchBoard) -> None:
        assert board.drive is not None
        self._board = board
        self._lines: tuple[Line, ...] = (board.bus, board.service, board.drive)
        self._waiting = [bytearray() for _ in self._lines]
        self._chunk = bytearray(protocol.LINE_BYTES)
        self._files: dict[int, File] = {}
        fitted = [board.fitted_inputs, board.fitted_outputs, board.fitted_analogue]
        network = board.ethernet and board.ethernet.network
        script = _SCRIPT.format(GUEST, board.unit, board.serial, board.reset_cause, fitted, network)
        self._process = subprocess.Popen(
            [self._interpreter, "-X", f"heapsize={self.heap_kb}k", "-c", script],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            cwd=guest_folder(),
            env=os.environ | {"MICROPYPATH": ":.frozen"},
        )
        self.step()

    def halt(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            process.communicate()

    def heap_bytes(self, *, collect: bool = True) -> int:
        """The heap in use after one more pass of the loop."""
        self._weigh = protocol.WEIGH_COLLECTED if collect else protocol.WEIGH_AS_IT_IS
        try:
            self.step()
        finally:
            self._weigh = 0
        return self._heap_bytes

    def step(self) -> None:
        self._send(self._frame())
        while True:
            kind, length, *values = _MESSAGE.unpack(self._receive(_MESSAGE.size))
            payload = self._receive(length) if length else b""
            if kind == protocol.DONE:
                self._done(*values)
                return
            if kind == protocol.CRASHED:
                raise Crashed(payload.decode(errors="replace").strip())
            if kind == protocol.SEND:
                self._lines[values[0]].write(bytearray(payload), length)
                continue
            if kind == protocol.ARM:
                self._board.arm(values[0], values[1])
                continue
            if kind == protocol.DISARM:
                self._board.disarm()
                continue
            try:
                answer = self._serve(kind, values, payload)
            except OSError as error:
                answer = -error.args[0]
            if isinstance(answer, int):
                self._send(_ANSWER.pack(answer))
            else:
                self._send(_ANSWER.pack(len(answer)) + answer)

    def _frame(self) -> bytes:
        board = self._board
        poison = 0
        if board.poison:
            is_memory = isinstance(board.poison, MemoryError)
            poison = protocol.POISON_MEMORY if is_memory else protocol.POISON_EXCEPTION
        words = [board.ticks_ms(), board.ticks_us(), board.contacts & board.fitted_inputs]
        words += [board.encoder()]
        words += (poison, self._weigh, board.dropped, board.features, board.pulses())
        words += map(board.analogue, range(signals.ADC_CHANNELS))
        words.append(board.ethernet.ticks_us() if board.ethernet else 0)
        payload = b""
        for line, waiting in zip(self._lines, self._waiting, strict=True):
            # The clock is read first, so that a silence is never overestimated.
            ticks_us = line.ticks_us()
            if len(waiting) < protocol.LINE_BYTES and (count := line.read(self._chunk)):
                waiting += self._chunk[:count]
            offered = waiting[: protocol.LINE_BYTES]
            words += (ticks_us, line.char_us, line.sending(), len(offered))
            payload += offered
        return _FRAME.pack(*words) + payload

    def _done(
        self, flags: int, outputs: int, speed: int, taken: int, watchdog_ms: int, heap_bytes: int
    ) -> None:
        board = self._board
        board.outputs(outputs)
        board.speed_output(speed)
        if flags & protocol.FED:
            board.watchdog(watchdog_ms)
            board.feed()
        for number, waiting in enumerate(self._waiting):
            del waiting[: taken >> 10 * number & 0x3FF]
        self.at_rest = bool(flags & protocol.AT_REST) and not any(self._waiting[:2])
        self.updating = bool(flags & protocol.UPDATING)
        self._heap_bytes = heap_bytes

    def _serve(self, kind: int, values: list[int], payload: bytes) -> int | bytes:
        first, second = values[:2]
        if kind == protocol.CONFIGURE:
            self._lines[first].configure(*values[1:4])
            return self._lines[first].char_us
        if kind == protocol.EXCHANGE and self._board.ethernet:
            return self._board.ethernet.chip.exchange(payload)
        if kind == protocol.OPEN:
            mode, name = payload.decode().split(" ", 1)
            handle = next(self._handles) & 0xFFFFFF
            self._files[handle] = self._board.files.open(name, mode)
            return handle
        if kind == protocol.RENAME:
            self._board.files.rename(*payload.decode().split(" ", 1))
        elif kind == protocol.SEEK:
            self._files[first].seek(second)
        elif kind == protocol.READ:
            into = bytearray(second)
            return bytes(into[: self._files[first].readinto(into)])
        elif kind == protocol.WRITE:
            return self._files[first].write(bytearray(payload))
        elif kind == protocol.FLUSH:
            self._files[first].flush()
        elif kind == protocol.CLOSE and first in self._files:
            self._files.pop(first).close()
        return 0

    def _send(self, data: bytes) -> None:
        assert self._process and self._process.stdin
        with suppress(BrokenPipeError):  # the next read tells why
            os.write(self._process.stdin.fileno(), data)

    def _receive(self, count: int) -> bytes:
        process = self._process
        assert process and process.stdout and process.stderr
        data: bytes = process.stdout.read(count)
        if len(data) < count:
            said = process.stderr.read().decode(errors="replace").strip()
            raise InterpreterLost(
                f"MicroPython ended: {said or f'status {process.wait()}'}. Try --bench lockstep."
            )
        return data


def choose_processor(bench: str | None) -> tuple[Processor, str]:
    """The one named, or else the best there is; and a note if that is not MicroPython."""
    if bench == "lockstep":
        return CPython(), ""
    if bench is None and find_interpreter() is None:
        return CPython(), "there is no MicroPython for this system: the lockstep bench stands in"
    return MicroPython(), ""
