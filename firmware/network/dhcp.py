"""A DHCP client (RFC 2131). It broadcasts every request, so any server can extend its lease."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware import pack
from jackguard.firmware.network import w5500
from jackguard.shared.native import viper

if TYPE_CHECKING:
    from jackguard.shared.native import Out8, Ptr8

_PORT = 68
_SERVERS = b"\xff\xff\xff\xff\x00\x43"
_COOKIE = b"\x63\x82\x53\x63"
LONGEST = 548
_SHORTEST = 300

# Places in a message.
_ID = 4
_FLAGS = 10
_HELD = 12
_OFFERED = 16
_MAC = 28
_OPTIONS = 240

_DISCOVER = 1
_OFFER = 2
_REQUEST = 3
_ACK = 5
_NAK = 6

_MASK_OPTION = 1
_ROUTER_OPTION = 3
_LEASE_OPTION = 51
_KIND_OPTION = 53
_SERVER_OPTION = 54

_FIRST_WAIT_MS = 2000
_LONGEST_WAIT_MS = 16_000
_LONGEST_LEASE_S = 1_000_000  # fits 31 bits in ms


@viper
def _option(data: Ptr8, end: int, code: int, least: int) -> int:
    """Where the option's value starts, or 0."""
    at = _OPTIONS
    while at + 1 < end and data[at] != 255:
        if data[at] == 0:
            at += 1
        elif data[at] == code and data[at + 1] >= least and at + 2 + least <= end:
            return at + 2
        else:
            at += 2 + data[at + 1]
    return 0


@viper
def _clear(data: Out8, count: int) -> None:
    for at in range(count):
        data[at] = 0


class Dhcp:
    """`address` is as `Chip.set_address` takes it, and all zeros without a lease."""

    def __init__(self, socket: w5500.Socket, mac: bytes, scratch: bytearray) -> None:
        self.socket = socket
        self.address = bytearray(12)
        self._mac = mac
        self._message = scratch
        self._choice = bytearray(b"\x32\x04....\x36\x04....")  # the options that name an offer
        self._lease_ms = 0
        self._serial = 0
        self.restart()

    def restart(self) -> None:
        """Ask at once. After a lost link, the board may be on another network."""
        self._asking = _REQUEST if self._lease_ms else _DISCOVER
        self._serial = self._serial + 1 & 0xFFFF
        self._due_ms = 0
        self._wait_ms = _FIRST_WAIT_MS

    def age(self, elapsed_ms: int) -> None:
        self._due_ms = max(self._due_ms - elapsed_ms, 0)
        if self._lease_ms > elapsed_ms:
            self._lease_ms -= elapsed_ms
        elif self._lease_ms:
            self._give_up()

    def _give_up(self) -> None:
        self._lease_ms = 0
        _clear(self.address, 12)
        self.restart()

    def poll(self) -> bool:
        """Take one message, or send one. True if there is more to do."""
        socket = self.socket
        news = socket.look()
        if socket.state != w5500.UDP:
            socket.open(_PORT, False)
            return True
        size = socket.receive_from(self._message)
        if size:
            self._take(size)
            return True
        if not self._due_ms and socket.room >= _SHORTEST:
            self._ask()
        return news

    def _ask(self) -> None:
        if self._wait_ms == _LONGEST_WAIT_MS and not self._lease_ms:
            self._asking = _DISCOVER  # the server that made the offer has gone
        message = self._message
        _clear(message, _SHORTEST)
        pack.copy(message, 0, b"\x01\x01\x06", 0, 3)
        pack.copy(message, _ID, self._mac, 4, 2)
        pack.put16(message, _ID + 2, self._serial)
        message[_FLAGS] = 0x80  # answer by broadcast
        pack.copy(message, _HELD, self.address, 8, 4)
        pack.copy(message, _MAC, self._mac, 0, 6)
        pack.copy(message, _OPTIONS - 4, _COOKIE, 0, 4)
        # The kind, the wish for mask and router, and the host's name.
        pack.copy(message, _OPTIONS, b"\x35\x01.\x37\x02\x01\x03\x0c\x09jackguard", 0, 18)
        message[_OPTIONS + 2] = self._asking
        end = _OPTIONS + 18
        if self._asking == _REQUEST and not self._lease_ms:
            pack.copy(message, end, self._choice, 0, 12)
            end += 12
        message[end] = 255
        self.socket.send_to(_SERVERS, message, _SHORTEST)
        self._due_ms = self._wait_ms
        self._wait_ms = min(2 * self._wait_ms, _LONGEST_WAIT_MS)

    def _take(self, size: int) -> None:
        message = self._message
        at = _option(message, size, _KIND_OPTION, 1)
        if not at or message[0] != 2 or pack.get16(message, _ID + 2) != self._serial:
            return
        for n in range(6):
            if message[_MAC + n] != self._mac[n]:
                return
        kind = message[at]
        server = _option(message, size, _SERVER_OPTION, 4)
        if self._asking == _DISCOVER:
            if kind == _OFFER and server and message[_OFFERED]:
                pack.copy(self._choice, 2, message, _OFFERED, 4)
                pack.copy(self._choice, 8, message, server, 4)
                self._asking = _REQUEST
                self._due_ms = 0
                self._wait_ms = _FIRST_WAIT_MS
        elif kind == _NAK:
            self._give_up()
            self._due_ms = _FIRST_WAIT_MS
        elif kind == _ACK and message[_OFFERED]:
            self._bind(size)

    def _bind(self, size: int) -> None:
        message = self._message
        lease = _option(message, size, _LEASE_OPTION, 4)
        mask = _option(message, size, _MASK_OPTION, 4)
        router = _option(message, size, _ROUTER_OPTION, 4)
        if not lease:
            return
        pack.copy(self.address, 0, b"\0\0\0\0\xff\xff\xff\0", 0, 8)
        pack.copy(self.address, 0, message, router, 4 if router else 0)
        pack.copy(self.address, 4, message, mask, 4 if mask else 0)
        pack.copy(self.address, 8, message, _OFFERED, 4)
        lease_s = _LONGEST_LEASE_S if message[lease] else pack.get32(message, lease)
        self._lease_ms = 1000 * max(min(lease_s, _LONGEST_LEASE_S), 10)
        self.restart()
        self._due_ms = self._lease_ms >> 1
