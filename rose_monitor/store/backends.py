"""What differs between SQLite and PostgreSQL: connecting, queueing writers, and failing."""

import os
import sqlite3
from abc import ABC, abstractmethod
from functools import cached_property
from pathlib import Path

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, make_url
from sqlalchemy.exc import ArgumentError

from rose_monitor.errors import StoreError
from rose_monitor.files import OWNER_ONLY
from rose_monitor.notices import Action, Input, Remedy

QUEUE_SECONDS = 3600
CONNECT_SECONDS = 10
WRITER_LOCK = int.from_bytes(b"ROSE")

_FULL = "The disk that holds {name} is full. Nothing was changed.", "Free some space and try again."
_READ_ONLY = "{name} cannot be written to.", "Check that you have permission to write there."
_DAMAGED = (
    "{name} is damaged.",
    Remedy("Keep it as it is, and {} a backup into a new database.", Action("restore")),
)
_REFUSED = "{name} refused the request ({cause}).", Remedy("Run {}.", Action("verify"))
NOT_ROSE = "{name} is not a ROSE database."

Failure = tuple[str, Remedy | str]


class Backend(ABC):
    name: str
    """Safe to show: it has no password."""
    guarded_events: tuple[str, ...]
    trigger_names_query: str

    @abstractmethod
    def connect(self, *, create: bool) -> Connection: ...

    @abstractmethod
    def begin(self, connection: Connection, *, write: bool) -> None:
        """Start a transaction that sees one state. A writer first waits for its turn."""

    @abstractmethod
    def explain(self, error: BaseException | None) -> StoreError: ...


class SQLite(Backend):
    guarded_events = ("update", "delete", "replace")
    trigger_names_query = "SELECT name FROM sqlite_master WHERE type = 'trigger'"

    def __init__(self, path: Path) -> None:
        self.path, self.name = Path(os.path.expanduser(path)).absolute(), str(path)
        self._engine = create_engine("sqlite://", creator=self._open, poolclass=NullPool)

    def connect(self, *, create: bool) -> Connection:
        try:
            if create and not self.path.exists():
                os.close(os.open(self.path, os.O_CREAT | os.O_WRONLY, OWNER_ONLY))
            found = self.path.is_file()
        except OSError as error:
            raise StoreError(
                f"Cannot open {self.name}: {error.strerror}.", Remedy("Check {}.", Input("db"))
            ) from None
        if not found:
            raise StoreError(
                f"There is no database at {self.name}.",
                Remedy("Check {}; {} creates one.", Input("db"), Action("register")),
            )
        return self._engine.connect()

    def _open(self) -> sqlite3.Connection:
        # The journal stays in its default mode, since WAL is unsafe on network drives.
        connection = sqlite3.connect(self.path, timeout=QUEUE_SECONDS, isolation_level=None)
        try:
            connection.execute("PRAGMA foreign_keys = ON")
            connection.execute("PRAGMA synchronous = EXTRA")
            connection.execute("PRAGMA fullfsync = ON")
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    def begin(self, connection: Connection, *, write: bool) -> None:
        connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")

    def explain(self, error: BaseException | None) -> StoreError:
        code = getattr(error, "sqlite_errorname", "SQLITE_CORRUPT").split("_")[1]
        failures: dict[str, Failure] = {
            "FULL": _FULL,
            "READONLY": _READ_ONLY,
            "CORRUPT": _DAMAGED,
            "NOTADB": (
                NOT_ROSE,
                Remedy(
                    "Check {}. If it was one, it is damaged: {} a backup.",
                    Input("db"),
                    Action("restore"),
                ),
            ),
            "CANTOPEN": (
                "Cannot open {name}.",
                "Check your permission for the file and its folder.",
            ),
            "IOERR": (
                "Reading or writing {name} failed.",
                "Check that its disk is there and not full.",
            ),
            "BUSY": ("Another program has held {name} for an hour.", "Close it and try again."),
        }
        message, remedy = failures.get(code, _REFUSED)
        return StoreError(message.format(name=self.name, cause=error), remedy)


class PostgreSQL(Backend):
    guarded_events = ("update", "delete", "truncate")
    trigger_names_query = (
        "SELECT tgname FROM pg_trigger "
        "WHERE tgenabled IN ('O', 'A') AND pg_table_is_visible(tgrelid)"
    )

    def __init__(self, url: URL) -> None:
        self.url = url.set(drivername="postgresql+psycopg")
        self.name = url.set(drivername="postgresql", query={}).render_as_string()

    def connect(self, *, create: bool) -> Connection:
        return self._engine.connect()

    @cached_property
    def _engine(self) -> Engine:
        settings = {"connect_timeout": CONNECT_SECONDS, "client_encoding": "utf8"}
        unset = {key: value for key, value in settings.items() if key not in self.url.query}
        try:
            return create_engine(self.url, poolclass=NullPool, connect_args=unset)
        except ImportError:
            raise StoreError(
                "PostgreSQL needs the postgres extra.", 'In the checkout: pip install ".[postgres]"'
            ) from None

    def begin(self, connection: Connection, *, write: bool) -> None:
        if write:
            # Read committed, so that a writer sees all that was written while it waited.
            connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
            connection.exec_driver_sql("SET LOCAL synchronous_commit = on")
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({WRITER_LOCK})")
        else:
            connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")

    def explain(self, error: BaseException | None) -> StoreError:
        # Later lines can quote a row, which may be closed.
        cause = str(error).partition("\n")[0]
        if self.url.password:
            cause = cause.replace(str(self.url.password), "***")
        state = getattr(error, "sqlstate", None) or "08"
        failures: dict[str, Failure] = {
            "53100": _FULL,
            "25006": _READ_ONLY,
            "42501": ("Your role lacks a permission on {name} ({cause}).", "Ask its owner for it."),
            "XX001": _DAMAGED,
        }
        message, remedy = failures.get(state, _REFUSED)
        if state.startswith(("08", "28", "3D", "57")):
            message, remedy = (
                "Cannot reach {name}: {cause}.",
                "Check the server, the URL and your login.",
            )
        return StoreError(message.format(name=self.name, cause=cause), remedy)


def backend_for(location: str) -> Backend:
    scheme, is_url, rest = location.partition("://")
    if not is_url and "password=" not in location:
        return SQLite(Path(location))
    if scheme == "sqlite" and rest.startswith("/"):
        return SQLite(Path(rest[1:]))
    try:
        url = make_url(location)
        if scheme.partition("+")[0] in ("postgres", "postgresql") and "@" not in (url.host or ""):
            return PostgreSQL(url)
    except (ArgumentError, ValueError):
        pass
    # The location is not repeated, since a password in a malformed one cannot be masked.
    raise StoreError(
        "The database must be a SQLite file's path or a URL such as postgresql://user@host/name.",
        "In a password, write @ as %40.",
    )
