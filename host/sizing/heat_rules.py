"""Findings for the temperature of housing, nut, gear unit and bellows."""

import math
from collections.abc import Iterator
from dataclasses import replace

from jackguard.host.axis import Axis
from jackguard.host.axis.jack import RULE_MAKER
from jackguard.host.language import msg
from jackguard.host.limits import lifting_force_n
from jackguard.host.plan import Node, thermal_plan
from jackguard.host.sizing.findings import Finding, at_least, at_most

_BELLOWS_C = (-20, 80)  # Nozag 2.5
_CELL_NOISE = 0.005  # of its range; the board plans a move with one reading
_ROUNDING_MM = 1.2  # the board plans in whole millimetres, from where the last move stopped
_OPTION = msg("order high-temperature grease and seals (jack.high_temperature)")


def peak_c(axis: Axis, node: Node, travel_mm: float, move_s: float) -> float:
    """What the board expects at a move's end: it gives no credit for cooling on the way."""
    force_n = lifting_force_n(axis, axis.mean_load_n())
    if axis.file.load.source == "cell":
        force_n += _CELL_NOISE * 1000 * axis.cell_range_kn
    high_k, low_k = sorted(
        (
            node.heat_j_per_mm(force_n, up) * travel_mm / node.capacity_j_per_k
            for up in (False, True)
        ),
        reverse=True,
    )
    planned_k = high_k * (1 + _ROUNDING_MM / travel_mm)
    if axis.file.cycle is None:
        return axis.ambient_c + planned_k
    period_s = max(1800 / axis.file.cycle.cycles_per_hour, move_s)
    tau_s = node.capacity_j_per_k / node.cooling_w_per_k
    kept = math.exp(-period_s / tau_s)
    # What is left of one move's heat as the next starts, as a share of its rise.
    left = math.exp((move_s - period_s) / tau_s) * -math.expm1(-move_s / tau_s) * tau_s / move_s
    left *= math.exp(1 / tau_s)  # the board cools in whole seconds
    return axis.ambient_c + planned_k + left * (low_k + high_k * kept) / (1 - kept**2)


def _has_standard_grease(axis: Axis) -> bool:
    return not (axis.jack.stated.max_housing_c or axis.file.jack.high_temperature)


def highest_c(axis: Axis, node: Node) -> float:
    """Of the jack's housing or nut. Nozag's standard grease and seals end where the board warns."""
    return (
        node.warn_c if _has_standard_grease(axis) and axis.jack.maker == RULE_MAKER else node.stop_c
    )


def findings(axis: Axis, travel_mm: float, move_s: float) -> Iterator[Finding]:
    plan, hottest_c = thermal_plan(axis), axis.ambient_c
    for part, node in (
        (msg("housing"), plan.housing),
        (msg("nut"), plan.nut),
        (msg("gear unit"), plan.gear),
    ):
        if node:
            peak = peak_c(axis, node, travel_mm, move_s)
            yield _part(axis, part, node, peak)
            hottest_c = hottest_c if node is plan.gear else max(hottest_c, peak)
    if axis.jack.bellows:
        yield from _bellows(axis, hottest_c, plan.housing.stop_c)


def _part(axis: Axis, part: str, node: Node, peak: float) -> Finding:
    jack, planned = axis.jack, axis.file.cycle is not None
    unit = axis.gear_unit if part == "gear unit" else None
    standard = not unit and _has_standard_grease(axis)
    remedy = msg("Plan fewer cycles, or choose") if planned else msg("Split the move, or choose")
    remedy += msg(" a larger size") if unit else msg(" a larger size or a ball screw")
    remedy += msg(", or {0}", _OPTION) if standard else ""
    remedy += (
        "" if node.calibrated else msg("; `jackguard calibrate` may show that it cools better")
    )
    when = (
        msg("settled temperature at the end of a lift")
        if planned
        else msg("temperature after one lift")
    )
    finding = at_most(
        f"{'cycle' if planned else 'stroke'}_temperature_{part.replace(' ', '_')}",
        peak,
        node.stop_c if unit else highest_c(axis, node),
        "°C",
        unit.rule.source if unit else jack.cite("7.4.2, 7.7.5", "max_housing_c"),
        remedy,
        message=msg("The {0}'s {1}", part, when),
        severity="failed" if planned else "warning",
        estimate=not node.calibrated,
    )
    if finding.status == "ok" and peak > node.warn_c:
        return replace(finding, status="warning", limit=node.warn_c)
    return finding


def _bellows(axis: Axis, hottest_c: float, stop_c: float) -> Iterator[Finding]:
    name, source, (coldest_c, warmest_c) = "bellows_temperature", "Nozag 2.5", _BELLOWS_C
    remedy, message = msg("Ask the maker for another cover"), msg("Temperature at the bellows")
    if axis.ambient_c < coldest_c:
        yield at_least(name, axis.ambient_c, coldest_c, "°C", source, remedy, message=message)
    elif hottest_c <= warmest_c < stop_c:
        yield at_most(
            name,
            stop_c,
            warmest_c,
            "°C",
            source,
            msg("{0}, or set jack.data.max_housing_c = {1}", remedy, warmest_c),
            message=msg("Temperature that the controller allows, against the bellows' rating"),
            severity="warning",
        )
    else:
        yield at_most(name, hottest_c, warmest_c, "°C", source, remedy, message=message)
