"""`jackguard sim`"""

import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jackguard.host.commands import _group
from jackguard.host.commands._numbers import Number
from jackguard.host.commands._options import UNIT, board_option
from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.language.terminal import columns, echo

if TYPE_CHECKING:
    from jackguard.hil.sim import Simulator
    from jackguard.hil.sim.group import GroupSimulator

_PATH = click.Path(path_type=Path)
_PORT = click.IntRange(0, 65535)

bench_option = click.option(
    "--bench",
    type=click.Choice(["micropython", "lockstep"]),
    help="What runs the firmware. Default: MicroPython, where there is one.",
)


def _list_faults(wanted: str) -> None:
    from jackguard.hil.faults import FAULTS
    from jackguard.hil.group.faults import GROUP_FAULTS

    rows = [(fault.name, f"{fault.part}: {fault.meaning}") for fault in FAULTS.values()]
    rows += [(f"N:{name}", meaning) for name, (meaning, _) in GROUP_FAULTS.items()]
    words = wanted.casefold().replace("_", " ").split()
    texts = (" ".join(row).casefold().replace("_", " ") for row in rows)
    found = [row for row, text in zip(rows, texts, strict=True) if all(w in text for w in words)]
    if not found:
        parts = ", ".join(dict.fromkeys(fault.part for fault in FAULTS.values()))
        raise BadInput(msg('no fault has "{0}" in it. The parts are: {1}', wanted, parts))
    echo("\n".join(columns(found)))


@click.command()
@click.argument("axis_file", metavar="AXIS.toml", type=_PATH, required=False)
@click.option("--link", type=_PATH, help="Make PATH a link to the bus port's pseudo-terminal.")
@click.option("--listen", type=_PORT, metavar="PORT", help="Serve it on a loopback port; 0: any.")
@click.option("--service-link", type=_PATH, help="The same as --link, for the service port.")
@click.option("--service-listen", type=_PORT, metavar="PORT", help="And the same as --listen.")
@click.option(
    "--tcp-listen",
    type=_PORT,
    metavar="PORT",
    help="Serve the board's own Modbus TCP on a loopback port; 0: any.",
)
@click.option(
    "--state",
    type=_PATH,
    metavar="DIR",
    help="Keep the board's flash and the machine here. Ending the simulator is then a power cut.",
)
@click.option(
    "--speed", type=Number(), default=1.0, metavar="N", help="Simulated seconds for each real one."
)
@click.option("--trace", type=_PATH, metavar="FILE", help="Write what the machine does, as CSV.")
@click.option(
    "--fault",
    "faults",
    multiple=True,
    metavar="NAME@SECONDS",
    help="Let a fault occur at this simulated time. May be repeated. In a group: 3:jam@20.",
)
@click.option(
    "--list-faults",
    is_flag=True,
    help="List the faults and exit. A word in place of AXIS.toml, such as brake, filters them.",
)
@click.option("--blank", is_flag=True, help="A new board starts with empty flash.")
@click.option("--locked", is_flag=True, help="Turn the service key off.")
@click.option("--unit", default=1, type=UNIT, help="The board's Modbus address. Default: 1.")
@click.option(
    "--hands", is_flag=True, help="Actuate switches and buttons, and set the load, by typing."
)
@board_option
@bench_option
def command(
    axis_file: Path | None, hands: bool, list_faults: bool, board_name: str | None, **options: Any
) -> None:
    """Run a controller and its simulated machine until ended.

    A new one starts commissioned and homed at mid-stroke. The line that starts with "ready"
    names the port to give to the other commands.
    """
    if list_faults:
        is_word = axis_file and axis_file.suffix != ".toml" and not axis_file.is_file()
        return _list_faults(str(axis_file) if is_word else "")
    if axis_file is None:
        raise click.MissingParameter(param_hint="'AXIS.toml'", param_type="argument")
    if _group.names_group(axis_file):
        _group.refuse_options(board=board_name)
        return _run_group(axis_file, options, hands)
    from jackguard.hil.people.hands import HELP, Hands
    from jackguard.hil.sim import Options, Simulator
    from jackguard.host.axis import load_axis
    from jackguard.host.flash import advice

    def tell(note: str) -> None:
        echo(msg("jackguard: {0}", note), err=True)

    axis = load_axis(axis_file)
    if board := advice.board_of(axis, board_name):
        options["board"] = advice.board_for(axis, board)
    with Simulator(axis, Options(**options), tell) as simulator:
        _end_on_signals(simulator, hands)
        words = [f"port={name}" for name in simulator.ports]
        words += [f"service={name}" for name in simulator.service_ports]
        words += [f"tcp={simulator.tcp_port}"] if simulator.tcp_port else []
        words += [f"unit={options['unit']}", f"bench={simulator.bench_name}"]
        echo(" ".join(["ready", *words]))
        if hands:
            _obey(simulator, HELP, Hands(simulator.bench, partial(_pass_time, simulator)).do)
        else:
            simulator.run()


def _run_group(path: Path, options: dict[str, Any], hands: bool) -> None:
    from jackguard.hil.people.group_hands import HELP, GroupHands
    from jackguard.hil.sim import Options
    from jackguard.hil.sim.group import GroupSimulator
    from jackguard.host.group.file import load_group

    single = ("service_link", "service_listen", "tcp_listen", "state")
    _group.refuse_options(**{name: options[name] for name in single})
    _group.refuse_options(bench=options["bench"] == "micropython")
    group = load_group(path)
    with GroupSimulator(group, Options(**options)) as simulator:
        _end_on_signals(simulator, hands)
        units = ",".join(str(member.unit) for member in group.members)
        words = [f"port={name}" for name in simulator.ports]
        words += [f"unit={group.members[0].unit}", f"units={units}", "bench=lockstep"]
        echo(" ".join(["ready", *words]))
        if hands:
            simulator.bench.has_platform = not options["blank"]  # each post is commissioned alone
            _obey(simulator, HELP, GroupHands(simulator.bench, partial(_pass_time, simulator)).do)
        else:
            simulator.run()


def _end_on_signals(simulator: "Simulator | GroupSimulator", hands: bool) -> None:
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, signal.default_int_handler if hands else lambda *_: simulator.stop())


def _pass_time(simulator: "Simulator | GroupSimulator", seconds: float) -> None:
    with simulator.running():
        time.sleep(seconds)


def _obey(simulator: "Simulator | GroupSimulator", choices: str, do: Callable[[str], str]) -> None:
    """Until the input ends. The bench is touched only between its runs."""
    echo(choices)
    with suppress(KeyboardInterrupt):
        while True:
            with simulator.running():
                line = sys.stdin.readline()
            if not line:
                return
            try:
                echo(do(line))
            except BadInput as error:
                echo(str(error), err=True)
