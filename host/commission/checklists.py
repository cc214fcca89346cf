"""What only the engineer can vouch for, before the first move and after the last."""

from jackguard.host.commission.job import Job
from jackguard.host.commission.logbook import logbook
from jackguard.host.commission.mistakes import Paused
from jackguard.host.commission.moves import Mover, clear_faults
from jackguard.host.language import msg
from jackguard.host.plan import compile_params
from jackguard.host.protections import TITLES, protections


def prepare(job: Job) -> None:
    axis, plan = job.axis, job.plan
    cam_mm = plan.overrun_room_mm
    items = {
        msg("Bolts"): msg("every bolt is tight (Nozag 7.6.10)"),
        msg("Grease"): msg("the screw is clean, and greased over its whole length (Nozag 7.6.8)"),
        msg("Emergency stop"): msg("it is hard-wired to the drive, tried, and within your reach"),
        msg("Switches"): msg(
            "each is set to trip {0:g} mm or more ahead of its mechanical stop", cam_mm
        ),
        msg("Position"): msg(
            "the axis stands {0:g} mm or more from both stops", plan.safety_distance_mm
        ),
        msg("Load"): msg("it is off, as far as it can be"),
    }
    if axis.on_mains:
        items[msg("Emergency stop")] = msg(
            "it opens the contactors' coils, is tried, and within your reach"
        )
    if axis.count > 1:
        items[msg("Jacks")] = msg("they are level, and all move the same way by hand (Nozag 7.6.9)")
    if not axis.train.self_locking:
        items[msg("Brake")] = msg("it holds; this screw does not lock itself (Nozag 7.6.10)")
    job.engineer.tell(
        msg("\n").join(msg("- {0}: {1}", label, text) for label, text in items.items())
    )
    job.require("checklist", msg("Is all of that so?"))
    job.result.facts.update(items)


def _compare_protections(job: Job) -> None:
    """The record lists those of the axis file, and earlier firmware runs fewer."""
    planned = protections(compile_params(job.axis))
    firmware = job.client.identity().raw["firmware"]
    for name, running in protections(job.client.parameters(), firmware).items():
        if name in planned and running.state != planned[name].state:
            job.reserve(
                msg(
                    "on this board, {0} is {1}: {2}.",
                    TITLES[name],
                    msg(running.state),
                    running.reason,
                )
            )


def sign_off(job: Job) -> None:
    if not clear_faults(job).homed:
        Mover(job, msg("The position was lost, so the axis runs down to its lower switch.")).home()
    _compare_protections(job)
    if reservations := job.progress.reservations:
        job.engineer.tell(msg("\n- ").join([msg("You sign with these deviations:"), *reservations]))
    job.require("bolts", msg("Is every bolt still tight after the test runs (Nozag 7.6.10)?"))
    name = job.engineer.text("name", msg("Your name, to sign the record? Enter alone pauses."))
    if not name:
        raise Paused(msg("the record is not signed yet."))
    remarks = job.engineer.text("remarks", msg("Any remarks?"))
    with logbook(job):
        job.result.facts[msg("Signed by")] = name
        job.result.facts[msg("Bolts")] = msg("checked again after the test runs")
        job.result.facts[msg("Active configuration")] = msg(
            "CRC {0}", job.client.identity().config_crc
        )
        if remarks:
            job.result.facts[msg("Remarks")] = remarks
