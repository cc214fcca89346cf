"""The worst skew after each kind of fault, and the faults that no software can cover."""

from dataclasses import dataclass

from jackguard.host.group.file import Group
from jackguard.host.language import msg

_TICK_S = 0.01
_SOUND_SHARE = 0.25  # of the limit, by which a sound member may be off the plan


@dataclass(frozen=True)
class Skew:
    name: str
    meaning: str
    mm: float


@dataclass(frozen=True)
class Uncovered:
    name: str
    meaning: str
    hardware: str


def _runs_back(group: Group) -> bool:
    return not all(member.axis.train.self_locking for member in group.members)


def offsets_mm(group: Group) -> float:
    """How far the lower switches are from level. Homing takes each member to its own."""
    offsets = [member.offset_mm for member in group.members]
    return max(offsets) - min(offsets)


def most_offsets_mm(group: Group) -> float:
    return (1 - _SOUND_SHARE) * group.skew_mm


def single_faults(group: Group) -> list[Skew]:
    motion = group.motion
    stop_mm = group.skew_mm + motion.by_wire_mm()
    sound_mm = _SOUND_SHARE * group.skew_mm
    jam_mm = stop_mm + sound_mm + motion.top_mm_s * _TICK_S
    back_mm = motion.stop_mm * _runs_back(group)
    alone_mm = motion.reach_mm + motion.creep_stop_mm + sound_mm + offsets_mm(group)
    return [
        Skew("trip", msg("a trip or an emergency stop"), stop_mm + back_mm),
        Skew("power_cut", msg("a power cut at one member"), stop_mm + back_mm),
        Skew("hang", msg("a hung processor"), stop_mm),
        Skew("cable", msg("a pulled Ethernet cable, or a broken stop wire"), stop_mm),
        Skew("jam", msg("a jam, or a dead encoder"), jam_mm),
        Skew("drive", msg("a lost drive"), jam_mm + back_mm),
        Skew("switch", msg("a dead lower switch in homing"), alone_mm),
    ]


def double_faults(group: Group) -> list[Skew]:
    motion = group.motion
    silent_mm = group.skew_mm + motion.by_silence_mm() + motion.stop_mm * _runs_back(group)
    skews = [Skew("network_alone", msg("any of these while the stop wire is bridged"), silent_mm)]
    again_mm = motion.reach_mm + worst_mm(group)
    skews.append(Skew("second_try", msg("another try while a jam lasts"), again_mm))
    if not _runs_back(group):
        meaning = msg("a stop from full speed while a brake has failed")
        skews.append(Skew("no_brake", meaning, group.skew_mm + motion.unbraked_mm))
    return skews


def uncovered(group: Group) -> list[Uncovered]:
    level = msg("a level switch on the platform, in the stop wire")
    found = [
        Uncovered("encoder", msg("an encoder that counts a little too few or too many"), level),
        Uncovered("coupling", msg("a broken coupling between motor and jack"), level),
    ]
    if _runs_back(group):
        meaning = msg("a failed brake on a screw that does not lock")
        found.append(Uncovered("brake", meaning, msg("a second brake, or a catch on each post")))
    return found


def worst_mm(group: Group) -> float:
    return max(skew.mm for skew in single_faults(group))
