"""The loads that trip, and the torque limit that backs them up in the drive."""

import math

from jackguard.host.axis import Axis
from jackguard.host.axis.force import values_within
from jackguard.host.drives import ModbusProfile, load_profile
from jackguard.host.language import msg
from jackguard.host.limits import (
    STARTING_FACTOR,
    extended_mm,
    lifting_force_n,
    permitted_load_n,
    pushing_limit_n,
    unbuckled_load_n,
)
from jackguard.host.plan import stopping
from jackguard.host.plan.units import q15, share
from jackguard.host.protections import TOO_LATE
from jackguard.shared import params

# A measured load trips at so much of the permitted one. The drive also sees friction.
_DRIVE_TRIPS = 1.25
_CELL_TRIPS = 1.1
_CELL_LEAST = 0.02  # of its range: less is noise
NEAR_THE_LOAD = 1.2  # times the working load, for a limit that goes by it
_CELL_END = 0.99  # of its range: an amplifier that saturates would never show more
_MORE_FRICTION = 1.3  # than the catalogue's, in every stage of a sound machine
_NEW_AND_COLD = 0.88 * 0.92  # what is left of a worm's efficiency (SEW; Tsubaki)
# A worm's friction grows by about its own size for each tenfold fall in speed (Shigley, 15-38).
_CATALOGUE_RPM = 1400
_MOST_DECADES = 3
_CREEP_SHARE = 0.1  # of the motor's rated speed
_MEASURED_MARGIN = 1.15  # on a measured torque, for cold grease
_BREAKAWAY = 1.6  # times the torque at creep speed
_STALLED = 0.9  # of its rated torque; a motor that gives more is not short of flux
_LOOSE = 0.35  # of the idle torque; less shows that the motor turns alone
_LEAST_LOOSE = 0.01  # of the rated torque
_CLEARANCE = 1.04  # between such a machine's reading and a trip
# Shares of the motor's rated torque.
_READING_ERROR = 0.03
_STEADY_ERROR = 0.01
_LEAST_BY_TORQUE = 0.10
_LEAST_BY_CURRENT = 0.15
_USUAL_DRIVE_LIMIT = 1.5
_JAM_MOST = 1.45  # just under that limit
_NO_LOAD_ERROR = 0.03  # of an estimated no-load current
_BOOST_ERROR = 0.05  # of it, from what is left of a V/f boost at speed
_BOOST_LEFT = 0.08  # of it, that the board may fail to put down to a strong boost
_BOOSTED_FLUX = 1.2  # of the rated one, under V/f at creep speed
_CURRENT_SURGE = 0.22  # of the no-load current, from boost and noise; it reads as much torque
_MORE_INERTIA = 1.3
_DRIVE_RAMP_S = 0.2  # to 50 Hz; the drive takes each step of the setpoint at this rate


def load_of_torque_n(axis: Axis, torque_nm: float) -> float:
    """The load that takes this torque from the motor."""
    idle_nm = axis.train.motor_torque_nm(0)
    return 1000 * (torque_nm - idle_nm) / (axis.train.motor_torque_nm(1000) - idle_nm)


def _ramp_nm(axis: Axis) -> float:
    motor = axis.motor
    rad_s = motor.synchronous_rpm * math.pi / 30 * 50 / motor.rated_hz
    return axis.train.inertia_kgm2 * rad_s / axis.file.motion.ramp_s


def _peak_ramp_nm(axis: Axis) -> float:
    """A reading can fall on each step of the setpoint."""
    return _MORE_INERTIA * _ramp_nm(axis) * axis.file.motion.ramp_s / _DRIVE_RAMP_S


def friction_factor(axis: Axis, friction: float = _MORE_FRICTION) -> float:
    """On the torque, with so many times the catalogue's friction."""
    stages = [axis.screw.efficiency, axis.jack.efficiency, axis.train.line.efficiency]
    stages += [axis.gear_unit.efficiency] if axis.gear_unit else []
    return math.prod(each + friction * (1 - each) for each in stages)


def _current_step_a(axis: Axis) -> float | None:
    """None unless the drive reports current and no torque."""
    profile = load_profile(axis.file.drive.profile, axis.folder)
    if isinstance(profile, ModbusProfile) and profile.current and not profile.torque:
        return float(profile.current.step_a)
    return None


