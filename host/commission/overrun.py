"""How far the axis runs on after a trip. The measurement replaces the estimate in the margins."""

import math
from array import array
from dataclasses import dataclass

from jackguard.host.axis.edit import Keys
from jackguard.host.commission import measured
from jackguard.host.commission.job import Job
from jackguard.host.commission.mistakes import Mistake, Tripped
from jackguard.host.commission.moves import WAYS, Mover
from jackguard.host.language import msg
from jackguard.host.plan import compile_params, sensing, stopping
from jackguard.host.plan.travel import loaded_slip_hz
from jackguard.host.sizing.check import check_axis
from jackguard.shared import codes, params, travel

_SPARE = 1.15
_RUN_UP = 1.5  # times the distance that the ramp takes
_FULL_LOAD_SHARE = 0.9
_READING_MM = 1.0
_TAPE_SHARE = 0.25  # of the estimate


@dataclass(frozen=True)
class Overrun:
    mm: float
    speed_mm_s: float

    def at(self, speed_mm_s: float) -> float:
        """Never too little: it grows with the speed, and at most with its square."""
        ratio = speed_mm_s / self.speed_mm_s
        return math.ceil(round(100 * self.mm * max(ratio, ratio**2), 6)) / 100


def _counted(job: Job) -> bool:
    return job.axis.file.encoder.kind in ("incremental", "pulse")


def _taped(job: Job) -> bool:
    """With no counter, a tape measure serves if the overrun is long against its errors."""
    if (job.plan.count_mm and not job.as_written) or not (fitting := _fitting(job)):
        return False
    estimate_mm = _estimate_mm(job, Overrun(0, job.plan.speed_mm_s * fitting[0] / 100), -1)
    return _tape_error_mm(job, fitting[1]) < _TAPE_SHARE * estimate_mm


def _tape_error_mm(job: Job, run_up_mm: float) -> float:
    """The tape shows run-up and overrun together, and the run-up goes by time."""
    slip_hz = loaded_slip_hz(job.axis)
    return _READING_MM + sensing.estimate_error_mm(job.axis, job.plan.top_hz, slip_hz, run_up_mm)


def _measurable(job: Job) -> bool:
    return _counted(job) or _taped(job)


def can_measure(job: Job) -> bool:
    return _measurable(job) and _fitting(job) is not None


def measure_unloaded(job: Job) -> None:
    """Down comes first, so that a brake that does not hold has the whole stroke below it."""
    if not _measurable(job):
        job.reserve(msg("no counter sees the overrun, so the margins rest on its estimate."))
        return
    if not _fitting(job):
        job.reserve(
            msg(
                "the stroke has no room for a hard stop, so the margins rest on the estimated "
                "overrun."
            )
        )
        return
    intent = msg(
        "With no load, the axis runs at {0:.1f} mm/s. Once from the top and once from the "
        "bottom, enable and brake drop as in a trip, and it stops hard.",
        job.plan.speed_mm_s,
    )
    if _in_mid_stroke(job):
        intent = msg(
            "With no load, the axis runs in mid-stroke at {0:.1f} mm/s. Once down and once up, "
            "enable and brake drop as in a trip, and it stops hard.",
            job.plan.speed_mm_s,
        )
    mover = Mover(job, intent)
    down = _coast(job, mover, -1)
    if not _in_mid_stroke(job):
        job.unloaded[-1] = mover.run_to_end(-1)
    up = _coast(job, mover, 1)
    speed_mm_s = round(up.speed_mm_s, 3)
    keys = {"limits.overrun_up_mm": up.at(up.speed_mm_s), "limits.overrun_speed_mm_s": speed_mm_s}
    if job.axis.aided(True):  # only the stop down is measured under load, so the estimate stands
        keys["limits.overrun_up_mm"] = Overrun(
            max(up.mm, _estimate_mm(job, up, 1) / stopping.MEASURED_MARGIN), up.speed_mm_s
        ).at(up.speed_mm_s)
    # A load can lengthen the stop down, so a shorter one than was assumed counts only later.
    if job.axis.file.limits.overrun_down_mm is not None or down.mm > _estimate_mm(job, down, -1):
        keys["limits.overrun_down_mm"] = max(down.at(speed_mm_s), _stated_down_mm(job, speed_mm_s))
    job.result.overrun_down_mm = down.at(speed_mm_s)
    _store(job, keys)


