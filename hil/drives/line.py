"""The RS-485 line from the board to a simulated drive, as a `hal.Line` in virtual time."""

from jackguard.hil.drives import Drive
from jackguard.hil.drives.modules import Field, IoModule
from jackguard.hil.drives.wire import SHORTEST_SILENCE_US, Wire

_PARITIES = "NOE"
_SOON_US = 5000  # a reply is put on the wire no earlier, so that others can pass a slow one


class DriveLine:
    def __init__(self, drive: Drive, seed: int) -> None:
        self.now_us = 0
        self.to_drive, self.from_drive = Wire.pair(drive.baud, seed=seed)
        self.char_us = self.to_drive.time_us(1)
        self.modules: list[IoModule] = []
        self.module_settings = (0, "", 0)  # baud, parity and stop bits
        self._drive = drive
        self._module_us = -1_000_000  # when a module's reply ends, and when it began
        self._module_from_us = -1_000_000
        self._settings = (drive.baud, drive.parity, drive.stop_bits)
        self._sent_us = 0
        self._replied_us = -1_000_000
        self._late: list[tuple[int, bytes]] = []  # modules' replies that are yet to start
        self._arrived = b""

    def pass_frames(self, drive_powered: bool, field: Field | None = None) -> None:
        """Give the drive each request that has arrived by `now_us`, and send its reply.

        The modules have their supply if there is a `field`.
        """
        drive = self._drive
        if self._late:
            self._send_replies()
        while frame := self.to_drive.receive_frame(self.now_us):
            if self.modules and not self._reaches_all(frame, field):
                continue
            if drive_powered and self._settings == (drive.baud, drive.parity, drive.stop_bits):
                self._hand_over(frame, self.to_drive.frame_end_us)

    def _reaches_all(self, frame: bytes, field: Field | None) -> bool:
        """Let the modules hear it, unless it runs into the reply of one."""
        end_us = self.to_drive.frame_end_us
        start_us = end_us - self.to_drive.time_us(len(frame))
        if start_us < self._module_us + SHORTEST_SILENCE_US and end_us > self._module_from_us:
            return False
        for module in self.modules if self._settings == self.module_settings else ():
            if field and (reply := module.receive(frame, field)):
                self._late.append((end_us + module.reply_delay_us, reply))
        self._send_replies()
        return True

    def _send_replies(self) -> None:
        for due_us, reply in [each for each in self._late if each[0] <= self.now_us + _SOON_US]:
            self._late.remove((due_us, reply))
            self._module_us = self.from_drive.send(reply, due_us)
            self._module_from_us = self._module_us - self.from_drive.time_us(len(reply))

    def _hand_over(self, frame: bytes, end_us: int) -> None:
        drive = self._drive
        silence_us = end_us - self.to_drive.time_us(len(frame)) - self._replied_us
        if silence_us < drive.silence_us and (silence_us >= 0 or not drive.queues_requests):
            return
        if reply := drive.receive(frame):
            self._replied_us = self.from_drive.send(reply, end_us + drive.reply_delay_us)

    def ticks_us(self) -> int:
        return self.now_us & 0x3FFFFFFF

    def read(self, into: bytearray) -> int:
        data = self._arrived + self.from_drive.receive(self.now_us)
        if not data:
            return 0
        count = min(len(data), len(into))
        into[:count] = data[:count]
        self._arrived = data[count:]
        return count

    def write(self, data: bytearray, count: int) -> None:
        self._sent_us = self.to_drive.send(bytes(data[:count]), self.now_us)

    def sending(self) -> bool:
        return self.now_us < self._sent_us

    def configure(self, baud: int, parity: int, stop_bits: int) -> None:
        self._settings = (baud, _PARITIES[parity], stop_bits)
        for wire in (self.to_drive, self.from_drive):
            wire.baud = baud
            wire.bits = 9 + bool(parity) + stop_bits
        self.char_us = self.to_drive.time_us(1)
