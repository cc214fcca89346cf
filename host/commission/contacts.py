"""One contact, actuated by hand and judged by the board's raw inputs."""

from dataclasses import dataclass

from jackguard.host.axis import Axis
from jackguard.host.commission.job import Job
from jackguard.host.commission.mistakes import Mistake
from jackguard.host.language import msg
from jackguard.host.plan import signal_params
from jackguard.shared import params, signals

HOLD_S = 1.5
_PATIENCE_S = 60
_POLL_S = 0.05
_CLOSE_POLL_S = 0.01  # while it is held; a loose wire may open for less than a poll
_BOUNCE_S = 0.2
_TRIES = 3
_LET_GO_S = 1.0
_WATCHED = signals.INPUTS & ~(signals.IN_SERVICE | signals.IN_ROTATION | signals.IN_CONTACTOR)


@dataclass(frozen=True)
class Contact:
    bit: int
    name: str
    key: str
    """The key of [inputs] that gives its polarity."""
    action: str = msg("Press the {0}")
    or_else: str = ""
    """What, other than its wiring, makes it active."""

    @property
    def topic(self) -> str:
        return "-".join(self.name.split())


_ON_IT = msg("the axis does not stand on it")
LOWER = Contact(
    signals.IN_LOWER, msg("lower switch"), "lower_switch", msg("Actuate the {0} by hand"), _ON_IT
)
UPPER = Contact(
    signals.IN_UPPER, msg("upper switch"), "upper_switch", msg("Actuate the {0} by hand"), _ON_IT
)
STOP = Contact(signals.IN_STOP, msg("stop button"), "stop", or_else=msg("it is not latched down"))
BUTTONS = (
    Contact(signals.IN_UP, msg("up button"), "buttons"),
    Contact(signals.IN_DOWN, msg("down button"), "buttons"),
    Contact(signals.IN_RESET, msg("reset button"), "buttons"),
)
MONITORS = (
    Contact(
        signals.IN_ESTOP,
        msg("emergency stop"),
        "emergency_stop",
        msg("Press the {0} (then reset the safety relay)"),
        msg("it is released, and the safety relay is reset"),
    ),
    Contact(
        signals.IN_PTC,
        "ptc",
        "ptc",
        msg("Trip the {0} relay by its test button"),
        msg("it has power"),
    ),
    Contact(
        signals.IN_DRIVE_FAULT,
        msg("fault relay"),
        "drive_fault",
        msg("Trip the drive's {0} or lift its wire"),
        msg("the drive has power and shows no fault"),
    ),
    *(
        Contact(
            signals.IN_WEAR_1 << n,
            msg("wear switch {0}", n + 1),
            "wear_switch",
            msg("Actuate {0} by hand"),
            msg("it is set to the new nut's gap"),
        )
        for n in range(4)
    ),
)
POSITIONS = tuple(
    Contact(
        signals.IN_POSITION_1 << n,
        msg("position {0}", n + 1),
        "buttons",
        msg("Have the PLC select {0}"),
    )
    for n in range(params.STORED_POSITIONS)
)
ALL = (LOWER, UPPER, STOP, *BUTTONS, *MONITORS, *POSITIONS)


def fitted(axis: Axis) -> list[Contact]:
    used = signal_params.inputs(axis)[params.INPUTS_USED]
    return [contact for contact in ALL if contact.bit & used]


def read(job: Job) -> int:
    """The closed contacts, whatever the board has been told about them."""
    closed = job.client.detail().contacts
    if job.axis.file.plc.positions_mm:
        closed |= job.client.high_contacts()
    return closed & _WATCHED


def is_active(job: Job, contact: Contact, closed: int) -> bool:
    """As the axis file would have it."""
    inverted = signal_params.inputs(job.axis)[params.INPUTS_INVERTED]
    return bool((closed ^ inverted) & contact.bit)


def _changes(job: Job, closed: int, within_s: float, poll_s: float = _POLL_S) -> int:
    """The first inputs to differ from `closed`, or 0."""
    deadline = job.monotonic() + within_s
    while not (changed := read(job) ^ closed) and job.monotonic() < deadline:
        job.sleep(poll_s)
    return changed


def _first(bits: int) -> Contact:
    return next(contact for contact in ALL if contact.bit & bits)


def _loose(contact: Contact, when: str) -> Mistake:
    return Mistake(
        "input_loose",
        msg("the {0} input comes and goes {1}", contact.name, when),
        msg("Look for a loose terminal or a damaged wire."),
    )


