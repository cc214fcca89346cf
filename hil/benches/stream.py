"""Joins the host's client to a bench, so that its own code runs in virtual time."""

import math
from collections.abc import Callable
from typing import Protocol

from jackguard.hil.benches.board import Port
from jackguard.hil.benches.stepping import Stepper
from jackguard.host.link.client import Client
from jackguard.host.link.transport import ModbusTransport


def _whole_us(seconds: float) -> float:
    """Rounded up: a wait that let no time pass would be repeated for ever."""
    return math.ceil(seconds * 1e6) / 1e6


class Timeline(Protocol):
    @property
    def now_s(self) -> float: ...
    def run(self, seconds: float) -> None: ...
    def run_until(self, condition: Callable[[], object], timeout_s: float) -> bool: ...


class BenchStream:
    name = "the bench"
    char_s = 0.0

    def __init__(self, bench: Timeline, port: Port) -> None:
        self._bench = bench
        self._port = port

    def send(self, data: bytes) -> None:
        self._port.send(data)

    def receive(self, timeout_s: float) -> bytes:
        self._bench.run_until(lambda: self._port.outbound, _whole_us(timeout_s))
        return self._port.receive()

    def sleep(self, seconds: float) -> None:
        self._bench.run(_whole_us(seconds))

    def monotonic(self) -> float:
        return self._bench.now_s

    def close(self) -> None:
        self._port.receive()


def bench_client(bench: Stepper, port: Port, code: int | None) -> Client:
    return Client(ModbusTransport(BenchStream(bench, port)), bench.board.unit, code=code)
