"""Reads a group file, and gives each member's axis its place in the group."""

from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Self

from pydantic import Field, model_validator

from jackguard.host.axis import Axis, load_axis, own
from jackguard.host.errors import BadInput
from jackguard.host.group.motion import Motion, common_motion
from jackguard.host.language import msg
from jackguard.host.link.line import LAST_UNIT
from jackguard.host.plan import travel_plan
from jackguard.host.text import read_text
from jackguard.host.tomlfile import Section, check_version, parse_toml, validate
from jackguard.shared.group import MOST_MEMBERS

FORMAT_VERSION = 1


class GroupSection(Section):
    name: str = Field(min_length=1, max_length=28, pattern=r"^[^\x00-\x1f]+$")
    skew_mm: float = Field(default=1, ge=0.5, le=50)


class MemberSection(Section):
    axis: str = Field(min_length=1)
    unit: int = Field(ge=1, le=LAST_UNIT)
    host: str | None = Field(default=None, min_length=1)
    offset_mm: float = Field(default=0, ge=-100, le=100)


class GroupFile(Section):
    group: GroupSection
    member: tuple[MemberSection, ...]

    @model_validator(mode="after")
    def _members_differ(self) -> Self:
        if not 2 <= len(self.member) <= MOST_MEMBERS:
            raise ValueError(
                msg("a group has 2 to {0} members, not {1}", MOST_MEMBERS, len(self.member))
            )
        units: list[object] = [member.unit for member in self.member]
        hosts: list[object] = [member.host for member in self.member if member.host]
        for key, given in (("unit", units), ("host", hosts)):
            if twice := [value for value in given if given.count(value) > 1]:
                raise ValueError(msg("two members have {0} = {1}", key, twice[0]))
        return self


@dataclass(frozen=True)
class Member:
    number: int
    axis: Axis  # as its board runs it
    unit: int
    host: str | None
    offset_mm: float  # the platform at its lower switch, over that at the leader's


@dataclass(frozen=True)
class Group:
    name: str
    source: str
    text: str
    file: GroupFile
    skew_mm: float
    motion: Motion
    members: tuple[Member, ...]


def is_group(path: Path) -> bool:
    """A file that cannot be read counts as an axis file, whose reader then says why."""
    try:
        return bool({"group", "member"} & parse_toml(read_text(path), str(path)).keys())
    except BadInput:
        return False


def load_group(path: Path | str) -> Group:
    return parse_group(read_text(path), str(path), Path(path).parent)


def parse_group(text: str, source: str, folder: Path) -> Group:
    data = parse_toml(text, source)
    check_version(data, source, FORMAT_VERSION)
    file = validate(GroupFile, data, source)
    paths = [folder / PureWindowsPath(member.axis).as_posix() for member in file.member]
    return make_group(file, [load_axis(path) for path in paths], source, text)


def make_group(file: GroupFile, axes: list[Axis], source: str, text: str = "") -> Group:
    name, skew_mm = file.group.name, file.group.skew_mm
    motion = common_motion(axes, skew_mm)
    names = [axis.name for axis in axes]
    first_mm = travel_plan(axes[0]).lower_switch_mm
    members = []
    for number, (entry, axis) in enumerate(zip(file.member, axes, strict=True), 1):
        place = {
            "group": name,
            "members": len(axes),
            "member": number,
            "trip_mm": skew_mm,
            "reach_mm": motion.reach_mm,
            "top_mm_s": motion.top_mm_s,
            "creep_mm_s": motion.creep_mm_s,
            "ramp_mm_s2": motion.ramp_mm_s2,
            "level_mm": round(entry.offset_mm + first_mm - travel_plan(axis).lower_switch_mm, 3),
        }
        keys = {f"sync.{key}": value for key, value in place.items()} | {"plc.link": "tcp"}
        keys["name"] = axis.name if names.count(axis.name) == 1 else f"{name}-{number}"
        placed = own.with_values(axis, keys)
        members.append(Member(number, placed, entry.unit, entry.host, entry.offset_mm))
    return Group(name, source, text, file, skew_mm, motion, tuple(members))
