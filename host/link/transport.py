"""One Modbus request and its reply, over any stream of bytes.

pymodbus builds and decodes the frames. The waiting is done here, because its clients keep to
the wall clock, cannot yield to a heartbeat between tries, and must be told of an echo.
"""

import math
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import Protocol

from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU
from pymodbus.pdu.register_message import (
    ReadHoldingRegistersRequest,
    ReadInputRegistersRequest,
    WriteMultipleRegistersRequest,
)

from jackguard.host.errors import NoAnswer
from jackguard.host.language import msg
from jackguard.host.link.backlog import Backlog, Shape
from jackguard.host.link.errors import ModbusError
from jackguard.host.link.line import LineSettings

HOLDING = 3
INPUT = 4
BROADCAST = 0
NO_PATH = 10  # a gateway's exceptions
NO_RESPONSE = 11

_SPLIT_S = 0.04  # a USB adapter holds bytes back for 16 ms
_SHORTEST_GAP_S = 0.00175
# A gateway queues what it is sent, and mbusd tries a silent device for 2 s before it says so.
_GATEWAY_S = 3.0
_RESEND_S = 0.3  # on top of the time-out: its pause between requests, and another client's turn
_LIVE_S = 2.0
_DEAF_S = 5.0  # so long without a byte, a connection is made anew
_LONGEST_TRIP_S = 2.0
_EXCEPTION_PDU_BYTES = 2
_MBAP_BYTES = 6


class Stream(Protocol):
    """A port, or a bench with a clock of its own. A failure of the port is NoAnswer."""

    name: str
    char_s: float  # time of one character on the wire

    def send(self, data: bytes) -> None: ...
    def receive(self, timeout_s: float) -> bytes:
        """Return as soon as there are bytes, or with none when the time is up."""

    def sleep(self, seconds: float) -> None: ...
    def monotonic(self) -> float: ...
    def close(self) -> None: ...


class Transport(Protocol):
    """Each call is one try. It raises NoAnswer or ModbusError."""

    name: str

    def read(self, unit: int, function: int, address: int, count: int) -> bytes: ...
    def write(self, unit: int, address: int, data: bytes) -> None: ...
    def sleep(self, seconds: float) -> None: ...
    def monotonic(self) -> float: ...
    def close(self) -> None: ...


class Silent(NoAnswer):
    """The port works, and no good reply came. `garbled` tells whether other bytes did.

    `gateway` is the exception with which a gateway reported it, or 0.
    """

    def __init__(self, message: str, garbled: bool = False, gateway: int = 0) -> None:
        super().__init__(message)
        self.garbled = garbled
        self.gateway = gateway


class HungUp(NoAnswer):
    """The other end has closed a connection that had worked. The next request makes a new one."""


