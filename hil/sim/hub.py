"""Joins real clients to one of the board's ports, one exchange at a time."""

import socket
import time
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from jackguard.hil.benches.board import Port
from jackguard.host.errors import BadInput

LOOPBACK = "127.0.0.1"
_TURN_S = 0.05  # how long others wait for a request that gets no reply
_MOST_CLIENTS = 32


class Peer(Protocol):
    waitable: bool

    def fileno(self) -> int: ...
    def read(self) -> bytes:
        """What has arrived, without waiting. ConnectionError once the peer is gone for good."""

    def write(self, data: bytes) -> None: ...
    def close(self) -> None: ...


class _Connection:
    waitable = True

    def __init__(self, connection: socket.socket) -> None:
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket = connection

    def fileno(self) -> int:
        return self._socket.fileno()

    def read(self) -> bytes:
        try:
            data = self._socket.recv(1024)
        except BlockingIOError:
            return b""
        if not data:
            raise ConnectionError
        return data

    def write(self, data: bytes) -> None:
        with suppress(OSError):
            self._socket.send(data)

    def close(self) -> None:
        self._socket.close()


def wall_us() -> int:
    return time.perf_counter_ns() // 1000


def open_listener(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise BadInput(
            f"cannot listen on port {port}: {error.strerror}. Choose another, or 0 for any."
        ) from None
    listener.setblocking(False)
    return listener


class Hub:
    """`names` holds what a client gives as its port."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self._listener: socket.socket | None = None
        self._peers: list[Peer] = []
        self._speaker: Peer | None = None
        self._turn_ends_s = 0.0

    def link(self, path: Path) -> None:
        from jackguard.hil.sim.terminal import Terminal

        self._peers.append(Terminal(path))
        self.names.append(str(path))

    def listen(self, port: int) -> None:
        self._listener = open_listener(port)
        self.names.append(f"socket://{LOOPBACK}:{self._listener.getsockname()[1]}")

    def attach(self, port: Port) -> None:
        """Frames and heartbeats are timed by the clients' clock, however fast the machine runs."""
        self._port = port
        port.clock_us = wall_us

    def waitables(self) -> list[int]:
        numbers = [peer.fileno() for peer in self._heard() if peer.waitable]
        return [*numbers, self._listener.fileno()] if self._listener else numbers

    def deliver(self) -> None:
        if self._port.outbound:
            reply = self._port.receive()
            if self._speaker:
                self._speaker.write(reply)
            self._turn_ends_s = 0.0

    def collect(self) -> None:
        if self._listener:
            with suppress(OSError):
                connection = _Connection(self._listener.accept()[0])
                if len(self._peers) < _MOST_CLIENTS:
                    self._peers.append(connection)
                else:
                    connection.close()
        for peer in self._heard():
            try:
                data = peer.read()
            except OSError:
                peer.close()
                self._peers.remove(peer)
                if peer is self._speaker:
                    self._speaker = None
                continue
            if data:
                self._port.send(data)
                self._speaker = peer
                self._turn_ends_s = time.perf_counter() + _TURN_S
                self._peers.remove(peer)
                self._peers.append(peer)  # the others come first next time
                return

    def close(self) -> None:
        for peer in self._peers:
            peer.close()
        self._peers.clear()
        if self._listener:
            self._listener.close()

    def _heard(self) -> list[Peer]:
        if time.perf_counter() >= self._turn_ends_s:
            return list(self._peers)
        return [self._speaker] if self._speaker else []
