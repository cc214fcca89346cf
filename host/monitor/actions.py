"""The requests that look after an axis. They exist only with --allow-motion."""

import datetime
import time
from pathlib import Path
from typing import Any

from flask import Blueprint

from jackguard.host.errors import BadInput, JackguardError, Refused
from jackguard.host.language import msg
from jackguard.host.link.backup import take_backup
from jackguard.host.link.backup_file import backup_text
from jackguard.host.monitor.boards import Boards
from jackguard.host.monitor.body import optional, typed
from jackguard.host.records.database import Database
from jackguard.host.records.measurement import Measurement
from jackguard.host.records.notices import BRAKE_GAP
from jackguard.host.report.concerns import sentence
from jackguard.host.wear.board import change_nut, log_service, record_measurements, send_wear
from jackguard.host.wear.falls import WearFalls
from jackguard.host.wear.sheets.lengths import read_length_mm
from jackguard.shared import codes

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
            change_nut(db, db.axes.get(axis_id), datetime.date.today(), time.time(), note, client)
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

    return routes