class ModbusTransport:
    """RTU or, with `tcp`, Modbus TCP. Any number of clients and threads may share one.

    `turn` is held over each exchange, to share the port with other processes. Over a `remote`
    stream the time-out grows with the round trip, and a deaf connection is made anew.
    """

    def __init__(
        self,
        stream: Stream,
        *,
        tcp: bool = False,
        remote: bool = False,
        timeout_s: float = LineSettings.timeout_s,
        turn: Callable[[], AbstractContextManager[None]] = nullcontext,
    ) -> None:
        self.name = stream.name
        self._stream = stream
        self._tcp = tcp
        self._remote = remote or tcp
        self._framer = (FramerSocket if tcp else FramerRTU)(DecodePDU(is_server=False))
        self._timeout_s = timeout_s
        self._turn = turn
        self._lock = threading.Lock()
        self._transaction = 0
        self._unanswered = b""  # the last request, if it got no reply
        self._backlog = Backlog()
        self._trip_s = 0.0
        self._answered_s: dict[int, float] = {}  # by Modbus address
        self._deaf_since_s: float | None = None

    def read(self, unit: int, function: int, address: int, count: int) -> bytes:
        kind = ReadInputRegistersRequest if function == INPUT else ReadHoldingRegistersRequest
        reply = self._exchange(kind(dev_id=unit, address=address, count=count), 2 + 2 * count)
        return b"".join(word.to_bytes(2, "big") for word in reply)

    def write(self, unit: int, address: int, data: bytes) -> None:
        # Always function 16: the echo of function 6 would pass for its reply.
        words = [int.from_bytes(data[at : at + 2], "big") for at in range(0, len(data), 2)]
        self._exchange(
            WriteMultipleRegistersRequest(dev_id=unit, address=address, registers=words), 5
        )

    def sleep(self, seconds: float) -> None:
        self._stream.sleep(seconds)

    def monotonic(self) -> float:
        return self._stream.monotonic()

    def close(self) -> None:
        with self._lock:
            self._stream.close()

    def _exchange(self, request: ModbusPDU, pdu_bytes: int) -> list[int]:
        with self._lock, self._turn():
            # It may have acted, but a command's ticket keeps it from acting twice.
            with suppress(HungUp):
                return self._ask_safely(request, pdu_bytes)
            return self._ask_safely(request, pdu_bytes)

    def _ask_safely(self, request: ModbusPDU, pdu_bytes: int) -> list[int]:
        if not (self._tcp or request.registers):
            self._flush_late_replies(request)
        return self._ask(request, pdu_bytes)

    def _flush_late_replies(self, request: ModbusPDU) -> None:
        """They come ahead of the reply to a short read that none of them can pass for."""

        def misleads(read: ModbusPDU) -> bool:
            frame = self._framer.buildFrame(read)
            return self._backlog.misleads(_shape(read), frame, self.monotonic())

        if misleads(request):
            sent_s = self._backlog.last_sent_s(_shape(request), self._framer.buildFrame(request))
            self.sleep(max(0.0, sent_s + 2 * self._timeout_s - self.monotonic()))
            reads = (
                type(request)(dev_id=request.dev_id, address=0, count=count)
                for count in range(1, 8)
                if count != request.count
            )
            if short := next((read for read in reads if not misleads(read)), None):
                with suppress(ModbusError):
                    self._ask(short, 2 + 2 * short.count)
            if misleads(request):
                raise Silent(msg("earlier replies may still come"))

    def _ask(self, request: ModbusPDU, pdu_bytes: int) -> list[int]:
        frame = self._send(request)
        sent_s = self.monotonic()
        if request.dev_id == BROADCAST:
            self.sleep(len(frame) * self._stream.char_s + _SPLIT_S)
            return []
        self._unanswered = frame
        if self._deaf_since_s is None:
            self._deaf_since_s = sent_s
        try:
            if self._tcp:
                reply = self._await_gateway(request, frame, pdu_bytes)
            else:
                self._backlog.sent(_shape(request), frame, sent_s)
                reply = self._await(request, frame, pdu_bytes, self._timeout_s)
                sent_s = self._backlog.answered(_shape(request)[: 2 if reply.isError() else None])
        except Silent:
            self._drop_if_deaf()
            raise
        self._unanswered = b""
        if reply.isError() and reply.exception_code in (NO_PATH, NO_RESPONSE):
            raise Silent(msg("the gateway cannot reach it"), gateway=reply.exception_code)
        now_s = self._answered_s[request.dev_id] = self.monotonic()
        if self._remote and not self._tcp:
            self._trip_s = min(now_s - sent_s, _LONGEST_TRIP_S)
        if reply.isError():
            raise ModbusError(reply.exception_code)
        return list(reply.registers)

    def _drop_if_deaf(self) -> None:
        since_s = self._deaf_since_s
        if self._remote and since_s is not None and self.monotonic() - since_s >= _DEAF_S:
            self._stream.close()
            self._deaf_since_s = None

    def _send(self, request: ModbusPDU) -> bytes:
        stream = self._stream
        request.transaction_id = self._transaction
        frame = self._framer.buildFrame(request)
        repeat = frame == self._unanswered
        if not repeat:  # a late reply to the same request is as good as any
            self._transaction = self._framer.next_transaction_id(self._transaction)
            request.transaction_id = self._transaction
            frame = self._framer.buildFrame(request)
        if not self._tcp:
            gap_s = max(_SHORTEST_GAP_S, 3.5 * stream.char_s)
            if repeat:
                stream.sleep(gap_s)
            else:
                deadline = stream.monotonic() + self._timeout_s
                while stream.receive(gap_s) and stream.monotonic() < deadline:
                    pass
        stream.send(frame)
        return frame

    def _await_gateway(self, request: ModbusPDU, frame: bytes, pdu_bytes: int) -> ModbusPDU:
        """Some gateways keep silent about a lost frame, and a move cannot wait long for one.

        So a device that has just answered is asked once more. A silent one is not: each request
        for it holds up everybody behind the gateway.
        """
        if self.monotonic() - self._answered_s.get(request.dev_id, -math.inf) < _LIVE_S:
            with suppress(Silent):
                return self._await(request, frame, pdu_bytes, self._timeout_s + _RESEND_S)
            self._stream.send(frame)
        return self._await(request, frame, pdu_bytes, max(self._timeout_s, _GATEWAY_S))

    def _await(
        self, request: ModbusPDU, frame: bytes, pdu_bytes: int, timeout_s: float
    ) -> ModbusPDU:
        stream = self._stream
        trip_s = 1.5 * self._trip_s
        allowed_s = timeout_s + trip_s + (len(frame) + pdu_bytes + 3) * stream.char_s
        start = stream.monotonic()
        deadline = start + allowed_s
        heard = b""
        while (left_s := deadline - stream.monotonic()) > 0:
            chunk = stream.receive(left_s)
            if not chunk:
                break
            self._deaf_since_s = None
            heard += chunk
            if self._tcp:
                reply = self._find_tcp(heard, request, pdu_bytes)
            else:
                heard = heard.replace(frame, b"", 1)  # the adapter's echo
                reply = self._find_rtu(heard, request, pdu_bytes)
            if reply:
                return reply
            settled = stream.monotonic() + _SPLIT_S + 4 * stream.char_s
            # Enough bytes and no reply among them: try again soon. Too few: let them come.
            damaged = not self._tcp and len(heard) >= max(pdu_bytes + 3, len(frame) + 2)
            deadline = max(start + (trip_s if damaged else allowed_s), settled)
            deadline = min(deadline, start + 2 * allowed_s)
        raise Silent(msg("no reply"), garbled=not self._tcp and bool(heard.strip(b"\0")))

    def _find_rtu(self, heard: bytes, request: ModbusPDU, pdu_bytes: int) -> ModbusPDU | None:
        for function, size in _replies(request, pdu_bytes):
            head = bytes((request.dev_id, function))
            at = heard.find(head)
            while 0 <= at <= len(heard) - size - 3:
                if reply := self._decode(heard[at : at + size + 3], request):
                    return reply
                at = heard.find(head, at + 1)
            if at >= 0:
                break  # what looks like an exception may be data of the reply that has begun
        return None

    def _find_tcp(self, heard: bytes, request: ModbusPDU, pdu_bytes: int) -> ModbusPDU | None:
        for function, size in _replies(request, pdu_bytes):
            head = self._framer.encode(
                bytes((function,)).ljust(size), request.dev_id, self._transaction
            )
            at = heard.find(head[: _MBAP_BYTES + 2])
            if 0 <= at <= len(heard) - len(head):
                return self._decode(heard[at : at + len(head)], request)
        return None

    def _decode(self, frame: bytes, request: ModbusPDU) -> ModbusPDU | None:
        used, unit, _, pdu = self._framer.decode(frame)
        if used != len(frame) or unit != request.dev_id or not pdu:
            return None
        try:
            reply = self._framer.decoder.decode(pdu)
        except ModbusException:
            return None
        if reply.function_code & 0x7F != request.function_code:
            return None
        if reply.isError():
            return reply
        if request.registers:
            fits = (reply.address, reply.count) == (request.address, len(request.registers))
        else:
            fits = len(reply.registers) == request.count
        return reply if fits else None


def _shape(request: ModbusPDU) -> Shape:
    if request.registers:
        return request.dev_id, request.function_code, request.address, len(request.registers)
    return request.dev_id, request.function_code, request.count


def _replies(request: ModbusPDU, pdu_bytes: int) -> list[tuple[int, int]]:
    """The function code and size of a request's good reply, and of its exception."""
    function = request.function_code
    return [(function, pdu_bytes), (function | 0x80, _EXCEPTION_PDU_BYTES)]
