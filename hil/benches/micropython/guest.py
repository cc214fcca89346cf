"""The port for MicroPython on a PC: a `hal.Board` whose pins and flash are the bench's.

It is bundled with the firmware, and like it allocates nothing in a pass, so that what the heap
does is the firmware's doing.
"""

import gc
import io
import sys
from array import array
from typing import TYPE_CHECKING, Any, cast

from jackguard.hil.benches.micropython import protocol
from jackguard.shared import codes, signals

if TYPE_CHECKING:
    from jackguard.firmware import hal
    from jackguard.firmware.controller import Controller
    from jackguard.shared.wiring import Network

    Payload = bytes | bytearray | memoryview

# MicroPython's streams take a length, and its modules have functions that CPython's lack.
_input: Any = sys.stdin.buffer
_output: Any = sys.stdout.buffer
_frame = array("i", range(protocol.FRAME_WORDS))
_message = array("i", range(protocol.MESSAGE_WORDS))
_answer = array("i", range(1))


def _tell(kind: int, first: int, second: int, payload: Payload, length: int) -> None:
    _message[0] = kind
    _message[1] = length
    _message[2] = first
    _message[3] = second
    _output.write(_message)
    if length:
        _output.write(payload, length)


def _ask(kind: int, first: int, second: int, payload: Payload) -> int:
    _tell(kind, first, second, payload, len(payload))
    if not _input.readinto(_answer):
        sys.exit()
    if _answer[0] < 0:
        raise OSError(-_answer[0])
    return _answer[0]


class Line:
    def __init__(self, number: int) -> None:
        self.char_us = 0
        self.taken = 0
        self._number = number
        self._at = protocol.LINE + number * protocol.LINE_WORDS
        self._waiting = bytearray(protocol.LINE_BYTES)

    def fetch(self) -> None:
        self.taken = 0
        self.char_us = _frame[self._at + protocol.LINE_CHAR_US]
        count = _frame[self._at + protocol.LINE_WAITING]
        if count:
            _input.readinto(self._waiting, count)

    def ticks_us(self) -> int:
        return _frame[self._at + protocol.LINE_TICKS_US]

    def read(self, into: bytearray) -> int:
        count = min(len(into), _frame[self._at + protocol.LINE_WAITING] - self.taken)
        for index in range(count):
            into[index] = self._waiting[self.taken + index]
        self.taken += count
        return count

    def write(self, data: bytearray, count: int) -> None:
        _frame[self._at + protocol.LINE_SENDING] = self.char_us
        _tell(protocol.SEND, self._number, 0, data, count)

    def sending(self) -> bool:
        return _frame[self._at + protocol.LINE_SENDING] != 0

    def configure(self, baud: int, parity: int, stop_bits: int) -> None:
        _message[4] = parity
        _message[5] = stop_bits
        self.char_us = _ask(protocol.CONFIGURE, self._number, baud, b"")


class Ethernet:
    def __init__(self, network: Network) -> None:
        self.network = network

    def ticks_us(self) -> int:
        return _frame[protocol.ETHERNET_US]

    def exchange(self, frame: memoryview) -> None:
        _ask(protocol.EXCHANGE, 0, 0, frame)
        _input.readinto(frame)


class File:
    def __init__(self, handle: int) -> None:
        self._handle = handle

    def seek(self, offset: int) -> object:
        return _ask(protocol.SEEK, self._handle, offset, b"")

    def readinto(self, into: bytearray) -> int:
        count = _ask(protocol.READ, self._handle, len(into), b"")
        if count:
            _input.readinto(into, count)
        return count

    def write(self, data: bytearray) -> int:
        return _ask(protocol.WRITE, self._handle, 0, data)

    def flush(self) -> None:
        _ask(protocol.FLUSH, self._handle, 0, b"")

    def close(self) -> None:
        _ask(protocol.CLOSE, self._handle, 0, b"")


