"""What every step works with: the axis file, its board, the engineer, and the notes so far."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import tomlkit

from jackguard.host.axis import Axis, parse_axis
from jackguard.host.axis.edit import Keys, replace_text, with_keys
from jackguard.host.commission.dialogue import Engineer
from jackguard.host.commission.mistakes import Mistake, Paused
from jackguard.host.commission.progress import Found, Progress, Result
from jackguard.host.commission.stroke import Stroke
from jackguard.host.drives import Profile, load_profile
from jackguard.host.language import msg
from jackguard.host.link.client import Client
from jackguard.host.link.configuration import checked_image
from jackguard.host.link.teaching import untaught
from jackguard.host.plan import TravelPlan, compile_axis, travel_plan
from jackguard.host.plan.image import with_params
from jackguard.host.plan.travel import outermost_switches_mm
from jackguard.host.sizing.check import check_axis
from jackguard.host.sizing.cycle_rules import most_cycles
from jackguard.host.text import read_text
from jackguard.shared import config, params

# On the mains each stop is from full speed, and these steps must not trip on what they measure.
_BEFORE_THE_FIRST_STOP = ("direction", "scale")
_CYCLES = "cycle.cycles_per_hour"
_FEWEST_CYCLES = 0.01
_WHOLE_CYCLES = 10
_SETTLE_S = 1.0  # for a new configuration to hear from its drive and read its sensors


def for_first_moves(axis: Axis) -> Axis:
    """The axis itself, unless it fails only for switches that are too far out for its overrun.

    Then it is the axis with its switches further in, which serves for moves in mid-stroke.
    """
    plan = travel_plan(axis)
    if not plan.switches_too_far_out:
        return axis
    lower_mm, upper_mm = outermost_switches_mm(axis, plan.creep_hz)
    if lower_mm >= upper_mm:
        return axis
    keys = {
        "limits.lower_switch_mm": max(lower_mm, plan.lower_switch_mm),
        "limits.upper_switch_mm": min(upper_mm, plan.upper_switch_mm),
    }
    assumed = parse_axis(with_keys(axis.text, keys), axis.source, axis.folder)
    return assumed if check_axis(assumed).ok else axis


@dataclass
class Job:
    """`now` gives Unix time; a bench passes its own."""

    path: Path
    axis: Axis
    client: Client
    engineer: Engineer
    progress: Progress
    db_path: Path
    now: Callable[[], float] = time.time
    step: str = ""
    result: Result = field(default_factory=Result)
    unloaded: dict[int, Stroke] = field(default_factory=dict)
    """By direction: strokes with no load that earlier steps of this sitting have run."""
    as_written: Axis | None = None
    """The file, while its switches fail the estimated overrun. `axis` then has them further in."""
    _reported: Mistake | None = None

    def __post_init__(self) -> None:
        self.began_with = self.axis

    @property
    def plan(self) -> TravelPlan:
        return travel_plan(self.axis)

    @property
    def drive(self) -> Profile:
        return load_profile(self.axis.file.drive.profile, self.axis.folder)

    def sleep(self, seconds: float) -> None:
        self.client.transport.sleep(seconds)

    def monotonic(self) -> float:
        return self.client.transport.monotonic()

    # The engineer

    def require(self, topic: str, question: str) -> None:
        if not self.engineer.agree(topic, question):
            raise Paused(msg("stopped at your word."))

    def require_number(
        self, topic: str, question: str, unit: str, low: float, high: float
    ) -> float:
        value = self.engineer.number(
            topic, msg("{0} Enter alone pauses.", question), unit, low, high
        )
        if value is None:
            raise Paused(msg("stopped at your word."))
        return value

    def require_load(self) -> float:
        force_kn = self.axis.file.load.force_kn
        question = msg(
            "Put the working load on, at most {0:g} kN a jack. How much is on each?", force_kn
        )
        return self.require_number("load", question, "kN", 0, force_kn)

    # The record

    def note(self, label: str, value: str) -> None:
        self.result.facts[label] = value
        self.engineer.tell(msg("  {0}: {1}", label, value))

    def reserve(self, text: str) -> None:
        """Something that was not verified, or is not as it should be. The signer sees it."""
        if text not in self.result.reservations:
            self.result.reservations.append(text)
            self.engineer.tell(msg("  Noted in the record: {0}", text))

    def report(self, mistake: Mistake) -> None:
        if mistake is not self._reported:
            self._reported = mistake
            self.engineer.tell(msg("FOUND: {0}", mistake))
            self.progress.found.append(
                Found(
                    time_s=self.now(),
                    step=self.step,
                    name=mistake.name,
                    cause=mistake.cause,
                    remedy=mistake.remedy,
                    trace=self.result.trace,
                )
            )

    def tolerate(
        self, mistake: Mistake, question: str = "Accept that, and go on?", topic: str = "accept"
    ) -> None:
        """Raises the mistake, unless the engineer takes it on their own account."""
        self.report(mistake)
        if not self.engineer.agree(topic, question):
            raise mistake
        self.progress.found[-1].settled = "accepted"
        self.reserve(msg("{0}.", mistake.cause))

    def settle_in_file(self, mistake: Mistake, keys: Keys) -> None:
        """Raises the mistake, unless the engineer has the axis file follow the machine."""
        self.report(mistake)
        settings = msg(", ").join(
            msg("{0} = {1}", k, tomlkit.item(v).as_string()) for k, v in keys.items()
        )
        if not self.engineer.agree("write", msg("Write {0} to {1}?", settings, self.path.name)):
            raise mistake
        found = self.progress.found[-1]
        self.amend(keys)
        found.settled = msg("set {0}", settings)

    # The axis file and the board

    def variant(self, keys: Keys) -> Axis:
        return parse_axis(with_keys(self.axis.text, keys), self.axis.source, self.axis.folder)

    def amend(self, keys: Keys) -> None:
        """Write to the axis file, if it passes its check that way."""
        for failure in check_axis(self.variant(keys)).failures:
            if self._plans_fewer_cycles(keys):
                break
            raise Mistake(
                "check_failed",
                msg(
                    "with {0}, the axis fails its check: {1}",
                    msg(", ").join((msg("{0} = {1}", k, v) for k, v in keys.items())),
                    failure.message.rstrip("."),
                ),
                msg("{0}.", failure.remedy.rstrip(".")),
            )
        amended = self.variant(keys)
        self.write(keys)
        self.axis = amended

    def _plans_fewer_cycles(self, keys: Keys) -> bool:
        """False if the planned work is not why the check fails with these keys."""
        cycle = self.axis.file.cycle

        def passes(cycles: float) -> bool:
            return check_axis(self.variant({**keys, _CYCLES: max(cycles, _FEWEST_CYCLES)})).ok

        if not (cycle and passes(0)):
            return False
        most = most_cycles(passes, cycle.cycles_per_hour)
        cycles = math.floor(most) if most >= _WHOLE_CYCLES else most
        if not (cycles and passes(cycles)):
            return False
        mistake = Mistake(
            "check_failed",
            msg(
                "as measured, a move takes longer than planned. The axis can make {0:g} cycles an "
                "hour, and the axis file plans {1:g}",
                cycles,
                cycle.cycles_per_hour,
            ),
            msg("Plan fewer cycles, or make the drive start and the brake close sooner."),
        )
        self.settle_in_file(mistake, {_CYCLES: cycles})
        return True

    def write(self, keys: Keys) -> None:
        """Without a check."""
        written = self.as_written or self.axis
        if read_text(self.path) != written.text:
            raise Mistake(
                "file_changed",
                msg("{0} was edited during this step, and has been left as it is", self.path),
                msg("Repeat the step."),
            )
        text = with_keys(written.text, keys)
        if text != written.text:
            replace_text(self.path, text)
        if self.as_written:
            self.as_written = parse_axis(text, written.source, written.folder)

    def reload(self) -> None:
        text = read_text(self.path)
        if text != (self.as_written or self.axis).text:
            written = parse_axis(text, self.axis.source, self.axis.folder)
            axis = for_first_moves(written)
            checked_image(axis)
            self.axis, self.as_written = axis, None if axis is written else written

    def in_force(self, image: bytes) -> bool:
        return self.client.identity().config_crc == image[-config.CRC_BYTES :].hex()

    def put_in_force(self, image: bytes | None = None, *, anew: bool = False) -> None:
        """The axis file, unless another configuration is given. A band would stop the tests."""
        image = image or compile_axis(self.axis if self.step == "sign" else untaught(self.axis))
        if self.axis.on_mains and self.step in _BEFORE_THE_FIRST_STOP:
            room_um = round(1000 * self.plan.overrun_room_mm) - 1
            image = with_params(image, {params.OVERRUN_UM: room_um})
        if anew or not self.in_force(image):
            self.engineer.show(msg("Sending the configuration"))
            self.client.push(image)
            self.sleep(_SETTLE_S)
