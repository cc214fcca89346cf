"""One short move at creep speed, and what it shows of the drive and the encoder."""

import statistics
from dataclasses import dataclass, field

from jackguard.host.commission import measured
from jackguard.host.commission.contacts import LOWER, UPPER
from jackguard.host.commission.job import Job
from jackguard.host.commission.mistakes import Adjustable, Mistake, Tripped
from jackguard.host.commission.moves import Mover
from jackguard.host.language import msg
from jackguard.host.link.readings import Status
from jackguard.host.plan import allowances, stopping
from jackguard.host.plan.travel import loaded_slip_hz
from jackguard.shared import codes, signals

SWITCHES = {1: UPPER, -1: LOWER}

_SPEED_WINDOW_S = 0.1  # the board measures its speed over this
_FEWEST_SPEEDS = 5
_ROCKING = 0.25  # of the highest speed: less is a shaft that rocks in a late brake
_LEEWAY = 0.2
_SPEED_FAULTS = {"overspeed", "underspeed", "brake_slip"}
_COUNT_FAULTS = {"wrong_direction", "encoder_lost", "no_motion", *_SPEED_FAULTS}
_STRAINED_PERCENT = 70
_STRAY_COUNTS = 2.5
_HIGHEST_LEAST_HZ = 15


@dataclass
class Creep:
    counted_mm: float = 0.0
    """0 if too few counts came to tell."""
    stray_mm: float = 0.0
    """Those few."""
    met: int = 0
    """1 if the upper switch ended it, -1 if the lower one did."""
    against: bool = False
    """The board stopped it because the encoder counted the other way."""
    speeds_mm_s: list[float] = field(default_factory=list)
    drive_hz: float = 0.0
    torque_percent: float = 0.0
    counts: set[int] = field(default_factory=set)


class WrongCount(Mistake):
    def __init__(self, job: Job, share: float, evidence: str) -> None:
        stated = job.axis.file.encoder.pulses_per_rev
        super().__init__(
            "wrong_pulse_count",
            msg(
                "wrong pulse count: {0}, as if the encoder gave about {1:.0f} pulses a turn, and "
                "the axis file says {2}",
                evidence,
                stated * share,
                stated,
            ),
            msg(
                "Read its label. If that agrees with the file, it loses counts: check its "
                "coupling and wires, and that it sits on the motor shaft."
            ),
        )


def settle_count(job: Job, mistake: WrongCount) -> None:
    """Raises the mistake, unless the encoder's label explains it."""
    job.report(mistake)
    question = msg(
        "How many pulses a turn does the label give? Enter if you would rather look first."
    )
    label = job.engineer.number("pulses", question, "", 1, 4096)
    if label is None or round(label) == job.axis.file.encoder.pulses_per_rev:
        raise mistake
    job.settle_in_file(mistake, {"encoder.pulses_per_rev": round(label)})


def stray_mm(job: Job) -> float:
    """So much may count although nothing has moved."""
    return max(_STRAY_COUNTS * job.plan.count_mm, allowances.noise_mm(job.axis))


def switch_under(job: Job) -> int:
    """1 if the axis stands on the upper switch, -1 on the lower, else 0."""
    inputs = job.client.status().inputs
    return next((way for way, switch in SWITCHES.items() if inputs & switch.bit), 0)


