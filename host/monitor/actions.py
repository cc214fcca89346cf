"""The requests that look after an axis. They exist only with --allow-motion."""

import datetime
import time
from pathlib import Path
from typing import Any

from flask import Blueprint

from jackguard.host.axis import parse_axis
from jackguard.host.errors import BadInput, JackguardError, Refused
from jackguard.host.language import msg
from jackguard.host.link.backup import restore, take_backup
from jackguard.host.link.backup_file import backup_text, parse_backup
from jackguard.host.link.configuration import checked_image, for_board, stored_image
from jackguard.host.monitor.boards import Boards
from jackguard.host.monitor.body import number, optional, typed, uploaded
from jackguard.host.records.database import Database
from jackguard.host.records.measurement import Measurement
from jackguard.host.records.notices import BRAKE_GAP
from jackguard.host.report.concerns import sentence
from jackguard.host.wear.board import change_nut, log_service, record_measurements, send_wear
from jackguard.host.wear.falls import WearFalls
from jackguard.host.wear.sheets.lengths import read_length_mm
from jackguard.shared import codes

_MOST_READINGS = 200
SERVICES = {
    entry.name: sentence(entry.meaning)
    for entry in codes.SERVICES
    if entry.number != codes.SERVICE_SWITCH_CHECK
} | {BRAKE_GAP: msg("Check the brake's air gap")}


def _measurements() -> list[Measurement]:
    today, note, now_s = datetime.date.today(), typed("note"), time.time()
    found = []
    try:
        if text := typed("backlash"):
            found.append(Measurement(today, "backlash", read_length_mm(text, "mm"), note, now_s))
        if text := typed("gap"):
            found.append(Measurement(today, "gap", read_length_mm(text, "mm"), note, now_s))
    except ValueError as error:
        raise BadInput(msg("{0}.", error)) from None
    if not found:
        raise BadInput(msg("enter the backlash, or the safety nut's gap."))
    return found


def _reading(nut: int, m: Measurement) -> str:
    parts = [str(m.date), msg("nut {0}", nut), msg("{0} {1:g} mm", msg(m.kind), m.value_mm)]
    parts += [msg("jack {0}", m.jack)] * bool(m.jack) + [msg("corrected")] * m.corrected
    return msg(" · ").join(filter(None, (*parts, m.note)))


