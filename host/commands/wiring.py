"""`jackguard wiring`"""

from pathlib import Path

import click

from jackguard.host.commands._options import board_option
from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo


@click.command()
@click.argument("axis_file", metavar="AXIS.toml", type=click.Path(path_type=Path))
@board_option
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE.html",
    help="Default: beside the axis file.",
)
def command(axis_file: Path, board_name: str | None, output: Path | None) -> None:
    """Write the wiring of this axis on this board, to print from a browser.

    It has the drawings, a terminal list, a parts list, the drive's settings and a door label.
    A group file gives one page for each member.
    """
    from jackguard.host.axis import load_axis
    from jackguard.host.flash import advice
    from jackguard.host.group.file import is_group, load_group
    from jackguard.host.report.page import save
    from jackguard.host.wiring.papers import wiring_page

    output = output or axis_file.with_name(f"{axis_file.stem}.wiring.html")
    if output.suffix.lower() == ".toml" or output.resolve() == axis_file.resolve():
        raise BadInput(msg("-o {0}: that would replace an axis file; name a .html file", output))
    if is_group(axis_file):
        members = load_group(axis_file).members
        pages = {output.with_stem(f"{output.stem}-{each.number}"): each.axis for each in members}
    else:
        pages = {output: load_axis(axis_file)}
    for path, axis in pages.items():
        base = advice.board_of(axis, board_name)
        if base is None:
            names = ", ".join(advice.boards_in_order())
            raise BadInput(msg("name the board with --board: {0}, or a board file", names))
        save(wiring_page(axis, advice.board_for(axis, base)), path)
        echo(msg("Wrote {0}", path))