def _store(job: Job, keys: Keys) -> None:
    """A stop that confirms the estimate must not fail, by its margin, an axis that had passed."""
    confirms = not job.as_written and all(f.name != "long_overrun" for f in job.progress.found)
    if confirms and not check_axis(job.variant(keys)).ok:
        job.reserve(
            msg(
                "the overrun is within its estimate, but the switches leave less than the usual "
                "reserve. The margins rest on the estimate."
            )
        )
        return
    job.amend(keys)
    job.put_in_force()


def measure_loaded(job: Job, mover: Mover, load_kn: float) -> None:
    """Only down: on the way up, a weight shortens it."""
    if not can_measure(job):
        return
    speed_mm_s = job.axis.file.limits.overrun_speed_mm_s or job.plan.speed_mm_s
    loaded_mm = _coast(job, mover, -1).at(speed_mm_s)
    unloaded = job.result if job.as_written else job.progress.results["overrun"]
    down_mm = max(loaded_mm, unloaded.overrun_down_mm or 0)
    if load_kn < _FULL_LOAD_SHARE * job.axis.file.load.force_kn:
        job.reserve(
            msg(
                "run with {0:g} kN of the {1:g} kN that it is for, so the margin for lowering was "
                "not reduced.",
                load_kn,
                job.axis.file.load.force_kn,
            )
        )
        assumed_mm = _stated_down_mm(job, speed_mm_s) or _estimate_mm(
            job, Overrun(0, speed_mm_s), -1
        )
        if down_mm <= assumed_mm:
            return
    _store(job, {"limits.overrun_down_mm": down_mm, "limits.overrun_speed_mm_s": speed_mm_s})
    if job.as_written:
        return
    plan = job.plan
    job.note(
        msg("Margins"),
        msg(
            "{0:.2f} mm up and {1:.2f} mm down at the permitted {2:.1f} mm/s, with {3:.1f} mm "
            "from switch to stop",
            plan.overrun_up_mm,
            plan.overrun_down_mm,
            plan.speed_mm_s,
            plan.overrun_room_mm,
        ),
    )
    for finding in check_axis(job.axis).findings:
        if finding.name == "switch_places":
            job.engineer.tell(msg("  {0}.", finding.message))


def _stated_down_mm(job: Job, speed_mm_s: float) -> float:
    limits = job.axis.file.limits
    stated_at = limits.overrun_speed_mm_s or job.axis.train.rated_speed_mm_s
    return Overrun(limits.overrun_down_mm or 0, stated_at).at(speed_mm_s)


def _estimate_mm(job: Job, overrun: Overrun, way: int) -> float:
    hz = job.axis.motor.rated_hz * overrun.speed_mm_s / job.axis.train.rated_speed_mm_s
    return stopping.worst_stop(job.axis, hz, way > 0).distance_mm


