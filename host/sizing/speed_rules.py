"""Findings for speed: the jack's input, a rotating screw, and the overrun."""

import math
from collections.abc import Iterator

from jackguard.host.axis import Axis
from jackguard.host.axis.motor import NM_RPM_PER_KW
from jackguard.host.language import msg
from jackguard.host.limits import max_input_rpm, power_limited_load_n, power_limited_rpm
from jackguard.host.plan import TravelPlan, stopping
from jackguard.host.plan.travel import outermost_switches_mm
from jackguard.host.sizing.figures import Sizing
from jackguard.host.sizing.findings import Finding, at_least, at_most, notice

_ADVISED_SLIDING_M_MIN = 25
_LEAST_USABLE_SHARE = 0.5  # of the stroke; ours
_WORTHWHILE_SHARE = 0.05


def findings(axis: Axis, figures: Sizing, travel: TravelPlan) -> Iterator[Finding]:
    yield from _turning(axis, figures, travel.wanted_speed_mm_s)
    yield from _power(axis, figures, travel)
    yield from _sliding(axis, figures)
    yield from _stopping(axis, travel)
    if not travel.problem:
        yield at_least(
            "usable_travel",
            travel.soft_high_mm - travel.soft_low_mm,
            _LEAST_USABLE_SHARE * axis.stroke_mm,
            "mm",
            msg("our advice"),
            msg(
                "Switches and stopping take the rest. Order the travel that you need plus {0:.0f} "
                "mm as the stroke",
                axis.stroke_mm - travel.soft_high_mm + travel.soft_low_mm,
            ),
            message=msg("Usable travel between the soft limits, against half the stroke"),
            severity="warning",
        )


def _power(axis: Axis, figures: Sizing, travel: TravelPlan) -> Iterator[Finding]:
    """A speed that the file asks for must be within it; the default comes down by itself."""
    rated_kw, per_rev_mm = axis.jack.stated.max_power_kw, axis.train.travel_per_input_rev_mm
    if rated_kw is None:
        return
    speed_mm_s = axis.file.motion.speed_mm_s or min(travel.speed_mm_s, travel.wanted_speed_mm_s)
    most_mm_s = min(power_limited_rpm(axis) * per_rev_mm / 60, 1000) * 100 // 1 / 100
    most_kn = power_limited_load_n(axis, speed_mm_s) // 10 / 100
    yield at_most(
        "jack_power",
        figures.jack_torque_nm * 60 * speed_mm_s / per_rev_mm / NM_RPM_PER_KW,
        rated_kw,
        "kW",
        axis.jack.cite("", "max_power_kw"),
        msg(
            "Set motion.speed_mm_s to {0:g} or less, lower the load to {1:g} kN, or choose a "
            "larger jack",
            most_mm_s,
            most_kn,
        ),
        message=msg("Input power per jack at {0:.4g} mm/s", speed_mm_s),
    )


def _sliding(axis: Axis, figures: Sizing) -> Iterator[Finding]:
    jack, stated = axis.jack, axis.jack.stated
    larger, slower = (
        msg("Choose a larger size or a ball screw"),
        msg("Lower the speed, or raise the lead"),
    )
    rows = (
        ("flank_pressure", figures.flank_pressure_n_mm2, "max_pressure_n_mm2", "N/mm²", larger),
        ("sliding_speed", figures.sliding_speed_m_min, "max_sliding_m_min", "m/min", slower),
        ("pv_value", figures.pv, "max_pv", "N/mm² × m/min", msg("{0}. {1}", slower, larger)),
    )
    for name, value, key, unit, remedy in rows:
        if value is None:
            return
        limit, source = getattr(stated, key) or math.inf, jack.sources.get(key, jack.source)
        sliding = name == "sliding_speed"
        if math.isinf(limit):
            source = msg("Bimeccanica, for bronze nuts") if sliding else msg("no limit is known")
            limit = _ADVISED_SLIDING_M_MIN if sliding else limit
        yield at_most(
            name,
            value,
            limit,
            unit,
            source,
            remedy,
            message=msg("The nut's {0}", msg(name.replace("_", " "))),
            severity="warning",
            estimate=not sliding and "nut_length_mm" in jack.estimates,
        )


