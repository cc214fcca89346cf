"""What a board says of its group."""

import struct
from dataclasses import dataclass

from jackguard.host.language import msg
from jackguard.host.link.channel import Channel
from jackguard.host.link.errors import ModbusError
from jackguard.shared import codes, faults, group, record, registers
from jackguard.shared.table import Entry

_TABLES = {0: faults.FAULTS, group.REFUSED: codes.RESULTS, group.HALTED: codes.OUTCOMES}


@dataclass(frozen=True)
class GroupStatus:
    member: int
    members: int
    skew_mm: float
    first: int | None
    """The member that stopped or refused the last move."""
    cause: str | None
    wait_s: int | None
    code: int
    """The register `group_cause`."""
    count_mm: float | None = None
    """This member's position by its encoder. After a jam it has one, although it is not homed."""

    def why(self) -> str:
        """Empty if no member has stopped or refused."""
        if not self.first:
            return ""
        entry = _entry(self.code)
        remedy = msg(entry.remedy) if entry.remedy else ""
        if self.wait_s:
            remedy = msg("Wait {0} s.", self.wait_s)
        return msg(
            "Member {0} was first ({1}): {2}. {3}",
            self.first,
            entry.name,
            msg(entry.meaning),
            remedy,
        ).rstrip()

    def text(self) -> str:
        place = msg("Member {0} of {1}. Skew: {2:.2f} mm.", self.member, self.members, self.skew_mm)
        return msg(" ").join(filter(None, (place, self.why())))


def _entry(code: int) -> Entry:
    return _TABLES.get(code & 0xFF00, faults.FAULTS)[code & 0xFF]


def read_group(channel: Channel) -> GroupStatus | None:
    try:
        data = channel.read(registers.GROUP_MEMBER, len(registers.GROUP))
    except ModbusError:  # its firmware knows no groups
        return None
    member, members, skew_um, first, code, wait_s = struct.unpack(">6H", data)
    if not member:
        return None
    cause = _entry(code).name if first else None
    flags, position_um = struct.unpack(">2i", channel.read(registers.RECORD + 2 * record.FLAGS, 4))
    count_mm = position_um / 1000 if flags & (record.HOMED | record.COUNT_KEPT) else None
    return GroupStatus(
        member, members, skew_um / 1000, first or None, cause, wait_s or None, code, count_mm
    )
