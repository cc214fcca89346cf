"""`jackguard demo`"""

import click

from jackguard.host.commands._web import serve, web_options
from jackguard.host.commands.sim import bench_option
from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo


@click.command()
@bench_option
@click.option(
    "--web",
    is_flag=True,
    help="Show the dashboard with a simulated year of history; by default on the lockstep bench.",
)
@click.option("--group", is_flag=True, help="Show four posts that stay level when one jams.")
@web_options
def command(
    bench: str | None,
    web: bool,
    listen: int | None,
    allow_motion: bool,
    browser: bool,
    group: bool = False,
) -> None:
    """Watch the firmware protect a simulated jack, beside the same machine unprotected."""
    if group:
        from jackguard.hil.demo.group import show_group

        return show_group(click.echo)
    if web:
        from jackguard.hil.demo.plant import simulated_plant
        from jackguard.host.monitor.dashboard import Dashboard

        echo(msg("Three simulated jacks, each with a simulated year of history."), err=True)
        if not allow_motion:
            echo(msg("A simulated operator runs one. With --allow-motion, you do."), err=True)
        with simulated_plant(bench or "lockstep", operator=not allow_motion) as logger:
            serve(Dashboard(logger, listen, allow_motion=allow_motion, simulated=True), browser)
        return
    if listen is not None or allow_motion:
        raise BadInput(msg("--listen and --allow-motion belong to the dashboard. Add --web."))
    from jackguard.hil.demo import Demo

    with Demo(click.echo, bench) as demo:
        demo.run()