def lowering_share(axis: Axis) -> float:
    """The most that a load takes in reverse, over what it takes to lift. More friction can double
    what a self-locking screw takes to lower."""
    if axis.opposes == "both":
        return 1.0
    train, rated_n = axis.train, 1000 * axis.jack.rated_kn
    idle_nm = train.motor_torque_nm(0)
    lowering_nm = abs(train.motor_torque_nm(rated_n, False) - idle_nm)
    return min(1.0, 2 * lowering_nm / (train.motor_torque_nm(rated_n) - idle_nm))


def _measured_nm(axis: Axis, percent: float) -> float:
    """Measured with some load, carried over to the axis file's."""
    measured, idle_nm = axis.measured, axis.train.motor_torque_nm(0)
    scale = axis.file.load.force_kn / measured.load_kn if measured.load_kn else 1
    return idle_nm + scale * (axis.motor.rated_torque_nm * percent / 100 - idle_nm)


def _decades(axis: Axis, speed: float) -> float:
    """Below the catalogue's input speed, at this share of the motor's rated speed."""
    input_rpm = axis.motor.rated_rpm / axis.train.ratio * speed
    return min(max(math.log10(_CATALOGUE_RPM / input_rpm), 0), _MOST_DECADES)


def slow_factor(axis: Axis, speed_mm_s: float) -> float:
    """On the catalogue's torque, for the worm's friction at this speed."""
    speed = speed_mm_s / axis.train.rated_speed_mm_s
    return 1 + (1 - axis.jack.efficiency) * _decades(axis, speed)


def _sound_factor(axis: Axis, creeping: bool) -> float:
    """The most torque that a sound machine takes for its load, over the catalogue's."""
    factor, train, lost = friction_factor(axis), axis.train, 1 - axis.jack.efficiency
    wanted = (axis.file.motion.speed_mm_s or train.rated_speed_mm_s) / train.rated_speed_mm_s
    decades = _decades(axis, _CREEP_SHARE if creeping else wanted)
    new = math.sqrt(factor) / _NEW_AND_COLD * (1 + lost * max(decades - 1, 0) * 2)
    if by_current(axis):  # the allowance for its error is clearance enough
        return max(max(_CLEARANCE, 1 + lost * decades) * factor, new)
    return max(_CLEARANCE * (1 + lost * decades) * factor, new) * (_CLEARANCE if creeping else 1)


def _least_trip_n(
    axis: Axis, reverse: bool = False, creeping: bool = False, part: float = 1
) -> float:
    """The lightest load that the drive can tell from this part of the working load on a sound,
    cold machine."""
    motor, idle_nm = axis.motor, axis.train.motor_torque_nm(0)
    rated_nm = motor.rated_torque_nm
    cold_nm = max(idle_nm, _READING_ERROR * rated_nm)  # cold grease doubles the idle torque
    percent = axis.measured.creep_percent if creeping else axis.measured.running_percent
    if reverse and axis.opposes != "both":
        percent = None  # it was measured against the load
    if percent is None:
        load_nm = axis.train.motor_torque_nm(lifting_force_n(axis, part * axis.load_n)) - idle_nm
        load_nm *= lowering_share(axis) if reverse else 1
        sound_nm = idle_nm + _sound_factor(axis, creeping) * load_nm + cold_nm
    else:
        loaded_nm = part * (_measured_nm(axis, percent) - idle_nm)
        sound_nm = _MEASURED_MARGIN * (idle_nm + loaded_nm) + cold_nm
    step_a = _current_step_a(axis)
    if step_a is None:
        return load_of_torque_n(axis, max(sound_nm, _LEAST_BY_TORQUE * rated_nm))
    unknown_a = _NO_LOAD_ERROR * motor.no_load_current_a * ("no_load_current_a" in motor.estimates)
    file = axis.file
    tight = 0 < (file.load.overload_kn or 0) < _DRIVE_TRIPS * file.load.force_kn
    if tight or file.load.curve or file.seat:  # a trip near the load has no reserve
        unknown_a = max(unknown_a, _BOOST_LEFT * motor.no_load_current_a)
    # What was measured may have been rounded down, by as much as a later reading is rounded up.
    error_a = max(step_a / 2, unknown_a) + (0 if percent is None else step_a / 2)
    flux = _BOOSTED_FLUX if creeping or reverse else 1  # the reverse trip holds at any speed
    read_nm = max(_by_current_nm(axis, sound_nm / each, error_a, each) for each in (1, flux))
    return load_of_torque_n(axis, max(read_nm, _LEAST_BY_CURRENT * rated_nm))


