"""The RS-485 port's address and line settings, where they differ from the board file's.

The file holds seven words of 16 bits, high byte first: the version, the three registers from
`bus_address` on, the board file's address and character time when it was written, and a Modbus
CRC. Every version starts with its number and ends with that CRC.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware import pack
from jackguard.firmware.storage import clock, files
from jackguard.shared import codes, faults, record, registers
from jackguard.shared.crc import crc16

if TYPE_CHECKING:
    from array import array

    from jackguard.firmware.interface.device import Device
    from jackguard.firmware.interface.modbus.server import Server

_BYTES = 14
_LARGEST = 256  # of any version
_LAST_ADDRESS = 247
_OFF = 255  # no frame has this address


def _valid(address: int, baud: int, form: int) -> bool:
    known = baud == 0 or baud in codes.BAUDS
    return known and 0 < address <= _LAST_ADDRESS and form & 3 < 3 and form < 8


class BusSettings:
    def __init__(self, device: Device, server: Server | None, image: array[int]) -> None:
        board = self._board = device.board
        self._device = device
        self._server = server
        self._image = image
        self._flashed = board.unit << 16 | board.bus.char_us
        self._set_us = -1  # when settings were stored that are not yet active
        data = bytearray(_LARGEST)
        size = self._found = files.read(board.files, record.LINE_FILE, data)
        # Flash that cannot be read at all has latched a fault, which the bus must be able to show.
        if size == files.MISSING or (size == files.DAMAGED and device.store.latch.count):
            self._found = files.MISSING
            return
        self._found = files.DAMAGED
        if size >= 4 and crc16(data, 0, size - 2) == pack.get16(data, size - 2):
            address, hbaud, form = pack.get16(data, 2), pack.get16(data, 4), pack.get16(data, 6)
            if pack.get16(data, 0) > record.LINE_VERSION:
                self._found = files.NEWER
            elif size == _BYTES and _valid(address, 100 * hbaud, form):
                self._found = files.SOUND
                # A board file with other settings has been flashed since, and that is newer.
                if pack.get32(data, 8) == self._flashed:
                    self._show(address, hbaud, form)
                    self._activate()
                return
        # The board file's address may be another device's by now.
        image[registers.BUS_ADDRESS] = 0
        if server:
            server.listen(_OFF)

    def _show(self, address: int, hbaud: int, form: int) -> None:
        image = self._image
        image[registers.BUS_ADDRESS] = address
        image[registers.BUS_HBAUD] = hbaud
        image[registers.BUS_FORMAT] = form

    def _activate(self) -> None:
        image = self._image
        form = image[registers.BUS_FORMAT]
        if image[registers.BUS_HBAUD]:
            self._board.bus.configure(100 * image[registers.BUS_HBAUD], form & 3, 1 + (form >> 2))
        if self._server:
            self._server.listen(image[registers.BUS_ADDRESS])

    def change(self, source: int, baud: int, option: int) -> int:
        """Returns a codes.RESULT_*."""
        image = self._image
        address = option & 0xFF or image[registers.BUS_ADDRESS]
        form = option >> 8 if baud else image[registers.BUS_FORMAT]
        if self._found == files.NEWER:
            return codes.RESULT_FORMAT_NEWER
        if not _valid(address, baud, form):
            return codes.RESULT_BAD_ARGUMENT
        hbaud = baud // 100 or image[registers.BUS_HBAUD]
        data = bytearray(_BYTES)
        pack.put32(data, 0, record.LINE_VERSION << 16 | address)
        pack.put32(data, 4, hbaud << 16 | form)
        pack.put32(data, 8, self._flashed)
        pack.put16(data, _BYTES - 2, crc16(data, 0, _BYTES - 2))
        try:
            files.replace(self._board.files, record.LINE_FILE, data)
        except OSError:
            return codes.RESULT_FLASH_FAILED
        self._found = files.SOUND
        self._show(address, hbaud, form)
        self._set_us = self._board.bus.ticks_us()
        self._device.store.journal.note(codes.EVENT_LINE_SET, source, address)
        return codes.RESULT_ACCEPTED

    def tend(self) -> None:
        self._device.store.latch.warn(faults.WARN_LINE_UNREADABLE, self._found < files.MISSING)
        if self._set_us < 0 or (self._server and self._server.busy) or self._device.in_motion():
            return
        waited_us = (self._board.bus.ticks_us() - self._set_us) & clock.TICKS_MASK
        if waited_us >= 1000 * codes.LINE_DELAY_MS:
            self._set_us = -1
            self._activate()
