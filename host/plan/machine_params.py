"""The parameters of contactors, of position sensors other than an encoder, and of a wired PLC."""

from jackguard.host.axis import Axis
from jackguard.host.plan import allowances, sensing
from jackguard.host.plan.travel import HYSTERESIS_MM, TravelPlan, leaving_mm, wrong_way_mm
from jackguard.host.plan.units import um
from jackguard.shared import params, sensors

_KINDS = {
    "incremental": params.POSITION_INCREMENTAL,
    "pulse": params.POSITION_PULSE,
    "analogue": params.POSITION_ANALOGUE,
    "none": params.POSITION_NONE,
}


def _leave_mm(axis: Axis, plan: TravelPlan) -> float:
    """Unless it was measured, more hysteresis is allowed only as far as the stop has room."""
    more_mm = allowances.hysteresis_mm(axis, plan) - HYSTERESIS_MM
    if axis.measured.hysteresis_mm is None:
        more_mm = min(more_mm, 0.9 * plan.overrun_room_mm - wrong_way_mm(axis, plan.top_hz))
    return leaving_mm(axis, plan.top_hz) + max(more_mm, 0)


def machine(axis: Axis, plan: TravelPlan) -> dict[int, int]:
    file, encoder = axis.file, axis.file.encoder
    range_mm = encoder.range_mm if encoder.kind == "analogue" and encoder.range_mm else 0
    zero_mm = range_mm * encoder.invert - sensing.offset_mm(axis)
    usual = encoder.kind == "incremental" and not axis.on_mains
    stored_mm = [min(max(mm, plan.soft_low_mm), plan.soft_high_mm) for mm in file.plc.positions_mm]
    stored_mm += [0] * (params.STORED_POSITIONS - len(stored_mm))
    return {
        params.CONTACTORS: axis.on_mains * (1 + file.drive.line_contactor),
        params.POSITION_KIND: _KINDS[encoder.kind],
        params.START_UM: 0 if usual else um(sensing.start_mm(axis, plan.top_hz)),
        params.LEAVE_UM: um(_leave_mm(axis, plan)) if sensing.one_way(axis) else 0,
        params.WIRE_UM_Q15: round(32768e3 * range_mm / (sensors.RAW_20_MA - sensors.RAW_4_MA)),
        params.WIRE_ZERO_UM: round(1000 * zero_mm),
        params.STATUS_OUTPUTS: int(file.plc.status_outputs or bool(file.plc.positions_mm)),
        **{params.STORED_UM + n: um(mm) for n, mm in enumerate(stored_mm)},
    }
