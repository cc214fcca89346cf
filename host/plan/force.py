"""The parameters and tables of a load curve, a taught band, a seat and a power transducer."""

import math
from dataclasses import dataclass

from jackguard.host.axis import Axis
from jackguard.host.axis.force import Points, SeatSection, values_within
from jackguard.host.plan import obstacle, overload, seat, stopping
from jackguard.host.plan.obstacle import power_start_s
from jackguard.host.plan.travel import TravelPlan, seat_window
from jackguard.host.plan.units import q15, share, um
from jackguard.shared import forceblock, params, sensors

_LIGHTEST = 0.15  # of the curve's peak: no trip follows the load further down
_BEFORE_THE_SEAT = 0.8  # of its force is an obstacle, if no sound move takes as much
_PRESSING = 1.35  # of its force trips in the window
_STIFFER = 2  # times than the axis file says, a seat may be
_AT_CREEP = 1.1  # times the catalogue's torque, until it has been measured
_CELL_LAG_MS = 30  # of its amplifier
_SLIP_LAG_S = 0.08  # a current is judged by the slip, which is a mean over time
_CELL_NOISE = 0.01  # of its range
# What a torque may differ by from the day on which it was taught (SEW; Tsubaki).
_COLD = 1.08
_RUN_IN = 0.88
_COLD_IDLE = 0.6  # of the idle torque
_SLOW = 0.35  # more at a standstill than at top speed (Shigley, equation 15-38)
_MOTOR_LOSSES = 0.09  # of its rated power, with no load
_LOAD_LOSSES = 1.05  # on the rest

_NONE = forceblock.MOST_SHARE


@dataclass(frozen=True)
class Band:
    """One part of the stroke, in one direction. In N per jack, as the sensor reads at top speed."""

    least: float
    most: float


def _cells(axis: Axis) -> list[tuple[float, float]]:
    """Each with what the position may be off by, and the travel while a reading is on its way."""
    width_mm = axis.stroke_mm / forceblock.CELLS
    blur_mm = 1 + 0.15 * axis.train.rated_speed_mm_s
    blur_mm += 0.05 * axis.stroke_mm * (axis.file.encoder.kind == "none")
    return [(n * width_mm - blur_mm, (n + 1) * width_mm + blur_mm) for n in range(forceblock.CELLS)]


def taught(axis: Axis, way: int) -> Points:
    return (axis.measured.taught_up if way > 0 else axis.measured.taught_down) or ()


def taught_by_cell(axis: Axis, way: int) -> bool:
    """A cell also shows a weight on its way down."""
    shows = way == axis.cell_sign or (axis.opposes != "both" and axis.cell_sign == axis.load_sign)
    return axis.file.load.source == "cell" and shows


