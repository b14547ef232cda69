"""A store in one file. It waits for locks in Python, since SQLite's own wait ignores Ctrl-C."""

import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from threading import RLock
from typing import Any, Self, TypeVar, cast

from sqlalchemy import Connection, Engine, NullPool, QueuePool, create_engine
from sqlalchemy.util import LRUCache

from rose_monitor.errors import DiskError, StoreBusyError, StoreError
from rose_monitor.files import OWNER_ONLY
from rose_monitor.notices import Action, Input, Remedy
from rose_monitor.store.backends.base import (
    DAMAGED,
    FULL,
    NOT_ROSE,
    READ_ONLY,
    REFUSED,
    Backend,
    Failure,
)
from rose_monitor.store.backends.lock_wait import InterruptedWait, Patience

DURABLE = "synchronous = EXTRA", "fullfsync = ON"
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
        "Reading or writing {name} failed.", "Check that its disk is there and not full.", DiskError
    ),
    "BUSY": Failure(
        "Another program has kept {name} locked for {seconds:g} s.",
        "Close it, or let it finish, and try again.",
        StoreBusyError,
    ),
}


@cache
def _model_engine() -> Engine:
    """Lends its dialect and its cache, so that a statement is compiled once for all files."""
    options = {"compiled_cache": LRUCache[Any, Any](500)}
    engine = create_engine("sqlite://", poolclass=NullPool, execution_options=options)
    engine.connect().close()  # Which tells the dialect what this SQLite can do.
    return engine


class SQLite(Backend):
    guarded_events = ("update", "delete", "replace")
    trigger_names_query = "SELECT name FROM sqlite_master WHERE type = 'trigger'"

    def __init__(self, path: Path, patience: Patience, pool_size: int = 0) -> None:
        self.path, self.name = Path(os.path.expanduser(path)).absolute(), str(path)
        self.patience = patience
        self._turn = RLock() if pool_size else None
        self._file: os.stat_result | None = None
        model = _model_engine()
        # Each new connection must parse the schema again, so a server keeps some.
        pool = (
            QueuePool(self._open, pool_size, max_overflow=-1, use_lifo=True, dialect=model.dialect)
            if pool_size
            else NullPool(self._open, dialect=model.dialect)
        )
        options = model.get_execution_options()
        self._engine = Engine(pool, model.dialect, model.url, execution_options=options)

    def close(self) -> None:
        self._engine.dispose()

    def connect(self) -> Connection:
        with self._opening():
            if not self.path.is_file():
                raise StoreError(
                    f"There is no database at {self.name}.",
                    Remedy(
                        "Check {}; {} creates one, and so does {}.",
                        Input("db"),
                        Action("register"),
                        Action("user", "add", Input("new_database")),
                    ),
                )
            opened = self.path.stat()
        if self._file and not os.path.samestat(opened, self._file):
            self.close()  # Another file has been put in its place.
        self._file = opened
        connection = self._engine.connect()
        connection.info["opened"] = opened
        return connection

    def _open(self) -> Any:
        # The journal stays in its default mode, since WAL is unsafe on network drives.
        connection = WaitingConnection(self.path, partial(self.patience.pauses, self.name))
        try:
            for pragma in ("foreign_keys = ON", *DURABLE):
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

    @contextmanager
    def writers_turn(self) -> Iterator[None]:
        """Among many threads that each try the lock now and then, one can be unlucky for ever."""
        if self._turn and not self._turn.acquire(timeout=self.patience.longest_wait):
            raise _FAILURES["BUSY"].error(
                name=self.name, cause=None, seconds=self.patience.longest_wait
            )
        try:
            yield
        finally:
            if self._turn:
                self._turn.release()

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


T = TypeVar("T")
Pauses = Callable[[], Iterator[None]]


class WaitingConnection(sqlite3.Connection):
    """Tries a statement or a commit again for as long as `pauses` go on.

    That is safe because a writer takes its lock first, with BEGIN IMMEDIATE. So all that can find
    the file locked is that, a read, or a commit, and none of them has then changed anything.
    """

    def __init__(self, path: Path, pauses: Pauses) -> None:
        super().__init__(path, timeout=0, isolation_level=None, check_same_thread=False)
        self._pauses = pauses

    def cursor(self, factory: Any = None) -> Any:
        return super().cursor(factory or _WaitingCursor)

    def commit(self) -> None:
        self.when_unlocked(super().commit)

    def when_unlocked(self, attempt: Callable[[], T]) -> T:
        pauses = self._pauses()
        while True:
            try:
                return attempt()
            except sqlite3.OperationalError as error:
                if result_code(error) != "BUSY" or next(pauses, error) is error:
                    raise


class _WaitingCursor(sqlite3.Cursor):
    def execute(self, sql: str, parameters: Any = (), /) -> Self:
        connection = cast(WaitingConnection, self.connection)
        return connection.when_unlocked(partial(super().execute, sql, parameters))


def result_code(error: BaseException | None) -> str | None:
    """BUSY for SQLITE_BUSY_RECOVERY, and so on. None if the error is not SQLite's own."""
    name: str | None = getattr(error, "sqlite_errorname", None)
    return name.split("_")[1] if name and "_" in name else None
