"""The maintenance record of any number of axes, in one SQLite file."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Self

from jackguard.host.records.alarms import Alarms
from jackguard.host.records.axes import Axes
from jackguard.host.records.connection import Connection
from jackguard.host.records.counters import Counters
from jackguard.host.records.days import Days
from jackguard.host.records.events import Events
from jackguard.host.records.samples import Samples
from jackguard.host.records.traces import Traces
from jackguard.host.records.upkeep import Upkeep


class Database:
    """Opening is cheap: give each thread its own. Every write is committed when it returns."""

    def __init__(self, path: Path | str, create: bool = False) -> None:
        self.path = Path(path)
        self._connection = Connection(self.path, create)
        self.samples = Samples(self._connection)
        self.axes = Axes(self._connection, self.samples)
        self.counters = Counters(self._connection)
        self.events = Events(self._connection)
        self.days = Days(self._connection)
        self.alarms = Alarms(self._connection)
        self.traces = Traces(self._connection)
        self.upkeep = Upkeep(self._connection)

    def transaction(self) -> AbstractContextManager[None]:
        """Makes the writes inside it one: all of them are stored, or none."""
        return self._connection.transaction()

    def allow_trial_writes(self) -> None:
        """For a use that only reads, but writes on its way: a read-only file stays as it is."""
        self._connection.allow_trial_writes()

    @contextmanager
    def rehearsal(self) -> Iterator[None]:
        """None of the writes inside it is stored."""
        self.allow_trial_writes()
        with self.transaction():
            yield
            self._connection.rows("ROLLBACK")

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
