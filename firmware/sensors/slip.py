"""The torque of a motor whose drive reports only its current.

Under V/f the flux is not the rated one, so current alone misleads at low speed. Current and slip
together give the torque at any flux.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.shared import fixed, params

if TYPE_CHECKING:
    from array import array

_LEAST_MS = 40
_ENOUGH_MS = 200
_ANY_TORQUE = 4000


class Slip:
    def __init__(self, p: array[int], count_um: int) -> None:
        self._p = p
        self._count_um = count_um
        idle = p[params.IDLE_CURRENT_PERMILLE] ** 2 // 1000
        self._idle = idle * 1000 // (1000 - idle) + 1  # over the rated active current, squared
        # With no load, the stator takes less of the voltage: the flux squared is so much higher.
        self._unloaded = 1800 * p[params.RATED_SLIP_CHZ] // max(p[params.RATED_CHZ], 5000)
        self._from_um = self._from_ms = self._middle_um = self._middle_ms = 0
        self._first_torque = 0  # until the window has moved on from the start
        self.least = self.most = 0  # permille of the rated torque

    def restart(self, travelled_um: int, now_ms: int) -> None:
        """The speed is level from here on."""
        self._from_um = self._middle_um = travelled_um
        self._from_ms = self._middle_ms = now_ms
        self._first_torque = 0

    def take(self, torque: int, chz: int, travelled_um: int, now_ms: int) -> None:
        """`torque` is what the current would mean at the rated flux, or at the weakened one."""
        square = torque * torque // 1000
        # A boost raises the flux by up to a fifth, and the lower the frequency the more.
        rated_chz = self._p[params.RATED_CHZ]
        boost = 220 * rated_chz // (chz + 1) - 220
        surplus = min(440, max(50 + 500_000 // (chz + 1), self._unloaded + boost))
        weakened = 0 < rated_chz < chz  # no boost is left, and the flux is known
        if weakened:
            surplus = max(50, self._unloaded) * rated_chz // chz * rated_chz // chz
        self.least = fixed.root(1000 * max(square - self._idle * surplus // 1000, 0))
        self.most = torque
        window_ms = now_ms - self._from_ms
        self._first_torque = self._first_torque or torque
        if (
            window_ms >= _LEAST_MS
            and self._count_um
            and self._p[params.RATED_SLIP_CHZ]
            and not weakened
        ):
            moved_um = min(travelled_um - self._from_um, 500_000)
            blur_um = (self._count_um >> 1) + moved_um // window_ms // 2
            self.most = min(torque, self._torque(square, chz, moved_um - blur_um, window_ms))
            # While the flux builds up, the current rises and the slip falls. Mean goes with mean.
            mean = min(torque, torque + self._first_torque >> 1)
            fastest_um = moved_um + blur_um + (self._count_um >> 1)  # a trip must be sure
            least = self._torque(mean * mean // 1000, chz, fastest_um, window_ms)
            least = min(self.most, least)
            self.least = max(self.least, least)
            self.most = max(self.most, self.least)
        if now_ms - self._middle_ms >= _ENOUGH_MS:
            if self._from_ms != self._middle_ms:
                self._first_torque = _ANY_TORQUE
            self._from_um, self._from_ms = self._middle_um, self._middle_ms
            self._middle_um, self._middle_ms = travelled_um, now_ms

    def stalled(self, torque: int, chz: int) -> int:
        """What the same current gives at a standstill."""
        if not self._p[params.RATED_SLIP_CHZ]:
            return torque
        return min(torque, self._torque(torque * torque // 1000, chz, 0, 1))

    def _torque(self, square: int, chz: int, moved_um: int, window_ms: int) -> int:
        p = self._p
        shaft_chz = fixed.scale(max(moved_um, 0) * 1000 // window_ms, p[params.CHZ_Q15])
        slip = min(max(chz - shaft_chz, 0) * 1000 // p[params.RATED_SLIP_CHZ], 4000)
        return (square + self._idle) * slip // (self._idle + slip * slip // 1000)
