"""Faults of the I/O modules and of the board's Ethernet."""

from collections.abc import Iterator
from typing import Any

from jackguard.hil.faults.fault import Fault, Parts, Setter, value

_PEST = (bytes((192, 0, 2, 66)), 6666)
_STATUS_REQUEST = bytes.fromhex("0001 0000 0006 ff 04 0000 0020")


def _module(index: int, name: str, faulty: object, sound: object = False) -> Setter:
    def set_module(rig: Parts, on: bool) -> None:
        setattr(rig.drive_line.modules[index], name, faulty if on else sound)

    return set_module


def _restart_module(rig: Parts, on: bool) -> None:
    for module in rig.drive_line.modules * on:
        module.lit = 0


def _reset_chip(rig: Any, on: bool) -> None:
    if on:
        rig.ethernet.reset()


def _pests(requests: int, window: int) -> Setter:
    """Two more clients connect, and each sends so many requests at once."""

    def set_pests(rig: Any, on: bool) -> None:
        for peer in rig.lan.pests:
            peer.unsent.clear()
            peer.finished = True
        peers = (rig.ethernet.connect(_PEST, rig.network["port"]) for _ in range(2 * on))
        rig.lan.pests = list(filter(None, peers))
        for peer in rig.lan.pests:
            peer.window = window
            peer.send(_STATUS_REQUEST * requests + _STATUS_REQUEST[:5])

    return set_pests


def remote_faults() -> Iterator[Fault]:
    for n in range(3):
        for name, meaning, setter in (
            ("silent", "does not answer", _module(n, "silent", True)),
            ("slow", "answers after 0.1 s", _module(n, "reply_delay_us", 100_000, 4000)),
            ("refuses", "answers with exception 2", _module(n, "refuses", True)),
        ):
            yield Fault(
                f"module-{n + 1}-{name}",
                f"I/O module {n + 1}",
                meaning,
                setter,
                lambda spec, n=n: spec.modules > n,  # type: ignore[misc]
            )
    meaning = "loses its supply for a moment"
    yield Fault("module-restart", "I/O module", meaning, _restart_module, lambda spec: spec.modules)
    for name, meaning, setter in (
        ("cut", "has its cable pulled", value("ethernet.linked", False, True)),
        ("chip-dead", "has a chip that does not answer", value("ethernet.dead", True)),
        ("chip-reset", "has its chip reset", _reset_chip),
        ("flood", "is flooded with requests", _pests(2000, 1 << 20)),
        ("deaf-clients", "has clients that read no reply", _pests(500, 0)),
        ("half-open", "has clients that stop within a request", _pests(0, 0)),
    ):
        yield Fault(f"ethernet-{name}", "Ethernet", meaning, setter, lambda spec: spec.ethernet)
