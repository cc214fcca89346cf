"""WIZnet's W5500, which keeps eight sockets in hardware. Numbers are from its data sheet, 4.

Nothing here waits or allocates. A command takes effect by the socket's next `look`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware import pack

if TYPE_CHECKING:
    from jackguard.firmware.hal import Ethernet

SOCKETS = 8

# What `Chip.look` finds.
ABSENT = 0  # it does not answer
BLANK = 1  # it has been reset since `start`
NO_LINK = 2
LINKED = 3

# A socket's states. In any other, it is on its way between two of these.
CLOSED = 0x00
OPENED = 0x13
LISTENING = 0x14
ESTABLISHED = 0x17
PEER_CLOSED = 0x1C
UDP = 0x22

# Common registers.
_GATEWAY = 0x01  # then the mask
_MAC = 0x09
_ADDRESS = 0x0F
_EVENTS = 0x17
_EVENT_MASK = 0x18  # then the time and the count of retries
_PHY = 0x2E
_VERSION = 0x39

# A socket's registers.
_MODE = 0x00
_COMMAND = 0x01
_FLAGS = 0x02
_STATE = 0x03
_PORT = 0x04
_PEER = 0x0C  # its address, then its port
_TX_FREE = 0x20
_TX_WRITE = 0x24
_RX_SIZE = 0x26
_RX_READ = 0x28
_KEEP_ALIVE = 0x2F

_TCP_MODE = 0x21  # with no delayed acknowledgement
_UDP_MODE = 0x02
_OPEN = 0x01
_LISTEN = 0x02
_DISCONNECT = 0x08
_CLOSE = 0x10
_SEND = 0x20
_RECEIVED = 0x40
_SEND_OVER = 0x18  # of the flags: sent, or timed out

# A frame is an address, a control byte and data. The control byte's block is in its high five bits.
_HEAD = 3
_WRITE = 0x04
_TX_BLOCK = 0x08  # on top of the socket's own
_RX_BLOCK = 0x10
_STEP = 16
_MOST = 272
_UDP_HEAD = 8  # the sender's address and port, and the length


class Chip:
    def __init__(self, port: Ethernet, mac: bytes) -> None:
        self.mac = mac
        self.frame = bytearray(_HEAD + _MOST)
        self._exchange = port.exchange
        # A slice would allocate, so a frame has one of these lengths.
        whole = memoryview(self.frame)
        self._exact = [whole[: _HEAD + size] for size in range(9)]
        self._padded = [whole[: _HEAD + size] for size in range(0, _MOST + 1, _STEP)]

    def transfer(self, control: int, address: int, count: int) -> None:
        """Exchange `frame`. More than 8 bytes are rounded up to a multiple of 16."""
        frame = self.frame
        frame[0] = address >> 8 & 0xFF
        frame[1] = address & 0xFF
        frame[2] = control
        self._exchange(self._exact[count] if count <= 8 else self._padded[(count + 15) >> 4])

    def put(self, block: int, address: int, value: int, size: int = 1) -> None:
        """Write a register of one or two bytes."""
        self.frame[_HEAD] = value >> 8 & 0xFF
        self.frame[_HEAD - 1 + size] = value & 0xFF
        self.transfer(block | _WRITE, address, size)

    def copy(self, block: int, address: int, data: bytes | bytearray, at: int, count: int) -> None:
        pack.copy(self.frame, _HEAD, data, at, count)
        self.transfer(block | _WRITE, address, count)

    def start(self) -> None:
        self.copy(0, _MAC, self.mac, 0, 6)
        # Every socket's events; four retries from 0.2 s on, so a peer is given up after 6 s.
        self.copy(0, _EVENT_MASK, b"\xff\x07\xd0\x04", 0, 4)

    def set_address(self, address: bytes | bytearray) -> None:
        """Twelve bytes: the gateway, the mask, and its own address."""
        self.copy(0, _GATEWAY, address, 0, 8)
        self.copy(0, _ADDRESS, address, 8, 4)

    def look(self) -> int:
        self.transfer(0, 0, _VERSION + 1)
        frame = self.frame
        if frame[_HEAD + _VERSION] != 4:
            return ABSENT
        if frame[_HEAD + _MAC] != self.mac[0]:
            return BLANK
        return LINKED if frame[_HEAD + _PHY] & 1 else NO_LINK

    def events(self) -> int:
        """A bit for each socket that has news."""
        self.transfer(0, _EVENTS, 1)
        return self.frame[_HEAD]


class Socket:
    """`state`, `waiting` and `room` are as of the last `look`."""

    def __init__(self, chip: Chip, number: int) -> None:
        self.bit = 1 << number
        self.state = CLOSED
        self.waiting = 0  # bytes that have arrived
        self.room = 0  # bytes that `send` may take; 0 while the last ones are under way
        self.peer = bytearray(6)  # the address and the port of the other end, or of the last sender
        self._chip = chip
        self._block = (4 * number + 1) << 3
        self._read_at = self._write_at = 0
        self._sending = False

    def look(self) -> bool:
        """True if it had news. More may have come meanwhile, so look again then."""
        chip = self._chip
        frame = chip.frame
        chip.transfer(self._block, 0, _RX_READ + 2)
        if frame[_HEAD + _COMMAND]:
            self.waiting = self.room = 0
            return True
        flags = frame[_HEAD + _FLAGS]
        state = frame[_HEAD + _STATE]
        if state != self.state:
            self.state = state
            pack.copy(self.peer, 0, frame, _HEAD + _PEER, 6)
        if flags & _SEND_OVER:
            self._sending = False
        # These two only grow by themselves, so one that changes between its bytes reads too low.
        self.waiting = pack.get16(frame, _HEAD + _RX_SIZE)
        self.room = 0 if self._sending else pack.get16(frame, _HEAD + _TX_FREE) & -_STEP
        self._read_at = pack.get16(frame, _HEAD + _RX_READ)
        self._write_at = pack.get16(frame, _HEAD + _TX_WRITE)
        if flags:
            chip.put(self._block, _FLAGS, flags)
        return flags != 0

    def open(self, port: int, tcp: bool) -> None:
        chip = self._chip
        chip.put(self._block, _MODE, _TCP_MODE if tcp else _UDP_MODE)
        chip.put(self._block, _PORT, port, 2)
        chip.put(self._block, _KEEP_ALIVE, 1)  # every 5 s
        chip.put(self._block, _COMMAND, _OPEN)
        self._sending = False

    def listen(self) -> None:
        self._chip.put(self._block, _COMMAND, _LISTEN)

    def disconnect(self) -> None:
        """Let what was sent arrive first."""
        self._chip.put(self._block, _COMMAND, _DISCONNECT)

    def close(self) -> None:
        self._chip.put(self._block, _COMMAND, _CLOSE)
        self.state = CLOSED
        self.waiting = self.room = 0

    def peek(self, into: bytearray, count: int, skip: int = 0) -> None:
        """Copy bytes that are waiting, and leave them there."""
        chip = self._chip
        at = 0
        while at < count:
            size = min(count - at, _MOST)
            chip.transfer(self._block + _RX_BLOCK, self._read_at + skip + at, size)
            pack.copy(into, at, chip.frame, _HEAD, size)
            at += size

    def drop(self, count: int) -> None:
        self._read_at += count
        self.waiting -= count
        self._chip.put(self._block, _RX_READ, self._read_at, 2)
        self._chip.put(self._block, _COMMAND, _RECEIVED)

    def send(self, data: bytearray, count: int) -> None:
        """At most `room` bytes."""
        chip = self._chip
        at = 0
        while at < count:
            size = min(count - at, _MOST)
            chip.copy(self._block + _TX_BLOCK, self._write_at + at, data, at, size)
            at += size
        chip.put(self._block, _TX_WRITE, self._write_at + count, 2)
        chip.put(self._block, _COMMAND, _SEND)
        self._sending = True
        self.room = 0

    def send_to(self, peer: bytes | bytearray, data: bytearray, count: int) -> bool:
        """One datagram, to an address and a port. False if there is no room for it now."""
        if self.state != UDP or count > self.room:
            return False
        self._chip.copy(self._block, _PEER, peer, 0, 6)
        self.send(data, count)
        return True

    def receive_from(self, into: bytearray) -> int:
        """The next datagram, cut to fit, with its sender in `peer`. Returns its length, or 0."""
        if self.state != UDP or self.waiting < _UDP_HEAD:
            return 0
        chip = self._chip
        chip.transfer(self._block + _RX_BLOCK, self._read_at, _UDP_HEAD)
        pack.copy(self.peer, 0, chip.frame, _HEAD, 6)
        size = pack.get16(chip.frame, _HEAD + 6)
        count = min(size, len(into))
        self.peek(into, count, _UDP_HEAD)
        self.drop(_UDP_HEAD + size)
        return count
