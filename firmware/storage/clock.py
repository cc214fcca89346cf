"""Time since boot, time with power, and the date and time as far as they have been set.

`Clock.set` is the one way in for the time, from a host or from a clock chip. The first time after
a boot, against the stored one, also tells how long the board was off.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.shared import codes, fixed, record

if TYPE_CHECKING:
    from jackguard.firmware.storage.state import State

TICKS_MASK = 0x3FFFFFFF
_ROUNDING_MIN = 2  # the stored time and the new one are both whole minutes
_LONGEST_OFF_MIN = 10_000  # all has cooled by then


class Clock:
    def __init__(self, state: State, reset_cause: int) -> None:
        self._state = state
        self._words = state.words
        # A restart with the power on takes no time, whatever a host's clock says.
        self._timed = state.has(record.TIMED) and reset_cause <= codes.RESET_POWER_ON
        self.moved = False  # the axis has run since this boot
        self.off_ms = 0  # time without power that is proven, until the axis takes it
        self._rest_ms = 0
        self._minute_s = 0
        self._undated = 0  # services done in this boot before the clock was set, a bit each
        self.uptime_s = 0
        self.known = False  # set since this boot; until then the clock is a lower bound

    def tend(self, elapsed_ms: int) -> None:
        elapsed_ms += self._rest_ms
        self._rest_ms = elapsed_ms % 1000
        seconds = elapsed_ms // 1000
        if not seconds:
            return
        words = self._words
        self.uptime_s = fixed.add(self.uptime_s, seconds)
        words[record.POWERED_S] = fixed.add(words[record.POWERED_S], seconds)
        seconds += self._minute_s
        self._minute_s = seconds % 60
        if words[record.CLOCK_MIN]:
            words[record.CLOCK_MIN] = fixed.add(words[record.CLOCK_MIN], seconds // 60)

    def known_min(self) -> int:
        return self._words[record.CLOCK_MIN] if self.known else 0

    def date(self, service: int) -> None:
        """Note that the service was done now."""
        self._words[record.SERVICED_CLOCK_MIN + service] = self._words[record.CLOCK_MIN]
        self._undated |= (not self.known) << service

    def doubt(self) -> None:
        """The stored time may be older than the last move."""
        self._timed = False

    def starting(self) -> None:
        """Time without power that came before a move is no rest after it."""
        self.moved = True
        self._state.put(record.TIMED, self.known)

    def was_off(self, least_min: int) -> None:
        """Other evidence shows that the board was off for so long."""
        if not self.known:
            self.off_ms = 60_000 * min(least_min, _LONGEST_OFF_MIN)
            if self._words[record.CLOCK_MIN]:
                self._words[record.CLOCK_MIN] = fixed.add(self._words[record.CLOCK_MIN], least_min)

    def _count_time_off(self, jump_min: int) -> int:
        """Going from a host whose clock is behind to one whose clock is right gains nothing.

        Returns the part of the jump that only undoes such a setting.
        """
        undone_min = 0
        words = self._words
        back_min = max(words[record.CLOCK_BACK_MIN], 0)
        if jump_min < -_ROUNDING_MIN:
            back_min = fixed.add(back_min, -jump_min)
        elif jump_min >= back_min - _ROUNDING_MIN:
            undone_min = max(min(back_min, jump_min), 0)
            jump_min -= back_min
            back_min = 0
        words[record.CLOCK_BACK_MIN] = back_min
        if self._timed and not self.known and jump_min > _ROUNDING_MIN:
            off_min = self.off_ms // 60_000 + jump_min - _ROUNDING_MIN
            self.off_ms = 60_000 * min(off_min, _LONGEST_OFF_MIN)
        self._state.put(record.TIMED, True)
        return undone_min

    def set(self, now_min: int, corrects: bool = False) -> None:
        """The time is now known. If it `corrects` a clock that was set before, none has passed."""
        words = self._words
        jump_min = now_min - words[record.CLOCK_MIN]
        undone_min = self._count_time_off(jump_min)
        # An interval starts when the clock is first known. Turning it back clears no notice,
        # and the time without power does not count against a service done since.
        for service in range(codes.SERVICE_COUNT):
            word = record.SERVICED_CLOCK_MIN + service
            if not words[word]:
                words[word] = now_min
            elif jump_min < 0 or (corrects and self.known) or self._undated >> service & 1:
                words[word] = max(words[word] + jump_min, 1)
            else:
                words[word] = fixed.add(words[word], undone_min)
        words[record.CLOCK_MIN] = now_min
        self._minute_s = self._undated = 0
        self.known = True
