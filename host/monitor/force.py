"""Force over position for the page: what was taught, its band, and the last move."""

from dataclasses import dataclass
from typing import Any

from jackguard.host.axis import Axis, parse_axis
from jackguard.host.errors import JackguardError
from jackguard.host.language import msg
from jackguard.host.link.teaching import read_kn
from jackguard.host.plan import force
from jackguard.host.records.database import Database
from jackguard.host.records.samples import Sample
from jackguard.shared import codes, forceblock

_MOST_SEATINGS = 400

Line = list[tuple[float, float]]


@dataclass(frozen=True)
class Panel:
    """One direction. Each line is (mm, kN)."""

    title: str
    taught: Line
    least: Line
    most: Line
    last: Line


def _panel(axis: Axis, way: int, moves: list[Sample]) -> Panel:
    width_mm, band = axis.stroke_mm / forceblock.CELLS, force.band(axis, way)
    edges = [(width_mm * (n + side), part) for n, part in enumerate(band) for side in (0, 1)]
    readings = (
        (each.position_mm, read_kn(axis, way, each.torque_percent, each.load_kn or 0))
        for each in moves
    )
    title = msg("Force per jack up, kN") if way > 0 else msg("Force per jack down, kN")
    return Panel(
        title if force.taught_by_cell(axis, way) else msg("{0} (estimate)", title),
        list(force.taught(axis, way)),
        [(mm, part.least / 1000) for mm, part in edges],
        [(mm, part.most / 1000) for mm, part in edges],
        [(mm, kn) for mm, kn in readings if mm is not None and kn is not None],
    )


def force_view(db: Database, axis_id: int) -> dict[str, Any]:
    """It has no panels and no seatings for an axis with neither curve, band nor seat."""
    try:
        axis = parse_axis(db.axes.file_text(axis_id) or "", "")
        shown = force.parts(axis) or force.taught(axis, 1) or force.taught(axis, -1)
        ways = (1, -1) if shown else ()
        panels = [_panel(axis, way, db.samples.last_move(axis_id, way)) for way in ways]
    except JackguardError:  # it has no axis file, or one that names files which are not here
        return {"stroke_mm": 0, "panels": [], "seatings": []}
    seatings = db.events.read(axis_id, limit=_MOST_SEATINGS, only=[codes.EVENT_SEATED])
    return {
        "stroke_mm": axis.stroke_mm,
        "panels": list(map(vars, panels)),
        "seatings": [(each.latest_s, each.event.value / 1000) for each in seatings][::-1],
    }
