"""A `hal.Ethernet` on a simulated W5500, and a client's connection to it in virtual time."""

from collections import deque
from collections.abc import Callable
from functools import partial

from jackguard.hil.network.w5500 import W5500, Peer
from jackguard.host.errors import NoAnswer
from jackguard.shared.wiring import Network

PLC = bytes((192, 0, 2, 10))


class EthernetPort:
    def __init__(self, chip: W5500, network: Network, clock_us: Callable[[], int]) -> None:
        self.chip = chip
        self.network = network
        self.clock_us = clock_us

    def ticks_us(self) -> int:
        return self.clock_us() & 0x3FFFFFFF

    def exchange(self, frame: memoryview) -> None:
        frame[:] = self.chip.exchange(bytes(frame))


class TcpStream:
    """A stream for the host's own client. `wait` lets time pass, or less once its test holds."""

    name = "the bench's Ethernet"
    char_s = 0.0

    def __init__(
        self,
        chip: W5500,
        port: int,
        wait: Callable[[Callable[[], object], float], object],
        monotonic: Callable[[], float],
        host: bytes = PLC,
    ) -> None:
        self.peer: Peer | None = None
        # When each request was sent, how long its reply took, and that reply's length.
        self.turns: deque[tuple[float, float, int]] = deque(maxlen=10_000)
        self.monotonic = monotonic
        self._sent_s = 0.0
        self._connect = partial(chip.connect, (host, 49152), port)
        self._wait = wait

    def send(self, data: bytes) -> None:
        if self.peer is None or self.peer.dropped:
            self.peer = self._connect()
        if self.peer is None:
            raise NoAnswer(f"cannot connect to {self.name}")
        self.peer.send(data)
        self._sent_s = self.monotonic()

    def receive(self, timeout_s: float) -> bytes:
        peer = self.peer
        assert peer is not None
        self._wait(lambda: peer.unread or peer.dropped, timeout_s + 1e-6)
        if peer.dropped and not peer.unread:
            raise NoAnswer(f"lost {self.name}")
        if peer.unread:
            self.turns.append((self._sent_s, self.monotonic() - self._sent_s, len(peer.unread)))
        return peer.receive()

    def sleep(self, seconds: float) -> None:
        self._wait(bool, seconds + 1e-6)

    def close(self) -> None:
        if self.peer:
            self.peer.finished = True
            self.peer = None
