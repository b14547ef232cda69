"""A SQLite connection that waits for locks in Python, since SQLite's own wait ignores Ctrl-C."""

import sqlite3
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, Self, TypeVar, cast

T = TypeVar("T")
Pauses = Callable[[], Iterator[None]]


class WaitingConnection(sqlite3.Connection):
    """Tries a statement or a commit again for as long as `pauses` go on.

    That is safe because a writer takes its lock first, with BEGIN IMMEDIATE. So all that can find
    the file locked is that, a read, or a commit, and none of them has then changed anything.
    """

    def __init__(self, path: Path, pauses: Pauses) -> None:
        super().__init__(path, timeout=0, isolation_level=None)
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