def action_routes(db_path: Path | str, boards: Boards) -> Blueprint:
    routes = Blueprint("actions", __name__, url_prefix="/api/axes/<int:axis_id>")

    @routes.post("/reset")
    def reset(axis_id: int) -> dict[str, Any]:
        with boards.visit(axis_id) as client:
            had_faults = client.status().faults
            client.reset()
        done = msg("The faults are cleared. Nothing has started.")
        return {"lines": [done if had_faults else msg("There was no fault to clear.")]}

    @routes.post("/wear")
    def record_wear(axis_id: int) -> dict[str, Any]:
        """If the answer has a `question`, nothing was stored: ask again with `confirm`."""
        new, confirmed = _measurements(), optional("confirm", False)
        with boards.visit(axis_id, access=True) as client, Database(db_path) as db:
            axis = db.axes.get(axis_id)
            try:
                record_measurements(db, axis, new, client, confirmed)
            except WearFalls as fall:
                return {"question": msg("{0}.", sentence(fall.cause))}
            try:
                sent = send_wear(client, db, axis, confirmed=True)
            except JackguardError as error:
                kept = msg("The measurement is in the record, but the board has not taken it.")
                raise Refused(msg("{0}\n{1}", kept, sentence(str(error)))) from None
        return {"lines": [msg("The measurement is in the record."), *sent]}

    @routes.post("/service")
    def service_done(axis_id: int) -> dict[str, Any]:
        action, note = typed("action"), typed("note")
        if action not in SERVICES:
            raise BadInput(msg("choose the service that was done."))
        with boards.visit(axis_id, access=action != BRAKE_GAP) as client, Database(db_path) as db:
            log_service(db, db.axes.get(axis_id), action, note, client)
        return {"lines": [msg("The service is logged.")]}

    @routes.post("/nut-change")
    def nut_change(axis_id: int) -> dict[str, Any]:
        note = typed("note")
        if not optional("confirm", False):
            raise BadInput(msg("confirm that a new nut is fitted."))
        with boards.visit(axis_id, access=True) as client, Database(db_path) as db:
            axis, today = db.axes.get(axis_id), datetime.date.today()
            change_nut(db, axis, today, time.time(), note, client, lambda entered_before: "old")
        return {
            "lines": [msg("The new nut is logged. Measure its backlash now, and home the axis.")]
        }

    @routes.post("/backup")
    def backup(axis_id: int) -> dict[str, Any]:
        with boards.visit(axis_id) as client, Database(db_path) as db:
            text = backup_text(take_backup(client, time.time()))
            name = f"{db.axes.get(axis_id).file_stem}-{datetime.date.today()}.backup.json"
        return {
            "lines": [
                msg("The backup is among your downloads. `jackguard restore` puts it on a board.")
            ],
            "file": {"name": name, "text": text},
        }

    @routes.post("/restore")
    def restore_backup(axis_id: int) -> dict[str, Any]:
        name, text = uploaded("file")
        saved = parse_backup(text, name)
        with boards.visit(axis_id, access=True) as client:
            return {"lines": restore(client, saved, force=optional("force", False))}

    @routes.post("/free")
    def free_direction(axis_id: int) -> dict[str, Any]:
        if not optional("confirm", False):
            raise BadInput(msg("confirm that the cause is fixed."))
        with boards.visit(axis_id, access=True) as client:
            stored_image(client)
            client.push(client.pull())
        return {"lines": [msg("No direction is inhibited for having run the wrong way.")]}

    @routes.post("/push")
    def push_file(axis_id: int) -> dict[str, Any]:
        name, text = uploaded("file")
        with boards.visit(axis_id, access=True) as client:
            axis, kept = for_board(parse_axis(text, name), client, False, None)
            image, warnings = checked_image(axis)
            client.push(image)
        done = msg("The new parameters are active and verified.")
        return {"lines": [done, *filter(None, (kept, *warnings))]}

    @routes.get("/readings")
    def list_readings(axis_id: int) -> dict[str, Any]:
        with Database(db_path) as db:
            lives = db.upkeep.lives(db.axes.get(axis_id).id)
        listed = [
            {"date": str(m.date), "value_mm": float(m.value_mm), "text": _reading(life.number, m)}
            for life in lives
            for m in life.measurements
        ]
        return {"readings": listed[::-1][:_MOST_READINGS]}

    @routes.post("/wear/remove")
    def remove_reading(axis_id: int) -> dict[str, Any]:
        value_mm = number("value_mm")
        try:
            date = datetime.date.fromisoformat(typed("date"))
        except ValueError:
            raise BadInput(msg("{0} is missing, or out of range.", "date")) from None
        with Database(db_path) as db:
            if not db.upkeep.remove_measurements(db.axes.get(axis_id).id, date, value_mm):
                raise BadInput(msg("this measurement is no longer in the record."))
        more = msg("The board keeps its figure until `jackguard wear send`.")
        return {"lines": [msg("Removed {0:g} mm on {1}.", value_mm, date), more]}

    @routes.post("/wear/send")
    def send_reading(axis_id: int) -> dict[str, Any]:
        with boards.visit(axis_id, access=True) as client, Database(db_path) as db:
            axis = db.axes.get(axis_id)
            try:
                return {"lines": send_wear(client, db, axis, confirmed=optional("confirm", False))}
            except WearFalls as fall:
                text = msg("{0}. If that is right, tick the box, and send it again.", fall.cause)
                raise Refused(text) from None

    return routes
