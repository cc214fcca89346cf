"""`jackguard monitor`"""

from pathlib import Path

import click

from jackguard.host.commands._alarms import Receivers, alarm_options
from jackguard.host.commands._records import db_option, group_options, set_clock_option
from jackguard.host.commands._web import serve, web_options
from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.link.line import LineSettings
from jackguard.host.records.targets import Target

_INTERVAL_S = 0.5


@click.command()
@group_options
@db_option
@web_options
@alarm_options
@set_clock_option
def command(
    targets: list[Target],
    line: LineSettings,
    db_path: Path,
    listen: int | None,
    allow_motion: bool,
    browser: bool,
    set_clock: bool,
    receivers: Receivers,
) -> None:
    """Show the axes live in a web page, and log them, until Ctrl-C.

    Without --port it shows what the database holds.
    """
    if not targets and allow_motion:
        raise BadInput(msg("--allow-motion needs a board. Give --port."))
    if not targets and receivers:
        raise BadInput(msg("--mqtt and --notify need a board. Give --port."))
    if not targets and not db_path.exists():
        raise BadInput(
            msg("there is no database {0} to show. Give --port, or another --db.", db_path)
        )
    from jackguard.host.monitor.dashboard import Dashboard
    from jackguard.host.records.logger import Logger

    logger = Logger(db_path, targets, line, interval_s=_INTERVAL_S, set_clock=set_clock)
    with receivers.told_by(logger):
        serve(Dashboard(logger, listen, allow_motion=allow_motion), browser)