def _breakaway_nm(axis: Axis) -> float:
    """A motor that stands with less than this may be too weak, and not blocked."""
    measured, rated_nm = axis.measured, axis.motor.rated_torque_nm
    creep_nm = friction_factor(axis) * axis.train.motor_torque_nm(axis.load_n)
    if measured.creep_percent is not None:
        creep_nm = _measured_nm(axis, measured.creep_percent)
    start_nm = _MEASURED_MARGIN * _measured_nm(axis, measured.breakaway_percent or 0)
    return min(max(_BREAKAWAY * creep_nm, start_nm) + rated_nm / 10, _STALLED * rated_nm)


def _loose_nm(axis: Axis) -> float:
    """0 unless a sound jack always takes a torque that the drive can tell from none."""
    profile = load_profile(axis.file.drive.profile, axis.folder)
    pulls = not axis.train.self_locking and (axis.opposes != "up" or axis.file.seat)
    if axis.count > 1 or pulls or not profile.reports_torque:
        return 0.0
    idle_nm = axis.train.motor_torque_nm(0)
    if axis.measured.idle_percent is not None:
        idle_nm = min(idle_nm, axis.motor.rated_torque_nm * axis.measured.idle_percent / 100)
    shows = _LOOSE * idle_nm >= _LEAST_LOOSE * axis.motor.rated_torque_nm
    return _LOOSE * idle_nm * shows


def _by_current_nm(axis: Axis, torque_nm: float, error_a: float, flux: float = 1) -> float:
    """What this torque is taken for, if its current reads too high."""
    motor, idle_a = axis.motor, flux * axis.motor.no_load_current_a
    active_a = math.sqrt(motor.rated_current_a**2 - motor.no_load_current_a**2)
    read_a = math.hypot(idle_a, active_a * torque_nm / motor.rated_torque_nm) + error_a
    return motor.rated_torque_nm * math.sqrt(max(read_a**2 - idle_a**2, 0)) / active_a


def reading_error_percent(axis: Axis, percent: float) -> float:
    """So much of a torque that is read by current may be a step of that current, or boost."""
    motor = axis.motor
    error_a = (_current_step_a(axis) or 0) + _BOOST_ERROR * motor.no_load_current_a
    true_nm = motor.rated_torque_nm * percent / 100
    return percent - 100 * _by_current_nm(axis, true_nm, -error_a) / motor.rated_torque_nm


def _highest_reading_n(axis: Axis) -> float:
    """Of the axis file's load, on a machine that is just as the file says."""
    read_nm = axis.train.motor_torque_nm(axis.load_n) + _STEADY_ERROR * axis.motor.rated_torque_nm
    if step_a := _current_step_a(axis):
        # The board itself counts in hundredths of an ampere.
        read_nm = _by_current_nm(axis, read_nm, step_a / 2 + 0.005)
    return load_of_torque_n(axis, read_nm)


def _drive_trip_n(axis: Axis, permitted_n: float, reverse: bool = False) -> float:
    return max(_DRIVE_TRIPS * permitted_n, _least_trip_n(axis, reverse))


def trip_n(axis: Axis, permitted_n: float, by_cell: bool, part: float = 1, way: int = 0) -> float:
    """The reading that trips where so much is permitted, and `part` of the working load acts."""
    if by_cell:
        least_n = _CELL_LEAST * 1000 * axis.cell_range_kn
        return min(max(_CELL_TRIPS * permitted_n, least_n), _CELL_END * 1000 * axis.cell_range_kn)
    reverse = way == -axis.load_sign
    return max(_DRIVE_TRIPS * permitted_n, _least_trip_n(axis, reverse, part=part))


def near_trip_kn(working_kn: float) -> float:
    """A `load.overload_kn` that leaves the working load some room."""
    return float(f"{NEAR_THE_LOAD * working_kn:.3g}")


def by_current(axis: Axis) -> bool:
    return _current_step_a(axis) is not None


def drive_weighs(axis: Axis) -> bool:
    """The motor's torque, current or power guards each direction that no load cell does."""
    profile = load_profile(axis.file.drive.profile, axis.folder)
    reports = profile.reports_torque or profile.reports_current or axis.file.load.source == "power"
    return reports and load_source(axis) != params.LOAD_NAMEPLATE