def at_rest(job: Job) -> int:
    job.engineer.instruct(
        "hands-off",
        msg("Hands off all switches and buttons: the board now listens for loose contacts."),
    )
    job.sleep(_LET_GO_S)
    closed = read(job)
    if changed := _changes(job, closed, 2 * HOLD_S):
        raise _loose(_first(changed), msg("while nobody touches it"))
    return closed


def never_changes(job: Job, contact: Contact, closed: int) -> Mistake:
    wire = (
        msg("a short circuit or a bridge")
        if closed & contact.bit
        else msg("a broken wire, or no supply")
    )
    if is_active(job, contact, closed):
        also = msg(" Check that {0}.", contact.or_else) if contact.or_else else ""
        return Mistake(
            "input_stuck",
            msg("the {0} input is active all the time", contact.name),
            msg("Look for {0}, and check inputs.{1} in the axis file.{2}", wire, contact.key, also),
        )
    return Mistake(
        "input_dead",
        msg("the {0} input did not change within {1} s", contact.name, _PATIENCE_S),
        msg("Look for {0}, or a dead contact, and check its pin in the board file.", wire),
    )


def prove(job: Job, contact: Contact, resting: int) -> None:
    """Returns once it has been actuated and released."""
    action = contact.action.format(contact.name)
    for attempt in range(_TRIES):
        again = msg("It did not stay. Once more: ") if attempt else ""
        job.engineer.instruct(
            contact.topic, msg("{0}{1}, hold for 3 s, and let go.", again, action)
        )
        changed = _changes(job, resting, _PATIENCE_S)
        if not changed:
            raise never_changes(job, contact, resting)
        job.sleep(_BOUNCE_S)
        worked = read(job)
        held = worked != resting and not _changes(job, worked, HOLD_S, _CLOSE_POLL_S)
        if _await_release(job, contact, resting) and held:
            _judge(job, contact, resting, worked ^ resting)
            return
    raise _loose(_first(changed), msg("while it is held"))


def _await_release(job: Job, contact: Contact, resting: int) -> bool:
    """False if it let go, and came back later than a bounce would."""
    job.engineer.show(msg("Seen. Let go."))
    deadline = job.monotonic() + _PATIENCE_S
    clean = True
    while True:
        if not (left := read(job) ^ resting):
            job.sleep(_BOUNCE_S)
            if not _changes(job, resting, _BOUNCE_S):
                return clean
            clean = False
        if job.monotonic() > deadline:
            raise Mistake(
                "input_stuck",
                msg("the {0} input did not come back", _first(left or contact.bit).name),
                msg("Unlatch it, or free its plunger."),
            )
        job.sleep(_CLOSE_POLL_S)


def _judge(job: Job, contact: Contact, resting: int, changed: int) -> None:
    if changed & ~contact.bit:
        other = _first(changed & ~contact.bit)
        if changed & contact.bit:
            raise Mistake(
                "inputs_joined",
                msg("the {0} also actuates the {1} input", contact.name, other.name),
                msg("Separate their wires."),
            )
        raise Mistake(
            "inputs_swapped",
            msg("the {0} is wired to the {1} input: the two are swapped", contact.name, other.name),
            msg("Exchange their wires at the board."),
        )
    if is_active(job, contact, resting):
        _wrong_polarity(job, contact, resting)
    job.note(contact.name.capitalize(), msg("works, {0}", _kind(resting, contact)))
    if contact.key != "buttons" and not resting & contact.bit:
        job.reserve(msg("the {0} is normally open, so a broken wire will not show.", contact.name))


def _kind(resting: int, contact: Contact) -> str:
    return msg("normally-closed") if resting & contact.bit else msg("normally-open")


def _wrong_polarity(job: Job, contact: Contact, resting: int) -> None:
    kind = _kind(resting, contact)
    stated = getattr(job.axis.file.inputs, contact.key)
    sharing = [other for other in fitted(job.axis) if other.key == contact.key]
    alike = all(_kind(resting, other) == kind for other in sharing)
    mistake = Mistake(
        "wrong_polarity",
        msg(
            "the {0} has the wrong polarity: it is {1}, and the axis file says {2}",
            contact.name,
            kind,
            stated,
        ),
        msg("Move the wire to its other contact, or let the axis file say so.")
        if alike
        else msg("Move the wire to its other contact."),
    )
    if not alike:
        raise mistake
    job.settle_in_file(mistake, {f"inputs.{contact.key}": kind})
