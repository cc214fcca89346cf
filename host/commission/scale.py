"""The encoder's scale, against a tape measure and against the motor's speed."""

import math
import statistics

from jackguard.host.commission import overrun
from jackguard.host.commission.creep import (
    SWITCHES,
    WrongCount,
    creep,
    settle_count,
    switch_under,
    too_fast,
)
from jackguard.host.commission.job import Job
from jackguard.host.commission.mistakes import Mistake, Tripped
from jackguard.host.commission.moves import WAYS, Mover, most_mm
from jackguard.host.language import msg
from jackguard.host.link.readings import Status
from jackguard.host.plan import sensing, stopping
from jackguard.host.plan.travel import leaving_mm, loaded_slip_hz
from jackguard.shared import codes

_LONGEST_MM = 100
_LONGEST_S = 25
READING_MM = 1.0  # two readings of a tape measure
_SPEED_LEEWAY = 0.06
_POLLING_S = 0.4  # from passing a place until the stop has reached the board
_VERIFIED_SHARE = 0.15  # a wrong ratio, lead or pole count is off by more


def prove_scale(job: Job) -> None:
    while True:
        try:
            return _compare(job)
        except WrongCount as mistake:
            settle_count(job, mistake)


def _compare(job: Job) -> None:
    plan = job.plan
    usable_mm = plan.soft_high_mm - plan.soft_low_mm
    way_mm = min(_LONGEST_MM, usable_mm / 3, _LONGEST_S * plan.homing_speed_mm_s)
    if job.as_written:
        way_mm /= 2  # no switch may be met yet
    way, counted_mm, speed_share = _run(job, way_mm)
    if job.axis.on_mains:
        overrun.judge_stop(job, way)
    measured_mm = job.require_number(
        "travel", msg("How far is it from your mark?"), "mm", 0.1, job.axis.stroke_mm
    )
    slip = loaded_slip_hz(job.axis) / plan.homing_hz
    count_share = counted_mm / measured_mm
    evidence = msg(
        "the board counted {0:.1f} mm, and you measured {1:g} mm", counted_mm, measured_mm
    )
    kind = job.axis.file.encoder.kind
    if kind in ("analogue", "none"):
        _compare_uncounted(job, counted_mm, measured_mm)
        return
    if kind == "pulse":
        speed_share = None  # a few pulses in each reading of the speed
    if abs(counted_mm - measured_mm) > READING_MM + 0.005 * measured_mm + 2 * plan.count_mm:
        # An encoder that keeps step with the motor is not the cause of so large an error.
        if speed_share and abs(count_share - speed_share) > slip + _SPEED_LEEWAY:
            raise Mistake(
                "wrong_ratio",
                msg("{0}, which the encoder does not explain", evidence),
                msg(
                    "Check the reading. Then compare the jack's ratio (N or L), the screw's lead "
                    "and any gear unit or belt with the axis file."
                ),
            )
        raise WrongCount(job, count_share, evidence)
    if speed_share and not 1 - slip - _SPEED_LEEWAY <= speed_share <= 1 + _SPEED_LEEWAY:
        raise Mistake(
            "drive_speed",
            msg("the motor runs at {0:.0f} % of the speed that it is told", 100 * speed_share),
            msg(
                "Compare the drive's maximum frequency with drive.max_hz, and the motor's "
                "nameplate with the axis file."
            ),
        )
    job.note(msg("Pulses"), msg("{0} a turn of the motor", job.axis.file.encoder.pulses_per_rev))
    job.note(msg("Scale"), evidence)


def _compare_uncounted(job: Job, shown_mm: float, measured_mm: float) -> None:
    axis, plan = job.axis, job.plan
    evidence = msg("the board showed {0:.1f} mm, and you measured {1:g} mm", shown_mm, measured_mm)
    if axis.file.encoder.kind == "analogue":
        allowed_mm, remedy = plan.tolerance_mm, msg("the sensor's label with encoder.range_mm")
    else:
        allowed_mm = sensing.estimate_error_mm(axis, plan.top_hz, loaded_slip_hz(axis), shown_mm)
        allowed_mm += leaving_mm(axis, plan.top_hz)
        remedy = msg("the motor's speed, the ratios and the screw's lead with the axis file")
    if abs(shown_mm - measured_mm) > READING_MM + allowed_mm:
        raise Mistake("wrong_ratio", evidence, msg("Check the reading. Then compare {0}.", remedy))
    job.note(msg("Scale"), evidence)
    if READING_MM + allowed_mm > _VERIFIED_SHARE * shown_mm:
        job.reserve(
            msg(
                "the scale is not verified: {0}, and start and overrun alone can make {1:.0f} mm "
                "of difference.",
                evidence,
                READING_MM + allowed_mm,
            )
        )
    if axis.file.encoder.kind == "analogue":
        _measure_offset(job)


