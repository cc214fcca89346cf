"""The test runs: torque over position, as the reference and as a sign of misalignment.

Nozag 7.6.10 takes a raised or uneven current for bad alignment. The figures here are ours.
"""

import statistics
from functools import partial

from jackguard.host.commission import force, measured, overrun
from jackguard.host.commission.job import Job
from jackguard.host.commission.logbook import logbook
from jackguard.host.commission.mistakes import Mistake
from jackguard.host.commission.moves import Mover
from jackguard.host.commission.progress import Trace
from jackguard.host.commission.stroke import Stroke
from jackguard.host.language import msg
from jackguard.host.plan.overload import reading_error_percent, slow_factor
from jackguard.host.records.upkeep import ReferenceRun
from jackguard.shared import codes

_UNEVEN_SHARE = 0.15  # highest less lowest, of the median
_UNEVEN_BALL_SHARE = 0.05  # a ball screw has little friction to show it by
_UNEVEN_CURRENT_SHARE = 0.04  # the magnetising current hides most of it
_DIGIT_A = 0.01  # the last one of a display
_RESOLVED_PERCENT = 2.0  # of the motor's rated torque; a drive's figure is no better
_HIGH = 1.45  # times the catalogue's torque; a new, cold jack may need nearly that
_FEWEST_POINTS = 3
_HEAVY = 0.7  # of a curve's peak
_SAME_SPEED = 0.05
_CREEP_S = 1.0
_ALIGN = msg(
    "Loosen the mounting bolts, align the jack with its guides, and tighten them. Look for marks "
    "on the screw."
)


def _reports_torque(job: Job) -> bool:
    return job.drive.reports_torque or job.drive.reports_current


def _mover(job: Job, intent: str) -> Mover:
    if not _reports_torque(job):
        meter = msg("Put a clamp meter on a motor lead")
        meter = meter if job.axis.on_mains else msg("Set the drive's display to current")
        job.engineer.instruct("watch-current", msg("{0}, and watch it while it lifts.", meter))
    return Mover(job, intent)


def _lift(job: Job, mover: Mover) -> Stroke:
    mover.go_to(job.plan.soft_low_mm)
    return mover.run_to_end(1)


def run_unloaded(job: Job) -> None:
    """The two steps before have just run this stroke, and the jack's ED is short."""
    up, down = job.unloaded.pop(1, None), job.unloaded.pop(-1, None)
    if not (up and down and _reports_torque(job)):
        mover = _mover(job, msg("With no load, the axis runs its whole stroke up and down."))
        up, down = _lift(job, mover), mover.run_to_end(-1)
    points = _judge(job, up, down, None)
    if points and job.drive.reports_torque:
        measured.keep(job, {"idle_percent": min(torque for _, torque in points)})


def run_loaded(job: Job) -> None:
    load_kn = job.require_load()
    mover = _mover(
        job,
        msg(
            "The axis goes to the bottom, lifts the load over its whole stroke at top speed, and "
            "lowers it again. It creeps a little at one end, and on the way down it stops hard "
            "once."
        ),
    )
    weight = job.axis.opposed(True)
    creeping = _creep_torques(job, mover, 1) if weight else {}
    up = mover.run_to_end(1) if creeping else _lift(job, mover)
    creeping = creeping if weight else _creep_torques(job, mover, -1)
    overrun.measure_loaded(job, mover, load_kn)
    down = mover.run_to_end(-1)
    if abs(down.planned_mm_s / up.planned_mm_s - 1) > _SAME_SPEED:
        mover = _mover(
            job, msg("The overrun has changed the top speed, so it runs up and down again.")
        )
        up, down = _lift(job, mover), mover.run_to_end(-1)
    points = _judge(job, up, down, load_kn)
    if creeping and load_kn >= job.axis.file.load.force_kn / 2 > 0:
        running = {"running_percent": max(torque for _, torque in points)} if points else {}
        measured.keep(job, {"load_kn": load_kn} | running | creeping)
    force.prove(job)


