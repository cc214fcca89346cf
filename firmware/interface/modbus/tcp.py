"""Modbus TCP's framing. A request stays in the chip until it is whole and its reply has room."""

from __future__ import annotations

from array import array
from typing import TYPE_CHECKING, cast

from jackguard.firmware import pack
from jackguard.firmware.interface.modbus import requests

if TYPE_CHECKING:
    from jackguard.firmware.hal import Registers
    from jackguard.firmware.network.w5500 import Socket

# What `Framing.fetch` returns in place of a length.
INCOMPLETE = 0
BROKEN = -1

LONGEST = 260
_HEADER = 6  # transaction, protocol and length; then come the Modbus address and the function
_USUAL = 48  # a first look at this many bytes holds most requests whole
_ANY_UNIT = 255
_NO_SUCH_UNIT = 11


class Framing:
    """Holds one request at a time, of any connection."""

    def __init__(self, unit: int, scratch: bytearray) -> None:
        self._unit = unit
        self._data = scratch
        self._reply = cast("bytearray", memoryview(scratch)[LONGEST + 2 :])
        self._counts = array("i", bytes(4 * requests.COUNTS))

    def fetch(self, socket: Socket) -> int:
        """The length of the socket's next request. After BROKEN, no later one can be found."""
        if socket.waiting < _HEADER:
            return INCOMPLETE
        data = self._data
        socket.peek(data, min(socket.waiting, _USUAL))
        length = _HEADER + pack.get16(data, 4)
        if data[2] or data[3] or not _HEADER + 2 <= length <= LONGEST:
            return BROKEN
        if socket.waiting < length:
            return INCOMPLETE
        if length > _USUAL:
            socket.peek(data, length)
        return length

    def answer(self, socket: Socket, length: int, registers: Registers | None) -> None:
        """Serve the request that was fetched. Without registers, the answer is "busy"."""
        data = self._data
        reply = self._reply
        unit = data[_HEADER]
        size = 0
        error = requests.ILLEGAL_VALUE
        if unit != self._unit and 0 < unit < _ANY_UNIT:
            error = _NO_SUCH_UNIT
        elif registers is None:
            error = requests.DEVICE_BUSY
        else:
            # As a serial frame: no broadcast, and two bytes in the place of a checksum.
            data[_HEADER] = data[length] = data[length + 1] = _ANY_UNIT
            counts = self._counts
            size = requests.serve(registers, data, _HEADER, length + 2 - _HEADER, reply, counts) - 2
            counts[requests.FRAMES] = counts[requests.REQUESTS] = counts[0] + 1 & 0xFFFF
        if size <= 0:
            reply[1] = data[_HEADER + 1] | 0x80
            reply[2] = error
            size = 3
        reply[0] = unit
        pack.put16(data, 4, size)
        pack.copy(data, _HEADER, reply, 0, size)
        socket.send(data, _HEADER + size)
        socket.drop(length)
