"""Joins boards into a group, and levels it. Each has been commissioned as a single axis before."""

import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Protocol

import tomlkit

from jackguard.host.axis import Axis, own
from jackguard.host.axis.edit import replace_text
from jackguard.host.errors import Refused
from jackguard.host.group.check import check_group, skew_lines
from jackguard.host.group.file import Group, make_group
from jackguard.host.group.record import Findings, write_record
from jackguard.host.language import msg
from jackguard.host.link.client import Client
from jackguard.host.link.configuration import checked_image
from jackguard.host.plan import travel_plan
from jackguard.host.plan.image import unpack

_JOIN_S = 3.0  # for the boards to hear each other
_TRIAL_MM = 50


class Engineer(Protocol):
    def tell(self, text: str) -> None: ...
    def agree(self, topic: str, question: str) -> bool: ...
    def number(
        self, topic: str, question: str, unit: str, low: float, high: float
    ) -> float | None: ...


def _single(axis: Axis) -> Axis:
    return own.with_values(axis, {"sync": None})


def _as_measured(group: Group, boards: Sequence[Client]) -> Group:
    """With what each board holds of its own post."""
    axes = []
    for member, board in zip(group.members, boards, strict=True):
        image = board.pull()
        if not image or not own.same_mechanics(unpack(image).text, member.axis.text):
            raise Refused(
                msg(
                    "member {0} is not commissioned as {1}. Take the platform off that post, and "
                    "run `jackguard commission` with its axis file, `--name` and `--unit {2}`.",
                    member.number,
                    member.axis.source,
                    member.unit,
                )
            )
        axes.append(own.for_machine(_single(member.axis), unpack(image).text, shared=True)[0])
    return make_group(group.file, axes, group.source, group.text)


def _push(group: Group, boards: Sequence[Client]) -> None:
    if problems := check_group(group).problems:
        raise Refused(msg("{0} fails the check: {1}.", group.source, problems[0]))
    images = [checked_image(member.axis)[0] for member in group.members]
    for board, image in zip(boards, images, strict=True):
        board.push(image)
    boards[0].transport.sleep(_JOIN_S)


def _with_offsets(group: Group, offsets_mm: Sequence[float]) -> Group:
    document = tomlkit.parse(group.text)
    for table, offset_mm in zip(document["member"], offsets_mm, strict=True):
        table["offset_mm"] = offset_mm
    entries = tuple(
        entry.model_copy(update={"offset_mm": offset_mm})
        for entry, offset_mm in zip(group.file.member, offsets_mm, strict=True)
    )
    file = group.file.model_copy(update={"member": entries})
    axes = [_single(member.axis) for member in group.members]
    return make_group(file, axes, group.source, tomlkit.dumps(document))


def _measure(group: Group, engineer: Engineer) -> list[float]:
    heights_mm = []
    for member in group.members:
        question = msg("Height of the platform at member {0}, above a level line", member.number)
        height_mm = engineer.number(f"height_{member.number}", question, "mm", -20_000, 20_000)
        if height_mm is None:
            raise Refused(msg("the group is not commissioned yet."))
        heights_mm.append(height_mm)
    return heights_mm


def _offsets_mm(group: Group, boards: Sequence[Client], heights_mm: list[float]) -> list[float]:
    offsets_mm = [
        height_mm - board.status().position_mm + travel_plan(member.axis).lower_switch_mm
        for member, board, height_mm in zip(group.members, boards, heights_mm, strict=True)
    ]
    return [round(offset_mm - offsets_mm[0], 2) for offset_mm in offsets_mm]


def _trial(group: Group, leader: Client, low_mm: float, high_mm: float) -> float:
    """Returns the greatest skew that the leader showed after the first move, which levels it."""
    skews_mm: list[float] = []

    def watch(_: object) -> None:
        if told := leader.group():
            skews_mm.append(told.skew_mm)

    for member in group.members:  # each start tests another member's contact in the stop wire
        low_mm, high_mm = high_mm, low_mm
        leader.move(low_mm, watch=watch if member.number > 1 else None)
    return max(skews_mm)


def commission_group(
    group: Group,
    boards: Sequence[Client],
    engineer: Engineer,
    named: Mapping[str, str | None] | None = None,
) -> Group:
    """The offsets are written to the group's file, and the record beside it."""
    if len({board.identity().serial for board in boards}) < len(boards):
        raise Refused(msg("two members answer from the same board. Check `unit` and `host`."))
    group = _as_measured(group, boards)
    _push(group, boards)
    question = msg("All posts will now go down to their switches, and up a little. Is it clear?")
    if not engineer.agree("home", question):
        raise Refused(msg("the group is not commissioned yet."))
    leader = boards[0]
    leader.reset()
    leader.home()
    heights_mm = _measure(group, engineer)
    group = _with_offsets(group, _offsets_mm(group, boards, heights_mm))
    shown = msg("; ").join(msg("{0:.2f}", member.offset_mm) for member in group.members)
    engineer.tell(msg("Offsets in mm: {0}", shown))
    _push(group, boards)
    replace_text(Path(group.source), group.text)

    plans = [travel_plan(member.axis) for member in group.members]
    low_mm = leader.status().position_mm + group.skew_mm
    room_mm = min(plan.soft_high_mm - plan.soft_low_mm for plan in plans)
    high_mm = low_mm + min(_TRIAL_MM, room_mm / 2)
    question = msg("The platform will now go up to {0:.0f} mm, and back. Is it clear?", high_mm)
    if not engineer.agree("trial", question):
        raise Refused(msg("the group is not commissioned yet."))
    skew_mm = _trial(group, leader, low_mm, high_mm)
    for line in skew_lines(group):
        engineer.tell(line)
    snapshots = [board.snapshot() for board in boards]
    found = Findings(time.time(), heights_mm, high_mm - low_mm, skew_mm, snapshots)
    record = write_record(group, found, named or {})
    engineer.tell(msg("Print {0} from a browser, and sign it.", record))
    return group
