"""How far apart the members are. While no position is known, since they were last heard anew."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.group import frames

if TYPE_CHECKING:
    from jackguard.firmware.group.link import Peer


class Levels:
    def __init__(self, peers: list[Peer]) -> None:
        self._peers = peers
        self._levels_um = [0] * len(peers)
        self._heights_um = [0] * len(peers)
        self._lives = [-2] * len(peers)  # twice its boots, plus 1 while it is homed

    def follow(self, all_counted: bool) -> None:
        levels_um = self._levels_um
        for n in range(len(levels_um)):
            words = self._peers[n].words
            height_um = words[frames.HEIGHT_UM]
            life = 2 * (words[frames.BOOTS] & 0xFFFF) + (words[frames.FLAGS] & frames.HOMED)
            if all_counted:
                levels_um[n] = height_um
            elif life >> 1 != self._lives[n] >> 1:  # its count has begun again
                levels_um[n] = levels_um[0]
            elif life <= self._lives[n]:  # or else its count has jumped to the reference
                levels_um[n] += height_um - self._heights_um[n]
            self._heights_um[n] = height_um
            self._lives[n] = life

    def spread_um(self) -> int:
        return max(self._levels_um) - min(self._levels_um)

    def ahead_um(self, index: int, direction: int) -> int:
        """Of the member that is furthest behind, itself left out."""
        levels_um = self._levels_um
        most_um = -self.spread_um()
        for n in range(len(levels_um)):
            if n != index:
                most_um = max(most_um, direction * (levels_um[index] - levels_um[n]))
        return most_um

    def odd_one(self) -> int:
        """The index of the member that is furthest from the mean."""
        levels_um = self._levels_um
        mean_um = sum(levels_um) // len(levels_um)
        odd = 0
        for n in range(len(levels_um)):
            if abs(levels_um[n] - mean_um) >= abs(levels_um[odd] - mean_um):
                odd = n
        return odd