def scatter_n(axis: Axis, load_n: float, idle_share: float) -> float:
    """What this share of the idle torque and the drive's own steps add to a reading."""
    motor, train = axis.motor, axis.train
    true_nm = train.motor_torque_nm(max(load_n, 0))
    read_nm = true_nm + idle_share * train.motor_torque_nm(0)
    read_nm += _STEADY_ERROR * motor.rated_torque_nm
    if step_a := _current_step_a(axis):
        read_nm = _by_current_nm(axis, read_nm, step_a + _BOOST_ERROR * motor.no_load_current_a)
    return load_of_torque_n(axis, read_nm) - load_of_torque_n(axis, true_nm)


def creep_allowance(axis: Axis) -> float:
    """A sound machine may read so many times more at creep speed than at top speed."""
    return min(max(_least_trip_n(axis, creeping=True) / _least_trip_n(axis), 1), 2)


def creep_factor(axis: Axis) -> float | None:
    """What the working load read at creep speed, over its size. None if that says little."""
    percent = axis.measured.creep_percent
    if percent is None or axis.load_n < 4 * scatter_n(axis, axis.load_n, 0.3):
        return None
    return min(max(load_of_torque_n(axis, _measured_nm(axis, percent)) / axis.load_n, 0.8), 2)


def _starting_nm(axis: Axis) -> float:
    hardest_n = lifting_force_n(axis, axis.hardest_n)
    return STARTING_FACTOR * axis.train.motor_torque_nm(hardest_n) + _ramp_nm(axis)


def starting_percent(axis: Axis) -> float:
    """No torque limit may be lower."""
    return 100 * _starting_nm(axis) / axis.motor.rated_torque_nm


def load_source(axis: Axis) -> int:
    chosen = axis.file.load.source
    if chosen == "cell":
        return params.LOAD_CELL
    if chosen == "power":
        return params.LOAD_DRIVE
    profile = load_profile(axis.file.drive.profile, axis.folder)
    if chosen == "nameplate" or not (profile.reports_torque or profile.reports_current):
        return params.LOAD_NAMEPLATE
    # A trip that comes too late for the machine's own limit may still save the jack.
    shows = _least_trip_n(axis) <= max(TOO_LATE * unbuckled_load_n(axis), 1000 * axis.jack.rated_kn)
    return params.LOAD_DRIVE if chosen or shows or axis.file.seat else params.LOAD_NAMEPLATE


def drive_torque_limit_percent(axis: Axis) -> int:
    """Of the motor's rated torque: enough to start the load, and for the board to trip first.
    Where the board weighs nothing, this limit is all that guards against buckling."""
    train = axis.train
    weighs = load_source(axis) != params.LOAD_NAMEPLATE
    permitted_n = unbuckled_load_n(axis) if weighs else permitted_load_n(axis, extended_mm(axis))
    trip_nm = train.motor_torque_nm(_drive_trip_n(axis, permitted_n))
    rated_nm = axis.motor.rated_torque_nm
    # The board takes 1.25 times the lifting torque, plus a tenth of the rated, for a stall.
    stalled_nm = 1.25 * train.motor_torque_nm(axis.load_n) + 0.16 * rated_nm
    limit = max(_starting_nm(axis), 1.1 * trip_nm, stalled_nm) / rated_nm
    return math.ceil(100 * min(limit, _USUAL_DRIVE_LIMIT))


def drive_limit_text(axis: Axis) -> str:
    """The setting in words, with the current for a drive that has no torque limit."""
    motor, percent = axis.motor, drive_torque_limit_percent(axis)
    idle_a = motor.no_load_current_a
    active_a = math.sqrt(motor.rated_current_a**2 - idle_a**2)
    current_a = math.hypot(idle_a, active_a * percent / 100)
    return msg("{0} % of the motor's torque, or a current limit of {1:.2f} A", percent, current_a)


def _jam_nm(axis: Axis) -> float:
    """More than the heaviest load that may be lifted, or all that one jack may take."""
    train, ramp_nm = axis.train, _ramp_nm(axis)
    lifting_nm = train.motor_torque_nm(axis.load_n)
    heaviest_nm = train.motor_torque_nm(
        max(1.5 * unbuckled_load_n(axis), _least_trip_n(axis), 1.5 * axis.hardest_n)
    )
    one_jack_nm = axis.jack.max_torque_nm / train.ratio / train.efficiency
    jam_nm = min(heaviest_nm, lifting_nm * (axis.count - 1) / axis.count + one_jack_nm) + ramp_nm
    # It is never so little that a sound start-up reaches it.
    rated_nm = axis.motor.rated_torque_nm
    starting_nm = 1.5 * lifting_nm + 2 * ramp_nm + rated_nm / 10
    if step_a := _current_step_a(axis):
        surge_a = _CURRENT_SURGE * axis.motor.no_load_current_a + step_a / 2
        starting_nm = _by_current_nm(axis, starting_nm, surge_a)
    stepping_nm = friction_factor(axis) * lifting_nm + _peak_ramp_nm(axis)
    return max(min(max(jam_nm, stepping_nm), _JAM_MOST * rated_nm), starting_nm)


