"""The parameters of travel and speed."""

import math
from fractions import Fraction

from jackguard.host.axis import Axis
from jackguard.host.modules.schedule import drive_lag_ms
from jackguard.host.plan import allowances, obstacle, sensing, stopping
from jackguard.host.plan.travel import LEAST_TOLERANCE_MM, TravelPlan, loaded_slip_hz
from jackguard.host.plan.units import um
from jackguard.shared import params

_SELF_COOLING_HZ = 25.0  # Nozag 5.1
TORQUE_FROM_HZ = 15.0  # below it, a drive without an encoder of its own guesses poorly
_DRIVE_TORQUE_LIMIT = 1.5  # of the motor's rating
_BOOSTED = 1.1  # times the torque at its current limit, under V/f with a boost
_SATURATED = 1.14  # and with the strongest boost
_MAINS_LAG_MS = 20
_ROTATION_PULSES = 3  # may go missing


def _encoder_scale(count_mm: float) -> tuple[int, int]:
    """µm and counts of the closest fraction that the board takes."""
    most = params.PARAMETERS[params.SCALE_UM].high
    count_um = Fraction(1000 * count_mm)
    if count_um < 1:
        ratio = count_um.limit_denominator(most)
        return ratio.numerator, ratio.denominator
    ratio = (1 / count_um).limit_denominator(most)
    return ratio.denominator, ratio.numerator


def _overrun_mm(axis: Axis, plan: TravelPlan) -> float:
    """After a trip, or while the motor drives on until a slow brake has closed."""
    held_s = 1.5 * axis.brake_close_ms / 1000 * (axis.motor.has_brake and not axis.on_mains)
    held_mm = held_s * allowances.least_hz(axis, plan) * stopping.mm_s_per_hz(axis)
    return max(plan.overrun_up_mm, plan.overrun_down_mm, held_mm) + 0.3 + 4 * plan.count_mm


def travel(axis: Axis, plan: TravelPlan) -> dict[int, int]:
    file = axis.file
    scale_um, scale_counts = _encoder_scale(plan.count_mm or 0.001)
    pulses = file.encoder.rotation_pulses_per_rev
    pulse_mm = axis.train.travel_per_input_rev_mm / pulses if pulses else 0
    unseen_mm = _ROTATION_PULSES * pulse_mm
    if pulses and file.encoder.kind == "analogue":  # a standstill is to show on the wire first
        unseen_mm += 6 * plan.count_mm + sensing.start_mm(axis, plan.top_hz)
    elif pulses and file.encoder.kind == "none":
        unseen_mm += sensing.start_mm(axis, plan.top_hz)
    coarse = axis.on_mains or file.encoder.kind != "incremental"
    # With no sensor, the board can hold only its own estimate against the target.
    tolerance_mm = plan.tolerance_mm if plan.count_mm else LEAST_TOLERANCE_MM
    drift_mm = max(0.3, 5 * plan.count_mm, 0 if coarse else 3 * tolerance_mm)
    return {
        params.STROKE_UM: um(axis.stroke_mm),
        params.SAFETY_UM: um(plan.safety_distance_mm),
        params.LOWER_SWITCH_UM: um(plan.lower_switch_mm),
        params.UPPER_SWITCH_UM: um(plan.upper_switch_mm),
        params.SOFT_LOW_UM: um(plan.soft_low_mm),
        params.SOFT_HIGH_UM: um(plan.soft_high_mm),
        params.SWITCH_TOLERANCE_UM: um(plan.switch_tolerance_mm),
        params.OVERRUN_UM: min(um(_overrun_mm(axis, plan)), um(plan.overrun_room_mm) - 1),
        params.OUTPUTS_EXPIRE: int(file.limits.outputs_expire),
        params.TOLERANCE_UM: um(tolerance_mm),
        params.DRIFT_UM: um(max(drift_mm, 2 * allowances.noise_mm(axis))),
        params.SCALE_UM: scale_um,
        params.SCALE_COUNTS: scale_counts,
        params.ENCODER_SIGN: -1 if file.encoder.invert else 1,
        params.DRIVE_SIGN: -1 if file.drive.invert else 1,
        params.ROTATION_UM: um(unseen_mm),
    }


