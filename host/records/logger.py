"""Logs many boards for as long as it runs: one thread for each port, the boards on it in turn."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from jackguard.host.errors import BadInput, JackguardError, NoAnswer
from jackguard.host.language import msg
from jackguard.host.link.client import PATIENCE_S, Client
from jackguard.host.link.group import GroupStatus
from jackguard.host.link.line import LineSettings
from jackguard.host.link.ports import open_port
from jackguard.host.link.readings import Snapshot
from jackguard.host.link.transport import Transport
from jackguard.host.records.connection import StorageError
from jackguard.host.records.database import Database
from jackguard.host.records.recorder import Poll, Recorder
from jackguard.host.records.targets import Target

_RETRY_S = 1.0
# After a try at a silent board, the others have the line for this many times as long.
_SILENCE_FACTOR = 3
# A gateway's own tries hold up all its clients for longer than a heartbeat may take. They are
# made ever more seldom, down to this factor, and wait for a while if an axis moves.
_STALL_S = 1.0
_STALL_FACTOR = 10
_SPARE_A_MOVE_S = 120.0
_TRIES = 3
_ONCE_S = 60  # so long a single visit waits for a move to end


@dataclass(frozen=True)
class AxisState:
    target: Target
    axis_id: int | None = None
    """None until a board has answered here, in this run or an earlier one."""
    label: str = ""
    serial: str = ""
    snapshot: Snapshot | None = None
    """None without contact: an old value never passes for a new one."""
    counters: dict[str, int] | None = None
    seen_s: float | None = None
    """None until the board has answered in this run."""
    problem: str | None = msg("not yet reached")
    group: GroupStatus | None = None

    @property
    def in_contact(self) -> bool:
        return self.snapshot is not None


Listener = Callable[[AxisState, Poll | None], None]


def _expected(db: Database, target: Target) -> AxisState:
    axis = db.axes.last_at(target.key)
    return AxisState(target, axis.id, axis.label, axis.serial or "") if axis else AxisState(target)


class Logger:
    """`listener` is called from the ports' threads after each poll, with None if it failed."""

    def __init__(
        self,
        db_path: Path | str,
        targets: Sequence[Target],
        line: LineSettings | None = None,
        *,
        interval_s: float = 1.0,
        set_clock: bool = True,
        listener: Listener = lambda state, poll: None,
        opener: Callable[[str, LineSettings], Transport] = open_port,
    ) -> None:
        with Database(db_path, create=True) as db:
            known = [_expected(db, target) for target in dict.fromkeys(targets)]
        self.db_path = db_path
        self.line = line or LineSettings()
        self.interval_s = interval_s
        self.set_clock = set_clock
        self.listener = listener
        self.opener = opener
        self.stopping = threading.Event()
        self._targets = list(dict.fromkeys(targets))
        names = dict.fromkeys(target.port for target in self._targets)
        self._ports = {
            name: _Port(self, name, [s for s in known if s.target.port == name]) for name in names
        }

    @property
    def targets(self) -> list[Target]:
        return list(self._targets)

    def states(self, fresh: bool = True) -> list[AxisState]:
        """Unless `fresh`, an answer counts as contact however long ago it came."""
        return [self._ports[target.port].state(target, fresh) for target in self._targets]

    @contextmanager
    def lend(self, target: Target) -> Iterator[Transport]:
        """The connection, for commands from another thread.

        Meanwhile silent boards are not tried: a stop must not wait for their time-outs.
        """
        port, borrower = self._ports[target.port], object()
        if port.transport is None:
            raise NoAnswer(msg("{0} is not open. Check the cable.", target.port))
        port.borrowers.add(borrower)
        try:
            yield port.transport
        finally:
            port.borrowers.remove(borrower)

    def catch_up(self, target: Target) -> AxisState:
        """From another thread: store this board's counters and events as they are now."""
        return self._ports[target.port].catch_up(target)

    def start(self, once: bool = False) -> None:
        """With `once`, each board is caught up with one time, and the threads end."""
        for port in self._ports.values():
            port.once = once
            port.start()

    def wait(self) -> None:
        """Until the threads end. Raises what ended one: a full disk, or a malformed port name."""
        for port in self._ports.values():
            while port.is_alive():
                port.join(0.2)  # in slices, so that Ctrl-C gets through on Windows
        for port in self._ports.values():
            if port.failure:
                raise port.failure

    def stop(self) -> None:
        self.stopping.set()
        for port in self._ports.values():
            if port.is_alive():
                port.join()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()


