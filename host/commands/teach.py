"""`jackguard teach`"""

from pathlib import Path

import click

from jackguard.host.commands import _motion
from jackguard.host.commands._options import Link, code_option, link_options
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo


@click.command()
@click.argument("axis_file", metavar="[AXIS.toml]", required=False, type=click.Path(path_type=Path))
@link_options
@code_option
def command(axis_file: Path | None, link: Link, code: int | None = None) -> None:
    """Record the force over the stroke, for the band. Ctrl-C stops the axis.

    Put the working load on first. The axis goes to the bottom, to the top and back, and waits
    where its ED says so. The board keeps the curves, and so does the axis file if it is given.
    Needs the service key or the code.
    """
    from jackguard.host.axis import load_axis, own
    from jackguard.host.axis.edit import replace_text
    from jackguard.host.link.configuration import for_board
    from jackguard.host.link.motion import Watch
    from jackguard.host.link.readings import Status
    from jackguard.host.plan.force import taught

    given = load_axis(axis_file) if axis_file else None
    done = []
    with link.connect(code) as board:

        def run(watch: Watch) -> Status:
            done.append(board.teach(given and for_board(given, board, False, None)[0], watch=watch))
            return board.status()

        _motion.run(board, run)
    axis = done[0]
    curves = [[list(point) for point in taught(axis, way)] or None for way in (1, -1)]
    for name, points in zip((msg("up"), msg("down")), curves, strict=True):
        if forces_kn := [kn for _, kn in points or ()]:
            echo(msg("Taught {0}: {1:.2f} to {2:.2f} kN", name, min(forces_kn), max(forces_kn)))
    if axis_file and given:
        keys = dict(zip(own.TAUGHT, curves, strict=True))
        replace_text(axis_file, own.with_values(given, keys).text)
        echo(msg("Wrote {0}", axis_file))
    if not axis.file.load.band_percent:
        echo(msg("The band is off. Set load.band_percent, and run `jackguard config push`."))
