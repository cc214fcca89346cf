"""Options that every command which talks to a board has in common."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

from jackguard.host.commands._numbers import Number
from jackguard.host.language import msg
from jackguard.host.link.line import LAST_UNIT, PARITIES, RTS_LEVELS, LineSettings
from jackguard.shared import codes

if TYPE_CHECKING:
    from jackguard.host.link.client import Client
    from jackguard.host.link.transport import Transport

Callback = Callable[..., Any]

PORT_HELP = msg("Serial device (COM3, /dev/ttyUSB0), socket://HOST:PORT or tcp://HOST:PORT.")
UNIT = click.IntRange(1, LAST_UNIT)
CODE = click.IntRange(codes.CODE_LOW, codes.CODE_HIGH)
PARITY = click.Choice(PARITIES, case_sensitive=False)


@dataclass(frozen=True)
class Link:
    port: str
    unit: int
    line: LineSettings

    def open(self) -> "Transport":
        from jackguard.host.link.ports import open_port

        return open_port(self.port, self.line)

    def connect(self, code: int | None = None) -> "Client":
        from jackguard.host.link.client import PATIENCE_S, Client

        patience_s = max(PATIENCE_S, 3 * self.line.timeout_s)
        return Client(self.open(), self.unit, code=code, patience_s=patience_s, owns_transport=True)


def _setting(name: str, default: object, help: str, **more: Any) -> Callable[[Callback], Callback]:
    variable = "JACKGUARD_" + name.removeprefix("--").replace("-", "_").upper()
    return click.option(
        name, default=default, show_default=True, envvar=variable, help=help, **more
    )


rts_option = _setting(
    "--rts",
    None,
    msg("For a converter that is keyed by RTS: its level while sending."),
    type=click.Choice(RTS_LEVELS, case_sensitive=False),
)


def line_options(callback: Callback) -> Callback:
    """--baud, --parity, --stop-bits, --timeout and --rts, passed on as `line`."""

    @_setting("--baud", LineSettings.baud, "Baud rate.")
    @_setting("--parity", LineSettings.parity, "None, even or odd.", type=PARITY)
    @_setting("--stop-bits", LineSettings.stop_bits, "1 or 2.")
    @_setting(
        "--timeout",
        LineSettings.timeout_s,
        "Seconds to wait before a request is repeated.",
        type=Number(),
    )
    @rts_option
    @functools.wraps(callback)
    def with_line(*args: Any, **options: Any) -> Any:
        names = ("baud", "parity", "stop_bits", "timeout", "rts")
        line = LineSettings(*(options.pop(name) for name in names))
        return callback(*args, line=line, **options)

    return with_line


def link_options(callback: Callback) -> Callback:
    """--port, --unit and the line's options, passed on as `link`."""

    @click.option("--port", required=True, envvar="JACKGUARD_PORT", metavar="PORT", help=PORT_HELP)
    @_setting("--unit", 1, "The board's Modbus address.", type=UNIT)
    @line_options
    @functools.wraps(callback)
    def with_link(*args: Any, port: str, unit: int, line: LineSettings, **others: Any) -> Any:
        return callback(*args, link=Link(port, unit, line), **others)

    return with_link


code_option = click.option(
    "--code",
    type=CODE,
    envvar="JACKGUARD_CODE",
    show_envvar=True,
    metavar="CODE",
    help="The unlock code, if the service key is off.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


board_option = click.option(
    "--board",
    "board_name",
    metavar="NAME|FILE",
    help="A built-in board, such as cytron-iriv, or a board file. Default: io.board.",
)
