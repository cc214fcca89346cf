"""For switches that fail the estimated overrun: it is measured before any move meets one."""

from contextlib import suppress

from jackguard.host.commission import overrun
from jackguard.host.commission.job import Job
from jackguard.host.commission.mistakes import Mistake
from jackguard.host.commission.moves import Mover, clear_faults
from jackguard.host.errors import JackguardError
from jackguard.host.language import msg
from jackguard.host.plan import compile_axis
from jackguard.host.plan.image import with_params
from jackguard.host.sizing.check import check_axis
from jackguard.shared import params

ANNOUNCEMENT = msg(
    "The limit switches are too near the ends for the overrun in the axis file, so it is measured "
    "before homing. Until then the axis must stay in mid-stroke."
)
_LEAST_DUTY_MS = 300


def measure_overrun(job: Job) -> None:
    """Afterwards the job works with the file as it is written, or this raises."""
    if overrun.can_measure(job):
        clear_faults(job)
        job.client.set_position(position_mm(job))  # homing would meet a switch at full speed
        overrun.measure_unloaded(job)
        load_kn = job.require_load()
        mover = Mover(job, msg("The loaded axis runs in mid-stroke, and stops hard once."))
        overrun.measure_loaded(job, mover, load_kn)
        job.engineer.instruct("unload", msg("Take the load off again."))
    written = job.as_written or job.axis
    for failure in check_axis(written).failures:
        remedy = msg("{0}. Enter the places in [limits].", failure.remedy.rstrip("."))
        raise Mistake("switches_too_far_out", failure.message.rstrip("."), remedy)
    job.axis, job.as_written = written, None


def position_mm(job: Job) -> float:
    """By tape measure. It must be clear of both switches by an overrun."""
    plan = job.plan
    question = msg("How much further could it go down, to the mechanical stop?")
    free_mm = job.require_number("free-below", question, "mm", 0, 2 * job.axis.stroke_mm)
    at_mm = free_mm - plan.safety_distance_mm
    low_mm = plan.soft_low_mm + plan.overrun_down_mm
    high_mm = plan.soft_high_mm - plan.overrun_up_mm
    if not low_mm <= at_mm <= high_mm:
        raise Mistake(
            "not_in_mid_stroke",
            msg("the axis stands at {0:.0f} mm, which is not in mid-stroke", at_mm),
            msg("Wind it by hand to between {0:.0f} and {1:.0f} mm.", low_mm + 1, high_mm - 1),
        )
    return at_mm


def bar_moves(job: Job) -> None:
    """The board has switch places that are not true. With no running time, it starts no move."""
    with suppress(JackguardError):
        job.client.push(with_params(compile_axis(job.axis), {params.DUTY_MS: _LEAST_DUTY_MS}))
        job.engineer.tell(
            msg("The board refuses moves, as if its duty were used up, until you go on.")
        )
