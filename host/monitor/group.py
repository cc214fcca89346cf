"""A group for the page: its posts side by side, and the traces of its last fault."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from jackguard.host.language import msg
from jackguard.host.link.traces import Trace
from jackguard.host.monitor.plant import state_of
from jackguard.host.records.axes import AxisRecord
from jackguard.host.records.database import Database
from jackguard.host.records.events import StoredEvent
from jackguard.host.records.logger import AxisState
from jackguard.host.report.concerns import sentence
from jackguard.host.report.happenings import happening
from jackguard.shared import codes, signals

_SEARCHED_FAULTS = 20
_SAME_FAULT_S = 5  # the boards' logs agree on a moment no better than this


@dataclass(frozen=True)
class _Member:
    axis: AxisRecord
    parameters: Mapping[str, int]

    @property
    def offset_mm(self) -> float:
        return self.parameters["group_offset_um"] / 1000


def _members(db: Database, axis_id: int) -> dict[int, _Member]:
    """By number. Of two axes with one number, the one that was seen last counts."""
    own = db.axes.parameters(axis_id)
    found = {}
    if own.get("group_size"):
        for axis in sorted(db.axes.all(), key=lambda each: each.last_seen_s or 0):
            p = db.axes.parameters(axis.id)
            if p.get("group_size") and p["group_mark"] == own["group_mark"]:
                found[p["group_number"]] = _Member(axis, p)
    return dict(sorted(found.items()))


def group_view(db: Database, states: Sequence[AxisState], axis_id: int) -> dict[str, Any]:
    """It has no posts for a single axis.

    The boards are polled in turn, so their heights compare only at rest. The skew is the leader's.
    """
    members = _members(db, axis_id)
    if not members:
        return {"posts": []}
    own = db.axes.parameters(axis_id)
    live = {n: state_of(states, member.axis.id) for n, member in members.items()}
    statuses = {n: state.snapshot.status for n, state in live.items() if state and state.snapshot}
    told = next((state.group for n, state in live.items() if state and n in statuses), None)
    heights_mm = {
        n: state.group.count_mm + members[n].offset_mm
        for n, state in live.items()
        if n in statuses and state and state.group and state.group.count_mm is not None
    }
    comparable = len(heights_mm) > 1 and not any(each.in_motion for each in statuses.values())
    middle_mm = (max(heights_mm.values()) + min(heights_mm.values())) / 2 if comparable else None
    posts = []
    for number in range(1, own["group_size"] + 1):
        member, status, height_mm = (of.get(number) for of in (members, statuses, heights_mm))
        posts.append(
            {
                "number": number,
                "key": f"axis-{members[number].axis.id}" if member else None,
                "label": members[number].axis.label if member else "",
                "state": sentence(statuses[number].state) if status else msg("No contact"),
                "level": "lost" if not status else "fault" if statuses[number].faults else "ok",
                "height_mm": heights_mm.get(number),
                "off_mm": None
                if middle_mm is None or height_mm is None
                else heights_mm[number] - middle_mm,
                "homed": bool(status and statuses[number].homed),
                "first": bool(told and told.first == number),
            }
        )
    return {
        "posts": posts,
        "skew_mm": told.skew_mm if told and 1 in statuses else None,
        "limit_mm": own["group_skew_um"] / 1000,
        "why": told.why() if told else "",
    }


def _cut_s(trace: Trace) -> float:
    """When enable last went off. The stop wire makes that one moment for all members."""
    on = [point.t_s for point in trace.points if point.outputs & signals.OUT_ENABLE]
    return on[-1] if on else 0


def _newest_traced(db: Database, axis_id: int) -> StoredEvent | None:
    faults = db.events.read(axis_id, limit=_SEARCHED_FAULTS, only=[codes.EVENT_FAULT])
    return next((each for each in list(faults) if each.trace_id), None)


def group_traces(db: Database, axis_id: int) -> dict[str, Any]:
    """Of the group's newest fault, from each member that has one of that moment."""
    members = _members(db, axis_id)
    events = {n: found for n, of in members.items() if (found := _newest_traced(db, of.axis.id))}
    if not events:
        return {"members": []}
    newest = max(events.values(), key=lambda each: each.earliest_s or 0)
    shown = []
    for number, event in events.items():
        axis = members[number].axis
        trace = db.traces.get(axis.id, event.trace_id or 0)
        if trace and event.latest_s >= (newest.earliest_s or 0) - _SAME_FAULT_S:
            points, cut_s = trace.points, _cut_s(trace)
            offset_mm = members[number].offset_mm
            curves = [
                [point.position_mm + offset_mm if trace.head.homed else None for point in points],
                [point.speed_mm_s for point in points],
                [point.torque_percent for point in points],
            ]
            shown.append(
                {
                    "number": number,
                    "text": happening(event, db.axes.file_text(axis.id)).text,
                    "t_s": [round(point.t_s - cut_s, 3) for point in points],
                    "curves": curves,
                }
            )
    titles = [msg("Height, mm"), msg("Speed, mm/s"), msg("Torque, % of rated")]
    return {"when": newest.when, "titles": titles, "members": shown}
