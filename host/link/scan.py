"""The search for boards. It sends nothing but reads of input registers."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass

from serial.tools.list_ports import comports

from jackguard.host.errors import BadInput, JackguardError, NoAnswer
from jackguard.host.language import msg
from jackguard.host.link.channel import NotJackguard
from jackguard.host.link.client import Client
from jackguard.host.link.errors import ModbusError
from jackguard.host.link.line import LAST_UNIT, LineSettings
from jackguard.host.link.ports import is_pseudo_terminal, open_port
from jackguard.host.link.transport import INPUT, NO_PATH, Silent, Transport
from jackguard.shared import registers

# Not 1200: opening a Pico's USB port at that rate can send it to its boot loader.
BAUDS = (19200, 9600, 115200, 38400, 57600)
PARITIES = ("E", "N", "O")
LIKELY_UNITS = 16

Progress = Callable[[int, str], object]


@dataclass(frozen=True)
class Found:
    port: str
    unit: int
    baud: int | None  # None where the port has no line settings of its own
    parity: str | None
    name: str
    state: str
    board: str
    serial: str
    firmware: str

    def __str__(self) -> str:
        line = msg(" --baud {0} --parity {1}", self.baud, self.parity) if self.baud else ""
        return msg(
            "{0} ({1}; {2} {3}, firmware {4}): --port {5} --unit {6}{7}",
            self.name or msg("no name yet"),
            msg(self.state),
            self.board,
            self.serial,
            self.firmware,
            self.port,
            self.unit,
            line,
        )


def serial_ports() -> dict[str, str]:
    """Devices and their descriptions, USB first. Opening a Bluetooth port can hang."""
    ports = sorted(comports(), key=lambda port: (port.vid is None, port))
    return {
        port.device: port.description
        for port in ports
        if "bluetooth" not in f"{port.device} {port.description}".lower()
    }


def parse_units(text: str) -> list[int]:
    units: set[int] = set()
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,3})\s*(?:-\s*(\d{1,3})\s*)?", part)
        low, high = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not 1 <= low <= high <= LAST_UNIT:
            raise BadInput(
                msg("--units: {0!r} is not an address or range in 1-{1}", part, LAST_UNIT)
            )
        units.update(range(low, high + 1))
    return sorted(units)


def line_settings(
    bauds: Sequence[int], parities: Sequence[str], timeout_s: float, rts: str | None = None
) -> list[LineSettings]:
    return [
        LineSettings(baud, parity, timeout_s=timeout_s, rts=rts)
        for parity in parities or PARITIES
        for baud in bauds or BAUDS
    ]


class Search:
    """The low addresses on every port and setting, then the rest.

    All devices on a bus share one setting, so the first that answers ends the search for others.
    """

    def __init__(
        self,
        ports: Sequence[str],
        units: Sequence[int],
        lines: Sequence[LineSettings],
        opener: Callable[[str, LineSettings], Transport] = open_port,
    ) -> None:
        if not ports:
            raise NoAnswer(
                msg("this computer has no serial port. Plug the board or the adapter in.")
            )
        self._opener = opener
        self._plan = [
            (port, line, group)
            for group in (units[:LIKELY_UNITS], units[LIKELY_UNITS:])
            for port in dict.fromkeys(ports)
            for line in (lines if _has_settings(port) else lines[:1])
            if group
        ]
        self.steps = sum(len(group) for _, _, group in self._plan)
        self._settled: dict[str, LineSettings | None] = {}  # None for a port that failed

    def run(self, progress: Progress) -> Iterator[Found | str]:
        """Boards as they are found, and notes on other devices and on ports that fail."""
        for port, line, units in self._plan:
            if self._settled.get(port, line) != line:
                progress(len(units), port)
                continue
            try:
                with closing(self._opener(port, line)) as transport:
                    for unit in units:
                        if found := _probe(transport, port, line, unit):
                            if isinstance(found, Found):
                                self._settled[port] = line
                            yield found
                        progress(1, msg("{0} address {1}", transport.name, unit))
            except NoAnswer as error:
                self._settled[port] = None
                yield str(error)


def _has_settings(port: str) -> bool:
    return "://" not in port and not is_pseudo_terminal(port)


def _answers(transport: Transport, unit: int) -> bool:
    for _ in range(3):
        try:
            transport.read(unit, INPUT, registers.MAGIC, 1)
        except Silent as error:
            if error.gateway == NO_PATH and unit == 1:
                return True  # so that the probe names it; a gateway may give it for every address
            if error.garbled:
                continue
            break
        except ModbusError:
            pass
        return True
    return False


def _probe(transport: Transport, port: str, line: LineSettings, unit: int) -> Found | str | None:
    if not _answers(transport, unit):
        return None
    try:
        snapshot = Client(transport, unit).snapshot()
    except NotJackguard:
        return msg("address {0} on {1} is another Modbus device.", unit, transport.name)
    except JackguardError as error:
        return str(error)
    identity = snapshot.identity
    return Found(
        port=port,
        unit=unit,
        baud=line.baud if _has_settings(port) else None,
        parity=line.parity if _has_settings(port) else None,
        name=identity.name,
        state=snapshot.status.state,
        board=identity.board,
        serial=identity.serial,
        firmware=identity.firmware,
    )
