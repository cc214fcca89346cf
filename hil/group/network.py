"""The switch between a group's boards. It can lose, delay and repeat their frames."""

import heapq
import random
from itertools import count

from jackguard.hil.network.lan import Lan
from jackguard.hil.network.w5500 import W5500, Address

_DHCP_PORT = 67


class Switch(Lan):
    def __init__(self, seed: int) -> None:
        super().__init__()
        self.lost = 0.0  # shares of the frames
        self.late = 0.0
        self.repeated = 0.0
        self.late_us = 60_000  # at most; so they also arrive out of order
        self.now_us = 0
        self._rng = random.Random(seed)
        self._order = count()
        self._waiting: list[tuple[int, int, W5500, int, Address, bytes]] = []

    def carry(self, sender: W5500, port: int, target: Address, data: bytes) -> None:
        if target[1] == _DHCP_PORT:
            super().carry(sender, port, target, data)
            return
        rng = self._rng
        delays_us = [rng.randrange(self.late_us) if rng.random() < self.late else 0]
        if rng.random() < self.repeated:
            delays_us.append(rng.randrange(20 * self.late_us))
        for delay_us in delays_us:
            if rng.random() >= self.lost:
                frame = (self.now_us + delay_us, next(self._order), sender, port, target, data)
                heapq.heappush(self._waiting, frame)

    def advance(self, now_us: int) -> None:
        self.now_us = now_us
        while self._waiting and self._waiting[0][0] <= now_us:
            super().carry(*heapq.heappop(self._waiting)[2:])
