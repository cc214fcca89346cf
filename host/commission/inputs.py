"""Every input by hand, before the motor first turns (Nozag 7.10.8)."""

from contextlib import suppress
from dataclasses import replace

from jackguard.host.commission import contacts
from jackguard.host.commission.contacts import BUTTONS, LOWER, MONITORS, STOP, UPPER, Contact
from jackguard.host.commission.job import Job
from jackguard.host.commission.mistakes import Mistake, Tripped
from jackguard.host.language import msg
from jackguard.host.link.errors import CommandRefused
from jackguard.host.modules.line import modules_of
from jackguard.host.modules.signals import bit
from jackguard.host.plan import compile_axis, image
from jackguard.shared import params

_STANDS_ON = {"no": None, "lower": LOWER, "upper": UPPER}
_MODULES_S = 5.0  # for a module that does not answer to show as a fault


def prove_inputs(job: Job) -> None:
    engineer = job.engineer
    _immobilise(job)
    question = msg("Does the axis stand on a limit switch now?")
    held = _STANDS_ON[engineer.choose("on-switch", question, tuple(_STANDS_ON))]
    buttons = _buttons(job)
    panels = {"all": (STOP, *buttons), "stop": (STOP,), "none": ()}
    names = msg(", ").join(button.name for button in panels["all"])
    question = msg("The board has inputs for: {0}. Which of these are fitted?", names)
    by_hand = [LOWER, UPPER, *panels[engineer.choose("panel", question, tuple(panels))]]
    fitted = [each for each in contacts.fitted(job.axis) if each in buttons or each not in BUTTONS]
    if monitors := [contact for contact in fitted if contact in (*MONITORS, *contacts.POSITIONS)]:
        names = msg(", ").join(contact.name for contact in monitors)
        if engineer.agree("monitors", msg("Can you actuate these by hand: {0}?", names)):
            by_hand += monitors
        else:
            job.reserve(msg("seen at rest only, and not actuated: {0}.", names))
    resting = contacts.at_rest(job)
    for contact in by_hand:
        if contact != held:
            contacts.prove(job, contact, resting)
    for contact in fitted:
        if contact == held:
            _require_active(job, contact, resting)
        elif contacts.is_active(job, contact, resting):
            raise contacts.never_changes(job, contact, resting)


def _buttons(job: Job) -> list[Contact]:
    """Those that have a pin or a module's channel."""
    pins = job.client.fitted_inputs()
    remote = sum(bit("IN", name) for module in modules_of(job.axis) for name in module.inputs)
    return [button for button in BUTTONS if pins is None or button.bit & (pins | remote)]


def _require_active(job: Job, switch: Contact, resting: int) -> None:
    if not contacts.is_active(job, switch, resting):
        raise Mistake(
            "switch_unseen",
            msg(
                "the axis stands on the {0}, and its input is not active: it is dead, bridged, or "
                "has the wrong polarity",
                switch.name,
            ),
            msg("Check its wire, its contact and inputs.{0} in the axis file.", switch.key),
        )
    job.note(switch.name.capitalize(), msg("active under the axis"))
    if "direction" in job.progress.results:  # that step would take the axis off it, and try it
        job.reserve(msg("the axis stood on the {0}, so it was not actuated by hand.", switch.name))


def _immobilise(job: Job) -> None:
    """On a board with parameters a button would move the axis, and a wear switch inhibit it.

    It gets a configuration that ignores both and reads its stop input as held, so that it stays
    at rest if this step is left unfinished. A blank board needs it only to read its modules.
    """
    remote = any(module.inputs for module in modules_of(job.axis))
    if not (remote or job.client.detail().raw["config_words"]):
        return
    job.engineer.tell(msg("The board takes its stop input as held until the inputs have passed."))
    inert = image.unpack(compile_axis(job.axis))
    block = list(inert.params)
    block[params.INPUTS_USED] = LOWER.bit | UPPER.bit | STOP.bit
    block[params.INPUTS_INVERTED] &= ~STOP.bit
    block[params.INPUTS_INVERTED] |= ~contacts.read(job) & STOP.bit
    job.put_in_force(image.pack(replace(inert, params=block)))
    if remote:
        job.sleep(_MODULES_S)
        with suppress(CommandRefused):
            job.client.reset()
        if "module_lost" in job.client.status().faults:
            raise Tripped(["module_lost"])