def _part_near(axis: Axis, point: int) -> float:
    """The most of the working load between this point's neighbours."""
    curve, step_mm = axis.file.load.curve, axis.stroke_mm / (params.CURVE_POINTS - 1)
    if not curve:
        return 1
    near_kn = values_within(curve, (point - 1) * step_mm, (point + 1) * step_mm)
    return max(map(abs, near_kn)) / axis.file.load.force_kn


def _trip_curve(axis: Axis, source: int) -> dict[int, int]:
    values = {}
    for n in range(params.CURVE_POINTS):
        permitted_n = permitted_load_n(axis, axis.stroke_mm * n / (params.CURVE_POINTS - 1))
        by_cell = source == params.LOAD_CELL and axis.cell_sign == axis.load_sign
        trips_n = trip_n(axis, permitted_n, by_cell, _part_near(axis, n))
        values[params.PERMITTED_SHARE + n] = max(1, share(axis, trips_n))
    return values


def load_params(axis: Axis) -> dict[int, int]:
    train, motor, rated_n = axis.train, axis.motor, 1000 * axis.jack.rated_kn
    source, both = load_source(axis), axis.opposes == "both"

    def permille(torque_nm: float) -> int:
        return min(round(1000 * torque_nm / motor.rated_torque_nm), 4000)

    idle_nm = train.motor_torque_nm(0)
    rated_load_nm = train.motor_torque_nm(rated_n) - idle_nm
    hanging_n = pushing_limit_n(axis, axis.stroke_mm - extended_mm(axis), -axis.load_sign)
    by_cell = source == params.LOAD_CELL and axis.cell_sign != axis.load_sign
    reverse_n = trip_n(axis, min(unbuckled_load_n(axis), hanging_n), by_cell, way=-axis.load_sign)
    extended_n = permitted_load_n(axis, extended_mm(axis))
    slip_hz = stopping.slip_hz(axis, motor.rated_torque_nm) if _current_step_a(axis) else 0
    return _trip_curve(axis, source) | {
        params.RATED_N: round(rated_n),
        params.LOAD_SHARE: share(axis, axis.mean_load_n()),
        params.LOAD_SOURCE: source,
        params.IDLE_PERMILLE: permille(idle_nm),
        params.LIFTING_PERMILLE: permille(train.motor_torque_nm(axis.load_n)),
        params.JAM_PERMILLE: permille(_jam_nm(axis)),
        params.TORQUE_SHARE_Q15: min(q15(32.768 * motor.rated_torque_nm / rated_load_nm), 1 << 27),
        params.RATED_CURRENT_CA: round(100 * motor.rated_current_a),
        params.IDLE_CURRENT_PERMILLE: round(1000 * motor.no_load_current_a / motor.rated_current_a),
        params.LOAD_SIGN: axis.load_sign,
        params.BOTH_WAYS: int(both),
        params.REVERSE_SHARE: max(1, share(axis, reverse_n)),
        params.LOWERING_Q15: 0 if both else q15(lowering_share(axis)),
        params.RAMP_PERMILLE: permille(_peak_ramp_nm(axis)),
        params.RATED_SLIP_CHZ: round(100 * slip_hz),
        params.RATED_CHZ: round(100 * motor.rated_hz),
        params.LIMIT_SHARE: share(axis, unbuckled_load_n(axis)),
        params.BUCKLING_SHARE: share(axis, extended_n) if axis.compressed else 0,
        params.READING_SHARE: 0 if axis.file.load.curve else share(axis, _highest_reading_n(axis)),
        params.JACKS: axis.count,
        params.BREAKAWAY_PERMILLE: permille(_breakaway_nm(axis)),
        params.CREEP_SHARE: share(axis, _least_trip_n(axis, creeping=True)),
        params.LOOSE_PERMILLE: permille(_loose_nm(axis)),
    }
