"""`jackguard line`"""

from dataclasses import asdict
from json import dumps

import click

from jackguard.host.commands._options import (
    PARITY,
    UNIT,
    Link,
    code_option,
    json_option,
    link_options,
)
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo
from jackguard.shared import codes


@click.command()
@click.option("--new-unit", "address", type=UNIT, help="The Modbus address to set.")
@click.option("--new-baud", type=int, help=f"{codes.BAUDS[0]} to {codes.BAUDS[-1]}.")
@click.option("--new-parity", type=PARITY, help="None, even or odd.")
@click.option("--new-stop-bits", type=click.IntRange(1, 2))
@link_options
@code_option
@json_option
def command(
    address: int | None,
    new_baud: int | None,
    new_parity: str | None,
    new_stop_bits: int | None,
    link: Link,
    code: int | None,
    as_json: bool,
) -> None:
    """Show or change the Modbus address and line settings of the RS-485 port.

    A change needs access and rest. The USB port keeps the board file's address.
    """
    changes = (address, new_baud, new_parity, new_stop_bits)
    with link.connect(code) as axis:
        if any(change is not None for change in changes):
            settings = axis.set_bus_settings(
                address, baud=new_baud, parity=new_parity, stop_bits=new_stop_bits
            )
        else:
            settings = axis.bus_settings()
    echo(dumps(asdict(settings)) if as_json else msg("RS-485 port: {0}.", settings))