class _Port(threading.Thread):
    def __init__(self, logger: Logger, port: str, states: list[AxisState]) -> None:
        super().__init__(name=f"log {port}", daemon=True)
        self.once = False
        self.transport: Transport | None = None
        self.failure: Exception | None = None
        self.borrowers: set[object] = set()
        self._logger = logger
        self._polling = threading.RLock()
        self._db: Database | None = None
        self._port = port
        targets = self._states = {state.target: state for state in states}
        self._recorders: dict[Target, Recorder] = {}
        self._answered = dict.fromkeys(targets, 0.0)
        self._due = dict.fromkeys(targets, 0.0)
        self._silent: Counter[Target] = Counter()  # failures in a row
        self._stalled_s = -math.inf  # when a try last held the line up
        self._next_retry = 0.0

    def state(self, target: Target, fresh: bool) -> AxisState:
        state = self._states[target]
        # Even a thread that hangs on its port or its disk must not leave old values standing.
        allowed_s = 2 * self._logger.interval_s + 3 + len(self._states) * 0.5
        if fresh and state.in_contact and time.monotonic() - self._answered[target] > allowed_s:
            return replace(state, snapshot=None, counters=None, problem=msg("no answer in time"))
        return state

    def catch_up(self, target: Target) -> AxisState:
        with self._polling:
            if self._db is None:
                raise NoAnswer(msg("logging has stopped."))
            if self._poll(self._db, target, patience_s=PATIENCE_S) is None:
                raise NoAnswer(str(self._states[target].problem))
            return self._states[target]

    @contextmanager
    def _database(self) -> Iterator[Database]:
        with Database(self._logger.db_path) as db:
            self._db = db
            try:
                yield db
            finally:
                with self._polling:
                    self._db = None

    def run(self) -> None:
        try:
            with self._database() as db:
                if not self.once:
                    self._log_until_stopped(db)
                for target, state in self._states.items():
                    # The last poll stores the counters as they stand at the end.
                    if not self._logger.stopping.is_set() if self.once else state.in_contact:
                        self._poll(db, target, last=True)
        except Exception as error:
            self.failure = error
            self._logger.stopping.set()
            for target in self._states:
                self._lose(target, msg("logging has stopped: {0}", error))
        finally:
            if self.transport:
                with suppress(JackguardError):
                    self.transport.close()

    def _log_until_stopped(self, db: Database) -> None:
        while True:
            target = min(self._due, key=lambda each: (self._turn(each), self._due[each]))
            if self._logger.stopping.wait(max(0.0, self._turn(target) - time.monotonic())):
                return
            began = time.monotonic()
            if target in self._silent and (self.borrowers or self._spares_a_move(began)):
                self._due[target] = began + _RETRY_S
                continue
            poll = self._poll(db, target)
            ended = time.monotonic()
            if poll is None:
                self._silent[target] += 1
                self._due[target] = ended + _RETRY_S
                factor = _SILENCE_FACTOR
                if ended - began > _STALL_S:
                    self._stalled_s = ended
                    factor = min(self._silent[target], _STALL_FACTOR)
                others = len(self._silent) < len(self._due)
                self._next_retry = ended + factor * (ended - began) if others else 0.0
            else:
                del self._silent[target]
                hurry = poll.behind and bool(poll.events or poll.lost)
                self._due[target] = ended if hurry else began + self._logger.interval_s

    def _spares_a_move(self, now_s: float) -> bool:
        return now_s - self._stalled_s < _SPARE_A_MOVE_S and any(
            state.snapshot and state.snapshot.status.in_motion for state in self._states.values()
        )

    def _turn(self, target: Target) -> float:
        return max(self._due[target], self._next_retry if target in self._silent else 0.0)

    def _poll(
        self, db: Database, target: Target, last: bool = False, patience_s: float | None = None
    ) -> Poll | None:
        with self._polling:
            try:
                recorder = self._recorder(target)
                if patience_s is not None:
                    poll = recorder.catch_up(db, patience_s)
                else:
                    poll = (
                        recorder.catch_up(db, _ONCE_S, _ONCE_S)
                        if self.once
                        else recorder.poll(db, last)
                    )
            except (StorageError, BadInput):
                raise
            except JackguardError as error:
                self._logger.listener(self._lose(target, str(error)), None)
                return None
            self._answered[target] = time.monotonic()
            if self._states[target].serial != poll.snapshot.identity.serial:
                db.axes.answered_at(poll.snapshot.identity.serial, target.key)
            state = self._states[target] = AxisState(
                *(target, poll.axis.id, poll.axis.label, poll.snapshot.identity.serial),
                *(poll.snapshot, poll.counters, time.time(), None),
                group=poll.group,
            )
            self._logger.listener(state, poll)
            return poll

    def _lose(self, target: Target, problem: str) -> AxisState:
        state = replace(self._states[target], snapshot=None, counters=None, problem=problem)
        self._states[target] = state
        return state

    def _recorder(self, target: Target) -> Recorder:
        logger = self._logger
        self.transport = self.transport or logger.opener(self._port, logger.line)
        if target not in self._recorders:
            patience_s = max(PATIENCE_S if self.once else 0, _TRIES * logger.line.timeout_s)
            client = Client(self.transport, target.unit, patience_s=patience_s)
            self._recorders[target] = Recorder(client, set_clock=logger.set_clock)
        return self._recorders[target]
