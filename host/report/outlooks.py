"""Keeps each axis's outlook fresh in a thread: a forecast is too slow for a live request."""

import threading
import time
from pathlib import Path

from jackguard.host.records.axes import AxisRecord
from jackguard.host.records.database import Database
from jackguard.host.report.outlook import Outlook, outlook_of
from jackguard.shared import codes

_LOOK_S = 2.0
_KEEP_S = 600


class Outlooks(threading.Thread):
    def __init__(self, db_path: Path, stopping: threading.Event) -> None:
        """A failure is kept in `failure`, and sets `stopping`."""
        super().__init__(name="outlooks", daemon=True)
        self.failure: Exception | None = None
        self._db_path = db_path
        self._stopping = stopping
        self._known: dict[int, tuple[object, Outlook]] = {}

    def known(self, axis_id: int) -> Outlook | None:
        return self._known[axis_id][1] if axis_id in self._known else None

    def fresh(self, db: Database, axis: AxisRecord) -> Outlook:
        """Worked out again if anything but the counters has changed, and from time to time."""
        status = axis.status or {}
        basis = (
            time.time() // _KEEP_S,
            axis.nut,
            status.get("faults"),
            [name for name in status.get("warnings", ()) if name.endswith("_due")],
            db.upkeep.lives(axis.id),
            next(db.events.read(axis.id, limit=1, only=[codes.EVENT_WEAR_RECORDED]), None),
            db.upkeep.services(axis.id)[-1:],
        )
        if axis.id not in self._known or self._known[axis.id][0] != basis:
            self._known[axis.id] = basis, outlook_of(db, axis, time.time())
        return self._known[axis.id][1]

    def run(self) -> None:
        try:
            with Database(self._db_path) as db:
                while not self._stopping.is_set():
                    for axis in db.axes.all():
                        self.fresh(db, axis)
                    self._stopping.wait(_LOOK_S)
        except Exception as error:
            self.failure = error
            self._stopping.set()
