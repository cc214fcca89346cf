"""A fault's trace as curves, for the page and the report."""

from collections.abc import Mapping
from dataclasses import dataclass

from jackguard.host.language import msg
from jackguard.host.link.traces import Trace
from jackguard.shared import signals


@dataclass(frozen=True)
class Panel:
    title: str
    curves: dict[str, list[float | None]]
    """By name, with a value for each of the trace's points."""


def panels(trace: Trace, parameters: Mapping[str, int]) -> list[Panel]:
    """The load follows from the torque, with the parameters of today."""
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
        if parameters:
            loads = [_load_kn(p.torque_percent, parameters) for p in points]
            found.append(Panel(msg("Load by torque, kN (estimate)"), {"load": loads}))
    return found


def _load_kn(torque_percent: float | None, parameters: Mapping[str, int]) -> float | None:
    if torque_percent is None:
        return None
    loaded_permille = max(10 * torque_percent - parameters["idle_permille"], 0)
    share = loaded_permille * parameters["torque_share_q15"] / 32768**2
    return round(share * parameters["rated_n"] / 1000, 2)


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
