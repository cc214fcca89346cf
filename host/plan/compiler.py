"""An axis as the board's configuration. Each group of parameters has its module."""

from array import array
from pathlib import Path

from jackguard.host.axis import Axis
from jackguard.host.drives import compile_drive
from jackguard.host.errors import Refused
from jackguard.host.language import msg
from jackguard.host.modules.schedule import with_io
from jackguard.host.plan import (
    allowances,
    force,
    image,
    limit_params,
    machine_params,
    motion_params,
    overload,
    signal_params,
    sync_params,
)
from jackguard.host.plan.travel import travel_plan
from jackguard.shared import driveblock, params, validate


def compile_params(axis: Axis) -> list[int]:
    """The parameter block, which has passed the board's own check."""
    plan = travel_plan(axis)
    if plan.problem:
        raise Refused(msg("{0}: {1}.", axis.source, plan.problem))
    values = {
        **motion_params.travel(axis, plan),
        **motion_params.speeds(axis, plan),
        **machine_params.machine(axis, plan),
        **allowances.allowances(axis, plan),
        **limit_params.duty(axis),
        **overload.load_params(axis),
        **force.force_params(axis, plan),
        **limit_params.heat(axis),
        **limit_params.wear(axis),
        **limit_params.service(axis),
        **signal_params.inputs(axis),
        **signal_params.analogue(axis),
    }
    values |= sync_params.sync(axis, values)
    block = [values[number] for number in range(params.COUNT)]
    bad = validate.first_bad(array("i", (max(-(1 << 30), min(n, 1 << 30)) for n in block)))
    if bad != validate.SOUND:
        entry = params.PARAMETERS[bad]
        inside = entry.low <= block[bad] <= entry.high
        why = (
            msg("at odds with the others")
            if inside
            else msg("outside {0} to {1}", entry.low, entry.high)
        )
        raise Refused(
            msg(
                "{0}: the board cannot run this axis: {1} ({2}) would be {3}, which is {4}.",
                axis.source,
                entry.name,
                msg(entry.meaning),
                block[bad],
                why,
            )
        )
    return block


def compile_axis(axis: Axis, folder: Path | None = None) -> bytes:
    """`folder` is where a drive profile's file is looked for; by default beside the axis file."""
    drive = compile_drive(
        axis.file.drive,
        motor_rated_torque_nm=axis.motor.rated_torque_nm,
        folder=folder or axis.folder,
    )
    start_ms = allowances.start_ms(axis, drive[driveblock.START_MS])
    drive[driveblock.START_MS] = min(start_ms, driveblock.MOST_WAIT_MS)
    block, tables = compile_params(axis), force.force_block(axis, travel_plan(axis))
    return image.pack(image.Image(axis.name, block, with_io(drive, axis), axis.text, tables))
