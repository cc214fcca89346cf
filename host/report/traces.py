"""A fault's trace as curves, for the page and the report."""

from dataclasses import dataclass

from jackguard.host.language import msg
from jackguard.host.link.traces import Trace
from jackguard.shared import signals


@dataclass(frozen=True)
class Panel:
    title: str
    curves: dict[str, list[float | None]]
    """By name, with a value for each of the trace's points."""


def panels(trace: Trace) -> list[Panel]:
    points = trace.points
    position = msg("Position, mm") if trace.head.homed else msg("Position (not homed), mm")
    found = [
        Panel(position, {"position": [p.position_mm for p in points]}),
        Panel(msg("Speed, mm/s"), {"speed": [p.speed_mm_s for p in points]}),
        Panel(
            msg("Frequency, Hz"),
            {"command": [p.command_hz for p in points], "drive": [p.drive_hz for p in points]},
        ),
    ]
    if any(p.torque_percent is not None for p in points):
        found.append(
            Panel(msg("Torque, % of rated"), {"torque": [p.torque_percent for p in points]})
        )
    return found


def signal_changes(trace: Trace, most: int = 12) -> str:
    """The inputs and outputs that changed, nearest to the trip, in words."""
    changes = []
    for before, point in zip(trace.points, trace.points[1:], strict=False):
        for prefix, old, new in (
            ("IN_", before.inputs & ~signals.IN_ROTATION, point.inputs & ~signals.IN_ROTATION),
            ("OUT_", before.outputs & ~signals.OUT_LED, point.outputs & ~signals.OUT_LED),
        ):
            if old != new:
                changes += [
                    (point.t_s, _change(name, prefix, bool(new & bit)))
                    for name, bit in vars(signals).items()
                    if name.startswith(prefix) and (old ^ new) & bit
                ]
    shown = sorted(sorted(changes, key=lambda change: abs(change[0]))[:most])
    return msg("; ").join(msg("{0:+.2f} s {1}", t_s, text) for t_s, text in shown)


def _change(name: str, prefix: str, on: bool) -> str:
    signal = msg(name.removeprefix(prefix).lower().replace("_", " "))
    change = msg("input {0} {1}") if prefix == "IN_" else msg("output {0} {1}")
    return change.format(signal, msg("on") if on else msg("off"))