def _turning(axis: Axis, figures: Sizing, wanted_mm_s: float) -> Iterator[Finding]:
    """Judged at the speed that the file asks for, so that nobody orders parts for it in vain."""
    jack, per_rev_mm = axis.jack, axis.train.travel_per_input_rev_mm
    input_rpm = 60 * wanted_mm_s / per_rev_mm
    most_mm_s = math.floor(100 * max_input_rpm(axis) * per_rev_mm / 60) / 100
    slower = msg("Set motion.speed_mm_s to {0:g} or less", most_mm_s)
    yield at_most(
        "input_speed",
        input_rpm,
        jack.max_input_rpm,
        "rpm",
        jack.cite("7.7.2", "max_input_rpm"),
        msg("{0}, or choose a larger lead", slower),
        message=msg("Speed of the jack's input"),
        estimate="max_input_rpm" in jack.estimates,
    )
    if jack.rotating:
        screw_rpm, percent = input_rpm / jack.ratio, axis.file.load.critical_speed_percent
        yield at_most(
            "critical_speed",
            screw_rpm,
            figures.critical_speed_rpm * percent / 100,
            "rpm",
            "Nozag 1.7, 7.7.2",
            msg(
                "{0}, give the screw an end bearing (Euler case 3), or choose a thicker screw",
                slower,
            ),
            message=msg("Screw speed, against {0:g} % of its critical speed", percent),
            # Within our own margin it is enough that the controller slows down.
            severity="failed" if screw_rpm >= figures.critical_speed_rpm else "warning",
            estimate="flank_mm" in axis.screw.estimates,
        )


def _switch_places(axis: Axis, travel: TravelPlan) -> Iterator[Finding]:
    """An axis that meets its switches at full speed gains most from a measured overrun."""
    if not (travel.overrun_measured and (axis.on_mains or axis.file.encoder.kind == "none")):
        return
    lower_mm, upper_mm = outermost_switches_mm(axis, travel.top_hz)
    lower_mm, upper_mm = (
        min(lower_mm, travel.lower_switch_mm),
        max(upper_mm, travel.upper_switch_mm),
    )
    gain_mm = travel.lower_switch_mm - lower_mm + upper_mm - travel.upper_switch_mm
    if gain_mm > _WORTHWHILE_SHARE * axis.stroke_mm:
        message = msg(
            "With the measured overrun, the switches may sit at {0:g} and {1:g} mm, for {2:.0f} mm "
            "more travel. Check the file with those places first: further out, some protections "
            "need final limit switches",
            lower_mm,
            upper_mm,
            gain_mm,
        )
        yield notice("switch_places", "ok", "Nozag 7.7.1", message)


def _stopping(axis: Axis, travel: TravelPlan) -> Iterator[Finding]:
    source, estimate = "Nozag 7.7.1", not travel.overrun_measured
    remedy = msg(
        "Fit a brake or a faster one, move the switches in, or raise jack.safety_distance_mm"
    )
    if travel.problem:
        cause, _, own_remedy = travel.problem.partition(". ")
        own_remedy = own_remedy or msg("Check the keys of [limits] and [motion]")
        if travel.switches_too_far_out and estimate:
            own_remedy = msg(
                "{0}. The overrun is an estimate: `jackguard commission` can measure it in "
                "mid-stroke first",
                own_remedy,
            )
        yield notice("travel", "failed", source, msg("No safe travel: {0}", cause), own_remedy)
        return
    yield at_most(
        "overrun",
        max(travel.overrun_up_mm, travel.overrun_down_mm),
        travel.overrun_room_mm,
        "mm",
        source,
        remedy,
        message=msg("Overrun after a trip, against the room from switch to mechanical stop"),
        estimate=estimate,
    )
    yield from _switch_places(axis, travel)
    # Any other axis slows to creep speed ahead of each end.
    if axis.motor.has_brake and (axis.on_mains or axis.file.encoder.kind == "none"):
        yield at_most(
            "failed_brake",
            stopping.unbraked_mm(axis, travel.top_hz),
            travel.overrun_room_mm,
            "mm",
            source,
            msg("Move the limit switches further in, or fit buffers that take the impact"),
            message=msg(
                "Overrun with a failed brake, against the room from switch to mechanical stop"
            ),
            severity="warning",
            estimate=True,
        )
    if travel.speed_limited_by:
        for_overrun = "overrun" in travel.speed_limited_by
        yield at_least(
            "permitted_speed",
            travel.speed_mm_s,
            travel.wanted_speed_mm_s,
            "mm/s",
            source if for_overrun else "motion.speed_mm_s",
            msg(
                "{0}. Or keep this speed, and set the drive's maximum frequency and drive.max_hz "
                "to {1} so that it cannot run away",
                remedy,
                math.floor(travel.top_hz),
            )
            if for_overrun
            else msg("Set motion.speed_mm_s to this, or lift that bound"),
            message=msg("The permitted speed comes down, for {0}", travel.speed_limited_by),
            severity="warning",
            estimate=estimate and for_overrun,
        )
