"""Which way the motor runs and the encoder counts, at creep speed (Nozag 7.6.9).

The board sees only whether the two agree. Which way the load went, a limit switch or the engineer
must say. Until then either switch stops any move, except the one that the axis stands on: there
the moves add up to less than the safety distance.
"""

import math
from contextlib import suppress
from functools import partial

from jackguard.host.commission import contacts, measured
from jackguard.host.commission.creep import (
    SWITCHES,
    WrongCount,
    creep,
    settle_count,
    stray_mm,
    switch_under,
)
from jackguard.host.commission.job import Job
from jackguard.host.commission.mistakes import Mistake
from jackguard.host.commission.moves import WAYS, Mover, most_mm
from jackguard.host.errors import JackguardError
from jackguard.host.language import msg
from jackguard.host.plan import allowances, compile_axis, sensing, stopping
from jackguard.shared import codes

_VISIBLE_MM = 3.0
_LONGEST_MM = codes.NUDGE_MAX_UM / 1000
_BLIND_SHARE = 1 / 6  # of the safety distance, for one move on a switch
_COUNTS = 5  # of a coarse sensor, in one move
_LOOKS = 3
_MOST_STEPS = 20
_SHORT_LOOK = 0.2  # what a step counts for that showed nothing, away from the switches
_TIMED_S = 0.6  # of creeping, in the move that is measured
_SEEN = {"up": 1, "down": -1, "unsure": 0}
# By whether the drive, and whether the encoder, is the wrong way round.
_MISTAKES = {
    (True, False): (
        "phases_swapped",
        msg("the motor's phases are swapped"),
        msg("Swap two motor phases"),
    ),
    (False, True): (
        "encoder_swapped",
        msg("the encoder's channels are swapped"),
        msg("Swap A and B"),
    ),
    (True, True): (
        "phases_and_encoder_swapped",
        msg("the motor's phases and the encoder's channels are both swapped"),
        msg("Swap two motor phases, and the encoder's A and B"),
    ),
}


def prove_direction(job: Job) -> None:
    if job.axis.file.seat:
        job.engineer.tell(msg("The axis must stand at least 10 mm off its seat. Crank it by hand."))
    began_on = switch_under(job)
    while True:
        try:
            if _runs_true(job, began_on):
                break
        except WrongCount as mistake:
            settle_count(job, mistake)
    file = job.axis.file
    job.note(
        msg("Motor"),
        msg("the drive's reverse lifts") if file.drive.invert else msg("the drive's forward lifts"),
    )
    if not sensing.one_way(job.axis):
        job.note(
            msg("Encoder"),
            msg("counts down while it lifts")
            if file.encoder.invert
            else msg("counts up while it lifts"),
        )


def _runs_true(job: Job, began_on: int) -> bool:
    """False if the axis file had to be changed."""
    mover = Mover(job, _intent(job))
    told, went, counted = _try(job, mover)
    drive_wrong, encoder_wrong = went != told, counted != went and not sensing.one_way(job.axis)
    if drive_wrong or encoder_wrong:
        _settle(job, told, drive_wrong, encoder_wrong)
        return False
    way = -switch_under(job) or told
    _leave_switch(job, mover)
    _make_room(job, mover, way)
    creep(job, mover, -way * _VISIBLE_MM / 2)  # a drive's reverse has a wire of its own
    way = -switch_under(job) or way
    _leave_switch(job, mover)
    _measure_start(job, mover, way)
    if began_on:
        job.engineer.tell(msg("The axis has left the switch, and stays at rest now."))
        contacts.prove(job, SWITCHES[began_on], contacts.at_rest(job))
    return True


def _intent(job: Job) -> str:
    plan = job.plan
    each_mm = most_mm(job, max(_step_mm(job, 0), _timed_mm(job)), plan.creep_hz)
    if measured.times_brake(job):
        each_mm += math.ceil(
            measured.HOLD_S * allowances.least_hz(job.axis, plan) * stopping.mm_s_per_hz(job.axis)
        )
    all_mm = (_LOOKS + 4) * each_mm + plan.tolerance_mm + _beyond_switch_mm(job, switch_under(job))
    return msg(
        "The axis {0} at most {1:.0f} mm at a time, and maybe the wrong way. Watch which way the "
        "load goes; a pencil mark or a dial gauge helps. It does so a few times, up and down, and "
        "stays within {2:.0f} mm of where it stands.",
        msg("jerks") if job.axis.on_mains else msg("creeps"),
        each_mm,
        min(math.ceil(all_mm), job.axis.stroke_mm),
    )


def _timed_mm(job: Job) -> float:
    return min(max(_TIMED_S * job.plan.creep_speed_mm_s, 12 * job.plan.count_mm), _LONGEST_MM)


def _measure_start(job: Job, mover: Mover, way: int) -> None:
    if job.axis.on_mains or not (job.plan.count_mm or job.drive.has_feedback):
        return  # no drive can be late, or nothing would show it
    for _ in range(2):
        with measured.timing(job):
            start = measured.Start.of(job, partial(creep, job, mover, way * _timed_mm(job)))
        if not switch_under(job):
            break
        way = -switch_under(job)
        _leave_switch(job, mover)
    measured.note_start(job, start)


