"""The settings of a serial line."""

from dataclasses import dataclass

from jackguard.host.errors import BadInput
from jackguard.host.language import msg

PARITIES = ("N", "E", "O")
RTS_LEVELS = ("high", "low")
LAST_UNIT = 247


@dataclass(frozen=True)
class LineSettings:
    """Behind a serial server or gateway, these only tell how long a reply takes."""

    baud: int = 19200
    parity: str = "E"
    stop_bits: int = 1
    timeout_s: float = 0.15  # for one try, on top of the time that the bytes take
    rts: str | None = None  # RTS's level while sending, for a converter that is keyed by it

    def __post_init__(self) -> None:
        if not 1200 <= self.baud <= 4_000_000:
            raise BadInput(msg("the baud rate must be 1200 to 4000000, not {0}", self.baud))
        if self.parity not in PARITIES:
            raise BadInput(msg("the parity must be N, E or O, not {0!r}", self.parity))
        if self.stop_bits not in (1, 2):
            raise BadInput(msg("there are 1 or 2 stop bits, not {0}", self.stop_bits))
        if self.rts is not None and self.rts not in RTS_LEVELS:
            raise BadInput(msg("RTS is high or low while sending, not {0!r}", self.rts))
        if not 0 < self.timeout_s <= 60:
            raise BadInput(
                msg("the time-out must be above 0 and at most 60 s, not {0}", self.timeout_s)
            )

    def __str__(self) -> str:
        return msg("{0} 8{1}{2}", self.baud, self.parity, self.stop_bits)

    @property
    def char_s(self) -> float:
        return (9 + (self.parity != "N") + self.stop_bits) / self.baud
