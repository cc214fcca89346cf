"""What the protections allow for one machine: its measurements with a margin, or else plenty."""

import math

from jackguard.host.axis import Axis
from jackguard.host.drives import load_profile
from jackguard.host.drives.profile import TerminalProfile
from jackguard.host.plan import sensing, stopping
from jackguard.host.plan.travel import TravelPlan
from jackguard.host.plan.units import um
from jackguard.shared import params

# Until they are measured.
_DELAY_MS = 600  # of a drive's start
_BRAKE_MS = 450  # more than the axis file says, until the shaft is free
_MIN_HZ = 10.0
_HYSTERESIS_MM = 5.0
_ROCKING_DEGREES = 5.0  # of the motor's shaft, from one side to the other

_MARGIN = 1.5
_SPARE_MS = 150
_PLANNED_MS = 200  # of a start's delay, which every move's time allows for
_ON_MAINS_MS = 200  # the motor pulls through a late brake, and a dead sensor hides full speed


def _late_ms(axis: Axis) -> int:
    """The drive's first output comes no later after its run command."""
    delay_ms = axis.measured.start_delay_ms
    return _DELAY_MS if delay_ms is None else round(_MARGIN * delay_ms)


def _by_terminals(axis: Axis) -> bool:
    profile = load_profile(axis.file.drive.profile, axis.folder)
    return isinstance(profile, TerminalProfile) and not axis.on_mains


def start_ms(axis: Axis, stated_ms: int) -> int:
    """After so long, a Modbus drive is told again, and with terminals the brake opens.

    Only a load that could run down makes the brake wait for a delay that may not be there.
    """
    if axis.on_mains:
        return stated_ms
    if not _by_terminals(axis):
        return stated_ms + _late_ms(axis) + _SPARE_MS
    if axis.train.self_locking:
        return stated_ms + (axis.measured.start_delay_ms or 0)
    return stated_ms + _late_ms(axis)


def _breakaway_ms(axis: Axis) -> int:
    if axis.on_mains:
        return _ON_MAINS_MS
    late_ms = _SPARE_MS
    if axis.motor.has_brake:
        measured = axis.measured.brake_open_ms is not None
        late_ms = late_ms + axis.brake_open_ms if measured else _BRAKE_MS
    if _by_terminals(axis):
        late_ms = max(late_ms, _SPARE_MS + _late_ms(axis) - start_ms(axis, 0))
    return late_ms


def _weld_test_ms(axis: Axis, plan: TravelPlan) -> int:
    """Until a motor that a welded contactor feeds has shown on the sensor; 0 for no such test."""
    drive = axis.file.drive
    hidden = axis.motor.has_brake and drive.line_contactor and not drive.auxiliary_contacts
    if not (hidden and plan.count_mm and axis.train.self_locking):
        return 0
    analogue = axis.file.encoder.kind == "analogue"
    seen_s = sensing.run_up_s(axis) / 2 + (4 + 2 * analogue) * plan.count_mm / plan.speed_mm_s
    return min(
        round(1.3 * axis.brake_open_ms + 1000 * seen_s) + _SPARE_MS * (1 + analogue) // 2, 3000
    )


def hysteresis_mm(axis: Axis, plan: TravelPlan) -> float:
    """Unmeasured, as much as leaves a dead switch, or a start the wrong way, short of the stop."""
    if axis.measured.hysteresis_mm is not None:
        return _MARGIN * axis.measured.hysteresis_mm
    overrun_mm = max(stopping.overrun_mm(axis, plan.creep_hz, up) for up in (False, True))
    room_mm = 0.9 * plan.overrun_room_mm - 1.5 * plan.switch_tolerance_mm - overrun_mm
    return max(0.0, min(_HYSTERESIS_MM, room_mm))


def noise_mm(axis: Axis) -> float:
    rocking_mm = axis.train.travel_per_motor_rev_mm * _ROCKING_DEGREES / 360
    return max(rocking_mm, _MARGIN * (axis.measured.noise_mm or 0))


def least_hz(axis: Axis, plan: TravelPlan) -> float:
    """The most that the drive may give when it is told creep speed."""
    unknown = axis.measured.min_hz is None
    return max(plan.creep_hz, min(_MIN_HZ, plan.homing_hz) * unknown)


def allowances(axis: Axis, plan: TravelPlan) -> dict[int, int]:
    measured = axis.measured
    return {
        params.NOISE_UM: math.ceil(1000 * noise_mm(axis)) + 1,  # a position is in whole micrometres
        params.LEAST_UM_S: math.ceil(1000 * least_hz(axis, plan) * stopping.mm_s_per_hz(axis)),
        params.DELAY_MS: _weld_test_ms(axis, plan)
        if axis.on_mains
        else max((measured.start_delay_ms or 0) - _PLANNED_MS, 0),
        params.BREAKAWAY_MS: _breakaway_ms(axis),
        params.HYSTERESIS_UM: um(hysteresis_mm(axis, plan)),
    }