def _make_room(job: Job, mover: Mover, way: int) -> None:
    """An axis that knows its position takes no step toward a soft limit that is this near."""
    plan, status = job.plan, job.client.status()
    if not (status.homed and plan.count_mm):
        return
    limit_mm = plan.soft_low_mm if way > 0 else plan.soft_high_mm
    half_mm = (plan.soft_high_mm - plan.soft_low_mm) / 2
    needed_mm = min(_step_mm(job, 0) + plan.tolerance_mm, half_mm)
    for _ in range(_MOST_STEPS):
        if way * (job.client.status().position_mm - limit_mm) >= needed_mm:
            return
        creep(job, mover, way * _step_mm(job, 0))


def _step_mm(job: Job, on_switch: int) -> float:
    blind_mm = _BLIND_SHARE * job.plan.safety_distance_mm
    step_mm = min(_VISIBLE_MM, blind_mm) if on_switch else _VISIBLE_MM
    if job.axis.on_mains and job.axis.file.encoder.kind == "analogue" and not on_switch:
        return _LONGEST_MM  # the board takes the run-up for travel, so a short step moves nothing
    return min(max(step_mm, _COUNTS * job.plan.count_mm), _LONGEST_MM)


def _try(job: Job, mover: Mover) -> tuple[int, int, int]:
    """Which way it was told to go, which way it went, and which way the axis file counts that."""
    flipped = False
    looks = counted_mm = 0.0
    status = job.client.status()
    high = status.homed and status.position_mm > job.axis.stroke_mm / 2
    try:
        while looks < _LOOKS:
            on_switch = switch_under(job)
            told = -on_switch or (-1 if high else 1)
            seen = creep(job, mover, told * _step_mm(job, on_switch))
            if seen.against and not seen.met:
                if flipped:
                    raise Mistake(
                        "encoder_unsteady",
                        msg("the encoder counts against the motor with either sign"),
                        msg(
                            "Look for a load that sinks as the brake opens, or noise on the "
                            "encoder."
                        ),
                    )
                # The board stopped it too soon for the eye. Let it count the other way for now.
                flipped = True
                trial = job.variant({"encoder.invert": not job.axis.file.encoder.invert})
                job.put_in_force(compile_axis(trial))
                continue
            # Steps that are each too short for a coarse sensor add up.
            counted_mm = seen.counted_mm or counted_mm + seen.stray_mm
            if abs(counted_mm) <= stray_mm(job) and not sensing.one_way(job.axis):
                looks += 1 if on_switch else _SHORT_LOOK
                continue
            looks = math.floor(looks) + 1
            if looks == 2 and not seen.met:
                continue  # one step was too short for the eye, so the next look is at two
            went = (
                seen.met
                or _SEEN[
                    job.engineer.choose("went", msg("Which way did the load go?"), tuple(_SEEN))
                ]
            )
            if went:
                return told, went, 1 if (counted_mm > 0) != flipped else -1
    finally:
        if flipped:
            with suppress(JackguardError):  # the next run puts the file back in any case
                job.put_in_force()
    raise Mistake(
        "direction_unseen",
        msg("the direction is still not known"),
        msg(
            "Set a dial gauge against the load. If the axis stands on a switch, wind it off by "
            "hand."
        ),
    )


def _settle(job: Job, told: int, drive_wrong: bool, encoder_wrong: bool) -> None:
    name, cause, remedy = _MISTAKES[drive_wrong, encoder_wrong]
    file = job.axis.file
    keys = {"drive.invert": not file.drive.invert} if drive_wrong else {}
    keys |= {"encoder.invert": not file.encoder.invert} if encoder_wrong else {}
    went = -told if drive_wrong else told
    evidence = msg(
        "told to go {0}, the load went {1} and the count went {2}",
        WAYS[told],
        WAYS[went],
        WAYS[-went if encoder_wrong else went],
    )
    if job.axis.file.encoder.kind == "analogue" and encoder_wrong:
        name, cause = "wire_reversed", msg("the draw wire's current runs against the axis file")
        remedy = (
            msg("Mount it the other way round, and swap two motor phases")
            if drive_wrong
            else msg("Mount it the other way round")
        )
    elif sensing.one_way(job.axis):
        evidence = msg("told to go {0}, the load went {1}", WAYS[told], WAYS[went])
    remedy += msg(" with the power off, or let the axis file say so.")
    job.settle_in_file(Mistake(name, msg("{0}: {1}", cause, evidence), remedy), keys)


def _beyond_switch_mm(job: Job, end: int) -> float:
    """The longest way off the switch at this end; 0 for no end."""
    plan = job.plan
    margin_mm = plan.lower_switch_mm if end < 0 else job.axis.stroke_mm - plan.upper_switch_mm
    late_mm = max(plan.switch_tolerance_mm, allowances.hysteresis_mm(job.axis, plan))
    return (margin_mm + plan.safety_distance_mm + late_mm) * abs(end)


def _leave_switch(job: Job, mover: Mover) -> None:
    end = switch_under(job)
    if not end:
        return
    # On a short stroke, it must not run on to the other switch.
    quarter_mm = (job.plan.upper_switch_mm - job.plan.lower_switch_mm) / 4
    switch, step_mm = SWITCHES[end], min(_step_mm(job, 0), quarter_mm)
    gone_mm = 0.0
    while switch_under(job) == end:
        if gone_mm > _beyond_switch_mm(job, end):
            raise Mistake(
                "input_stuck",
                msg(
                    "the {0} is still active {1:.0f} mm further {2}",
                    switch.name,
                    gone_mm,
                    WAYS[-end],
                ),
                msg("Look for a broken wire or a stuck plunger, and check inputs.{0}.", switch.key),
            )
        creep(job, mover, -end * step_mm)
        gone_mm += step_mm
    creep(job, mover, -end * min(_VISIBLE_MM, quarter_mm))
