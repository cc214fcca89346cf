"""`jackguard scan`"""

import json
import sys
from contextlib import suppress
from dataclasses import asdict

import click

from jackguard.host.commands._numbers import Number
from jackguard.host.commands._options import PARITY, PORT_HELP, json_option, rts_option
from jackguard.host.errors import NoAnswer
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo
from jackguard.host.link import scan
from jackguard.host.link.line import LAST_UNIT


@click.command()
@click.option("--port", "ports", multiple=True, help=f"{PORT_HELP} Default: every serial port.")
@click.option("--units", default=f"1-{LAST_UNIT}", show_default=True, help="Such as 1-10,20.")
@click.option("--baud", "bauds", type=int, multiple=True, help="Default: 9600 to 115200.")
@click.option("--parity", "parities", type=PARITY, multiple=True, help="Default: all three.")
@click.option(
    "--timeout",
    type=Number(0, 60),
    default=0.05,
    show_default=True,
    help="Seconds to wait per address.",
)
@rts_option
@click.option("--first", is_flag=True, help="End at the first board.")
@click.option("--list", "only_list", is_flag=True, help="List the serial ports, and send nothing.")
@json_option
def command(
    ports: tuple[str, ...],
    units: str,
    bauds: tuple[int, ...],
    parities: tuple[str, ...],
    timeout: float,
    rts: str | None,
    first: bool,
    only_list: bool,
    as_json: bool,
) -> None:
    """Find ports, Modbus addresses and line settings. It only reads.

    The likeliest settings come first; Ctrl-C ends the search and keeps what was found. Do not
    scan a bus on which a PLC is the master.
    """
    if only_list:
        listed = scan.serial_ports()
        lines = [msg("{0}  {1}", device, description) for device, description in listed.items()]
        echo(json.dumps(listed, indent=2) if as_json else msg("\n").join(lines) or msg("No ports."))
        return
    search = scan.Search(
        list(ports or scan.serial_ports()),
        scan.parse_units(units),
        scan.line_settings(bauds, parities, timeout, rts),
    )
    boards = []
    live = sys.stderr.isatty()
    bar = click.progressbar(
        list[str](),
        length=search.steps,
        label=msg("Scanning"),
        file=sys.stderr,
        hidden=not live,
        item_show_func=lambda text: text,
    )
    with suppress(KeyboardInterrupt), bar:
        for found in search.run(bar.update):
            if live:
                echo(err=True)
            if isinstance(found, str):
                echo(found, err=True)
                continue
            boards.append(found)
            if not as_json:
                echo(str(found))
            if first:
                break
    if as_json:
        echo(json.dumps([asdict(board) for board in boards], indent=2))
    if not boards:
        raise NoAnswer(msg("found no board. Check its power and the cable, and swap A and B."))
