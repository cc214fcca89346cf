"""What can be chosen about a simulator."""

import math
from dataclasses import dataclass
from pathlib import Path

from jackguard.hil.faults import FAULTS
from jackguard.hil.machine import MachineSpec
from jackguard.host.errors import BadInput
from jackguard.host.flash.boardfile import BoardFile
from jackguard.host.tomlfile import nearest

MOST_SPEED = 100_000


@dataclass(frozen=True, kw_only=True)
class Options:
    link: Path | None = None  # becomes a link to a pseudo-terminal
    listen: int | None = None  # a loopback port; 0 for any
    service_link: Path | None = None
    service_listen: int | None = None
    tcp_listen: int | None = None  # for the board's own Modbus TCP
    state: Path | None = None
    speed: float = 1.0
    trace: Path | None = None
    faults: tuple[str, ...] = ()  # NAME@SECONDS
    blank: bool = False
    locked: bool = False
    unit: int = 1
    board: BoardFile | None = None  # only its pins are there; None for a board with all
    bench: str | None = None  # "lockstep" or "micropython"; None for the best there is

    def __post_init__(self) -> None:
        if not 0 < self.speed <= MOST_SPEED:
            raise BadInput(f"--speed must be above 0 and at most {MOST_SPEED}, not {self.speed:g}")
        if self.tcp_listen is not None and self.board and not self.board.model.ethernet:
            raise BadInput(f"--tcp-listen: the board {self.board.source} has no Ethernet")
        if self.link and self.service_link and self.link.absolute() == self.service_link.absolute():
            raise BadInput("--link and --service-link are two ports. Give each its own path.")


def parse_time(text: str) -> float:
    name, at, when = text.strip().partition("@")
    try:
        at_s = float(when.replace(",", ".")) if at else math.nan
    except ValueError:
        at_s = math.nan
    if not 0 <= at_s < 1e9:
        raise BadInput(f"--fault {text}: give the time in simulated seconds, as in {name}@12.5")
    return at_s


def parse_fault(text: str, spec: MachineSpec) -> tuple[str, float]:
    """The name and the time of a `--fault NAME@SECONDS`."""
    name = text.strip().partition("@")[0].lower().replace("_", "-")
    if name not in FAULTS:
        guess = nearest(name, list(FAULTS))
        hint = f"Did you mean {guess}? " if guess else ""
        raise BadInput(f"--fault {text}: no such fault. {hint}`--list-faults` shows them all.")
    at_s = parse_time(text)
    fault = FAULTS[name]
    if not fault.applies(spec):
        raise BadInput(
            f"--fault {text}: this axis has no {fault.part} that could fail so. Add it to the "
            "axis file, or choose another fault."
        )
    return name, at_s