def _measure_offset(job: Job) -> None:
    """A draw wire needs no homing, so this measurement is the origin of every position."""
    question = msg("How much further could it go down, to the mechanical stop?")
    free_mm = job.require_number("free-below", question, "mm", 0, 2 * job.axis.stroke_mm)
    off_mm = job.client.status().position_mm - (free_mm - job.plan.safety_distance_mm)
    offset_mm = round(sensing.offset_mm(job.axis) + off_mm, 1)
    job.amend({"encoder.offset_mm": offset_mm})
    job.put_in_force()
    job.note(msg("Draw wire"), msg("position 0 lies {0:g} mm into its range", offset_mm))


def _most_mm(job: Job, way_mm: float) -> float:
    """The tool ends this run, and the ramp follows."""
    axis, plan = job.axis, job.plan
    late_s = _POLLING_S + (
        0
        if axis.on_mains
        else axis.file.drive.lag_ms / 1000 + axis.file.motion.ramp_s * plan.homing_hz / 100
    )
    way_mm += late_s * plan.homing_hz * stopping.mm_s_per_hz(axis)
    if switch_under(job) and not plan.count_mm:
        way_mm += leaving_mm(axis, plan.top_hz)  # the estimate stands while a switch is active
    return most_mm(job, way_mm, plan.homing_hz)


def _run(job: Job, way_mm: float) -> tuple[int, float, float | None]:
    """The direction, the counted travel, and the counted speed as a share of the commanded one."""
    plan = job.plan
    way = -switch_under(job)
    if not way:
        question = msg("In which direction is there more room? Down, if both have plenty.")
        if job.axis.file.seat:
            question = msg("In which direction is there more room? The room ends at the seat.")
        way = 1 if job.engineer.choose("room", question, ("up", "down")) == "up" else -1
    barred = 0
    while True:
        job.engineer.instruct("mark", msg("Mark where the load stands, to measure its travel."))
        mover = Mover(
            job,
            msg(
                "The axis runs at most {0:.0f} mm {1} at {2:.1f} mm/s.",
                _most_mm(job, way_mm),
                WAYS[way],
                plan.homing_speed_mm_s,
            ),
        )
        try:
            counted_mm, shares = _jog(job, mover, way, way_mm)
        except Mistake as mistake:  # a draw wire knows the soft limits before homing
            if mistake.name != "beyond_limit" or barred == -way:
                raise
            barred, counted_mm, shares = way, 0, []
        if counted_mm >= way_mm / 2:
            return way, counted_mm, statistics.median(shares) if shares else None
        job.engineer.tell(msg("That run was too short to measure."))
        way = -way


def _jog(job: Job, mover: Mover, way: int, way_mm: float) -> tuple[float, list[float]]:
    plan, mm_s_per_hz = job.plan, stopping.mm_s_per_hz(job.axis)
    from_mm = job.client.status().position_mm
    shares, seen_mm = [], []
    percent = math.floor(100 * plan.homing_hz / plan.top_hz)
    hz = max(plan.top_hz * percent / 100, plan.creep_hz)

    def watch(status: Status) -> None:
        seen_mm.append(status.position_mm)
        if status.steady:  # by now it may have been stopped, so the command is not read
            shares.append(abs(status.speed_mm_s) / (hz * mm_s_per_hz))

    try:
        mover.run(
            codes.COMMAND_JOG,
            way,
            percent,
            watch,
            until=lambda status: abs(status.position_mm - from_mm) >= way_mm,
        )
    except Tripped as trip:
        if SWITCHES[-way].key in trip.faults:
            raise wrong_end(way) from None
        if trip.name == "drive_frequency" and (mistake := too_fast(job)):
            raise mistake from None
        if trip.name in ("underspeed", "overspeed"):
            kind = job.axis.file.encoder.kind
            if shares and (kind == "pulse" or (kind == "incremental" and job.axis.on_mains)):
                share = statistics.fmean(shares)
                evidence = msg("the count runs at {0:.0f} % of the motor's speed", 100 * share)
                raise WrongCount(job, share, evidence) from None
            job.client.reset()  # a ramp says little about the cause, and a steady creep more
            creep(job, mover, way * codes.NUDGE_MAX_UM / 1000, suspect=True)
        if SWITCHES[way].key not in trip.faults:
            raise
    # An estimate jumps to the place of a switch that it meets.
    end_mm = job.client.status().position_mm
    if not plan.count_mm and switch_under(job) == way:
        end_mm = next((mm for mm in reversed(seen_mm) if mm != end_mm), from_mm)
    return abs(end_mm - from_mm), shares


def wrong_end(way: int) -> Mistake:
    return Mistake(
        "wrong_end",
        msg("on its way {0}, the axis met the {1}", WAYS[way], SWITCHES[-way].name),
        msg("The direction is wrong, or that switch has a loose wire. Test the direction again."),
        doubts="direction",
    )
