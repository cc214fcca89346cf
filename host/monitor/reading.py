"""The requests that only look: the plant now, and an axis's history, upkeep and events."""

import math
import time
from typing import Any

from flask import Blueprint, Response, request

from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.monitor.force import force_view
from jackguard.host.monitor.group import group_traces, group_view
from jackguard.host.monitor.guard import REPORT_POLICY
from jackguard.host.monitor.plant import plant, state_of
from jackguard.host.records.database import Database
from jackguard.host.records.export import Selection
from jackguard.host.records.logger import Logger
from jackguard.host.records.recorder import sample_of
from jackguard.host.report.concerns import sentence
from jackguard.host.report.days import day_trends, wear_estimate
from jackguard.host.report.happenings import PROBLEM_CODES, happening
from jackguard.host.report.outlooks import Outlooks
from jackguard.host.report.traces import panels, signal_changes
from jackguard.host.report.trends import trends
from jackguard.shared import codes

MOST_EVENTS = 2000
_LAST_S = 1e10
_SHORTEST_S = 10
_DAYS_FROM_S = 80_000  # a range this long shows the board's days too
_MOST_MARKS = 60
_MARKED = (
    *PROBLEM_CODES,
    *(codes.EVENT_BOOT, codes.EVENT_SERVICED, codes.EVENT_NUT_CHANGED, codes.EVENT_COMMITTED),
)


def _number(name: str, default: float, most: float = _LAST_S) -> float:
    try:
        value = float(request.args.get(name, default))
    except ValueError:
        value = math.nan
    if not 0 <= value <= most:
        raise BadInput(msg("{0} must be a number from 0 to {1:.0f}.", name, most))
    return value


def _marks(db: Database, axis_id: int, start_s: float, end_s: float) -> list[dict[str, Any]]:
    """The newest events of a range. Faults have room of their own."""
    others = [code for code in _MARKED if code != codes.EVENT_FAULT]
    axis_file, marks = db.axes.file_text(axis_id), []
    for only in ([codes.EVENT_FAULT], others):
        for stored in db.events.read(axis_id, start_s, end_s, _MOST_MARKS, only=only):
            if stored.exact:
                event = happening(stored, axis_file)
                marks.append({"time_s": stored.latest_s, "level": event.level, "text": event.text})
    return marks


def reading_routes(logger: Logger, outlooks: Outlooks, simulated: bool) -> Blueprint:
    routes = Blueprint("reading", __name__)

    @routes.get("/api/plant")
    def show_plant() -> dict[str, Any]:
        with Database(logger.db_path) as db:
            return {"axes": plant(db, logger.states(), outlooks.known)}

    @routes.get("/api/axes/<int:axis_id>/trends")
    def show_trends(axis_id: int) -> dict[str, Any]:
        """`span_s` before `end_s`. Without them, the whole record up to now."""
        state, newest = state_of(logger.states(), axis_id), None
        if state and state.snapshot and state.seen_s and "end_s" not in request.args:
            newest = sample_of(state.snapshot, state.seen_s)
        with Database(logger.db_path) as db:
            end_s = _number("end_s", time.time())
            first_s, _ = db.samples.span_s(db.axes.get(axis_id).id) or (end_s, end_s)
            days = db.days.read(axis_id) if _number("span_s", _LAST_S) >= _DAYS_FROM_S else []
            first_s = min([first_s, *(each.start_s for each in days[1:] and days)])
            start_s = end_s - max(_SHORTEST_S, _number("span_s", max(0, end_s - first_s)))
            found = trends(db, axis_id, start_s, end_s, newest=newest)
            days = [each for each in days if start_s <= each.middle_s <= end_s]
            if len(days) > 1 or not found:
                found += day_trends(days, db.axes.parameters(axis_id))
            marks = _marks(db, axis_id, start_s, end_s)
        return {
            "start_s": start_s,
            "end_s": end_s,
            "trends": list(map(vars, found)),
            "marks": marks,
        }

    @routes.get("/api/axes/<int:axis_id>/upkeep")
    def show_upkeep(axis_id: int) -> dict[str, Any]:
        with Database(logger.db_path) as db:
            outlook = outlooks.fresh(db, db.axes.get(axis_id))
            estimate = wear_estimate(db, axis_id)
        return {
            "title": msg("Ball screw") if outlook.ball_screw else msg("Nut"),
            "summary": outlook.summary,
            "notes": outlook.forecast.notes,
            "confidence": outlook.forecast.confidence,
            "limit_mm": outlook.forecast.limit_mm,
            "limit_span_s": outlook.limit_span_s,
            "measured": [(point.time_s, point.wear_mm) for point in outlook.measured],
            "estimate": vars(estimate) if estimate else None,
            "friction": outlook.friction.message,
            "services": [
                {"task": sentence(notice.task), "due": notice.due, "text": notice.text}
                for notice in outlook.notices
            ],
        }

    @routes.get("/api/axes/<int:axis_id>/force")
    def show_force(axis_id: int) -> dict[str, Any]:
        with Database(logger.db_path) as db:
            return force_view(db, db.axes.get(axis_id).id)

    @routes.get("/api/axes/<int:axis_id>/group")
    def show_group(axis_id: int) -> dict[str, Any]:
        with Database(logger.db_path) as db:
            return group_view(db, logger.states(), db.axes.get(axis_id).id)

    @routes.get("/api/axes/<int:axis_id>/group/traces")
    def show_group_traces(axis_id: int) -> dict[str, Any]:
        with Database(logger.db_path) as db:
            return group_traces(db, db.axes.get(axis_id).id)

    @routes.get("/api/axes/<int:axis_id>/events")
    def show_events(axis_id: int) -> dict[str, Any]:
        most = int(_number("most", 10, MOST_EVENTS))
        only = PROBLEM_CODES if "problems" in request.args else ()
        with Database(logger.db_path) as db:
            found = list(db.events.read(db.axes.get(axis_id).id, limit=most + 1, only=only))
            lost, axis_file = db.events.lost(axis_id), db.axes.file_text(axis_id)
        return {
            "events": [happening(stored, axis_file) for stored in found[:most]],
            "more": most < len(found) <= MOST_EVENTS,
            "lost": [sentence(gap.text) for gap in lost[-3:]],
        }

    @routes.get("/api/axes/<int:axis_id>/traces/<int(max=1000000000):trace_id>")
    def show_trace(axis_id: int, trace_id: int) -> dict[str, Any]:
        with Database(logger.db_path) as db:
            trace = db.traces.get(db.axes.get(axis_id).id, trace_id)
            parameters = db.axes.parameters(axis_id)
        if trace is None:
            raise BadInput(msg("this axis has no trace number {0}.", trace_id))
        return {
            "t_s": [point.t_s for point in trace.points],
            "panels": panels(trace, parameters),
            "signals": signal_changes(trace),
        }

    @routes.get("/report/<int:axis_id>")
    def show_report(axis_id: int) -> Response:
        from jackguard.host.report.maintenance import maintenance_report

        with Database(logger.db_path) as db:
            page = maintenance_report(Selection(db, db.axes.get(axis_id)), time.time(), simulated)
        return Response(page, headers={"Content-Security-Policy": REPORT_POLICY})

    return routes
