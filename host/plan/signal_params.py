"""The parameters of the digital and analogue inputs."""

import math
from functools import partial

from jackguard.host.axis import Axis
from jackguard.host.drives import load_profile
from jackguard.host.modules.line import carried
from jackguard.host.modules.schedule import temperature_raw
from jackguard.host.modules.signals import wear_sensors
from jackguard.host.plan.units import q15, um
from jackguard.shared import params, sensors, signals

_BUTTONS = signals.IN_UP | signals.IN_DOWN | signals.IN_RESET
_LOOP_STEPS = sensors.RAW_20_MA - sensors.RAW_4_MA
_KELVIN = 273.15


def inputs(axis: Axis) -> dict[int, int]:
    file, contacts = axis.file, axis.file.inputs
    switches = wear_sensors(axis) if file.wear.sensor == "switch" else 0
    relay = not load_profile(file.drive.profile, axis.folder).has_feedback
    if axis.on_mains:
        relay = file.drive.overload_relay
    wired = {
        signals.IN_LOWER: contacts.lower_switch,
        signals.IN_UPPER: contacts.upper_switch,
        signals.IN_STOP: contacts.stop,
        signals.IN_ESTOP * (contacts.emergency_stop != "none"): contacts.emergency_stop,
        _BUTTONS: contacts.buttons,
        signals.IN_WEAR_1 * ((1 << switches) - 1): contacts.wear_switch,
        signals.IN_PTC * file.motor.ptc: contacts.ptc,
        signals.IN_DRIVE_FAULT * relay: contacts.drive_fault,
        signals.IN_CONTACTOR * (axis.on_mains and file.drive.auxiliary_contacts): "normally-closed",
        signals.IN_POSITION_1 * ((1 << len(file.plc.positions_mm)) - 1): "normally-open",
        signals.IN_ROTATION * bool(file.encoder.rotation_pulses_per_rev): "normally-open",
        signals.IN_GROUP * bool(file.sync): "normally-open",
    }
    return {
        params.INPUTS_USED: sum(wired),
        params.INPUTS_INVERTED: sum(
            bits for bits, kind in wired.items() if kind == "normally-closed"
        ),
    }


def _sensor_raw(sensor: str, celsius: float) -> int:
    if sensor == "ntc":
        ohm = 10_000 * math.exp(3950 * (1 / (celsius + _KELVIN) - 1 / (25 + _KELVIN)))
        return round(65535 * ohm / (ohm + 4700))
    if sensor == "pt1000":
        ohm = 1000 * (1 + 3.9083e-3 * celsius - 5.775e-7 * celsius**2)  # IEC 60751
        return round(65535 * ohm / (ohm + 2200))
    return 0


def analogue(axis: Axis) -> dict[int, int]:
    file = axis.file
    cell_share = axis.cell_range_kn / axis.jack.rated_kn
    values = {
        params.CELL_SHARE_Q15: q15(32768 * cell_share / _LOOP_STEPS),
        params.GAP_SENSORS: wear_sensors(axis) if file.wear.sensor == "gap" else 0,
        params.GAP_NEW_UM: um(axis.screw.pitch_mm / 2),  # Nozag 7.6.5
        params.GAP_UM_Q15: round(32768 * 1000 * file.wear.gap_range_mm / _LOOP_STEPS),
    }
    raw = partial(_sensor_raw, file.temperature.sensor)
    by_module = "temperature" in carried(axis)
    for n in range(params.SENSOR_POINTS):
        celsius = (params.SENSOR_FIRST_MC + n * params.SENSOR_STEP_MC) / 1000
        values[params.SENSOR_RAW + n] = temperature_raw(celsius) if by_module else raw(celsius)
    return values
