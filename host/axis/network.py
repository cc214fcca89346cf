"""The settings of the board's Modbus TCP. An axis file's [plc] and a board file share them."""

import zlib
from ipaddress import IPv4Address, IPv4Interface
from typing import Self

from pydantic import Field, field_validator, model_validator

from jackguard.host.language import msg
from jackguard.host.tomlfile import Section
from jackguard.shared.wiring import Network

DHCP = "dhcp"


def _host(text: str) -> IPv4Address:
    try:
        address = IPv4Address(text.strip())
    except ValueError:
        raise ValueError(
            msg('"{0}" is no IPv4 address, such as "192.168.1.10"', text[:40])
        ) from None
    if address.is_multicast or address.is_reserved or not address.packed[0]:
        raise ValueError(msg("{0} is not the address of one device", address))
    return address


class NetworkSettings(Section):
    address: str = Field(
        default=DHCP,
        description=msg(
            'Modbus TCP: "dhcp", or a fixed address with its prefix, "192.168.1.20/24"'
        ),
    )
    gateway: str | None = Field(default=None, description=msg("The router, with a fixed address"))
    port: int = Field(default=502, ge=1, le=65535, description=msg("The board's TCP port"))
    clients: tuple[str, ...] = Field(
        default=(),
        max_length=8,
        description=msg("The only addresses that may connect. Default: any"),
    )
    read_only: bool = Field(default=False, description=msg("Over TCP, every write is refused"))

    @field_validator("address")
    @classmethod
    def _dhcp_or_fixed(cls, text: str) -> str:
        if text.strip().casefold() == DHCP:
            return DHCP
        host, _, prefix = text.partition("/")
        address = _host(host)
        try:
            fixed = IPv4Interface(f"{address}/{prefix.strip() or 24}")
        except ValueError:
            raise ValueError(msg("after the / comes the prefix, such as 24, or the mask")) from None
        if fixed.ip in (fixed.network.network_address, fixed.network.broadcast_address):
            raise ValueError(msg("that stands for the whole network {0}", fixed.network))
        return str(fixed)

    @field_validator("gateway")
    @classmethod
    def _one_host(cls, text: str | None) -> str | None:
        return None if text is None else str(_host(text))

    @field_validator("clients")
    @classmethod
    def _hosts(cls, texts: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(str(_host(text)) for text in texts)

    @model_validator(mode="after")
    def _gateway_is_in_reach(self) -> Self:
        if self.gateway and self.address == DHCP:
            raise ValueError(msg("gateway needs a fixed address; DHCP brings its own"))
        if self.gateway and _host(self.gateway) not in IPv4Interface(self.address).network:
            raise ValueError(
                msg("gateway {0} is outside the network of {1}", self.gateway, self.address)
            )
        return self

    @property
    def stated(self) -> set[str]:
        return self.model_fields_set & NetworkSettings.model_fields.keys()

    @property
    def changed(self) -> set[str]:
        defaults = NetworkSettings()
        return {key for key in self.stated if getattr(self, key) != getattr(defaults, key)}

    def network(self) -> Network:
        address = b""
        if self.address != DHCP:
            fixed = IPv4Interface(self.address)
            gateway = IPv4Address(self.gateway or 0)
            address = gateway.packed + fixed.netmask.packed + fixed.packed
        clients = b"".join(sorted(IPv4Address(client).packed for client in self.clients))
        mark = zlib.crc32(repr((address, self.port, clients, self.read_only)).encode())
        return Network(
            address=address,
            port=self.port,
            clients=clients,
            read_only=self.read_only,
            mark=2 + mark % 0xFFFE,
        )
