"""The target in its two registers. A master may write them one at a time, in either order."""

from jackguard.firmware import pack
from jackguard.firmware.storage import clock
from jackguard.shared import registers

_HIGH = 1
_LOW = 2
_PATIENCE_US = 1_000_000  # then the master is one that writes only what has changed


class Target:
    def __init__(self, control: bytearray) -> None:
        self._control = control
        self._halves = 0  # those that have been written since the last whole value
        self._since_us = 0
        self.um = 0  # that value

    def _written_um(self) -> int:
        at = 2 * registers.TARGET_UM
        return pack.get32(self._control, at) if pack.fits31(self._control, at) else -1

    def half_written(self) -> bool:
        return self._halves != 0 and self._written_um() != self.um

    def note(self, address: int, end: int, now_us: int) -> None:
        """These registers have been written."""
        first = registers.TARGET_UM
        halves = _HIGH * (address <= first < end) | _LOW * (address <= first + 1 < end)
        if halves & ~self._halves:
            self._since_us = now_us
        # A half that has changed nothing waits only for the very next request.
        self._halves = self._halves | halves if halves or self.half_written() else 0
        if self._halves == _HIGH | _LOW:
            self.take()

    def waited(self, now_us: int) -> bool:
        """Whether it has given up waiting for the other half."""
        if (now_us - self._since_us) & clock.TICKS_MASK > _PATIENCE_US:
            self.take()
        return not self._halves

    def take(self) -> None:
        self._halves = 0
        self.um = self._written_um()
