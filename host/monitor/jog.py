"""An axis moves only while a page keeps confirming it: a jog's button is down, or the page that
began a move or a homing is still in front of its user.

A press gets a ticket and moves nothing. Each ticket is good once, and buys the next. A hold lasts
LEASE_S from when its last used ticket was *handed out*, so a request that was held up on its way
gains no time. A hold that has ended, for whatever reason, never begins again.
"""

import secrets
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack

from jackguard.host.errors import JackguardError, Refused
from jackguard.host.language import msg
from jackguard.host.link.client import Client
from jackguard.host.link.transport import Transport
from jackguard.host.monitor import outcomes
from jackguard.host.monitor.boards import lock
from jackguard.host.records.targets import Target
from jackguard.shared import registers

LEASE_S = 0.6
_LAPSED = msg("the page was not heard from in time, so the move was ended. Press again.")
_KEPT_S = 60

Motion = Callable[[Client], str]
"""Returns at rest, and says what it has done."""


class _Hold:
    def __init__(self, target: Target, motion: Motion, code: int | None, jogs: "Jogs") -> None:
        self.target, self.motion, self.code = target, motion, code
        self.done: str | None = None
        self.thread: threading.Thread | None = None
        self._jogs = jogs
        self._lock = threading.Lock()
        self._ending: str | None = None
        self.ticket = 0
        self.issued_s = jogs.now()
        self._until_s = self.issued_s + jogs.lease_s

    def require_held(self) -> None:
        with self._lock:
            if self._ending is None and self._jogs.now() > self._until_s:
                self._ending = _LAPSED
            if self._ending is not None:
                raise Refused(self._ending)

    def renew(self, ticket: int) -> None:
        self.require_held()
        if ticket != self.ticket:
            raise Refused(msg("this request is out of turn, and was ignored."))
        self._until_s = self.issued_s + self._jogs.lease_s
        self.ticket, self.issued_s = ticket + 1, self._jogs.now()

    def end(self, why: str) -> None:
        with self._lock:
            self._ending = self._ending or why

    @property
    def running(self) -> bool:
        return self.thread is not None and self.thread.is_alive()


class _WhileHeld:
    """A transport that writes nothing but a stop once the hold has ended.

    The client repeats a start and its heartbeats on a bad line. None may follow a release.
    """

    def __init__(self, transport: Transport, hold: _Hold) -> None:
        self.name = transport.name
        self.read, self.sleep = transport.read, transport.sleep
        self.monotonic, self.close = transport.monotonic, transport.close
        self._transport, self._hold = transport, hold

    def write(self, unit: int, address: int, data: bytes) -> None:
        if address != registers.STOP:
            self._hold.require_held()
        self._transport.write(unit, address, data)


class Jogs:
    def __init__(
        self,
        lend: Callable[[Target], AbstractContextManager[Transport]],
        now: Callable[[], float] = time.monotonic,
    ) -> None:
        self.lease_s = LEASE_S
        self.now = now
        self._lend = lend
        self._holds: dict[str, _Hold] = {}
        self._lock = threading.Lock()
        self._closed = False

    def press(self, target: Target, direction: int, speed_percent: int) -> str:
        return self.begin(target, lambda client: outcomes.jog(client, direction, speed_percent))

    def done(self, name: str) -> str | None:
        """What the hold's motion has done, once it has come to its end."""
        hold = self._holds.get(name)
        return hold.done if hold else None

    def begin(self, target: Target, motion: Motion, code: int | None = None) -> str:
        """Returns the name of a new hold, whose first ticket is 0. `code` unlocks for so long."""
        name = secrets.token_urlsafe(12)
        with self._lock:
            if self._closed:
                raise Refused(msg("the dashboard is closing."))
            self._holds = {
                key: hold
                for key, hold in self._holds.items()
                if hold.running or self.now() - hold.issued_s < _KEPT_S
            }
            self._holds[name] = _Hold(target, motion, code, self)
        return name

    def renew(self, name: str, ticket: int) -> int:
        """Start the jog, or keep it going. Returns the next ticket; Refused says why not."""
        with self._lock:
            hold = self._holds.get(name)
            if hold is None:
                raise Refused(_LAPSED)
            hold.renew(ticket)
            if hold.thread is None:
                if any(other.running for other in self._of(hold.target)):
                    hold.end(msg("the axis is still jogging. Press again when it stands."))
                    hold.require_held()
                hold.thread = threading.Thread(target=self._run, args=(hold,), daemon=True)
                hold.thread.start()
            return hold.ticket

    def release(self, name: str) -> None:
        if hold := self._holds.get(name):
            hold.end(msg("the button was released."))

    def stop(self, target: Target) -> None:
        """Ramp to rest, whichever source holds the move."""
        with self._lock:
            for hold in self._of(target):
                hold.end(msg("the axis was stopped."))
        with self._lend(target) as transport:
            Client(transport, target.unit).stop(wait=False)

    def close(self) -> None:
        """Returns once every jog has been told to stop."""
        with self._lock:
            self._closed = True
        for hold in self._holds.values():
            hold.end(msg("the dashboard is closing."))
        for hold in self._holds.values():
            if hold.thread:
                hold.thread.join()

    def _of(self, target: Target) -> list[_Hold]:
        return [hold for hold in self._holds.values() if hold.target == target]

    def _run(self, hold: _Hold) -> None:
        """The client stops the axis when a write is refused, as on any other error."""
        try:
            with self._lend(hold.target) as transport, ExitStack() as stack:
                keyholder = Client(transport, hold.target.unit)
                if hold.code is not None and not keyholder.status().access:
                    keyholder.unlock(hold.code)
                    stack.callback(lock, keyholder)
                hold.done = hold.motion(Client(_WhileHeld(transport, hold), hold.target.unit))
        except JackguardError as error:
            hold.end(str(error).partition("\n")[0])  # the page shows the faults anyway
        finally:
            hold.end(msg("the move has ended."))
