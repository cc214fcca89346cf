"""The board on its network: it starts the chip, gets an address, and notices when either is lost.

Whoever uses sockets takes them with `socket`, calls `poll` often, and opens them while `up`.
"""

from __future__ import annotations

from binascii import crc32
from typing import TYPE_CHECKING

from jackguard.firmware import pack
from jackguard.firmware.network import w5500
from jackguard.firmware.network.dhcp import LONGEST, Dhcp

if TYPE_CHECKING:
    from jackguard.firmware.hal import Ethernet

_LOOK_US = 100_000
_LONGEST_MS = 60_000


class Station:
    def __init__(self, port: Ethernet, serial: bytes) -> None:
        # A locally administered MAC address that stays with the board.
        mac = b"\x02\x4a" + crc32(serial).to_bytes(4, "big")
        self.chip = w5500.Chip(port, mac)
        self.up = False  # it has a link and an address. Every socket is closed when that ends
        self.address = bytearray(12)  # as the chip has it
        self.elapsed_ms = 0  # not 0 after about ten polls a second: the time since the last such
        self.scratch = bytearray(LONGEST)  # for any socket's message; no poll leaves one in it
        self._port = port
        self._sockets: list[w5500.Socket] = []
        self._found = w5500.ABSENT
        self._looked_us = port.ticks_us() - _LOOK_US
        self._due = False  # DHCP has the next turn
        fixed = port.network["address"]
        self._dhcp = (
            None if fixed else Dhcp(w5500.Socket(self.chip, w5500.SOCKETS - 1), mac, self.scratch)
        )
        self._wanted = self._dhcp.address if self._dhcp else bytearray(fixed)

    def socket(self) -> w5500.Socket:
        """One of seven. Take it at the start."""
        socket = w5500.Socket(self.chip, len(self._sockets))
        self._sockets.append(socket)
        return socket

    def poll(self) -> int:
        """A bit for each socket with news; none in a poll in which the station had work itself."""
        elapsed_us = (self._port.ticks_us() - self._looked_us) & 0x3FFFFFFF
        looked = self.elapsed_ms
        self.elapsed_ms = 0
        if elapsed_us >= _LOOK_US and not looked:
            self._looked_us = self._port.ticks_us()
            self.elapsed_ms = min(elapsed_us // 1000, _LONGEST_MS)
            self._look()
            return 0
        if self._found != w5500.LINKED:
            return 0
        events = self.chip.events()
        dhcp = self._dhcp
        # With a lease it gets one turn after each look, so that its broadcasts starve nobody.
        if dhcp and (self._due or (events & dhcp.socket.bit and not self.up)):
            self._due = dhcp.poll() and not self.up
            self._follow()
            return 0
        return events if self.up else 0

    def _look(self) -> None:
        found = self.chip.look()
        if found == w5500.BLANK or (found and not self._found):
            self._drop()
            self.chip.start()
            self.chip.set_address(self.address)
            found = self.chip.look()
        dhcp = self._dhcp
        if dhcp:
            dhcp.age(self.elapsed_ms)
            self._due = True
            if self._found != found:
                dhcp.restart()
        self._found = found
        self._follow()

    def _follow(self) -> None:
        if self._wanted != self.address:
            self._drop()
            pack.copy(self.address, 0, self._wanted, 0, 12)
            self.chip.set_address(self.address)
        if self._found == w5500.LINKED and self.address[8]:
            self.up = True
        elif self.up:
            self._drop()

    def _drop(self) -> None:
        """What was sent before a cable was pulled must not act when it is plugged in again."""
        self.up = False
        for socket in self._sockets:
            socket.close()
