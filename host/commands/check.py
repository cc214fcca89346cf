"""`jackguard check`."""

from pathlib import Path

import click

from jackguard.host.commands import _group
from jackguard.host.commands._options import board_option
from jackguard.host.errors import BadInput, Refused
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo

_BESIDE = "*"


class _Check(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """In `check --html axis.toml`, the file is not the option's value."""
        if args[:1] == ["--html"] and sum(not arg.startswith("-") for arg in args) == 1:
            args = [*args[1:], args[0]]
        return super().parse_args(ctx, args)


@click.command("check", cls=_Check)
@click.argument("axis_file", type=click.Path(path_type=Path))
@click.option(
    "--all",
    "-v",
    "--verbose",
    "everything",
    is_flag=True,
    help="Also show every figure, protection and passed check.",
)
@board_option
@click.option("--json", "as_json", is_flag=True, help="Print the report as JSON.")
@click.option(
    "--html",
    "html_path",
    type=click.Path(dir_okay=False, path_type=Path),
    is_flag=False,
    flag_value=_BESIDE,
    metavar="[FILE]",
    help="Also write a printable calculation sheet. Default: beside the axis file.",
)
def command(
    axis_file: Path,
    as_json: bool,
    html_path: Path | None = None,
    everything: bool = False,
    board_name: str | None = None,
) -> None:
    """Check an axis file or a group file against the makers' limits.

    Prints the verdict, then each failure and warning with what would fix it.
    Exits 1 if a finding fails; warnings do not.
    """
    from jackguard.host.axis import load_axis
    from jackguard.host.flash import advice
    from jackguard.host.sizing.check import check_axis
    from jackguard.host.sizing.render import report_json, report_text

    if _group.names_group(axis_file):
        _group.refuse_options(html=html_path)
        return _group.check(axis_file, as_json, everything, board_name)
    axis = load_axis(axis_file)
    board = advice.board_of(axis, board_name)
    report = advice.check_on_board(axis, board) if board else check_axis(axis)
    echo(report_json(report) if as_json else report_text(report, everything))
    if html_path:
        from jackguard.host.report.calculation import calculation_sheet
        from jackguard.host.report.page import save

        if str(html_path) == _BESIDE:
            html_path = axis_file.with_name(f"{axis_file.stem}.calculation.html")
        if html_path.suffix.lower() == ".toml" or html_path.resolve() == axis_file.resolve():
            raise BadInput(
                msg("--html {0}: that would replace an axis file; name a .html file", html_path)
            )
        save(calculation_sheet(axis, report), html_path)
        echo(msg("Wrote {0}", html_path), err=True)
    if not report.ok:
        first = report.failures[0]
        raise Refused(msg("{0} fails the check: {1}. {2}", axis_file, first.message, first.remedy))
