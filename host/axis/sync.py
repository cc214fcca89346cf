"""An axis's place in a group. The tool fills it in from the group file; the board stores it."""

import zlib

from pydantic import Field

from jackguard.host.language import msg
from jackguard.host.tomlfile import Section
from jackguard.shared.group import MOST_MEMBERS


class SyncSection(Section):
    group: str = Field(
        description=msg("The group's name. This whole table is made from the group file")
    )
    members: int = Field(ge=2, le=MOST_MEMBERS, description=msg("Members of the group"))
    member: int = Field(ge=1, le=MOST_MEMBERS, description=msg("This one's number; 1 leads"))
    trip_mm: float = Field(gt=0, le=100, description=msg("Skew that trips"))
    reach_mm: float = Field(gt=0, le=1000, description=msg("The most that one member moves alone"))
    top_mm_s: float = Field(gt=0, le=1000, description=msg("The group's top speed"))
    creep_mm_s: float = Field(gt=0, le=1000, description=msg("The group's creep speed"))
    ramp_mm_s2: float = Field(gt=0, le=4000, description=msg("The group's acceleration"))
    level_mm: float = Field(
        default=0, ge=-100, le=100, description=msg("The platform's height over this position")
    )

    @property
    def mark(self) -> int:
        """Boards that differ in any of this do not hear each other."""
        shared = self.model_dump(exclude={"member", "level_mm"})
        return zlib.crc32(repr(sorted(shared.items())).encode()) & 0xFFFFFFF
