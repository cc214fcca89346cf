"""Opens the SQLite file, checks that it is ours, brings it up to date, and guards its writes."""

import logging
import sqlite3
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from jackguard.host.errors import BadInput, JackguardError
from jackguard.host.language import msg, shown
from jackguard.host.records import read_only, schema

_BUSY_TIMEOUT_S = 30
_QUIET_WAIT_S = 1.0
# A view under the name of one of our tables could run without end. Other views do no harm.
_STANDS_IN = (
    "SELECT 1 FROM sqlite_master "
    "WHERE type = 'view' AND instr(?, 'CREATE TABLE ' || lower(name) || ' ')"
)


class StorageError(JackguardError):
    """The database cannot be read or written: the disk is full, or the file locked or damaged."""


class Connection:
    """Use it in one thread at a time. Any number may be open on one file."""

    def __init__(self, path: Path, create: bool) -> None:
        self.path = path
        if not create and not path.exists():
            raise BadInput(
                msg(
                    "{0}: there is no such database. `jackguard log` or `jackguard wear import` "
                    "starts one.",
                    path,
                )
            )
        self._read_only = False
        try:
            if not read_only.is_read_only(path):
                self._open(path, lambda: self._prepare(create))
                return
        except JackguardError as error:  # an access list may forbid what the mode bits allow
            if not (path.is_file() and read_only.forbids_writing(error.__cause__)):
                raise
        self._open_to_read()

    def _open(self, target: Path | str, prepare: Callable[[], object]) -> None:
        """A `target` that is a string is a URI."""
        try:
            self._sql = sqlite3.connect(
                target,
                timeout=_QUIET_WAIT_S,
                isolation_level=None,
                check_same_thread=False,
                uri=isinstance(target, str),
            )
        except sqlite3.Error as error:
            raise BadInput(
                msg("{0}: cannot be opened ({1}). Check the folder.", self.path, error)
            ) from error
        try:
            prepare()
        except BaseException:
            self._sql.close()
            raise

    def _open_to_read(self) -> None:
        """What would have to be changed before it can be read is read from a copy."""

        def update(copy: Path) -> None:
            self._open(copy, lambda: self._prepare(False))
            self.close()

        if address := read_only.address(self.path):
            self._open(address, self._version)
            if self._version() == len(schema.STEPS):
                self._read_only = True
                return
            self.close()
        try:
            copy = read_only.private_copy(self.path, update)
        except OSError as error:
            raise StorageError(
                msg(
                    "{0}: it is read-only, and no temporary copy could be made to bring up to "
                    "date ({1}).",
                    self.path,
                    error.strerror,
                )
            ) from error
        self._open(copy, self._version)
        self._read_only = True

    def allow_trial_writes(self) -> None:
        """A read-only database goes on as a copy, which is gone when it is closed."""
        if self._read_only:
            with closing(self._sql) as original, self._explained():
                self._open("", lambda: original.backup(self._sql))
            self._read_only = False

    def close(self) -> None:
        self._sql.close()

    def rows(self, statement: str, *values: object) -> list[Any]:
        with self._explained():
            return self._execute(statement, values).fetchall()

    def row(self, statement: str, *values: object) -> Any:
        """The first row, or None."""
        return next(iter(self.rows(statement, *values)), None)

    def stream(self, statement: str, *values: object) -> Iterator[Any]:
        with self._explained():
            yield from self._execute(statement, values)

    def change(self, statement: str, *values: object) -> int:
        """Returns the number of rows changed."""
        return self.change_many(statement, [values])

    def change_many(self, statement: str, rows: Iterable[Sequence[object]]) -> int:
        with self.transaction():
            return self._sql.executemany(statement, rows).rowcount

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing. One inside another is part of the outer one."""
        if self._sql.in_transaction:
            yield
            return
        if self._read_only:
            raise StorageError(
                msg(
                    "{0}: the file or its folder is read-only, so nothing was stored. Get the "
                    "right to write there, or work on a copy.",
                    self.path,
                )
            )
        with self._explained():
            self._execute("BEGIN IMMEDIATE", ())
            with self._sql:
                yield

    def _execute(self, statement: str, values: Sequence[object]) -> sqlite3.Cursor:
        """Waits for another program's lock, and says so."""
        deadline, told = time.monotonic() + _BUSY_TIMEOUT_S, False
        while True:
            try:
                return self._sql.execute(statement, values)
            except sqlite3.OperationalError as error:
                busy = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_BUSY_RECOVERY)
                if error.sqlite_errorcode not in busy or time.monotonic() > deadline:
                    raise
            if not told and time.monotonic() >= deadline - _BUSY_TIMEOUT_S + _QUIET_WAIT_S / 2:
                told = True
                logging.getLogger(__name__).warning(
                    "%s",
                    shown(
                        msg(
                            "{0} is locked by another program. Waiting for up to {1:g} s; Ctrl-C "
                            "gives up.",
                            self.path,
                            _BUSY_TIMEOUT_S,
                        )
                    ),
                )
            time.sleep(0.05)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.ProgrammingError, sqlite3.IntegrityError):
            raise
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_NOTADB:
                raise self._not_ours() from error
            raise StorageError(
                msg(
                    "{0}: {1}. Check the free space, the right to write there, and that no other "
                    "program holds the file.",
                    self.path,
                    error,
                )
            ) from error

    def _not_ours(self) -> BadInput:
        return BadInput(
            msg(
                "{0}: this is not a jackguard database, and was left untouched. Give --db another "
                "name.",
                self.path,
            )
        )

    def _prepare(self, create: bool) -> None:
        version = self._version()
        if version == 0 and not create:
            raise self._not_ours()
        self.rows("PRAGMA synchronous = FULL")
        if version < len(schema.STEPS):
            # Readers and the logger then never wait for each other.
            self.rows("PRAGMA journal_mode = WAL")
            with self.transaction():
                for step in schema.STEPS[self._version() :]:
                    for statement in step:
                        self.rows(statement)
                self.rows(f"PRAGMA application_id = {schema.APPLICATION_ID}")
                self.rows(f"PRAGMA user_version = {len(schema.STEPS)}")
        self.rows("PRAGMA foreign_keys = ON")

    def _version(self) -> int:
        owner, version, tables = self.row(
            "SELECT *, (SELECT count(*) FROM sqlite_master) "
            "FROM pragma_application_id, pragma_user_version"
        )
        if owner != schema.APPLICATION_ID and (owner or version or tables):
            raise self._not_ours()
        if self.row(_STANDS_IN, " ".join(map(" ".join, schema.STEPS))):
            raise self._not_ours()
        if version > len(schema.STEPS):
            raise BadInput(
                msg(
                    "{0}: the database has version {1}, newer than this jackguard knows ({2}), "
                    "and was left untouched. Update jackguard.",
                    self.path,
                    version,
                    len(schema.STEPS),
                )
            )
        return int(version)
