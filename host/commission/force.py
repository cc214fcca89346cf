"""With the working load on: the force along the stroke, and the seat."""

from jackguard.host.axis.force import SeatSection
from jackguard.host.commission.job import Job
from jackguard.host.commission.mistakes import Mistake
from jackguard.host.commission.moves import Mover
from jackguard.host.errors import Refused
from jackguard.host.language import msg
from jackguard.host.link.teaching import Lesson, can_teach
from jackguard.host.plan.force import seat_reading_n
from jackguard.host.plan.overload import by_current
from jackguard.shared import codes

_CLOSE_ENOUGH = 0.05
_FAR_OFF = 2.0
_BOOSTED = 0.35  # of the force: at creep speed, the current of a V/f boost reads as the rest


def prove(job: Job) -> None:
    if job.axis.file.seat:
        _seat(job, job.axis.file.seat)
    if not can_teach(job.axis):
        return
    if not job.axis.file.load.band_percent:
        job.engineer.tell(
            msg("If the load is always the same, set load.band_percent and run `jackguard teach`.")
        )
    elif job.engineer.agree("teach", msg("Teach the force over the stroke now, with this load?")):
        _teach(job)
    else:
        job.reserve(msg("the force was not taught now. Run `jackguard teach`."))


def _teach(job: Job) -> None:
    mover = Mover(job, msg("The axis goes to the bottom, to the top and back, at top speed."))
    lesson, plan = Lesson(job.axis), job.plan
    mover.go_to(plan.soft_low_mm)
    mover.go_to(plan.soft_high_mm, lesson.watch)
    mover.go_to(plan.soft_low_mm, lesson.watch)
    try:
        job.amend(lesson.keys())
    except Refused as error:
        job.reserve(str(error))
    else:
        job.note(
            msg("Band"), msg("{0:g} % around the taught force", job.axis.file.load.band_percent)
        )


def _seat(job: Job, seat: SeatSection) -> None:
    mover = Mover(
        job, msg("The axis closes on its seat with {0:g} kN, and leaves it again.", seat.force_kn)
    )
    before_mm = job.plan.soft_high_mm if seat.way > 0 else job.plan.soft_low_mm
    mover.go_to(before_mm)
    status = mover.run(codes.COMMAND_MOVE, round(1000 * seat.position_mm))
    job.note(msg("Seat"), msg("{0:g} kN at {1:.2f} mm", seat.force_kn, status.position_mm))
    true_kn = None
    if job.axis.file.load.source != "cell":
        question = msg("If a force gauge is fitted: how much is on each jack? Enter if not.")
        true_kn = job.engineer.number(
            "seat-force", question, "kN", 0.001, 3 * job.axis.jack.rated_kn
        )
        if true_kn is None:
            job.reserve(msg("the seat's force is an estimate that no gauge has verified."))
    mover.go_to(before_mm)
    if true_kn is None:
        return
    job.note(msg("Seat's force by the gauge"), msg("{0:g} kN", true_kn))
    least = _BOOSTED if by_current(job.axis) else 1 / _FAR_OFF
    if not least < true_kn / seat.force_kn < _FAR_OFF:
        raise Mistake(
            "seat_force",
            msg("the gauge shows {0:g} kN in place of {1:g} kN", true_kn, seat.force_kn),
            msg("Check the gauge, the grease, and the motor's nameplate in the drive."),
        )
    if abs(true_kn / seat.force_kn - 1) > _CLOSE_ENOUGH:
        factor = seat_reading_n(job.axis, seat) / (1000 * true_kn)
        job.amend({"measured.seat_factor": round(min(max(factor, 0.4), 3), 3)})
        job.note(msg("Seat's force"), msg("corrected by the gauge"))
