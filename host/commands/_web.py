"""What the commands that serve the dashboard have in common."""

import signal
import sys
import threading
import webbrowser
from contextlib import suppress
from typing import TYPE_CHECKING

import click

from jackguard.host.commands._options import Callback
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo

if TYPE_CHECKING:
    from jackguard.host.monitor.dashboard import Dashboard


def web_options(callback: Callback) -> Callback:
    """Passed on as `listen`, `allow_motion` and `browser`."""
    listen = click.option(
        "--listen",
        type=click.IntRange(0, 65535),
        metavar="PORT",
        help="The page's port on 127.0.0.1; 0 for any.  [default: 8502, or any if that is taken]",
    )
    motion = click.option(
        "--allow-motion",
        is_flag=True,
        help="Let the page move the axes, log upkeep and edit parameters.",
    )
    browser = click.option(
        "--browser/--no-browser", default=True, help="Open the page.  [default: yes]"
    )
    return listen(motion(browser(callback)))


def serve(dashboard: "Dashboard", browser: bool) -> None:
    """Until Ctrl-C."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt), dashboard:
            echo(msg("ready {0} (Ctrl-C ends it)", dashboard.url))
            if browser and sys.stdout.isatty():
                threading.Thread(target=webbrowser.open, args=(dashboard.url,), daemon=True).start()
            dashboard.wait()
    finally:
        signal.signal(signal.SIGTERM, before)
