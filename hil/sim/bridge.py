"""Joins real clients on a loopback port to the simulated W5500's sockets."""

import socket
import time
from contextlib import suppress

from jackguard.hil.benches.ethernet import EthernetPort
from jackguard.hil.network.w5500 import BUFFER, Peer
from jackguard.hil.sim.hub import LOOPBACK, open_listener, wall_us

_RETRY_S = 1.0  # a real client repeats a refused handshake too; here it has been accepted already
_MOST_WAITING = 64


class Bridge:
    def __init__(self, port: int) -> None:
        self._listener = open_listener(port)
        self._listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 2 * BUFFER)
        self._waiting: dict[socket.socket, tuple[tuple[bytes, int], float]] = {}
        self._peers: dict[socket.socket, Peer] = {}
        self.name = f"tcp://{LOOPBACK}:{self._listener.getsockname()[1]}"

    def attach(self, port: EthernetPort) -> None:
        """Heartbeats are timed by the clients' clock, however fast the machine runs."""
        self._port = port
        port.clock_us = wall_us

    def waitables(self) -> list[int]:
        heard = (each for each, peer in self._peers.items() if not (peer.finished or peer.unsent))
        return [self._listener.fileno(), *(each.fileno() for each in heard)]

    def collect(self) -> None:
        self._accept()
        for connection, peer in self._peers.items():
            if not (peer.finished or peer.unsent):
                try:
                    data = connection.recv(BUFFER)
                except BlockingIOError:
                    continue
                except OSError:
                    data = b""
                peer.send(data)
                peer.finished = not data
        self._port.chip.advance(self._port.chip.now_us)

    def _accept(self) -> None:
        with suppress(OSError):
            connection, (host, number) = self._listener.accept()
            connection.setblocking(False)
            self._waiting[connection] = (socket.inet_aton(host), number), time.monotonic()
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for connection, (address, since_s) in list(self._waiting.items()):
            if peer := self._port.chip.connect(address, self._port.network["port"]):
                self._peers[connection] = peer
            elif time.monotonic() - since_s > _RETRY_S or len(self._waiting) > _MOST_WAITING:
                connection.close()
            else:
                break
            del self._waiting[connection]

    def deliver(self) -> None:
        for connection, peer in list(self._peers.items()):
            if peer.unread:
                try:
                    del peer.unread[: connection.send(peer.unread)]
                except BlockingIOError:
                    pass
                except OSError:
                    peer.unread.clear()
                    peer.unsent.clear()
                    peer.finished = True
            if peer.dropped:
                connection.close()
                del self._peers[connection]

    def close(self) -> None:
        for connection in (*self._peers, *self._waiting, self._listener):
            connection.close()