class Files:
    def open(self, name: str, mode: str) -> File:
        return File(_ask(protocol.OPEN, 0, 0, (mode + " " + name).encode()))

    def rename(self, old: str, new: str) -> None:
        _ask(protocol.RENAME, 0, 0, (old + " " + new).encode())


class Board:
    def __init__(self, unit: int, serial: bytes, reset_cause: int, fitted: list[int]) -> None:
        self.kind = codes.BOARD_MICROPYTHON
        self.serial = serial
        self.reset_cause = reset_cause
        self.unit = unit
        self.fitted_inputs, self.fitted_outputs, self.fitted_analogue = fitted
        self.features = 0  # each frame has them
        self.clock_chip = None
        self.bus = Line(0)
        self.service = Line(1)
        self.drive = Line(2)
        self.ethernet: Ethernet | None = None
        self.files = Files()
        self._outputs = 0
        self._speed = 0
        self._watchdog_ms = 0
        self._fed = 0

    def ticks_ms(self) -> int:
        return _frame[protocol.TICKS_MS]

    def ticks_us(self) -> int:
        return _frame[protocol.TICKS_US]

    def inputs(self) -> int:
        poison = _frame[protocol.POISON]
        if poison:
            _frame[protocol.POISON] = 0
            raise MemoryError() if poison == protocol.POISON_MEMORY else RuntimeError("injected")
        return _frame[protocol.CONTACTS]

    def outputs(self, bits: int) -> None:
        self._outputs = bits

    def arm(self, inputs: int, inverted: int) -> None:
        _tell(protocol.ARM, inputs, inverted, b"", 0)

    def disarm(self) -> None:
        _frame[protocol.DROPPED] = 0
        self._outputs &= ~signals.MOTOR_OUTPUTS
        _tell(protocol.DISARM, 0, 0, b"", 0)

    def encoder(self) -> int:
        return _frame[protocol.ENCODER]

    def pulses(self) -> int:
        return _frame[protocol.PULSES]

    def analogue(self, channel: int) -> int:
        return _frame[protocol.ANALOGUE + channel]

    def speed_output(self, level: int) -> None:
        self._speed = level

    def watchdog(self, timeout_ms: int) -> None:
        self._watchdog_ms = timeout_ms
        self._fed = protocol.FED

    def feed(self) -> int:
        self._fed = protocol.FED
        return _frame[protocol.DROPPED]

    def begin_pass(self) -> bool:
        """False once the bench has gone."""
        if not _input.readinto(_frame):
            return False
        self.features = _frame[protocol.FEATURES]
        self.bus.fetch()
        self.service.fetch()
        self.drive.fetch()
        return True

    def end_pass(self, controller: Controller) -> None:
        flags = self._fed
        self._fed = 0
        if controller.at_rest:
            flags |= protocol.AT_REST
        if controller.updating:
            flags |= protocol.UPDATING
        _message[4] = self._speed
        _message[5] = self.bus.taken | self.service.taken << 10 | self.drive.taken << 20
        _message[6] = self._watchdog_ms
        _message[7] = 0
        if _frame[protocol.WEIGH]:
            if _frame[protocol.WEIGH] == protocol.WEIGH_COLLECTED:
                gc.collect()
            _message[7] = cast(Any, gc).mem_alloc()
        _tell(protocol.DONE, flags, self._outputs, b"", 0)


def run(
    unit: int, serial: bytes, reset_cause: int, fitted: list[int], network: Network | None
) -> None:
    # Imported late as in `ports.main`, so that the bundle is cut into the same modules.
    from jackguard.firmware.controller import Controller

    board = Board(unit, serial, reset_cause, fitted)
    if network:
        board.ethernet = Ethernet(network)
    controller = None
    try:
        while board.begin_pass():
            if controller is None:
                controller = Controller(cast("hal.Board", board))
            else:
                controller.step()
            board.end_pass(controller)
    except Exception as error:
        if controller is not None:
            controller.crash(error)
        text = io.StringIO()
        cast(Any, sys).print_exception(error, text)
        said = text.getvalue().encode()
        _tell(protocol.CRASHED, 0, 0, said, len(said))
