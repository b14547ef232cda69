"""A store on a server."""

import math
from functools import cached_property
from typing import Any

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, event, text
from sqlalchemy.exc import DBAPIError

from rose_monitor.errors import StoreError
from rose_monitor.store.backends import postgresql_schemas
from rose_monitor.store.backends.base import Backend
from rose_monitor.store.backends.postgresql_failures import UNREACHABLE, failure_for
from rose_monitor.store.patience import Patience

CONNECT_SECONDS = 10
WRITER_LOCK = int.from_bytes(b"ROSE")
_MOST_MILLISECONDS = 2**31 - 1
# A shorter limit that the server or the role has is left to stand.
_LIMIT_WAITS = text(
    "SELECT set_config('lock_timeout', :limit, true) "
    "WHERE CAST(current_setting('lock_timeout') AS interval) "
    "NOT BETWEEN '1ms' AND CAST(CAST(:limit AS text) AS interval)"
)


class PostgreSQL(Backend):
    guarded_events = ("update", "delete", "truncate")
    trigger_names_query = (
        "SELECT tgname FROM pg_trigger "
        "WHERE tgenabled IN ('O', 'A') AND pg_table_is_visible(tgrelid)"
    )

    def __init__(self, url: URL, patience: Patience, pool_size: int) -> None:
        self.url = url.set(drivername="postgresql+psycopg")
        self.name = url.set(drivername="postgresql", query={}).render_as_string()
        self.patience, self._pool_size = patience, pool_size
        self._encoding: str | None = None

    def connect(self) -> Connection:
        try:
            return self._engine.connect()
        except DBAPIError as error:
            raise UNREACHABLE.error(name=self.name, cause=self._cause(error.orig)) from None

    def begin(self, connection: Connection, *, write: bool) -> None:
        # A writer reads what is committed, so that it sees all that was written while it waited.
        level = "READ COMMITTED" if write else "REPEATABLE READ"
        connection.exec_driver_sql(f"SET TRANSACTION ISOLATION LEVEL {level}")
        limit = min(max(1000 * self.patience.longest_wait, 1), _MOST_MILLISECONDS)
        connection.execute(_LIMIT_WAITS, {"limit": f"{math.ceil(limit)}ms"})
        if write:
            connection.exec_driver_sql("SET LOCAL synchronous_commit = on")
            # A standby would grant the lock, though it shuts no writer out. It refuses an ID.
            connection.exec_driver_sql(
                f"SELECT pg_advisory_xact_lock({WRITER_LOCK}), txid_current()"
            )

    def commit(self, connection: Connection) -> None:
        with self.patience.watching(self.name):
            connection.commit()

    def rules_out_commit(self, error: BaseException | None) -> bool:
        # An ERROR is the server's answer that it rolled back. A FATAL can follow a commit.
        return getattr(getattr(error, "diag", None), "severity_nonlocalized", None) == "ERROR"

    def explain(self, error: BaseException | None) -> StoreError:
        return failure_for(error).error(
            name=self.name,
            cause=self._cause(error),
            condition=type(error).__name__,
            encoding=self._encoding,
        )

    def check_no_hidden_store(self, connection: Connection, *, creating: bool) -> None:
        if not (creating and postgresql_schemas.is_chosen_by(self.url, connection)):
            postgresql_schemas.check_no_store_in_any(connection, self.name)

    def keep_tables_together(self, connection: Connection) -> None:
        postgresql_schemas.search_only_the_stores(connection)

    def close(self) -> None:
        self._engine.dispose()

    @cached_property
    def _engine(self) -> Engine:
        settings: dict[str, Any] = {"client_encoding": "utf8"}
        if "connect_timeout" not in self.url.query:
            settings["connect_timeout"] = CONNECT_SECONDS
        # A thread that finds the pool in use gets a connection of its own, and waits for none.
        pooled = {"pool_size": self._pool_size, "max_overflow": -1, "pool_pre_ping": True}
        pooling = pooled if self._pool_size else {"poolclass": NullPool}
        try:
            engine = create_engine(self.url, connect_args=settings, **pooling)
        except ImportError:
            raise StoreError(
                "PostgreSQL needs the postgres extra.", 'In the checkout: pip install ".[postgres]"'
            ) from None
        event.listen(engine, "connect", self._note_encoding)
        event.listen(engine, "do_execute", self._execute_watched)
        event.listen(engine, "do_executemany", self._executemany_watched)
        return engine

    def _note_encoding(self, connection: Any, _: object) -> None:
        self._encoding = connection.info.parameter_status("server_encoding")

    def _execute_watched(self, cursor: Any, statement: str, parameters: Any, _: object) -> bool:
        with self.patience.watching(self.name):
            cursor.execute(statement, parameters)
        return True

    def _executemany_watched(self, cursor: Any, statement: str, rows: Any, _: object) -> bool:
        with self.patience.watching(self.name):
            cursor.executemany(statement, rows)
        return True

    def _cause(self, error: BaseException | None) -> str:
        # Later lines can quote a row, which may be closed.
        cause = str(error).partition("\n")[0].rstrip(".")
        for password in (self.url.password, *self.url.normalized_query.get("password", ())):
            if password:
                cause = cause.replace(password, "***")
        return cause
