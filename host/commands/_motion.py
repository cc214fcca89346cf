"""What the commands that move the axis have in common."""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

import click

from jackguard.host.commands._numbers import Number
from jackguard.host.errors import BadInput, Refused
from jackguard.host.language import msg, translate
from jackguard.host.language.terminal import echo
from jackguard.host.link.drive_fault import drive_findings, present_drive_fault
from jackguard.host.link.errors import CommandRefused, MoveEnded
from jackguard.host.link.wording import explain
from jackguard.shared import faults

if TYPE_CHECKING:
    from jackguard.host.link.client import Client
    from jackguard.host.link.motion import Watch
    from jackguard.host.link.readings import Status

speed_option = click.option(
    "--speed",
    type=click.IntRange(1, 100),
    default=100,
    show_default=True,
    metavar="PERCENT",
    help="Share of the top speed.",
)


def seconds_option(default: float) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option(
        "--seconds",
        type=Number(0, 3600, min_open=True),
        default=default,
        show_default=True,
        help="How long to run.",
    )


def where(status: "Status") -> str:
    if status.homed and status.position_estimated:
        return msg("at about {0:.0f} mm (estimate)", status.position_mm)
    return (
        msg("at {0:.2f} mm", status.position_mm) if status.homed else msg("at an unknown position")
    )


def run(axis: "Client", motion: "Callable[[Watch], Status]") -> None:
    """Show a move as it goes, and where it ended."""
    live = sys.stderr.isatty()

    def show(status: "Status") -> None:
        if live:
            line = translate(msg("{0}, {1:.1f} mm/s", where(status), status.speed_mm_s))
            line = f"{translate(status.state)} {line}"
            echo(f"\r{line:<60}", err=True, nl=False)

    if not axis.status().clock_known:  # the time switched off then counts as rest
        with suppress(BadInput):
            axis.set_clock()
    try:
        status = motion(show)
    except KeyboardInterrupt:
        axis.stop()
        raise Refused(msg("interrupted. The axis is at rest {0}.", where(axis.status()))) from None
    except (CommandRefused, MoveEnded) as error:
        not_ready = isinstance(error, CommandRefused) and error.result == "drive_not_ready"
        found = drive_findings(axis, error.status, not_ready=not_ready)
        lines = [msg("Drive: {0}.", finding) for finding in found]
        if drive_fault := present_drive_fault(axis, error.status.faults):
            lines.append(msg("The drive reports {0}.", drive_fault))
        if lines:
            raise Refused(msg("\n  ").join([str(error), *lines])) from None
        raise
    finally:
        if live:
            echo(f"\r{'':<60}\r", err=True, nl=False)
    limit = msg(", the soft limit") if status.outcome == "soft_limit" else ""
    limit = msg(", seated") if status.seated else limit
    echo(msg("At rest {0}{1}.", where(status), limit))
    show_warnings(status)


def show_warnings(status: "Status") -> None:
    for line in explain(faults.WARNINGS, status.warnings):
        echo(msg("warning {0}", line), err=True)
