"""The group's frames on the network: UDP broadcasts, so no board needs another's address.

The leader and the others listen on two ports, so that a member reads only the leader's frames.
"""

from __future__ import annotations

from array import array
from binascii import crc32
from typing import TYPE_CHECKING

from jackguard.firmware import pack
from jackguard.firmware.group import frames
from jackguard.firmware.network import w5500
from jackguard.firmware.storage import clock
from jackguard.shared import group, params, registers

if TYPE_CHECKING:
    from jackguard.firmware.network.station import Station

ABSENT_MS = 1500  # at rest, where a board that writes its flash is silent for a while
_SOCKET = 6  # the one that neither Modbus nor DHCP has
_HALF = 0x20000000


def since_ms(now_ms: int, then_ms: int) -> int:
    """Negative if that is yet to come."""
    passed_ms = (now_ms - then_ms) & clock.TICKS_MASK
    return passed_ms if passed_ms < _HALF else passed_ms - _HALF - _HALF


class Peer:
    """The newest frame of another board."""

    def __init__(self, words: int) -> None:
        self.words = array("i", bytes(4 * words))
        self.silent_ms = ABSENT_MS
        self.doubled_ms = 0  # above 0 while two boards claim its place

    def age(self, elapsed_ms: int) -> None:
        self.silent_ms = min(self.silent_ms + elapsed_ms, ABSENT_MS)
        self.doubled_ms = max(self.doubled_ms - elapsed_ms, 0)

    def take(self, data: bytearray) -> bool:
        """False for a frame that is repeated, out of order, or another board's."""
        words = self.words
        if self.silent_ms < ABSENT_MS:
            if pack.get32(data, 4 * frames.SERIAL) != words[frames.SERIAL]:
                self.doubled_ms = ABSENT_MS
                return False
            newer = pack.get32(data, 4 * frames.BOOTS) - words[frames.BOOTS] or since_ms(
                pack.get32(data, 4 * frames.CLOCK_MS), words[frames.CLOCK_MS]
            )
            if newer <= 0:
                return False
        for n in range(len(words)):
            words[n] = pack.get32(data, 4 * n)
        self.silent_ms = 0
        return True


class Link:
    def __init__(self, station: Station, p: array[int], serial: bytes, boots: int) -> None:
        leads = p[params.GROUP_NUMBER] == 1
        self._station = station
        self._socket = w5500.Socket(station.chip, _SOCKET)
        self._socket.close()
        self._port = group.REPORT_PORT if leads else group.ORDER_PORT
        others = group.ORDER_PORT if leads else group.REPORT_PORT
        self._target = b"\xff\xff\xff\xff" + others.to_bytes(2, "big")
        self._head = (
            p[params.GROUP_MARK],
            registers.FIRMWARE_VERSION,
            p[params.GROUP_NUMBER],
            crc32(serial) & 0xFFFFFFF,
            boots,
        )
        self._size = 4 * (frames.REPORT_WORDS if leads else frames.ORDER_WORDS)
        self.data = bytearray(4 * frames.ORDER_WORDS + 1)

    def send(self, words: array[int], now_ms: int) -> None:
        socket = self._socket
        if not self._station.up:
            return
        socket.look()
        if socket.state != w5500.UDP:
            socket.open(self._port, False)
            return
        words[frames.CLOCK_MS] = now_ms
        for n in range(len(words)):
            pack.put32(self.data, 4 * n, self._head[n] if n < frames.CLOCK_MS else words[n])
        socket.send_to(self._target, self.data, 4 * len(words))

    def receive(self) -> int:
        """Read a frame into `data`. Returns its sender's number, -1 if it is not of this group
        and firmware, or 0 if none waits."""
        socket = self._socket
        if not (self._station.up and (socket.waiting or self._station.chip.events() & socket.bit)):
            return 0
        socket.look()
        data = self.data
        size = socket.receive_from(data)
        if size != self._size:
            return -1 if size else 0
        for at in range(0, size, 4):
            if not pack.fits31(data, at):
                return -1
        for n in range(frames.NUMBER):
            if pack.get32(data, 4 * n) != self._head[n]:
                return -1
        return pack.get32(data, 4 * frames.NUMBER)
