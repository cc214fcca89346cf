"""A thread for each receiver, so that one which is down holds up neither the others nor the log."""

import threading
from collections.abc import Callable
from pathlib import Path

from jackguard.host.errors import JackguardError
from jackguard.host.language import msg
from jackguard.host.records.database import Database

Say = Callable[[str], object]

_LOOK_S = 0.25
_FIRST_RETRY_S = 1.0
_LAST_RETRY_S = 60.0


class Undelivered(JackguardError):
    """The receiver did not take it."""


class Courier(threading.Thread):
    """`deliver` hands over all that is waiting, or raises Undelivered."""

    def __init__(
        self, receiver: str, deliver: Callable[[Database], None], db_path: Path, say: Say
    ) -> None:
        super().__init__(name=receiver, daemon=True)
        self.delivered = False
        """The last round has left nothing waiting."""
        self._deliver = deliver
        self._db_path = db_path
        self._say = say
        self._ending = threading.Event()

    def run(self) -> None:
        retry_s = 0.0
        while True:
            last, self.delivered = self._ending.is_set(), False
            try:
                with Database(self._db_path) as db:
                    self._deliver(db)
            except JackguardError as error:
                if not retry_s:
                    self._say(msg("{0}: {1} It is kept, and tried again.", self.name, error))
                retry_s = min(2 * retry_s or _FIRST_RETRY_S, _LAST_RETRY_S)
            else:
                if retry_s:
                    self._say(msg("{0}: delivered.", self.name))
                retry_s, self.delivered = 0.0, True
            if last:
                return
            self._ending.wait(retry_s or _LOOK_S)

    def end(self) -> None:
        """After one more round."""
        self._ending.set()
