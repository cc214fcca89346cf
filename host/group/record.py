"""The printable record of a group's commissioning."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from jackguard.host.group import skew
from jackguard.host.group.check import check_group, rounded_up
from jackguard.host.group.file import Group
from jackguard.host.language import msg
from jackguard.host.link.readings import Snapshot
from jackguard.host.protections import TITLES
from jackguard.host.report import page

_FIELDS = {
    "customer": msg("Customer"),
    "machine": msg("Machine"),
    "machine_serial": msg("Machine's serial number"),
}


@dataclass(frozen=True)
class Findings:
    """Each sequence is by member."""

    time_s: float
    heights_mm: Sequence[float]
    """As the engineer measured them, after homing."""
    trial_mm: float
    trial_skew_mm: float
    boards: Sequence[Snapshot]


def write_record(group: Group, found: Findings, named: Mapping[str, str | None]) -> Path:
    """Beside the group file, and beside any earlier record."""
    source = Path(group.source)
    moment = datetime.datetime.fromtimestamp(found.time_s)
    path = source.with_name(f"{source.stem}.record-{moment:%Y-%m-%d-%H%M%S}.html")
    text = page.render(
        Path(__file__).with_name("record.html"),
        title=msg("Commissioning record: {0}", group.name),
        group=group,
        found=found,
        identification={label: named.get(key) or "" for key, label in _FIELDS.items()},
        checks=check_group(group).members,
        protection_titles=TITLES,
        skew=skew,
        rounded_up=rounded_up,
    )
    page.save(text, path)
    return path