def creep(
    job: Job,
    mover: Mover,
    way_mm: float,
    *,
    suspect: bool = False,
) -> Creep:
    """A trip that tells the direction is a result, and is reset. Any other is raised.

    Unless the speed is `suspect` already, a low one may be the motor's slip under a load.
    """
    seen = Creep()

    def watch(status: Status) -> None:
        detail = job.client.detail()
        seen.counts.add(detail.encoder_count)
        seen.drive_hz = max(seen.drive_hz, detail.drive_hz)
        seen.torque_percent = max(seen.torque_percent, status.torque_percent or 0)
        braked = job.axis.motor.has_brake and not detail.outputs & signals.OUT_BRAKE
        if status.speed_mm_s and not braked:
            seen.speeds_mm_s.append(abs(status.speed_mm_s))

    from_mm = job.client.status().position_mm
    trip = None
    try:
        mover.run(codes.COMMAND_NUDGE, round(1000 * way_mm), watch=watch)
    except Tripped as error:
        trip = error
    counted_mm = job.client.status().position_mm - from_mm
    seen.counted_mm = counted_mm if abs(counted_mm) > stray_mm(job) else 0
    seen.stray_mm = counted_mm - seen.counted_mm
    mover.counted |= seen.counted_mm != 0 and job.axis.file.encoder.kind == "incremental"
    if trip:
        seen.met = next((w for w, switch in SWITCHES.items() if switch.key in trip.faults), 0)
        seen.against = trip.name in _COUNT_FAULTS and seen.counted_mm * way_mm < 0
        if not (seen.met or seen.against):
            raise _explained(job, seen, trip, way_mm, mover.counted)
        job.client.reset()
        return seen
    turning = [mm_s for mm_s in seen.speeds_mm_s if mm_s > _ROCKING * max(seen.speeds_mm_s)]
    if len(turning) >= (2 if suspect else _FEWEST_SPEEDS):
        settled = statistics.median(turning[len(turning) // 2 :])
        if mistake := _wrong_speed(job, seen, settled, not suspect):
            raise mistake
    return seen


def _explained(job: Job, seen: Creep, trip: Tripped, way_mm: float, counted: bool) -> Mistake:
    if trip.name == "drive_frequency":
        return too_fast(job) or trip
    uncounted = trip.name == "low_torque" and not (counted or seen.counted_mm)
    if trip.name not in _COUNT_FAULTS and not uncounted:
        return trip
    if trip.name == "underspeed" and seen.torque_percent > _STRAINED_PERCENT:
        return Tripped(["jam"])  # a brake that opens late is gone before the board names it
    if seen.counted_mm and trip.name in _SPEED_FAULTS:
        return _wrong_speed(job, seen, max(seen.speeds_mm_s, default=0), False) or trip
    if seen.counted_mm:
        return Mistake(
            "encoder_unsteady",
            msg("the encoder counted, and then stopped while the drive ran"),
            msg(
                "Look for a loose wire or coupling at the encoder. If the motor stalled, raise "
                "the drive's torque boost."
            ),
        )
    # After a move that it did count, the engineer could not tell which move is meant.
    if not counted and job.engineer.agree(
        "turned", msg("The encoder did not count. Did the motor turn?")
    ):
        if len(seen.counts) > 1 and job.axis.file.encoder.kind == "incremental":
            return Mistake(
                "encoder_one_channel",
                msg("only one of the encoder's two channels arrives"),
                msg("Check the wires of A and B, and their pins in the board file."),
            )
        return Mistake(
            "encoder_dead",
            msg("the motor turns and the encoder gives nothing"),
            msg("Check its supply, its wires, its coupling, and its pins in the board file."),
        )
    if uncounted:
        return trip
    wires = msg("the motor cable and the drive's ramps")
    if not job.drive.has_feedback:
        forward = (way_mm > 0) != job.axis.file.drive.invert
        wires = (
            msg("the forward, enable and speed reference wires")
            if forward
            else msg("the reverse, enable and speed reference wires")
        )
    if job.axis.on_mains:
        wires = msg("the fuses, the overload relay and the contactors' coils")
    return Mistake(
        "motor_still",
        msg("the motor does not turn"),
        msg("Check {0}, and that the brake opens in time.", wires)
        + (
            ""
            if job.axis.on_mains
            else msg(" If the motor only hums, raise the drive's torque boost.")
        ),
    )


def too_fast(job: Job) -> Mistake | None:
    """The board has tripped on the drive's frequency. Was that its least one?"""
    points = measured.recent(job, 2)
    if any(point.command_hz > (1 + _LEEWAY / 2) * job.plan.creep_hz for point in points):
        return None
    return _least_frequency(job, max((point.drive_hz for point in points), default=0))


def _least_frequency(job: Job, hz: float) -> Mistake | None:
    if not (1 + _LEEWAY / 2) * job.plan.creep_hz < hz <= _HIGHEST_LEAST_HZ:
        return None
    return Adjustable(
        "drive_speed",
        msg("the drive made {0:.1f} Hz when it was told {1:.1f} Hz", hz, job.plan.creep_hz),
        msg("Set its minimum frequency to 0. Or let the axis file say so, and it creeps faster."),
        {"measured.min_hz": round(hz, 1)},
    )


def _wrong_speed(job: Job, seen: Creep, speed_mm_s: float, slipping: bool) -> Mistake | None:
    plan = job.plan
    if job.drive.has_feedback and abs(seen.drive_hz / plan.creep_hz - 1) > _LEEWAY:
        return _least_frequency(job, seen.drive_hz) or Mistake(
            "drive_speed",
            msg(
                "the drive made {0:.1f} Hz when it was told {1:.1f} Hz",
                seen.drive_hz,
                plan.creep_hz,
            ),
            msg("Check its ramps, its frequency source and limits, and drive.max_hz."),
        )
    if job.axis.on_mains or job.axis.file.encoder.kind != "incremental":
        return None  # a move this short tells too little; the tape measure follows
    expected_mm_s = plan.creep_hz * stopping.mm_s_per_hz(job.axis)
    share = speed_mm_s / expected_mm_s
    leeway = _LEEWAY + plan.count_mm / _SPEED_WINDOW_S / expected_mm_s
    if 1 - leeway - slipping * loaded_slip_hz(job.axis) / plan.creep_hz <= share <= 1 + leeway:
        return None
    if not job.drive.has_feedback and not job.engineer.agree(
        "drive-display",
        msg(
            "The count does not fit the speed. Did the drive's display show {0:.0f} Hz?",
            plan.creep_hz,
        ),
    ):
        return _least_frequency(job, share * plan.creep_hz) or Mistake(
            "drive_speed",
            msg(
                "the drive does not make the {0:.1f} Hz that its speed reference asks for",
                plan.creep_hz,
            ),
            msg("Check the reference's wire and range, the drive's ramps, and drive.max_hz."),
        )
    return WrongCount(
        job, share, msg("the count runs at {0:.0f} % of the motor's speed", 100 * share)
    )
