"""Which boards to log, from the command line's --port and --unit."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.link.line import LAST_UNIT


class Target(NamedTuple):
    port: str
    unit: int = 1

    @property
    def key(self) -> str:
        """As --port takes it."""
        return f"{self.port}@{self.unit}"

    def __str__(self) -> str:
        return msg("address {0} on {1}", self.unit, self.port)


def parse_targets(ports: Sequence[str], units: Sequence[str] = ()) -> list[Target]:
    """A port written PORT@1,2,5-8 has those addresses; any other has `units`, or else 1."""
    targets = []
    for text in ports:
        port, _, own = text.rpartition("@") if re.search(r"@[\d, -]+$", text) else (text, "", "")
        targets += [Target(port, unit) for unit in _units(own or ",".join(units) or "1")]
    return list(dict.fromkeys(targets))


def _units(text: str) -> list[int]:
    units: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r" *(\d{1,3}) *(?:- *(\d{1,3}) *)?", part)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not 1 <= first <= last <= LAST_UNIT:
            raise BadInput(
                msg(
                    "{0!r} is not a Modbus address. Give 1 to {1}, or a list like 1,2,5-8.",
                    part,
                    LAST_UNIT,
                )
            )
        units += range(first, last + 1)
    return units
