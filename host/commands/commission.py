"""`jackguard commission`"""

import re
from pathlib import Path

import click

from jackguard.host.commands import _group
from jackguard.host.commands._options import Link, code_option, link_options
from jackguard.host.commands._records import FILE, db_option
from jackguard.host.errors import BadInput, JackguardError, Refused
from jackguard.host.language import msg

_PARTS = ("jack", "motor", "drive")


def _own_file(shared: Path, name: str) -> Path:
    """Beside the shared file. One that is there already is the one to go on with."""
    from jackguard.host.axis import load_axis, own
    from jackguard.host.axis.edit import replace_text

    axis = own.with_values(own.without_own(load_axis(shared)), {"name": name})
    path = shared.with_name(re.sub(r"[^\w-]+", "_", axis.name) + ".toml")
    if not path.exists():
        replace_text(path, axis.text)
    elif path.samefile(shared) or load_axis(path).name != axis.name:
        raise BadInput(msg("{0} is another axis's file. Choose another --name.", path))
    return path


@click.command()
@click.argument("axis_file", metavar="AXIS.toml", type=FILE)
@link_options
@code_option
@db_option
@click.option(
    "--redo",
    multiple=True,
    metavar="STEP",
    help="Repeat a step, and those that rest on it: prepare, inputs, drive, direction, scale, "
    "homing, switches, overrun, unloaded, backlash, loaded or sign.",
)
@click.option("--restart", is_flag=True, help="Begin again, as for a new board.")
@click.option(
    "--name",
    metavar="NAME",
    help="One of several equal machines: AXIS.toml stays as it is, and NAME.toml gets its results.",
)
@click.option("--customer", help="For the record, as are the next five. Each is kept.")
@click.option("--machine", help="Its name or type.")
@click.option("--machine-serial", help="The machine's serial number.")
@click.option("--jack-serial", help="The jacks' serial numbers.")
@click.option("--motor-serial", help="The motor's serial number.")
@click.option("--drive-serial", help="The drive's serial number.")
def command(
    axis_file: Path,
    link: Link,
    code: int | None,
    db_path: Path,
    redo: tuple[str, ...],
    restart: bool,
    name: str | None = None,
    **identification: str | None,
) -> None:
    """Test a new axis step by step, and write a printable record.

    It asks before any motion, and Ctrl-C stops the axis. Run it again to go on where it ended.
    What it measures is written to AXIS.toml; the record is saved beside it.
    """
    from jackguard.host.axis import load_axis
    from jackguard.host.commission import steps
    from jackguard.host.commission.console import Console, read_choice
    from jackguard.host.commission.procedure import commission, open_job
    from jackguard.host.commission.record import identify, write_record

    if _group.names_group(axis_file):
        of_a_post = {f"{of}_serial": identification[f"{of}_serial"] for of in _PARTS}
        _group.refuse_options(redo=redo, restart=restart, name=name, **of_a_post)
        return _group.commission(axis_file, link, code, identification)
    try:
        names = [read_choice(name, [step.name for step in steps.STEPS]) for name in redo]
    except BadInput as error:
        raise BadInput(msg("--redo: no such step. {0}.", error)) from None
    if name is not None:
        axis_file = _own_file(axis_file, name)
    axis, console = load_axis(axis_file), Console()
    with link.connect(code) as client:
        job = open_job(axis, client, console, db_path, restart=restart, redo=names)
        identify(job.progress, identification)
        if done := [step.title for step in steps.STEPS if step.name in job.progress.results]:
            console.tell(msg("Done before: {0}. --redo STEP repeats one.", msg(", ").join(done)))
        try:
            commission(job)
        except (JackguardError, KeyboardInterrupt, click.Abort) as error:
            console.tell(msg("\nThe record so far is {0}.", write_record(job.axis, job.progress)))
            console.tell(msg("Give the same command again to go on from this step."))
            if isinstance(error, JackguardError):
                raise
            raise Refused(msg("interrupted. The axis is not commissioned yet.")) from None
    console.heading(msg("{0} is commissioned.", job.axis.name))
    console.tell(
        msg("Print {0} from a browser, and sign it.", write_record(job.axis, job.progress))
    )
    console.tell(
        msg("Keep {0} and {1} with the machine. Turn the service key off.", axis_file, db_path)
    )