def _creep_torques(job: Job, mover: Mover, way: int) -> dict[str, float]:
    """Against the load, from the end at which that stroke begins."""
    plan = job.plan
    if not _reports_torque(job):
        return {}
    mover.go_to(plan.soft_low_mm if way > 0 else plan.soft_high_mm)
    way_mm = min(_CREEP_S * plan.creep_speed_mm_s, (plan.soft_high_mm - plan.soft_low_mm) / 4)
    way_um = min(round(1000 * way_mm), codes.NUDGE_MAX_UM)
    try:
        start = measured.Start.of(job, partial(mover.run, codes.COMMAND_NUDGE, way * way_um, 0))
    except Mistake as mistake:
        if mistake.name != "overloaded":
            raise
        # After a trip here, the board takes only a move that is long enough to weigh the load.
        job.reserve(msg("the start was not recorded, so the protections allow for a slow machine."))
        return {}
    torques = start.torques() if start.whole else {}
    at_mm = job.client.status().position_mm
    at_peak = {key: _at_the_peak(job, [(at_mm, torque)]) for key, torque in torques.items()}
    return {key: points[0][1] for key, points in at_peak.items() if points}


def _at_the_peak(job: Job, points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """As if the load were at its curve's peak throughout. Where it is light, that says little."""
    axis, idle = job.axis, _catalogue_percent(job, 0)
    if not axis.file.load.curve:
        return points
    parts = ((mm, torque, axis.load_at_n(mm) / axis.load_n) for mm, torque in points)
    heavy = ((mm, idle + (t - idle) / part) for mm, t, part in parts if part >= _HEAVY)
    return [(mm, round(max(torque, 0), 1)) for mm, torque in heavy]


def _judge(job: Job, up: Stroke, down: Stroke, load_kn: float | None) -> list[tuple[float, float]]:
    """`load_kn` is None for the unloaded run. Returns the torques against the load, if any."""
    job.note(
        msg("Run"), msg("{0:g} kN a jack, lifted at {1:.1f} mm/s", load_kn or 0, up.speed_mm_s)
    )
    if round(up.speed_mm_s, 1) > round(up.planned_mm_s, 1):
        job.note(
            msg("Speed"),
            msg(
                "set to {0:.1f} mm/s at the motor's rated slip; under less load the motor slips "
                "less, and runs faster",
                up.planned_mm_s,
            ),
        )
    if not _reports_torque(job):
        _judge_display(job)
        return []
    working = up if job.axis.opposed(True) else down
    if len(working.points) < _FEWEST_POINTS:
        job.reserve(
            msg("the stroke is too short for a steady torque, so there is no reference run.")
        )
        return []
    if load_kn is None and not any(torque for _, torque in working.points):
        job.reserve(
            msg("the drive shows no torque with no load, so the alignment is not verified.")
        )
    job.result.trace = Trace(up=up.points, down=down.points)
    points = _at_the_peak(job, working.points) if load_kn else working.points
    # What a linkage weighs by itself changes along the stroke too.
    if points and (load_kn or not job.axis.file.load.curve):
        _judge_torque(job, points, load_kn)
    with logbook(job) as (db, axis):
        loaded = load_kn is not None
        run = ReferenceRun(job.now(), loaded, load_kn or 0, up.speed_mm_s, up.points, down.points)
        db.upkeep.add_reference_run(axis.id, run)
    return points


def _catalogue_percent(job: Job, load_kn: float) -> float:
    return 100 * job.axis.train.motor_torque_nm(1000 * load_kn) / job.axis.motor.rated_torque_nm


def _boost_percent(job: Job) -> float:
    """A V/f boost adds to the current with no load too, and is no sign of friction."""
    unloaded = job.progress.results.get("unloaded")
    if job.drive.reports_torque or not (unloaded and unloaded.trace and unloaded.trace.up):
        return 0
    idle = statistics.median(torque for _, torque in unloaded.trace.up)
    return max(idle - _catalogue_percent(job, 0), 0)


def _judge_torque(job: Job, points: list[tuple[float, float]], load_kn: float | None) -> None:
    axis = job.axis
    usual = statistics.median(torque for _, torque in points)
    low_mm, lowest = min(points, key=lambda point: point[1])
    high_mm, highest = max(points, key=lambda point: point[1])
    expected = _catalogue_percent(job, load_kn or 0)
    job.note(
        msg("Lifting torque"),
        msg(
            "{0:.1f} to {1:.1f} % of the motor's; the catalogue gives {2:.1f} %",
            lowest,
            highest,
            expected,
        ),
    )
    resolved = _RESOLVED_PERCENT
    if not job.drive.reports_torque:
        resolved = max(resolved, reading_error_percent(axis, max(usual, expected)))
    high = _HIGH * slow_factor(axis, job.plan.speed_mm_s) * expected
    share = _UNEVEN_BALL_SHARE if axis.screw.ball else _UNEVEN_SHARE
    # A curve is seldom exact.
    blur = resolved if job.drive.reports_torque else reading_error_percent(axis, highest)
    if highest - lowest > max(share * usual, resolved, blur) * (2 if axis.file.load.curve else 1):
        cause = msg(
            "misalignment: lifting takes {0:.0f} % of the motor's torque at {1:.0f} mm, and "
            "{2:.0f} % at {3:.0f} mm",
            highest,
            high_mm,
            lowest,
            low_mm,
        )
        remedy = msg("{0} If the load changes along the stroke, give it in load.curve.", _ALIGN)
        job.tolerate(Mistake("misalignment", cause, remedy))
    elif load_kn is None:
        # What the machine weighs by itself is not known, so this is no mistake.
        if usual > _catalogue_percent(job, axis.file.load.force_kn / 2) + _RESOLVED_PERCENT:
            job.reserve(
                msg(
                    "the unloaded run took the torque of more than half the working load. If the "
                    "axis ever runs lighter, its overrun upward is longer than measured."
                )
            )
    elif usual - _boost_percent(job) > high + resolved:
        cause = msg("lifting takes {0:.1f} times the catalogue's torque", usual / expected)
        remedy = msg("Check the load, and that the screw is greased. {0}", _ALIGN)
        job.tolerate(Mistake("high_torque", cause, remedy))
    elif usual < expected / 2 - resolved:
        cause = msg(
            "the drive reports {0:.0f} % torque, where the load needs {1:.0f} %", usual, expected
        )
        remedy = msg("Check the load, and enter the motor's nameplate in the drive and tune it.")
        job.tolerate(Mistake("low_torque", cause, remedy))


def _judge_display(job: Job) -> None:
    """The drive tells the board nothing, so the engineer reads its display."""
    most_a = 3 * job.axis.motor.rated_current_a
    question = msg(
        "What was the {0} current while it lifted at full speed? Enter if none was shown."
    )
    lowest = job.engineer.number("current-low", question.format(msg("lowest")), "A", 0.01, most_a)
    highest = lowest and job.engineer.number(
        "current-high", question.format(msg("highest")), "A", lowest, most_a
    )
    if not lowest or not highest:
        job.reserve(msg("no current was read, so the alignment is not verified."))
        return
    job.note(msg("Lifting current"), msg("{0:g} to {1:g} A, read from a display", lowest, highest))
    if (
        highest - lowest > _UNEVEN_CURRENT_SHARE * lowest + _DIGIT_A
        and not job.axis.file.load.curve
    ):
        cause = msg(
            "misalignment: the current goes from {0:g} to {1:g} A along the stroke", lowest, highest
        )
        job.tolerate(Mistake("misalignment", cause, _ALIGN))
