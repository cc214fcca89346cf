"""Mitsubishi FR-D700 in network mode, with one input set to "output stop".

Register 40001 is address 0. Register 40009 takes the commands, and reads as the status.

Sources: buildbotics's vfd_spindle.c (commands, setpoint, frequency); the FR-A7NP manual (status);
qitechgmbh/control, for the related FR-CS80 (the reset, and the fault in bit 15).

Not confirmed: the status bits on this drive; the current's register; the limit of 16 registers.
No register here shows a fault's number, and the numbers below are made up.
"""

from collections.abc import Mapping
from typing import ClassVar

from jackguard.hil.drives import frames
from jackguard.hil.drives.server import ModbusDrive, Reader, Writer, bits

STOP, FORWARD, REVERSE = 1, 2, 4
RELAY, FAULT = 1 << 7, 1 << 15


class MitsubishiFrD700(ModbusDrive):
    OVERCURRENT, OVERLOAD, EXTERNAL, COMM_LOSS = 1, 2, 3, 4
    FUNCTIONS = (frames.READ, frames.WRITE_ONE, frames.WRITE_MANY)
    MOST_REGISTERS = 16
    baud = 19200
    relay_shows_running = False  # as delivered, it shows a fault

    def _command(self, word: int) -> None:
        wanted = word & (STOP | FORWARD | REVERSE)
        self._run = wanted in (FORWARD, REVERSE) and not self.fault
        if self._run:
            self._reverse = wanted == REVERSE

    def _set_frequency(self, chz: int) -> None:
        self._setpoint_hz = chz / 100

    def _status(self) -> int:
        hz = self.frequency_hz
        relay = RELAY * bool(hz if self.relay_shows_running else self.fault)
        return FAULT * bool(self.fault) | relay | bits(hz, hz > 0, hz < 0, self._at_speed())

    def _restart(self, _: int) -> None:
        self.power_cycle()

    WRITES: ClassVar[Mapping[int, Writer]] = {1: _restart, 8: _command, 13: _set_frequency}
    READS: ClassVar[Mapping[int, Reader]] = {
        8: _status,
        13: lambda d: d._setpoint_hz * 100,
        200: lambda d: abs(d._shown_hz) * 100,
        201: lambda d: d._shown_a * 100,
    }
