"""Looks at the logger's axes in a thread of its own, and sets the couriers going."""

import math
import threading
import time
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, Self

from jackguard.host.alarms import raising
from jackguard.host.alarms.courier import Courier, Say
from jackguard.host.alarms.mqtt import Broker, Publisher
from jackguard.host.alarms.notify import Notifier
from jackguard.host.errors import JackguardError
from jackguard.host.language import msg
from jackguard.host.records.axes import AxisRecord
from jackguard.host.records.database import Database
from jackguard.host.records.logger import AxisState, Logger
from jackguard.host.report import concerns
from jackguard.host.report.outlook import Outlook
from jackguard.host.report.outlooks import Outlooks

_LOOK_S = 0.5
_FAREWELL_S = 3.0
_VISITS_FAREWELL_S = 60.0


class Watch:
    """With `once` it looks one time, on leaving, and a board that gave no answer is silent."""

    def __init__(
        self,
        logger: Logger,
        broker: Broker | None,
        notifiers: Sequence[Notifier],
        silent_s: float,
        say: Say,
        once: bool = False,
    ) -> None:
        self.undelivered: list[str] = []
        """After leaving: the receivers for which something is still waiting."""
        self._logger, self._say, self._once = logger, say, once
        self._silent_s = 0 if once else silent_s
        self._db_path = Path(logger.db_path)
        self._outlooks = Outlooks(self._db_path, logger.stopping)
        self._publisher = Publisher(broker, say) if broker else None
        self._ending = threading.Event()
        self._thread = threading.Thread(target=self._run, name="alarms", daemon=True)
        self._heard_s = dict.fromkeys(logger.targets, -math.inf if once else time.monotonic())
        receivers: list[Notifier | Publisher] = [*notifiers, *filter(None, [self._publisher])]
        self._couriers = [Courier(to.name, to.deliver, self._db_path, say) for to in receivers]
        with Database(self._db_path) as db, db.transaction():
            if db.alarms.bookmark(raising.EVENTS, "") is None:
                db.alarms.set_bookmark(raising.EVENTS, "", db.events.newest_mark())
            known = Notifier.furthest(db)
            for notifier in notifiers:
                notifier.enrol(db, known)
            if self._publisher:
                self._publisher.enrol(db)

    def __enter__(self) -> Self:
        if not self._once:
            self._thread.start()
        for courier in self._couriers:
            courier.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ending.set()
        if self._once:
            self._look()
        else:
            self._thread.join()
        deadline = time.monotonic() + (_VISITS_FAREWELL_S if self._once else _FAREWELL_S)
        for courier in self._couriers:
            courier.end()
        for courier in self._couriers:
            courier.join(max(deadline - time.monotonic(), 0))
        waiting = [courier.name for courier in self._couriers if not courier.delivered]
        if self._publisher and not self._publisher.close():
            waiting.append(self._publisher.name)
        self.undelivered = list(dict.fromkeys(waiting))

    def _run(self) -> None:
        trouble = ""
        while not self._ending.wait(_LOOK_S):
            try:
                self._look()
                trouble = ""
            except Exception as error:  # the alarms must outlive whatever one axis brings
                if trouble != (trouble := repr(error)):
                    cause = error if isinstance(error, JackguardError) else trouble
                    self._say(msg("alarms cannot be raised: {0}", cause))

    def _look(self) -> None:
        states = self._logger.states(fresh=not self._once)
        answering = {state.axis_id for state in states if state.in_contact}
        with Database(self._db_path) as db:
            axes = {axis.id: axis for axis in db.axes.all()}
            for state in sorted(states, key=lambda each: not each.in_contact):
                if state.in_contact or (state.axis_id and state.axis_id in answering):
                    self._heard_s[state.target] = time.monotonic()
                    raising.raise_silence(db, state, False, time.time())
                elif time.monotonic() - self._heard_s[state.target] > self._silent_s:
                    raising.raise_silence(db, state, True, time.time())
                if axis := axes.pop(state.axis_id or 0, None):  # once, if two ports reach it
                    self._look_at(db, state, axis)

    def _look_at(self, db: Database, state: AxisState, axis: AxisRecord) -> None:
        outlook = self._outlooks.fresh(db, axis)
        if state.snapshot:
            status = state.snapshot.status
            if self._once or db.events.next_sequence(state.serial) > status.last_event:
                raising.raise_concerns(db, state, outlook, time.time())
        if self._publisher:
            self._publisher.show(axis.id, _status(state, outlook))


def _status(state: AxisState, outlook: Outlook) -> dict[str, Any]:
    """An axis with no contact shows no old value."""
    fields: dict[str, Any] = {"axis": state.label, "serial": state.serial}
    fields["online"] = state.in_contact
    status = None
    if state.snapshot:
        status = {
            name: value for name, value in vars(state.snapshot.status).items() if name != "raw"
        }
        fields |= status | outlook.worse_wear(status)
    else:
        fields["problem"] = state.problem
    fields["concerns"] = [asdict(concern) for concern in concerns.of_axis(status, outlook)]
    fields["forecast"] = asdict(outlook.forecast) | {"summary": outlook.summary}
    return fields
