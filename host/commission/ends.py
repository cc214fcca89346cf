"""Homing, and where the two limit switches really are."""

from jackguard.host.commission import contacts, measured, mid_stroke
from jackguard.host.commission.job import Job
from jackguard.host.commission.mistakes import Mistake, Tripped
from jackguard.host.commission.moves import Mover, clear_faults
from jackguard.host.commission.progress import Result
from jackguard.host.commission.scale import READING_MM, wrong_end
from jackguard.host.commission.stroke import Stroke
from jackguard.host.language import msg
from jackguard.host.link.readings import Status
from jackguard.host.protections import protections
from jackguard.host.sizing.check import check_axis
from jackguard.shared import codes, signals, trace

_LATENCY_S = 0.02  # a control tick at each of the two switches
_TEST_MS = 400
_LOST_SHARE = 0.05  # of the stroke


def home(job: Job) -> None:
    """Its switch is the origin of every position, so its distance to the stop is measured."""
    measured.write(job, job.progress.results.get("direction", Result()).measured)
    if job.as_written:
        mid_stroke.measure_overrun(job)
    plan = job.plan
    parked_mm = _home(job)
    timed = job.axis.file.encoder.kind == "none"
    # With no sensor, the axis stands behind its switch by an overrun that nothing has measured.
    blur_mm = timed * plan.overrun_down_mm / 2
    if job.drive.has_feedback and not timed:
        job.note(msg("Enable line"), msg("stops the drive by itself"))
    job.note(msg("Brake test"), _brake_test(job))
    if job.axis.home_sign > 0:
        _place_upper(job, parked_mm)
        return
    stated_mm = parked_mm + plan.safety_distance_mm - blur_mm
    free_mm = job.engineer.number(
        "free-below",
        msg(
            "How much further could it go down, to the mechanical stop? The axis file makes that "
            "{0:.1f} mm. Enter if it cannot be measured.",
            stated_mm,
        ),
        "mm",
        0,
        job.axis.stroke_mm,
    )
    lower_mm = plan.lower_switch_mm
    if free_mm is None:
        job.reserve(msg("the lower switch's distance from the mechanical stop was not measured."))
    elif abs(free_mm - stated_mm) > READING_MM + blur_mm + 2 * plan.count_mm:
        lower_mm = round(lower_mm + free_mm - stated_mm, 1)
        mistake = Mistake(
            "lower_switch_misplaced",
            msg(
                "the lower switch trips at {0:g} mm, not at {1:g} mm",
                lower_mm,
                plan.lower_switch_mm,
            ),
            msg(
                "Move it {0:.1f} mm {1}{2}.",
                abs(free_mm - stated_mm),
                msg("up") if free_mm < stated_mm else msg("down"),
                msg(", or let the axis file say so") if lower_mm > 0 else "",
            ),
        )
        if lower_mm <= 0:
            raise mistake
        job.settle_in_file(mistake, {"limits.lower_switch_mm": lower_mm})
    # A default would move with the overrun, and the switch is bolted on.
    job.amend({"limits.lower_switch_mm": lower_mm})
    job.note(
        msg("Lower switch"),
        msg(
            "trips at {0:g} mm, {1:g} mm ahead of the stop",
            lower_mm,
            lower_mm + plan.safety_distance_mm,
        ),
    )


def _place_upper(job: Job, parked_mm: float) -> None:
    """Above a seat, positions count from the upper switch."""
    plan, stroke_mm = job.plan, job.axis.stroke_mm
    stated_mm = stroke_mm + plan.safety_distance_mm - parked_mm
    question = msg(
        "How much further could it go up, to the mechanical stop? The axis file makes that {0:.1f} "
        "mm. Enter if it cannot be measured.",
        stated_mm,
    )
    free_mm = job.engineer.number("free-above", question, "mm", 0, stroke_mm)
    upper_mm = plan.upper_switch_mm
    if free_mm is None:
        job.reserve(msg("the upper switch's distance from the mechanical stop was not measured."))
    elif abs(free_mm - stated_mm) > READING_MM + 2 * plan.count_mm:
        upper_mm = round(upper_mm - free_mm + stated_mm, 1)
        mistake = Mistake(
            "upper_switch_misplaced",
            msg(
                "the upper switch trips at {0:g} mm, not at {1:g} mm",
                upper_mm,
                plan.upper_switch_mm,
            ),
            msg("Move it, or let the axis file say so."),
        )
        if upper_mm >= stroke_mm:
            raise mistake
        job.settle_in_file(mistake, {"limits.upper_switch_mm": upper_mm})
    job.amend({"limits.upper_switch_mm": upper_mm})
    ahead_mm = stroke_mm + plan.safety_distance_mm - upper_mm
    job.note(
        msg("Upper switch"),
        msg("trips at {0:g} mm, {1:.1f} mm ahead of the stop", upper_mm, ahead_mm),
    )


def _brake_test(job: Job) -> str:
    """Homing has just ended without a trip, and it tests the brake if the board is set to."""
    client = job.client
    test = protections(client.parameters(), client.identity().raw["firmware"]).get("brake_test")
    if test is None:
        return msg("skipped: the motor has no brake")
    if test.state == "off":
        return msg("skipped: {0}. {1}", test.reason, test.remedy)
    _measure_pull(job)
    return msg("passed: the brake held while the motor pulled against it")


