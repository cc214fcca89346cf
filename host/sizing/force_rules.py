"""Findings for force: an obstacle, the trip, a seat, a band, and the load at rest."""

import math
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from jackguard.host import limits
from jackguard.host.axis import Axis
from jackguard.host.axis.force import SeatSection
from jackguard.host.language import msg
from jackguard.host.plan import TravelPlan, force, obstacle, overload, seat
from jackguard.host.plan.motion_params import TORQUE_FROM_HZ
from jackguard.host.plan.travel import seat_window
from jackguard.host.sizing.findings import Finding, at_least, at_most, notice
from jackguard.shared import forceblock, params
from jackguard.shared.travel import slowing_um

_RAMPS_SHARE = 0.3  # of the stroke
_PEAK_ERROR = 1.1  # a real peak may be so many times its figure; a remedy allows for that
_FAR_ABOVE = 2.5  # times the working load
_HALVINGS = 8
_SEAT_ERROR = {True: 0.10, False: 0.25}  # by a load cell, and by the motor
_SEAT_BLUR_S = 0.02  # of the moment at which the axis stops
_SEAT_CLEARANCE = 1.3  # of its force over what a sound move reads
_HIDDEN = 0.6  # of what the worst sound move reads; a usual one may read as much
_SEAT_TORQUE = 1.1  # of the motor's rated torque


@dataclass(frozen=True)
class Obstacle:
    """Per jack, met at top speed by all jacks alike. Each figure is an estimate."""

    kn_per_mm: float
    peak_kn: float
    up_kn: float
    down_kn: float
    classic_esp32_kn: float
    """That board reads a load cell less often."""
    in_ramp_kn: float
    """A ramp, or a start on the mains, hides some force. On a stroke of which these take much, the
    others allow for that too."""