def _fitting(job: Job) -> tuple[int, float] | None:
    """The highest share of the top speed that the stroke has room for, and its run-up."""
    p = array("i", compile_params(job.axis))
    creep_um_s = p[params.CREEP_UM_S]
    for percent in range(100, 0, -5):
        ramp_um = travel.slowing_um(p, max(p[params.TOP_UM_S] * percent // 100, creep_um_s))
        creep_um = 2 * travel.covered_um(creep_um_s, travel.CREEP_MS)
        run_up_um = _RUN_UP * ramp_um + creep_um
        beyond_um = max(ramp_um + creep_um, 2 * p[params.OVERRUN_UM]) + p[params.DRIFT_UM]
        beyond_um += p[params.TOLERANCE_UM]  # it may begin so far from the end
        if run_up_um + beyond_um < p[params.SOFT_HIGH_UM] - p[params.SOFT_LOW_UM]:
            return percent, run_up_um / 1000
    return None


def _in_mid_stroke(job: Job) -> bool:
    """With no sensor, a move to an end meets its switch."""
    return job.as_written is not None or not _counted(job)


def _start_mm(job: Job, way: int, run_up_mm: float) -> float:
    plan = job.plan
    end_mm = plan.soft_low_mm if way > 0 else plan.soft_high_mm
    if not _in_mid_stroke(job):
        return end_mm
    needed_mm = run_up_mm + 2 * max(plan.overrun_up_mm, plan.overrun_down_mm)
    return end_mm + way * max(plan.soft_high_mm - plan.soft_low_mm - needed_mm, 0) / 2


def _coast(job: Job, mover: Mover, way: int) -> Overrun:
    plan = job.plan
    percent, run_up_mm = _fitting(job) or (0, 0)
    from_mm = _start_mm(job, way, run_up_mm)
    mover.go_to(from_mm)
    if not _counted(job):
        job.engineer.instruct("mark", msg("Mark where the load stands, to measure its travel."))
        mover = Mover(job, msg("The axis runs {0}, and stops hard.", WAYS[way]))
    # The stop before may have ended a little beyond the soft limit.
    from_mm = min(max(mover.position_mm(), plan.soft_low_mm), plan.soft_high_mm)
    try:
        mover.run(codes.COMMAND_COAST_TEST, round(1000 * (from_mm + way * run_up_mm)), percent)
    except Tripped as trip:
        if trip.name != "brake_slip":
            raise
        raise _weak_brake(job, msg("the axis did not come to rest in time")) from None
    if _counted(job):
        seen_mm, blur_mm = job.client.detail().overrun_mm, 2 * plan.count_mm
        unseen_mm = plan.count_mm if job.axis.file.encoder.kind == "pulse" else 0
    else:
        unseen_mm = _tape_error_mm(job, run_up_mm)
        seen_mm, blur_mm = _read_tape(job, run_up_mm - unseen_mm) - run_up_mm, 2 * unseen_mm
    overrun = Overrun(
        max(seen_mm, 0) + unseen_mm, max(plan.speed_mm_s * percent / 100, plan.creep_speed_mm_s)
    )
    estimate_mm = _estimate_mm(job, overrun, way)
    job.note(
        msg("Overrun {0}", WAYS[way]),
        msg(
            "{0:.2f} mm from {1:.1f} mm/s; estimated at most {2:.2f} mm",
            overrun.mm,
            overrun.speed_mm_s,
            estimate_mm,
        ),
    )
    if overrun.mm > estimate_mm + blur_mm:
        _suspect_brake(job, overrun, way)
        mistake = _weak_brake(
            job,
            msg(
                "the axis ran on {0:.2f} mm, where the axis file explains at most {1:.2f} mm",
                overrun.mm,
                estimate_mm,
            ),
        )
        if not job.axis.train.self_locking:
            raise mistake  # this brake alone is to hold the load
        job.tolerate(mistake, msg("Accept it, at a lower speed if need be?"))
    return overrun


def _read_tape(job: Job, least_mm: float) -> float:
    """A reading below the run-up is a slip, and must not shorten the margins."""
    question = msg("How far is it from your mark?")
    distance_mm = job.require_number(
        "travel", question, "mm", max(math.floor(least_mm), 0.1), job.axis.stroke_mm
    )
    job.require("move", msg("MOTION: the axis goes on. Is everyone clear again?"))
    return distance_mm


def judge_stop(job: Job, way: int) -> None:
    """On the mains, the first run shows a slow brake, before any run meets a limit switch."""
    overrun = Overrun(job.client.detail().overrun_mm, job.plan.speed_mm_s)
    if _counted(job) and overrun.mm > _estimate_mm(job, overrun, way) + 2 * job.plan.count_mm:
        _suspect_brake(job, overrun, way)


def _suspect_brake(job: Job, overrun: Overrun, way: int) -> None:
    """Raises the brake's time that would explain this overrun, unless that was measured."""
    if not job.axis.motor.has_brake or measured.times_brake(job):
        return
    for close_ms in range(job.axis.brake_close_ms + 10, measured.LONGEST_CLOSE_MS + 1, 20):
        slower = job.variant({"measured.brake_close_ms": close_ms})
        hz = slower.motor.rated_hz * overrun.speed_mm_s / slower.train.rated_speed_mm_s
        if stopping.worst_stop(slower, hz, way > 0).distance_mm > _SPARE * overrun.mm:
            raise measured.slow_brake(job, close_ms)


def _weak_brake(job: Job, cause: str) -> Mistake:
    remedy = msg("Check that the drive coasts when enable drops, and give load.inertia_kgm2.")
    if job.axis.motor.has_brake:
        remedy = msg(
            "Check that the brake closes, is switched on its DC side, and has its air gap. If it "
            "is sound, give motor.brake_close_ms, motor.brake_torque_nm and load.inertia_kgm2."
        )
    return Mistake("long_overrun", cause, remedy)