def _measure_pull(job: Job) -> None:
    """Under V/f, the motor may have been too weak to show a worn brake."""
    lines = signals.OUT_ENABLE | signals.OUT_BRAKE
    pulls = [
        point.torque_percent
        for point in measured.recent(job, measured.RECORDED_S)
        if point.outputs & lines == signals.OUT_ENABLE and point.torque_percent is not None
    ]
    if len(pulls) * trace.PERIOD_MS >= _TEST_MS:  # or else it lies too far back
        measured.keep(job, {"brake_test_percent": round(max(pulls))})
    for finding in check_axis(job.axis).warnings:
        if finding.name == "weak_brake_test":
            job.reserve(msg("{0}. {1}.", finding.message, finding.remedy))


def _home(job: Job) -> float:
    side, speed_mm_s = job.axis.home_sign, job.plan.homing_speed_mm_s
    mover = Mover(
        job,
        msg("The axis runs up to its upper switch at {0:.1f} mm/s.", speed_mm_s)
        if side > 0
        else msg("The axis runs down to its lower switch at {0:.1f} mm/s.", speed_mm_s),
    )
    was_homed = job.client.status().homed
    try:
        return mover.home().position_mm
    except Tripped as trip:
        moved = was_homed and trip.name in ("lower_switch", "lower_switch_missing")
        if moved and not clear_faults(job).homed:
            if trip.name == "lower_switch_missing":
                # The board inhibits lowering until it has seen that switch work.
                job.engineer.tell(msg("The lower switch did not trip where it used to."))
                contacts.prove(job, contacts.LOWER, contacts.at_rest(job))
            return _home(job)
        other = "lower_switch" if side > 0 else "upper_switch"
        raise (wrong_end(side) if other in trip.faults else trip) from None


def _measure_upper(job: Job) -> float:
    """The axis stands on the upper switch, and only a tape measure can tell where that is."""
    plan = job.plan
    question = msg("How much further could it go up, to the mechanical stop?")
    free_mm = job.require_number("free-above", question, "mm", 0, job.axis.stroke_mm)
    blur_mm = plan.overrun_up_mm / 2
    upper_mm = job.axis.stroke_mm + plan.safety_distance_mm - free_mm - blur_mm
    agrees = abs(upper_mm - plan.upper_switch_mm) <= READING_MM + blur_mm
    return plan.upper_switch_mm if agrees else round(upper_mm, 1)


def _keep_hidden_switch(job: Job) -> None:
    """The axis cannot reach it, so it stays where the axis file says."""
    plan = job.plan
    name, at_mm = (
        ("lower", plan.lower_switch_mm)
        if job.axis.home_sign > 0
        else ("upper", plan.upper_switch_mm)
    )
    job.amend({f"limits.{name}_switch_mm": at_mm})
    job.reserve(
        msg("the switch behind the seat was tested by hand only. It must trip at {0:g} mm.", at_mm)
    )
    job.note(msg("Soft limits"), msg("{0:.1f} to {1:.1f} mm", plan.soft_low_mm, plan.soft_high_mm))


def survey(job: Job) -> None:
    if job.axis.file.seat:
        _keep_hidden_switch(job)
        return
    plan, stroke_mm = job.plan, job.axis.stroke_mm
    mover = Mover(
        job,
        msg(
            "The axis runs its whole stroke up to the upper switch at {0:.1f} mm/s, with no load. "
            "Watch for anything in its way.",
            plan.homing_speed_mm_s,
        ),
    )
    stroke = Stroke(stroke_mm, 1, plan.homing_speed_mm_s)
    releases = measured.Releases(job)

    def watch(status: Status) -> None:
        stroke.watch(status)
        releases.watch(status)

    try:
        releases.watch(mover.run(codes.COMMAND_HOME, 0, codes.HOME_SURVEY, watch))
    except Tripped as trip:
        if "upper_switch_missing" not in trip.faults:
            raise
        raise Mistake(
            "upper_switch_misplaced",
            msg("the upper switch had not tripped at the end of the stroke, {0:g} mm", stroke_mm),
            msg(
                "Set it to trip at {0:g} mm, and check its cam and jack.stroke_mm. Then actuate "
                "it by hand while the board has power, or lifting stays inhibited.",
                plan.upper_switch_mm,
            ),
        ) from None
    upper_mm = round(job.client.detail().upper_found_mm or 0, 2)
    if job.axis.file.encoder.kind == "none":
        upper_mm = _measure_upper(job)
    short_mm = plan.upper_switch_mm - upper_mm
    # An error of the measurement must not fail a switch that is where it should be.
    blur_mm = plan.switch_tolerance_mm / 2 + _LATENCY_S * plan.homing_speed_mm_s
    if (
        0 < -short_mm <= blur_mm
        and not check_axis(job.variant({"limits.upper_switch_mm": upper_mm})).ok
    ):
        upper_mm = plan.upper_switch_mm
    if short_mm > _LOST_SHARE * stroke_mm:
        job.tolerate(
            Mistake(
                "upper_switch_misplaced",
                msg(
                    "the upper switch trips at {0:g} mm, which gives away {1:.0f} mm of travel",
                    upper_mm,
                    short_mm,
                ),
                msg("Move it up, or check jack.stroke_mm."),
            )
        )
    job.amend({"limits.upper_switch_mm": upper_mm})
    job.put_in_force()
    measured.keep(job, releases.hysteresis())
    job.unloaded[1] = stroke
    plan = job.plan
    ahead_mm = stroke_mm + plan.safety_distance_mm - upper_mm
    job.note(
        msg("Upper switch"),
        msg("trips at {0:g} mm, {1:.1f} mm ahead of the stop", upper_mm, ahead_mm),
    )
    job.note(msg("Soft limits"), msg("{0:.1f} to {1:.1f} mm", plan.soft_low_mm, plan.soft_high_mm))
