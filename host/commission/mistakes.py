"""What commissioning finds wrong with a machine."""

from collections.abc import Sequence

from jackguard.host.axis.edit import Keys
from jackguard.host.errors import Refused
from jackguard.host.language import msg
from jackguard.host.link.wording import entry_named
from jackguard.shared import faults


class Mistake(Refused):
    """`doubts` names an earlier step whose result this puts in doubt."""

    def __init__(self, name: str, cause: str, remedy: str, doubts: str | None = None) -> None:
        super().__init__(msg("{0}. {1}", cause, remedy))
        self.name = name
        self.cause = cause
        self.remedy = remedy
        self.doubts = doubts


class Adjustable(Mistake):
    """The axis file can follow the machine, with these keys. The step is then repeated."""

    def __init__(self, name: str, cause: str, remedy: str, keys: Keys) -> None:
        super().__init__(name, cause, remedy)
        self.keys = keys


# On a new machine these faults have likelier causes than in service.
_WHEN_NEW = {
    "wrong_direction": (
        msg("the encoder counts against the motor, though the two agreed before"),
        msg("If phases or channels were changed since, test the direction again."),
        "direction",
    ),
    "drive_stopped": (
        msg("the drive was told to run, and did not, or stopped by itself"),
        msg(
            "Check the enable wire and the drive's input for it, the emergency stop, and that the "
            "drive takes its commands from the source that its settings list gives."
        ),
        None,
    ),
    "enable_stuck": (
        msg("the drive stays enabled when the enable line is off, so a trip may not stop it"),
        msg(
            "Look for a bridged or welded enable contact, and set the drive's input to coast stop."
        ),
        None,
    ),
    "jam": (
        msg("the motor is blocked"),
        msg(
            "Check that the brake opens in time (its wire, relay and supply), and look for a "
            "transport lock, an obstacle or a mechanical stop. If there is none, raise a V/f "
            "drive's torque boost."
        ),
        None,
    ),
    "coupling_broken": (
        msg("the rotation sensor on the last jack gives no pulses while the motor turns"),
        msg(
            "If that jack turned, check the sensor's gap and wire, and "
            "encoder.rotation_pulses_per_rev. If not, a coupling is loose: level the jacks again."
        ),
        None,
    ),
    "brake_slip": (
        msg("the brake stops the axis late, or does not hold"),
        msg(
            "Support the load. Check that the brake closes, is switched on its DC side, and has "
            "its air gap. If it is sound, give motor.brake_close_ms and load.inertia_kgm2."
        ),
        None,
    ),
    "underspeed": (
        msg("the axis runs slower than it is told to"),
        msg(
            "Check the drive's ramps, its maximum frequency against drive.max_hz, the motor's "
            "poles, and the encoder's wires and pulse count. If the motor stalled, "
            "raise the drive's torque boost."
        ),
        None,
    ),
    "overspeed": (
        msg("the axis runs faster than it is told to"),
        msg(
            "Check the drive's maximum frequency against drive.max_hz, its speed reference, the "
            "motor's poles, and the encoder's pulse count."
        ),
        None,
    ),
}


class Tripped(Mistake):
    """The board latched these faults. The first gives the name."""

    def __init__(self, names: Sequence[str], detail: str = "") -> None:
        entry = entry_named(faults.FAULTS, names[0])
        cause, remedy, doubts = _WHEN_NEW.get(entry.name, (entry.meaning, entry.remedy, None))
        others = "".join(
            msg("; also, {0}", msg(entry_named(faults.FAULTS, n).meaning)) for n in names[1:]
        )
        if "switch_overdue" in names:  # no sensor has shown that the axis moved at all
            remedy = entry_named(faults.FAULTS, "switch_overdue").remedy
        super().__init__(entry.name, cause + detail + others, remedy, doubts)
        self.faults = tuple(names)


class Paused(Refused):
    """The engineer has said no to what comes next."""
