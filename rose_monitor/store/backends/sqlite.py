"""A store in one file."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path

from sqlalchemy import Connection, NullPool, create_engine

from rose_monitor.errors import StoreBusyError, StoreError
from rose_monitor.files import OWNER_ONLY
from rose_monitor.notices import Action, Input, Remedy
from rose_monitor.store.backends.base import Backend
from rose_monitor.store.backends.failures import (
    DAMAGED,
    FULL,
    NOT_ROSE,
    READ_ONLY,
    REFUSED,
    Failure,
)
from rose_monitor.store.backends.sqlite_waiting import WaitingConnection, result_code
from rose_monitor.store.patience import InterruptedWait, Patience

_FAILURES = {
    "FULL": FULL,
    "READONLY": READ_ONLY,
    "CORRUPT": DAMAGED,
    "NOTADB": Failure(
        NOT_ROSE,
        Remedy(
            "Check {}. If it was one, it is damaged: {} a backup.", Input("db"), Action("restore")
        ),
    ),
    "CANTOPEN": Failure(
        "Cannot open {name}.", "Check your permission for the file and its folder."
    ),
    "IOERR": Failure(
        "Reading or writing {name} failed.", "Check that its disk is there and not full."
    ),
    "BUSY": Failure(
        "Another program has kept {name} locked for {seconds:g} s.",
        "Close it, or let it finish, and try again.",
        StoreBusyError,
    ),
}


class SQLite(Backend):
    guarded_events = ("update", "delete", "replace")
    trigger_names_query = "SELECT name FROM sqlite_master WHERE type = 'trigger'"

    def __init__(self, path: Path, patience: Patience) -> None:
        self.path, self.name = Path(os.path.expanduser(path)).absolute(), str(path)
        self.patience = patience
        self._engine = create_engine("sqlite://", creator=self._open, poolclass=NullPool)

    def connect(self) -> Connection:
        with self._opening():
            if not self.path.is_file():
                raise StoreError(
                    f"There is no database at {self.name}.",
                    Remedy("Check {}; {} creates one.", Input("db"), Action("register")),
                )
            opened = self.path.stat()
        connection = self._engine.connect()
        connection.info["opened"] = opened
        return connection

    def _open(self) -> sqlite3.Connection:
        # The journal stays in its default mode, since WAL is unsafe on network drives.
        connection = WaitingConnection(self.path, partial(self.patience.pauses, self.name))
        try:
            for pragma in ("foreign_keys = ON", "synchronous = EXTRA", "fullfsync = ON"):
                connection.cursor().execute(f"PRAGMA {pragma}")
        except BaseException:
            connection.close()
            raise
        return connection

    def begin(self, connection: Connection, *, write: bool) -> None:
        connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")
        # SQLite refuses to write to a file that was removed, unless that file is empty.
        opened = connection.info["opened"]
        if write and not opened.st_size and not self._is_still(opened):
            raise StoreError(f"{self.name} was removed while this waited for it.", "Try again.")

    def commit(self, connection: Connection) -> None:
        connection.commit()

    def rules_out_commit(self, error: BaseException | None) -> bool:
        return isinstance(error, InterruptedWait) or result_code(error) in ("BUSY", "FULL")

    def explain(self, error: BaseException | None) -> StoreError:
        # An error with no code is the driver's, which quotes the value that it could not read.
        failure = _FAILURES.get(result_code(error) or "CORRUPT", REFUSED)
        return failure.error(name=self.name, cause=error, seconds=self.patience.longest_wait)

    @contextmanager
    def creating(self) -> Iterator[None]:
        with self._opening():
            if is_new := not self.path.exists():
                os.close(os.open(self.path, os.O_CREAT | os.O_WRONLY, OWNER_ONLY))
        try:
            yield
        except BaseException:
            if is_new:
                with suppress(sqlite3.Error, OSError):
                    self._remove_if_empty()
            raise

    def unblock_writers(self, connection: Connection) -> None:
        connection.commit()

    def allow_orphans(self, connection: Connection) -> None:
        connection.exec_driver_sql("PRAGMA foreign_keys = OFF")

    def _remove_if_empty(self) -> None:
        """Under the write lock, since another command may be filling the same new file."""
        with closing(sqlite3.connect(self.path, timeout=0, isolation_level=None)) as connection:
            connection.execute("PRAGMA journal_mode = MEMORY")  # The disk may be full.
            connection.execute("BEGIN IMMEDIATE")
            if not self.path.stat().st_size:
                if os.name == "nt":  # Windows removes no file that anyone has open.
                    connection.close()
                self.path.resolve().unlink()

    def _is_still(self, opened: os.stat_result) -> bool:
        with self._opening():
            return self.path.exists() and os.path.samestat(opened, self.path.stat())

    @contextmanager
    def _opening(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise StoreError(
                f"Cannot open {self.name}: {error.strerror}.", Remedy("Check {}.", Input("db"))
            ) from None
