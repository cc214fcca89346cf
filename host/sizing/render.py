"""A check's report as text and as JSON."""

import json
import math
from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import zip_longest
from typing import Any

from jackguard.host.language import msg
from jackguard.host.language.terminal import columns
from jackguard.host.protections import protection_lines
from jackguard.host.sizing.check import Report
from jackguard.host.sizing.findings import Finding
from jackguard.host.sizing.upkeep import TITLES

_ALWAYS_SHOWN = ("board", "line_cycle", "overload_delay", "switch_places")
_MARKS = {"ok": "ok  ", "warning": "WARN", "failed": msg("FAIL")}
_MAIN_FIGURES = (
    msg("Duty (ED)"),
    msg("Torque limit"),
    msg("Permitted speed"),
    msg("Limit switches"),
    msg("Usable travel"),
    msg("On an obstacle"),
)


def number(value: float) -> str:
    return msg("{0:.0f}", value) if abs(value) >= 1000 else msg("{0:.4g}", value)


def _plain(value: Any) -> Any:
    """JSON has no infinity, and nobody wants 1.2000000000000002."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.10g}") if math.isfinite(value) else None
    return value


def report_json(report: Report) -> str:
    data = {"ok": report.ok, **asdict(report)}
    for finding in data["findings"]:
        if finding["status"] == "ok":
            finding["remedy"] = ""
    return json.dumps(_plain(data), indent=2)


def limit_text(finding: Finding) -> str:
    if finding.limit is None:
        return ""
    if finding.bound is None:
        return msg("limit {0}", number(finding.limit))
    return (
        msg("at most {0}", number(finding.limit))
        if finding.bound == "most"
        else msg("at least {0}", number(finding.limit))
    )


def finding_text(finding: Finding) -> str:
    text = msg("{0}  {1}", _MARKS[finding.status], finding.message)
    if finding.value is not None:
        text += msg(": {0} {1}", number(finding.value), msg(finding.unit)).rstrip()
    if finding.limit is not None:
        text += msg(", {0}", limit_text(finding))
    marked = finding.estimate and "estimate" not in finding.source
    if finding.source != "jackguard" or marked:
        text += msg(" [{0}{1}]", finding.source, msg("; estimate") if marked else "")
    if finding.status != "ok" and finding.remedy:
        text += msg("\n      -> {0}", finding.remedy)
    return text


def figure_rows(report: Report) -> list[tuple[str, str]]:
    limits, sizing, travel = report.limits, report.sizing, report.travel
    wear_mm = limits.wear_limit_mm
    hourly = (
        msg(", and {0:g} % of any hour", report.hour_duty_percent)
        if report.hour_duty_percent
        else ""
    )
    default = (
        msg(", a default: measure it, and set load.free_length_mm")
        if sizing.free_length_is_default
        else ""
    )
    rows = [
        (
            msg("Duty (ED)"),
            msg("{0:.4g} % of any {1} s{2}", limits.duty_percent, limits.duty_window_s, hourly),
        ),
        (msg("Highest load"), msg("{0:.4g} kN per jack", limits.max_load_kn)),
        (
            msg("Nut wear limit"),
            msg("{0:.3g} mm", wear_mm) if wear_mm else msg("none: a ball screw has a life"),
        ),
        (msg("Safety distance"), msg("{0:g} mm", limits.safety_distance_mm)),
        (msg("Travel"), msg("{0:.4g} mm per turn of the jack's input", limits.travel_per_rev_mm)),
        (msg("Free length"), msg("{0:g} mm{1}", sizing.free_length_mm, default)),
        (msg("Jack torque"), msg("{0:.2f} Nm", sizing.jack_torque_nm)),
        (
            msg("Motor power"),
            msg("{0:.2f} kW at {1:g} rpm", sizing.motor_power_kw, sizing.motor_power_at_rpm),
        ),
    ]
    if percent := sizing.drive_torque_limit_percent:
        rows.append((msg("Torque limit"), msg("{0} % of the motor's, set on the drive", percent)))
    if not travel.problem:
        rows += [
            (msg("Permitted speed"), msg("{0:.4g} mm/s", travel.speed_mm_s)),
            (
                msg("Limit switches"),
                msg("{0:.1f} and {1:.1f} mm", travel.lower_switch_mm, travel.upper_switch_mm),
            ),
            (
                msg("Soft limits"),
                msg("{0:.1f} to {1:.1f} mm", travel.soft_low_mm, travel.soft_high_mm),
            ),
            (
                msg("Stops within"),
                msg(
                    "{0:.3g} mm{1}",
                    round(travel.tolerance_mm, 2),
                    msg(" (estimate)") if not travel.count_mm else "",
                ),
            ),
            (msg("Usable travel"), msg("{0:.1f} mm", report.usable_travel_mm)),
        ]
    if report.obstacle:
        peak = msg(
            "up to {0:.3g} kN per jack at {1:.3g} kN/mm (estimate)",
            report.obstacle.peak_kn,
            report.obstacle.kn_per_mm,
        )
        if report.obstacle.in_ramp_kn > 1.05 * report.obstacle.peak_kn:
            peak += msg("; {0:.3g} kN just after a start, or in a ramp", report.obstacle.in_ramp_kn)
        rows.append((msg("On an obstacle"), peak))
    lengths = (
        (msg("Screw length"), sizing.screw_length_mm),
        (msg("Tube length"), sizing.tube_length_mm),
    )
    rows += [(name, msg("at least {0:g} mm", mm)) for name, mm in lengths if mm]
    return rows + [(TITLES[name], text) for name, text in report.upkeep.items()]


def verdict(report: Report) -> str:
    warnings = len(report.warnings)
    warned = msg("{0} warning", warnings) if warnings == 1 else msg("{0} warnings", warnings)
    if report.ok:
        return msg("{0} passes, with {1}.", report.name, warned)
    failed = msg(", ").join(finding.name for finding in report.failures)
    return msg("{0} fails: {1} ({2}).", report.name, failed, warned)


def _actions(report: Report) -> Iterator[str]:
    """Failures, then warnings. A remedy that several share in a row stands once, below them."""
    findings = [*report.failures, *report.warnings]
    for finding, following in zip_longest(findings, findings[1:]):
        shared = following is not None and following.remedy == finding.remedy
        yield finding_text(replace(finding, remedy="") if shared else finding)


def report_text(report: Report, everything: bool = True) -> str:
    """The verdict, what needs action, and the figures that the fitter sets or the buyer asked for.

    With `everything`, all figures, protections and findings.
    """
    rows = [row for row in figure_rows(report) if everything or row[0] in _MAIN_FIGURES]
    parts = [[verdict(report), report.parts], list(_actions(report)), columns(rows, "  ")]
    passed = [finding for finding in report.findings if finding.status == "ok"]
    if everything:
        active = {name: each for name, each in report.protections.items() if each.state != "off"}
        parts.append([msg("Protections"), *protection_lines(active)] if active else [])
        parts.append(list(map(finding_text, passed)))
    else:
        parts.append([finding_text(each) for each in passed if each.name in _ALWAYS_SHOWN])
        parts.append([msg("{0} checks passed. --all shows them, and more.", len(passed))])
    return msg("\n\n").join(msg("\n").join(lines) for lines in parts if lines)
