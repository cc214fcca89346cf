"""The signals that an axis has, by their keys in a board file."""

from jackguard.host.axis import Axis
from jackguard.host.drives import load_profile
from jackguard.shared import signals

CHANNELS = ("temperature", "load", "gap_1", "gap_2", "gap_3", "gap_4", "position")
BUTTONS = ("up", "down", "reset")


def bit(kind: str, name: str) -> int:
    """`kind` is IN or OUT."""
    found: int = getattr(signals, f"{kind}_{name.upper()}".replace("EMERGENCY_STOP", "ESTOP"))
    return found


def _numbered(name: str, count: int) -> list[str]:
    return [f"{name}_{n + 1}" for n in range(count)]


def wear_sensors(axis: Axis) -> int:
    wear = axis.file.wear
    return 0 if wear.sensor == "none" else wear.sensors or min(axis.count, 4)


def by_terminals(axis: Axis) -> bool:
    """Outputs give the direction: there is no drive on the line."""
    return not load_profile(axis.file.drive.profile, axis.folder).has_feedback


def fast_inputs(axis: Axis) -> list[str]:
    """These stay on the board's own pins."""
    file = axis.file
    relay = file.drive.overload_relay if axis.on_mains else by_terminals(axis)
    return [
        *("lower", "upper", "stop", "service"),
        *["emergency_stop"] * (file.inputs.emergency_stop != "none"),
        *["drive_fault"] * relay,
        *["contactor"] * (axis.on_mains and file.drive.auxiliary_contacts),
        *["group"] * bool(file.sync),
        *["rotation"] * bool(file.encoder.rotation_pulses_per_rev),
    ]


def slow_inputs(axis: Axis) -> list[str]:
    """Those that it needs and that a module can bring. It runs without its buttons."""
    file = axis.file
    return [
        *_numbered("position", len(file.plc.positions_mm)),
        *_numbered("wear", wear_sensors(axis) * (file.wear.sensor == "switch")),
        *["ptc"] * file.motor.ptc,
    ]


def current_loops(axis: Axis) -> list[str]:
    """Those that a module can bring. A draw wire is too fast for one."""
    gaps = wear_sensors(axis) * (axis.file.wear.sensor == "gap")
    return ["load"] * (axis.file.load.source in ("cell", "power")) + _numbered("gap", gaps)


def motor_outputs(axis: Axis) -> list[str]:
    return [
        "enable",
        *["brake"] * axis.motor.has_brake,
        *["forward", "reverse"] * by_terminals(axis),
    ]


def status_outputs(axis: Axis) -> list[str]:
    plc = axis.file.plc
    return ["moving", "in_position", "warning"] * bool(plc.status_outputs or plc.positions_mm)


def seat_outputs(axis: Axis) -> list[str]:
    return ["seated"] * bool(axis.file.seat)
