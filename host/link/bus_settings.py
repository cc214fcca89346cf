"""The address and line settings of a board's RS-485 port."""

from dataclasses import dataclass
from typing import Self

from jackguard.host.errors import BadInput, Refused
from jackguard.host.language import msg
from jackguard.host.link.channel import Channel
from jackguard.host.link.errors import ModbusError
from jackguard.host.link.layouts import Layout
from jackguard.host.link.line import LAST_UNIT
from jackguard.shared import codes, registers

_LAYOUT = Layout(registers.BUS)
_PARITIES = ("N", "O", "E")


@dataclass(frozen=True)
class BusSettings:
    """`address` is None while the port is off; the others while the board file's settings hold."""

    address: int | None
    baud: int | None
    parity: str | None
    stop_bits: int | None

    @classmethod
    def read(cls, channel: Channel) -> Self:
        try:
            raw = _LAYOUT.parse(channel.read(_LAYOUT.address, _LAYOUT.count))
        except ModbusError as error:
            if error.code != registers.ILLEGAL_ADDRESS:
                raise
            raise Refused(
                msg(
                    "this firmware takes its address and line settings from the board file only. "
                    "Update it with `jackguard flash`."
                )
            ) from None
        address, form = raw["bus_address"] or None, raw["bus_format"]
        if not raw["bus_hbaud"]:
            return cls(address, None, None, None)
        return cls(address, 100 * raw["bus_hbaud"], _PARITIES[form & 3], 1 + (form >> 2))

    def command(self) -> tuple[int, int]:
        """The argument and option of `set_line`."""
        if self.address is None or not 1 <= self.address <= LAST_UNIT:
            raise BadInput(msg("give a Modbus address of 1 to {0}.", LAST_UNIT))
        if (self.baud, self.parity, self.stop_bits) == (None, None, None):
            return 0, self.address
        if self.baud is None or self.parity is None:
            raise BadInput(
                msg(
                    "give both the baud rate and the parity: the board does not report those of "
                    "its board file."
                )
            )
        if self.baud not in codes.BAUDS:
            raise BadInput(
                msg("the board's baud rates are {0}.", msg(", ").join(map(str, codes.BAUDS)))
            )
        if self.parity not in _PARITIES or self.stop_bits not in (None, 1, 2):
            raise BadInput(msg("the parity is N, E or O, and there are 1 or 2 stop bits."))
        form = _PARITIES.index(self.parity) + 4 * (self.stop_bits == 2)
        return self.baud, form << 8 | self.address

    def __str__(self) -> str:
        if self.address is None:
            return msg("off, because its stored settings cannot be read")
        if self.baud is None:
            return msg("address {0}, with the board file's line settings", self.address)
        return msg("address {0}, {1} 8{2}{3}", self.address, self.baud, self.parity, self.stop_bits)
