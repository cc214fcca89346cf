"""The group's frames on the network: UDP broadcasts, so no board needs another's address.

The leader and the others listen on two ports, which differ from group to group. So the chip drops
nearly all frames that are of no use to its board.
"""

from __future__ import annotations

from array import array
from binascii import crc32
from typing import TYPE_CHECKING

from jackguard.firmware import pack
from jackguard.firmware.group import frames
from jackguard.firmware.interface.modbus.server import chunk
from jackguard.firmware.network import w5500
from jackguard.firmware.storage import clock
from jackguard.shared import group, params, registers
from jackguard.shared.native import Ptr8, Ptr32, viper

if TYPE_CHECKING:
    from jackguard.firmware.network.station import Station

ABSENT_MS = 1500  # at rest, where a board that writes its flash is silent for a while
_SOCKET = 6  # the one that neither Modbus nor DHCP has
_HALF = 0x20000000
_UDP_HEAD = 8  # the chip puts the sender and the length ahead of each frame
_BATCH_BYTES = 3 * (_UDP_HEAD + 4 * frames.REPORT_WORDS)


def since_ms(now_ms: int, then_ms: int) -> int:
    """Negative if that is yet to come."""
    passed_ms = (now_ms - then_ms) & clock.TICKS_MASK
    return passed_ms if passed_ms < _HALF else passed_ms - _HALF - _HALF


@viper
def _unpack(words: Ptr32, data: Ptr8, at: int, count: int) -> None:
    """Each word is cut to 31 bits, so that reading it cannot allocate."""
    for n in range(count):
        high = (data[at] & 0x7F ^ 0x40) - 0x40
        words[n] = high << 24 | data[at + 1] << 16 | data[at + 2] << 8 | data[at + 3]
        at += 4


class Peer:
    """The newest frame of another board."""

    def __init__(self, words: int) -> None:
        self.words = array("i", bytes(4 * words))
        self.silent_ms = ABSENT_MS
        self.doubled_ms = 0  # above 0 while two boards claim its place

    def takes(self, head: array[int]) -> bool:
        """False for a frame that is repeated, out of order, or another board's."""
        words = self.words
        if self.silent_ms < ABSENT_MS:
            if head[frames.SERIAL] != words[frames.SERIAL]:
                self.doubled_ms = ABSENT_MS
                return False
            newer = head[frames.BOOTS] - words[frames.BOOTS]
            if (newer or since_ms(head[frames.CLOCK_MS], words[frames.CLOCK_MS])) <= 0:
                return False
        self.silent_ms = 0
        return True


class Link:
    def __init__(
        self, station: Station, p: array[int], serial: bytes, boots: int, sent: array[int]
    ) -> None:
        """`sent` holds this board's frame."""
        mark = sent[frames.MARK] = p[params.GROUP_MARK]
        sent[frames.FIRMWARE] = registers.FIRMWARE_VERSION
        sent[frames.NUMBER] = p[params.GROUP_NUMBER]
        sent[frames.SERIAL] = crc32(serial) & 0xFFFFFFF
        sent[frames.BOOTS] = boots
        self._sent = sent
        self._aged_ms = 0
        self._station = station
        self._socket = w5500.Socket(station.chip, _SOCKET)
        self._socket.close()
        leads = p[params.GROUP_NUMBER] == 1
        first = group.ORDER_PORT + 2 * (mark & 0xFF)
        self._port = first + leads
        self._target = b"\xff\xff\xff\xff" + (first + 1 - leads).to_bytes(2, "big")
        self._words = frames.REPORT_WORDS if leads else frames.ORDER_WORDS
        self._head = array("i", bytes(4 * frames.JOB))

    def send(self, now_ms: int) -> None:
        """After a `receive`."""
        sent = self._sent
        if self._station.up:
            sent[frames.CLOCK_MS] = now_ms
            pack.put_halves(chunk, 0, sent, 0, 2 * len(sent))
            self._socket.send_to(self._target, chunk, 4 * len(sent))

    def receive(self, peers: list[Peer], now_ms: int) -> bool:
        """Give the next few frames to their peers, by number. True if one was news."""
        elapsed_ms = (now_ms - self._aged_ms) & clock.TICKS_MASK
        self._aged_ms = now_ms
        if elapsed_ms:
            elapsed_ms = min(elapsed_ms, ABSENT_MS)
            for peer in peers:
                peer.silent_ms = min(peer.silent_ms + elapsed_ms, ABSENT_MS)
                if peer.doubled_ms:
                    peer.doubled_ms = max(peer.doubled_ms - elapsed_ms, 0)
        socket = self._socket
        if not self._station.up:
            return False
        socket.look()
        if socket.state != w5500.UDP:
            socket.open(self._port, False)
            return False
        head = self._head
        sent = self._sent
        count = min(socket.waiting, _BATCH_BYTES)
        socket.peek(chunk, count)
        news = False
        end = 0
        while end + _UDP_HEAD + 4 * self._words <= count:
            at = end + _UDP_HEAD
            end = at + pack.get16(chunk, at - 2)
            _unpack(head, chunk, at, frames.JOB)
            number = head[frames.NUMBER]
            if (
                end - at == 4 * self._words
                and head[frames.MARK] == sent[frames.MARK]
                and head[frames.FIRMWARE] == sent[frames.FIRMWARE]
                and number != sent[frames.NUMBER]
                and 0 < number <= len(peers)
                and peers[number - 1].takes(head)
            ):
                _unpack(peers[number - 1].words, chunk, at, self._words)
                news = True
        if end:
            socket.drop(end)
        return news
