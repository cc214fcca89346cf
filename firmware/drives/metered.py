"""Contactors with a power transducer in the motor's leads, which stands in for a drive's torque."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

from jackguard.firmware.drives.contactor import ContactorDrive
from jackguard.shared import forceblock, params, sensors, signals

if TYPE_CHECKING:
    from array import array

    from jackguard.firmware.hal import Board, Io

    class Pins(Protocol):
        io: Io


_PERIOD_MS = 30


class MeteredDrive(ContactorDrive):
    def __init__(self, board: Board, block: array[int], p: array[int], pins: Pins) -> None:
        super().__init__(board, block)
        self._p = p
        self._pins = pins
        self._read_ms = self._wait_ms = 0

    def poll(self, now_ms: int, inputs: int) -> None:
        super().poll(now_ms, inputs)
        p = self._p
        if not self.terminals:
            self._read_ms = now_ms
            self._wait_ms = p[forceblock.POWER_START_MS]
            self.torque_permille = -1
            self.frequency_chz = 0
        elif (now_ms - self._read_ms) & 0x3FFFFFFF >= self._wait_ms:
            self._read_ms = now_ms
            self._wait_ms = _PERIOD_MS
            raw = self._pins.io.analogue(signals.ADC_LOAD)
            power = sensors.loop_value(raw, p[forceblock.POWER_Q15] & 0xFFFF)
            if power != sensors.BROKEN:
                idle = p[forceblock.POWER_IDLE_PERMILLE]
                # With no power, the motor has lost its supply, or its load drives it.
                self.torque_permille = max(power - idle, 0) if 3 * power > idle else -1
                self.frequency_chz = p[params.RATED_CHZ]
                self.samples = (self.samples + 1) & 0xFFFF
