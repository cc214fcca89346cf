"""The drive's own fault code in words. The board knows the number, and its axis file the drive."""

from contextlib import suppress
from typing import TYPE_CHECKING

from jackguard.host.errors import BadInput, Refused
from jackguard.host.language import msg
from jackguard.host.link.drive_link import drive_link
from jackguard.host.link.wording import value_text
from jackguard.shared import codes, faults

if TYPE_CHECKING:
    from jackguard.host.link.client import Client
    from jackguard.host.link.readings import Status

_DRIVE_FAULT = faults.FAULTS[faults.DRIVE_FAULT].name
_WITH_FIGURES = (faults.DRIVE_LATE, faults.DRIVE_EXCEPTION, faults.DRIVE_FREQUENCY)
_RECENT_EVENTS = 14


def fault_texts(axis_text: str, numbers: list[int]) -> list[str]:
    """Without an axis file, or with a profile file of the user's, the codes stay bare."""
    # These load slowly, and `status` is quick unless it has a drive fault to name.
    from jackguard.host.axis.settings import DriveSettings
    from jackguard.host.drives import Profile, built_in_profile
    from jackguard.host.tomlfile import parse_toml

    profile = Profile(title="drive")
    if axis_text:
        with suppress(BadInput):
            section = parse_toml(axis_text, msg("the axis file")).get("drive", {})
            profile = built_in_profile(section.get("profile", DriveSettings().profile))
    return [profile.fault_text(code) for code in numbers]


def drive_fault_texts(board: "Client", numbers: list[int]) -> list[str]:
    if not numbers:
        return []
    from jackguard.host.plan.image import unpack

    axis_text = ""
    with suppress(Refused):
        axis_text = unpack(board.pull()).text
    return fault_texts(axis_text, numbers)


def present_drive_fault(board: "Client", present: tuple[str, ...]) -> str | None:
    """What the drive reports now, if the faults that are `present` include the drive's."""
    code = board.detail().drive_code if _DRIVE_FAULT in present else 0
    return drive_fault_texts(board, [code])[0] if code else None


def drive_findings(board: "Client", status: "Status", *, not_ready: bool = False) -> list[str]:
    """The figures behind the drive's latched faults and warnings, or behind its not being ready."""
    latched = {fault for fault in _WITH_FIGURES if faults.FAULTS[fault].name in status.faults}
    found = {}
    if latched and not status.in_motion:
        for event in board.events(max(0, status.last_event - _RECENT_EVENTS)).events:
            if event.code == codes.EVENT_FAULT and event.subject in latched:
                found[event.subject] = value_text(faults.FAULTS[event.subject], event.value)
    poor = faults.WARNINGS[faults.WARN_DRIVE_LINK_POOR].name in status.warnings
    link = drive_link(board) if poor or not_ready or latched - found.keys() else None
    if link and link.late_ms:
        found.setdefault(faults.DRIVE_LATE, msg("its replies come {0} ms late", link.late_ms))
    if link and link.last_exception:
        found.setdefault(faults.DRIVE_EXCEPTION, msg("its last refusal: {0}", link.last_exception))
    return [*found.values(), *([msg("its line has had {0}", link.errors)] if link else [])]
