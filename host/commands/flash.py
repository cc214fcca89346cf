"""`jackguard flash`."""

import sys
from pathlib import Path

import click

from jackguard.host.commands import _group
from jackguard.host.commands._numbers import Number
from jackguard.host.commands._options import UNIT
from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo


@click.command()
@click.option("--port", envvar="JACKGUARD_PORT", metavar="PORT", help="The board's USB port.")
@click.option(
    "--board",
    "board_name",
    metavar="FILE|NAME",
    help="A board file, or cytron-iriv, waveshare-rp2350-8di-8ro, iono-rp, w5500-evb-pico, pico, "
    "pico-terminal, pico-contactor, "
    "pico-four-jack, pico-w, pico2, esp32, esp32-terminal, esp32-four-jack or esp32-s3. "
    "Without it a board keeps its pins, and a new one gets its chip's default.",
)
@click.option(
    "--axis",
    "axis_file",
    type=click.Path(path_type=Path),
    metavar="AXIS.toml",
    help="Work out the pins and the Ethernet settings for this axis, as `wiring` draws them.",
)
@click.option("--member", type=int, metavar="N", help="If --axis is a group file: this member.")
@click.option("--unit", type=UNIT, envvar="JACKGUARD_UNIT", help="The board's present address.")
@click.option("--show", is_flag=True, help="Check the board file and print it; flash nothing.")
@click.option(
    "--into",
    type=click.Path(file_okay=False, path_type=Path),
    help="Write the board's files into this folder; flash nothing.",
)
@click.option(
    "--timeout",
    type=Number(0.1, 200),
    default=2.0,
    show_default=True,
    help="Seconds to wait for each answer.",
)
@click.option(
    "--line-numbers",
    is_flag=True,
    expose_value=False,
    help="Has no effect: the firmware always has them.",
)
def command(
    port: str | None,
    board_name: str | None,
    axis_file: Path | None,
    unit: int | None,
    show: bool,
    into: Path | None,
    timeout: float,
    member: int | None = None,
) -> None:
    """Install or update the firmware on a board that has MicroPython.

    Parameters and history stay. It is refused while the axis moves.
    """
    from jackguard.host.axis import load_axis
    from jackguard.host.axis.edit import with_keys
    from jackguard.host.flash import advice
    from jackguard.host.flash.boardfile import load_board, parse_board
    from jackguard.host.flash.folder import write_folder
    from jackguard.host.flash.update import Update

    placed = _group.member_of(axis_file, member)
    axis = placed.axis if placed else load_axis(axis_file) if axis_file else None
    if axis is None:
        board = load_board(board_name) if board_name else None
    elif board := advice.board_of(axis, board_name):
        board = advice.board_for(axis, board)
    if placed and board:
        unit = unit or board.settings.bus.unit
        board = parse_board(with_keys(board.text, {"bus.unit": placed.unit}), board.source)
    elif placed:
        raise BadInput(msg("--member needs --board"))
    if show or into:
        if board is None:
            raise BadInput(msg("--show and --into need --board"))
        if show:
            echo(board.text, nl=False)
        if into:
            write_folder(into, board)
            echo(msg("Wrote the {0} firmware into {1}", board.chip.name, into))
        _caution(board.cautions())
        return
    if not port:
        raise BadInput(
            msg("give the board's USB port with --port. `jackguard scan` lists the ports")
        )
    unit = unit or (board.settings.bus.unit if board else 1)
    with click.progressbar(length=100, label=msg("Flashing"), file=sys.stderr) as bar:
        flashed = Update(port, board, unit, timeout, axis).run(
            lambda done, total: bar.update(100 * done // total - bar.pos)
        )
    if flashed.kept_main:
        echo(msg("The board's earlier main.py is kept as {0}.", flashed.kept_main))
    identity, status = flashed.snapshot.identity, flashed.snapshot.status
    echo(
        msg(
            "Firmware {0} is verified and runs on {1} {2} at address {3}, with the pins of {4}. "
            "State: {5}.",
            identity.firmware,
            flashed.board.chip.name,
            identity.serial,
            flashed.board.settings.bus.unit,
            flashed.board.source,
            msg(status.state),
        )
    )
    _caution(flashed.board.cautions())


def _caution(cautions: list[str]) -> None:
    for caution in cautions:
        echo(msg("Caution: {0}", caution), err=True)