def _brake_test_hz(axis: Axis) -> float:
    """The frequency at which the stalled motor gives most of the brake's torque."""
    motor = axis.motor
    if axis.on_mains or axis.file.encoder.kind != "incremental":
        return 0.0  # it needs a limited torque, and a sensor that sees the hub's play
    reserve = motor.brake_torque_nm / obstacle.most_torque_nm(axis)
    if reserve < _BOOSTED:
        return 0.0  # a drive that will not run as slowly as it is told pulls with all it has
    # The test moves up, and a load that pushes that way adds its own torque.
    load_nm = axis.train.holding_torque_nm(axis.load_n) if axis.aided(True) else 0.0
    tried = 0.8 if reserve > _SATURATED else 0.65  # a saturated motor has 1.44 times the torque
    spare_nm = max(0.0, tried * motor.brake_torque_nm - load_nm)
    torque_nm = min(spare_nm, _DRIVE_TORQUE_LIMIT * motor.rated_torque_nm)
    return stopping.slip_hz(axis, torque_nm) if axis.file.motor.brake_test else 0.0


def speeds(axis: Axis, plan: TravelPlan) -> dict[int, int]:
    file, braked = axis.file, axis.motor.has_brake
    um_s_per_hz = 1000 * stopping.mm_s_per_hz(axis)
    creep_um_s = round(plan.creep_hz * um_s_per_hz)

    def longest_stop_ms(hz: float) -> int:
        """Friction may stop it sooner, but the next move must find the brake closed."""
        stop_s = max(stopping.worst_stop(axis, hz, up).time_s for up in (False, True))
        return math.ceil(max(1000 * stop_s, 1.3 * axis.brake_close_ms * braked))

    # After a stop, a motor that a welded contactor keeps running must have time to show.
    watching_s = 0.0
    if axis.on_mains and plan.count_mm:
        watching_s = 1.5 * _overrun_mm(axis, plan) / plan.speed_mm_s
    slow_um_s = 0 if file.motor.forced_fan else round(_SELF_COOLING_HZ * um_s_per_hz)
    return {
        params.TOP_UM_S: round(plan.top_hz * um_s_per_hz),
        params.HOMING_UM_S: round(plan.homing_hz * um_s_per_hz),
        params.CREEP_UM_S: creep_um_s,
        params.SLIP_UM_S: min(round(loaded_slip_hz(axis) * um_s_per_hz), 3 * creep_um_s // 4),
        params.RAMP_UM_S2: round(50 * um_s_per_hz / file.motion.ramp_s),
        params.CHZ_Q15: round(32768 * 100 / um_s_per_hz),
        params.LAG_MS: _MAINS_LAG_MS if axis.on_mains else min(drive_lag_ms(axis), 1000),
        params.BRAKE_OPEN_MS: axis.brake_open_ms if braked else 0,
        params.BRAKE_CLOSE_MS: axis.brake_close_ms if braked else 0,
        params.BRAKE_TEST_UM_S: min(round(_brake_test_hz(axis) * um_s_per_hz), creep_um_s),
        params.SETTLE_MS: longest_stop_ms(plan.creep_hz) + math.ceil(1000 * watching_s),
        params.TRIP_MS: longest_stop_ms(plan.top_hz),
        params.COAST_UP_UM: um(sensing.coast_mm(axis, plan.creep_hz, True)),
        params.COAST_DOWN_UM: um(sensing.coast_mm(axis, plan.creep_hz, False)),
        params.HEARTBEAT_MS: file.modbus.heartbeat_ms,
        params.LOW_SPEED_UM_S: slow_um_s,
        params.LOW_SPEED_MS: 1000 * file.motor.low_speed_s,
        params.TORQUE_FROM_UM_S: round(TORQUE_FROM_HZ * um_s_per_hz),
    }
