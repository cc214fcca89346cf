"""`check` for a group: each member as an axis, and then the whole."""

import json
import math
from dataclasses import asdict, dataclass
from typing import Any

from jackguard.host.axis.network import DHCP
from jackguard.host.flash import advice
from jackguard.host.group import skew
from jackguard.host.group.file import Group
from jackguard.host.group.motion import homing_coast_mm
from jackguard.host.language import msg
from jackguard.host.language.terminal import columns
from jackguard.host.plan import travel_plan
from jackguard.host.sizing.check import Report, check_axis
from jackguard.host.sizing.render import report_json, report_text

_FEWEST_COUNTS = 20  # within the skew limit
_FOLLOWING_S = 0.02  # a sound member is off the plan by its travel in so long


@dataclass(frozen=True)
class GroupReport:
    group: Group
    members: list[Report]
    problems: list[str]


def rounded_up(mm: float) -> float:
    return math.ceil(10 * mm) / 10


def _problems(group: Group) -> list[str]:
    problems: list[str] = []
    motion = group.motion
    plans = [travel_plan(member.axis) for member in group.members]
    coarsest_mm = max(plan.count_mm for plan in plans)
    least_mm = max(_FEWEST_COUNTS * coarsest_mm, 2 * _FOLLOWING_S * motion.top_mm_s)
    if group.skew_mm < least_mm:
        problems.append(
            msg(
                "a sound group may pass `skew_mm`. Raise it to {0:.1f} mm, or lower the speed, or "
                "use finer encoders",
                rounded_up(least_mm),
            )
        )
    if skew.offsets_mm(group) > skew.most_offsets_mm(group):
        problems.append(
            msg(
                "the offsets differ by {0:.2f} mm, and homing allows {1:.2f} mm. Move the lower "
                "switches nearer to level, or raise `skew_mm`",
                skew.offsets_mm(group),
                skew.most_offsets_mm(group),
            )
        )
    if motion.top_mm_s <= motion.creep_mm_s:
        problems.append(msg("one member's top speed is below another's creep speed"))
    return problems + _coasting(group) + _shared_addresses(group)


def _coasting(group: Group) -> list[str]:
    """Homing cuts all posts when the first meets its switch."""
    coasts_mm = {
        member.number: homing_coast_mm(member.axis, group.members[0].axis, group.motion)
        for member in group.members
        if not member.axis.motor.has_brake
    }
    return [
        msg(
            "member {0} has no brake, and may coast further than the others. Fit a brake motor, "
            "or raise `skew_mm` to {1:.1f} mm",
            number,
            rounded_up(coast_mm),
        )
        for number, coast_mm in coasts_mm.items()
        if coast_mm > group.skew_mm
    ]


def _shared_addresses(group: Group) -> list[str]:
    addresses = [member.axis.file.plc.address.partition("/")[0] for member in group.members]
    return [
        msg(
            "members {0} and {1} both have plc.address = {2}. Give each its own axis file, or use "
            "DHCP",
            addresses.index(address) + 1,
            n + 1,
            address,
        )
        for n, address in enumerate(addresses)
        if address != DHCP and address in addresses[:n]
    ]


def check_group(group: Group, board_name: str | None = None) -> GroupReport:
    reports, problems = [], []
    for member in group.members:
        board = advice.board_of(member.axis, board_name)
        report = advice.check_on_board(member.axis, board) if board else check_axis(member.axis)
        reports.append(report)
        for failure in report.failures[:1]:
            problems.append(msg("member {0}: {1}", member.number, failure.message))
    return GroupReport(group, reports, problems + _problems(group))


def skew_lines(group: Group) -> list[str]:
    def table(skews: list[skew.Skew]) -> list[str]:
        return [*columns([(msg("  {0:.1f} mm", rounded_up(row.mm)), row.meaning) for row in skews])]

    return [
        msg("Worst skew after one fault:"),
        *table(skew.single_faults(group)),
        msg("After two at once:"),
        *table(skew.double_faults(group)),
        msg("Software cannot cover:"),
        *(msg("  {0}. It needs {1}.", row.meaning, row.hardware) for row in skew.uncovered(group)),
        msg("This is no certified safety function. Do not use it to lift people."),
    ]


def group_text(report: GroupReport, everything: bool = False) -> str:
    group = report.group
    lines: list[str] = []
    for member, own in zip(group.members, report.members, strict=True):
        lines += [msg("Member {0}", member.number), report_text(own, everything), ""]
    lines.append(
        msg(
            "Group {0}: {1} members, top speed {2:.1f} mm/s. It stops at a skew of {3:g} mm.",
            group.name,
            len(group.members),
            group.motion.top_mm_s,
            group.skew_mm,
        )
    )
    lines += skew_lines(group)
    lines += [msg("FAILED: {0}", problem) for problem in report.problems]
    return msg("\n").join(lines)


def group_json(report: GroupReport) -> str:
    group = report.group
    fields: dict[str, Any] = {
        "ok": not report.problems,
        "name": group.name,
        "problems": report.problems,
        "skew_mm": group.skew_mm,
        "speed_mm_s": group.motion.top_mm_s,
        "worst_skew_mm": rounded_up(skew.worst_mm(group)),
        "skew_after_mm": {row.name: rounded_up(row.mm) for row in skew.single_faults(group)},
        "skew_after_two_mm": {row.name: rounded_up(row.mm) for row in skew.double_faults(group)},
        "uncovered": [asdict(row) for row in skew.uncovered(group)],
        "members": [json.loads(report_json(own)) for own in report.members],
    }
    return json.dumps(fields, indent=2)