def _trips_n(axis: Axis, block: Sequence[int], way: int) -> list[tuple[float, float]]:
    """(position, the reading that trips there). It is infinite where nothing measures."""
    by_cell = axis.file.load.source == "cell" and way == axis.cell_sign
    per_share_n = 1000 * axis.jack.rated_kn / 32768
    last = params.CURVE_POINTS - 1
    own_n, band = force.trips_n(axis, way), force.band(axis, way)
    found = []
    for n in range(params.CURVE_POINTS):
        at = params.PERMITTED_SHARE + n if way == axis.load_sign else params.REVERSE_SHARE
        cell = min(n * forceblock.CELLS // last, forceblock.CELLS - 1)
        trip_n = min(block[at] * per_share_n, own_n[cell])
        if band and by_cell == force.taught_by_cell(axis, way):
            trip_n = min(trip_n, band[cell].most)
        measures = by_cell or overload.drive_weighs(axis)
        found.append((axis.stroke_mm * n / last, trip_n if measures else math.inf))
    return found


def _unsteady_mm(axis: Axis, block: Sequence[int]) -> float:
    """The travel of a whole stroke in which the motor's figures hide some force."""
    if axis.on_mains:
        return obstacle.power_start_s(axis) * block[params.TOP_UM_S] / 1000
    return 2 * slowing_um(array("i", block), block[params.TOP_UM_S]) / 1000


def _peak_n(
    axis: Axis,
    block: Sequence[int],
    way: int,
    trip_n: float,
    hz: float,
    torque_percent: float | None = None,
    roomy: bool = True,
    in_ramp: bool = False,
) -> float:
    """By the overload trip, or by the jam trip if that is sooner."""
    by_cell = axis.file.load.source == "cell" and way == axis.cell_sign
    in_ramp |= _unsteady_mm(axis, block) > _RAMPS_SHARE * axis.stroke_mm
    peak_n = partial(
        obstacle.peak_n,
        axis,
        hz=hz,
        torque_percent=torque_percent,
        roomy=roomy,
        in_ramp=in_ramp,
        from_n=min(axis.load_n, trip_n) * axis.opposed(way > 0),
    )

    def load_n(permille: int) -> float:
        return overload.load_of_torque_n(axis, axis.motor.rated_torque_nm * permille / 1000)

    def needed_n(limit_n: float) -> float:
        """What the motor must show, for the board to be sure of this much."""
        if in_ramp and not axis.on_mains:
            limit_n += load_n(block[params.RAMP_PERMILLE]) - load_n(0)
        if overload.by_current(axis) and math.isfinite(limit_n):
            limit_n = obstacle.sure_by_current_n(axis, limit_n, hz)
        return limit_n

    if hz < TORQUE_FROM_HZ and axis.opposed(way > 0) and not by_cell:
        creep_n = block[params.CREEP_SHARE] * 1000 * axis.jack.rated_kn / 32768
        trip_n = max(trip_n, min(creep_n, trip_n * overload.creep_allowance(axis)))
    peaks_n = [peak_n(trip_n if by_cell else needed_n(trip_n), by_cell)]
    if overload.drive_weighs(axis) and hz >= TORQUE_FROM_HZ:
        peaks_n.append(peak_n(needed_n(load_n(block[params.JAM_PERMILLE])), False, jam=True))
    return min(peaks_n)


def obstacle_figures(axis: Axis, travel: TravelPlan, block: Sequence[int]) -> Obstacle:
    def peak_kn(way: int, **options: bool) -> float:
        trip_n = max(trip_n for _, trip_n in _trips_n(axis, block, way))
        return _peak_n(axis, block, way, trip_n, travel.top_hz, None, **options) / 1000

    down_kn, up_kn = peak_kn(-1), peak_kn(1)
    by_cell = axis.file.load.source == "cell"
    return Obstacle(
        obstacle.stiffness_n_per_mm(axis) / 1000,
        max(up_kn, down_kn),
        up_kn,
        down_kn,
        max(up_kn, down_kn, peak_kn(axis.cell_sign, roomy=False) if by_cell else 0),
        max(peak_kn(way, in_ramp=True) for way in (1, -1)),
    )


def _highest(holds: Callable[[float], bool], low: float, high: float) -> float | None:
    if low >= high or not holds(low):
        return None
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def _obstacle_remedy(
    axis: Axis, travel: TravelPlan, peak: Callable[..., float], trip_n: float, limit_n: float
) -> str:
    """Each of these alone would hold; if none does, the lower trip together with a speed."""
    mm_s_per_hz = travel.speed_mm_s / travel.top_hz

    def speed(trip_n: float) -> float | None:
        hz = _highest(lambda hz: peak(trip_n, hz) <= limit_n, travel.creep_hz, travel.top_hz)
        return hz and math.floor(100 * hz * mm_s_per_hz) / 100

    ways = []
    if mm_s := speed(trip_n):
        ways.append(msg("a speed of {0:g} mm/s", mm_s))
    if not axis.on_mains:
        percent = _highest(
            lambda percent: peak(trip_n, travel.top_hz, torque_percent=percent) <= limit_n,
            math.ceil(overload.starting_percent(axis)),
            150,
        )
        if percent:
            ways.append(msg("a torque limit of {0} % on the drive", math.floor(percent)))
    near_kn = overload.near_trip_kn(axis.load_n / 1000)
    near_n = overload.trip_n(axis, 1000 * near_kn, axis.file.load.source == "cell")
    if near_kn and near_n < trip_n < math.inf:
        if peak(near_n, travel.top_hz) <= limit_n:
            ways.append(msg("load.overload_kn = {0:g}", near_kn))
        elif mm_s := speed(near_n):
            ways.append(msg("load.overload_kn = {0:g} with a speed of {1:g} mm/s", near_kn, mm_s))
    if ways:
        return msg("It would hold with {0}", msg(", or ").join(ways))
    if axis.on_mains and not axis.file.load.source:
        return msg('Fit a torque limiter. A power transducer (load.source = "power") can lower it')
    return msg(
        "No speed or torque limit would hold. Fit a torque limiter or a larger jack, or keep "
        "obstacles out"
    )


def _obstacle(axis: Axis, travel: TravelPlan, block: Sequence[int], in_ramp: bool) -> Finding:
    """At the place and in the direction where it comes nearest to what the jack bears."""
    cases = []
    peak_n = partial(_peak_n, axis, block, in_ramp=in_ramp)
    for way in (1, -1):
        peaks_n: dict[float, float] = {}
        for mm, trip_n in _trips_n(axis, block, way):
            if trip_n not in peaks_n:
                peaks_n[trip_n] = peak_n(way, trip_n, travel.top_hz)
            limit_n = limits.breaking_n(axis, mm, way)
            cases.append((peaks_n[trip_n] / limit_n, way, trip_n, limit_n))
    over, way, trip_n, limit_n = max(cases)
    buckles = limit_n < limits.breaking_n(axis, axis.stroke_mm * (way < 0), way)
    remedy = ""
    if over > 1:
        remedy = _obstacle_remedy(axis, travel, partial(peak_n, way), trip_n, limit_n / _PEAK_ERROR)
    words = msg("Peak force on an obstacle in a move {0}, against {1}")
    if in_ramp:
        words = msg("Peak force on an obstacle just after a start {0}, against {1}")
    return at_most(
        "obstacle_in_ramp" if in_ramp else "obstacle",
        round(over * limit_n / 1000, 2),
        round(limit_n / 1000, 2),
        "kN",
        "load.obstacle_kn_per_mm",
        remedy,
        message=words.format(
            msg("up") if way > 0 else msg("down"),
            msg("the buckling load") if buckles else msg("the jack's rating"),
        ),
        severity="warning",
        estimate=True,
    )


def _far_trip(axis: Axis, block: Sequence[int]) -> Iterator[Finding]:
    load = axis.file.load
    trip_n = max(trip_n for _, trip_n in _trips_n(axis, block, axis.load_sign))
    near_kn = overload.near_trip_kn(load.force_kn)
    near_n = overload.trip_n(axis, 1000 * near_kn, load.source == "cell")
    far = max(_FAR_ABOVE * axis.load_n, 1.2 * near_n) < trip_n < math.inf
    if far and near_kn and not load.overload_kn:
        message = msg(
            "The overload trip goes by the jack's rating: {0:.1f} kN, for a working load of "
            "{1:g} kN",
            trip_n / 1000,
            load.force_kn,
        )
        remedy = msg(
            "Set load.overload_kn = {0:g}. It then trips at {1:.1f} kN", near_kn, near_n / 1000
        )
        yield notice("overload_trip", "warning", "jackguard", message, remedy)


def _seat(axis: Axis, closing: SeatSection, travel: TravelPlan) -> Iterator[Finding]:
    by_cell, force_n = axis.file.load.source == "cell", 1000 * closing.force_kn
    end_mm = seat_window(axis, closing, travel).end_mm
    limit_n = limits.bearable_n(axis, end_mm, closing.way)
    error_n = _SEAT_ERROR[by_cell] * force_n
    yield at_most(
        "seat_force",
        (force_n + error_n) / 1000,
        limit_n / 1000,
        "kN",
        "Nozag 1.7",
        msg(
            "Lower seat.force_kn to {0:g}, or choose a larger jack",
            limit_n / (1 + _SEAT_ERROR[by_cell]) // 10 / 100,
        ),
        message=msg("The seat's force with its error, against rating, torque and buckling"),
        estimate=not by_cell,
    )
    n_per_mm = seat.stiffest_n_per_mm(axis, closing)
    softer = msg(
        "Put a spring in the seat and state seat.stiffness_kn_per_mm, or creep more slowly"
    )
    # If the readings come too seldom to foresee the force, it is stopped as an obstacle is.
    reading_n = force_n if by_cell else force_n * overload.friction_factor(axis, 0.85)
    yield at_most(
        "seat_stiffness",
        obstacle.peak_n(axis, reading_n, by_cell, travel.creep_hz, n_per_mm=n_per_mm) / 1000,
        limits.breaking_n(axis, end_mm, closing.way) / 1000,
        "kN",
        "seat.stiffness_kn_per_mm",
        softer,
        message=msg("Highest force on a seat of {0:g} kN/mm, at a late stop", n_per_mm / 1000),
        estimate=True,
    )
    blur_s = _SEAT_BLUR_S * (3 if axis.on_mains else 1)  # it stops from full speed
    if axis.file.load.source == "power":  # a transducer's lag is known to a half
        blur_s += obstacle.reading_age_s(axis) / 2
    blur_n = n_per_mm * (blur_s * travel.creep_speed_mm_s + 2 * travel.count_mm)
    if not by_cell:
        blur_n += overload.scatter_n(axis, force_n, 0.3)
    yield at_most(
        "seat_accuracy",
        100 * blur_n / force_n,
        100 * _SEAT_ERROR[by_cell],
        "%",
        "jackguard",
        softer if by_cell else msg("{0}, or fit a load cell", softer),
        message=msg("Scatter of the seat's force, by the load cell")
        if by_cell
        else msg("Scatter of the seat's force, which is an estimate from the motor's torque"),
        severity="failed" if blur_n > force_n else "warning",
        estimate=not by_cell,
    )
    yield at_most(
        "seat_depth",
        (force_n + blur_n) / n_per_mm,
        closing.way * (end_mm - closing.position_mm),
        "mm",
        "jackguard",
        msg("Move the limit switch further behind the seat, or fit a load cell"),
        message=msg("Way into the seat if its force comes out high, against the room there"),
        severity="warning" if axis.file.measured else "failed",  # `commission` tries the seat
        estimate=not by_cell,
    )
    if not by_cell and axis.measured.running_percent is None:  # or `commission` has tried it
        part = abs(axis.load_at_n(closing.position_mm)) / (axis.load_n or 1)
        cold_n = overload.trip_n(axis, 0, False, part, closing.way)
        yield at_least(
            "seat_shows",
            closing.force_kn,
            cold_n / 1000,
            "kN",
            "jackguard",
            msg("Raise seat.force_kn, or fit a load cell"),
            message=msg(
                "The seat's force, against what the free travel can seem to take when cold"
            ),
            severity="failed" if force_n < _HIDDEN * cold_n else "warning",
            estimate=True,
        )
    yield at_most(
        "seat_torque",
        axis.train.motor_torque_nm(max(force_n, 1000 * (closing.unseat_kn or 0))),
        _SEAT_TORQUE * axis.motor.rated_torque_nm,
        "Nm",
        "jackguard",
        msg("Choose a larger motor, or less force"),
        message=msg("Motor torque to close on the seat and to leave it"),
    )
    if closing.unseat_kn:
        yield at_most(
            "unseat_force",
            closing.unseat_kn,
            limits.bearable_n(axis, closing.position_mm, -closing.way) / 1000,
            "kN",
            "Nozag 1.7",
            msg("Lower seat.unseat_kn, or choose a larger jack"),
            message=msg("Force to leave the seat, against rating, torque and buckling"),
        )
    working_n = abs(axis.load_at_n(closing.position_mm - closing.way * closing.window_mm))
    if not axis.opposed(closing.way > 0):
        working_n *= 0 if by_cell else overload.lowering_share(axis)
    yield at_least(
        "seat_above_load",
        closing.force_kn,
        _SEAT_CLEARANCE * working_n / 1000,
        "kN",
        "jackguard",
        msg(
            "The axis may take the working load for the seat. Give the load of the free travel in "
            "load.force_kn or load.curve, or raise seat.force_kn"
        ),
        message=msg("The seat's force, against the load of the travel before it"),
        severity="warning",
    )


def _landing(axis: Axis) -> Iterator[Finding]:
    lowering = force.band(axis, -axis.load_sign)
    blind = sum(not part.least for part in lowering) if lowering else forceblock.CELLS
    if blind and axis.opposes != "both" and (lowering or force.band(axis, axis.load_sign)):
        message = msg(
            "Over {0:.0f} % of the stroke, the band cannot show a load that lands on something",
            100 * blind / forceblock.CELLS,
        )
        remedy = msg('Fit a load cell (load.source = "cell")')
        yield notice("band_landing", "warning", "jackguard", message, remedy)


def _holding(axis: Axis, holding_kn: float) -> Finding:
    ends = ((axis.stroke_mm * (way > 0), way) for way in (1, -1) if axis.opposed(way > 0))
    limit_n = min(limits.bearable_n(axis, mm, way, moving=False) for mm, way in ends)
    return at_most(
        "holding_load",
        holding_kn,
        limit_n / 1000,
        "kN",
        "Nozag 1.7",
        msg("Choose a larger jack, or guide the screw's end"),
        message=msg("Load at rest, against the rating and buckling at full extension"),
    )


def findings(axis: Axis, travel: TravelPlan, block: Sequence[int] | None) -> Iterator[Finding]:
    if holding_kn := axis.file.load.holding_kn:
        yield _holding(axis, holding_kn)
    if axis.file.seat and not travel.problem:
        yield from _seat(axis, axis.file.seat, travel)
    if axis.file.load.source == "power":
        yield at_least(
            "power_range",
            axis.power_range_kw,
            1.9 * axis.motor.power_kw,
            "kW",
            "load.power_range_kw",
            msg("Choose a larger range, so that the transducer can show a jam"),
            message=msg("The power transducer's range, against the motor's"),
        )
    if block:
        yield (steady := _obstacle(axis, travel, block, False))
        if steady.status == "ok" and overload.drive_weighs(axis):
            yield _obstacle(axis, travel, block, True)
        yield from _far_trip(axis, block)
        yield from _landing(axis)