def _whole(axis: Axis, points: Points) -> Points:
    """The ramps at both ends are not taught. There the load curve, or the trend, goes on."""

    def end(mm: float, near: tuple[float, float], far: tuple[float, float]) -> tuple[float, float]:
        if axis.file.load.curve:
            lightest_n = _LIGHTEST * axis.load_n or 1
            here_n, there_n = (max(abs(axis.load_at_n(at)), lightest_n) for at in (mm, near[0]))
            return mm, near[1] * here_n / there_n
        return mm, near[1] + (near[1] - far[1]) / (near[0] - far[0]) * (mm - near[0])

    third = max(len(points) // 3, 1)
    first = end(-0.01, points[0], points[third])
    return [first, *points, end(axis.stroke_mm + 0.01, points[-1], points[-1 - third])]


def band(axis: Axis, way: int) -> list[Band]:
    """For each part of the stroke; empty if there is none in this direction."""
    percent, points = axis.file.load.band_percent, taught(axis, way)
    if not (percent and points):
        return []
    points = _whole(axis, points)
    more, less, margin_n = 1.0, 1.0, _CELL_NOISE * 1000 * axis.cell_range_kn
    if not taught_by_cell(axis, way):
        more, less = _COLD, _RUN_IN / _COLD
        if axis.aided(way > 0) and not axis.train.self_locking:
            more = 1 / less  # the load drives the motor, and less friction gives more torque
    lowers = axis.opposes != "both" and way != axis.load_sign
    found = []
    for low_mm, high_mm in _cells(axis):
        values_n = [1000 * kn for kn in values_within(points, low_mm, high_mm)]
        if not taught_by_cell(axis, way):
            margin_n = overload.scatter_n(axis, max(values_n), _COLD_IDLE)
        least_n = min(values_n) * (1 - percent / 100) * less - margin_n
        most_n = max(*values_n, 0) * (1 + percent / 100) * more + margin_n
        found.append(Band(max(least_n, 0) * lowers, most_n))
    return found


def _band_table(axis: Axis, way: int) -> list[int]:
    """The board compares it with the sensor that guards this direction."""
    by_cell = axis.file.load.source == "cell" and way == axis.cell_sign
    found = band(axis, way) if by_cell == taught_by_cell(axis, way) else []
    return [share(axis, each.most) for each in found] or [_NONE] * forceblock.CELLS


def trips_n(axis: Axis, way: int) -> list[float]:
    """For each part of the stroke, where that is less than the jack may carry."""
    found, load = [], axis.file.load
    by_cell = load.source == "cell" and way == axis.cell_sign
    reserve = (load.overload_kn or 0) / (load.force_kn or math.inf) or overload.NEAR_THE_LOAD
    closing = axis.file.seat if axis.file.seat and axis.file.seat.way == way else None
    for low_mm, high_mm in _cells(axis):
        trip_n, part = math.inf, 1.0
        if load.curve:
            heaviest_kn = max(map(abs, values_within(load.curve, low_mm, high_mm)))
            part = max(1000 * heaviest_kn / axis.load_n, _LIGHTEST)
            trip_n = overload.trip_n(axis, reserve * part * axis.load_n, by_cell, part, way)
        if closing:
            sound_n = overload.trip_n(
                axis, part * axis.load_n * axis.opposed(way > 0), by_cell, part, way
            )
            trip_n = min(trip_n, max(_BEFORE_THE_SEAT * 1000 * closing.force_kn, 1.1 * sound_n))
        found.append(trip_n)
    return found


def seat_reading_n(axis: Axis, closing: SeatSection) -> float:
    """What the sensor shows at creep speed when the force stands."""
    force_n, measured = 1000 * closing.force_kn, axis.measured
    if axis.file.load.source == "cell":
        return force_n
    if measured.seat_factor:
        return force_n * measured.seat_factor
    return force_n * (overload.creep_factor(axis) or (1 if axis.on_mains else _AT_CREEP))


def _seat_lead_ms(axis: Axis, closing: SeatSection, plan: TravelPlan) -> int:
    """The age of a reading, half a tick, and the run-down against the seat."""
    train = axis.train
    by_cell = axis.file.load.source == "cell"
    age_s = _CELL_LAG_MS / 1000 if by_cell else obstacle.reading_age_s(axis)
    age_s += _SLIP_LAG_S * (not by_cell and overload.by_current(axis))
    momentum = train.inertia_kgm2 * axis.motor.synchronous_rpm * math.pi / 30
    momentum *= plan.creep_hz / axis.motor.rated_hz
    stopping_nm = train.motor_torque_nm(1000 * closing.force_kn)
    driven_s = stopping.drop_out_s(axis) if axis.on_mains else 0.0
    open_s = max(axis.brake_close_ms / 1000 - driven_s, 0)
    if not (axis.on_mains or train.self_locking):
        driven_s, open_s = open_s, 0
    # The seat slows it alone until the brake bites. As a time at full speed:
    open_s = min(open_s, momentum / stopping_nm)
    left = momentum - stopping_nm * open_s
    braked_nm = stopping_nm + axis.motor.brake_torque_nm * axis.motor.has_brake
    run_down_s = (open_s * (momentum + left) + left * left / braked_nm) / (2 * momentum)
    return round(1000 * (age_s + 0.005 + driven_s + run_down_s))


def _seat_words(axis: Axis, closing: SeatSection, plan: TravelPlan) -> dict[int, int]:
    reading_n = seat_reading_n(axis, closing)
    rise_mm = 1000 * closing.force_kn / seat.stiffest_n_per_mm(axis, closing)
    unseating_n = seat.unseating_n(axis, closing)
    return {
        forceblock.SEAT_END_UM: um(seat_window(axis, closing, plan).end_mm),
        forceblock.SEAT_READING: share(axis, reading_n),
        forceblock.SEAT_LEAD_MS: _seat_lead_ms(axis, closing, plan),
        forceblock.SEAT_LOCKS: int(axis.train.self_locking),
        forceblock.PRESS_SHARE: share(axis, _PRESSING * reading_n),
        forceblock.UNSEAT_SHARE: share(
            axis,
            unseating_n * max(1.25, 1.1 * reading_n / (1000 * closing.force_kn)),
        ),
        forceblock.SEAT_RISE_UM: um(min(rise_mm / _STIFFER, axis.stroke_mm)),
        forceblock.UNSEAT_UM: um(closing.unseat_mm),
    }


def _power_words(axis: Axis) -> dict[int, int]:
    motor = axis.motor
    rated_kw = motor.rated_torque_nm * motor.synchronous_rpm * math.pi / 30_000 * _LOAD_LOSSES
    steps = sensors.RAW_20_MA - sensors.RAW_4_MA
    return {
        forceblock.POWER_Q15: q15(1000 * axis.power_range_kw / rated_kw / steps),
        forceblock.POWER_IDLE_PERMILLE: round(1000 * _MOTOR_LOSSES * motor.power_kw / rated_kw),
        forceblock.POWER_START_MS: round(1000 * power_start_s(axis)),
    }


def parts(axis: Axis) -> int:
    file = axis.file
    return (
        params.FORCE_CURVE * bool(file.load.curve)
        | params.FORCE_BAND * bool(band(axis, 1) or band(axis, -1))
        | params.FORCE_SEAT * bool(file.seat)
        | params.FORCE_POWER * (file.load.source == "power")
    )


def force_params(axis: Axis, plan: TravelPlan) -> dict[int, int]:
    closing, train = axis.file.seat, axis.train
    rated_nm = train.motor_torque_nm(1000 * axis.jack.rated_kn) - train.motor_torque_nm(0)
    slip_mm_s = stopping.slip_hz(axis, rated_nm) * stopping.mm_s_per_hz(axis)
    shows = axis.file.encoder.kind == "incremental" and overload.drive_weighs(axis)
    return {
        params.RATED_SLIP_UM_S: min(um(slip_mm_s), 1_000_000) * shows,
        params.FORCE_PARTS: parts(axis),
        params.SEAT_WAY: closing.way if closing else 0,
        params.SEAT_UM: um(closing.position_mm) if closing else 0,
        params.SEAT_SHARE: share(axis, 1000 * closing.force_kn) if closing else 0,
        params.HOME_UM: um(plan.upper_switch_mm) if axis.home_sign > 0 else 0,
        params.BAND_PERCENT: math.ceil(axis.file.load.band_percent or 0),
    }


def force_block(axis: Axis, plan: TravelPlan) -> list[int]:
    """Empty if the axis needs none."""
    if not parts(axis):
        return []
    # At another speed, only the torque of a self-locking screw is sure to be no lower.
    any_speed = axis.train.self_locking and not overload.by_current(axis)
    least_hz = min(15, 0.95 * plan.top_hz) if any_speed else 0.95 * plan.top_hz
    words = {
        forceblock.CREEP_Q15: q15(overload.creep_allowance(axis)),
        forceblock.BAND_CREEP_Q15: q15(_SLOW),
        forceblock.LEAST_FROM_UM_S: um(least_hz * stopping.mm_s_per_hz(axis)),
    }
    if axis.file.seat:
        words |= _seat_words(axis, axis.file.seat, plan)
    if axis.file.load.source == "power":
        words |= _power_words(axis)
    block = [words.get(number, 0) for number in range(forceblock.FIRST, forceblock.LOAD)]
    block += [share(axis, load_n) for load_n in axis.cell_loads_n]
    for way in (-1, 1):
        block += [_NONE if math.isinf(n) else share(axis, n) for n in trips_n(axis, way)]
    block += _band_table(axis, -1) + _band_table(axis, 1)
    lowering = [share(axis, each.least) for each in band(axis, -axis.load_sign)]
    return block + (lowering or [0] * forceblock.CELLS)
