"""A store on a PostgreSQL server: its schema, its locks, and its errors named for what they are.

A schema that is off the search_path, or barred, looks like no store at all, so it is looked for.

Nothing is set for longer than a transaction, since a pooler such as pgbouncer may run each one in
another session.
"""

import math
import re
from functools import cached_property
from typing import Any

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, event, text
from sqlalchemy.exc import DBAPIError

from rose_monitor.errors import StoreBusyError, StoreError
from rose_monitor.grammar import named
from rose_monitor.notices import Action, Remedy
from rose_monitor.store.backends.base import DAMAGED, FULL, READ_ONLY, REFUSED, Backend, Failure
from rose_monitor.store.backends.lock_wait import Patience

CONNECT_SECONDS = 10
_SEARCH_PATH_OPTION = re.compile(r"(?<!\S)(?:-c\s*|--)search[_-]path=((?:\\.|\S)*)", re.IGNORECASE)
_SET_SEARCH_PATH = text("SELECT set_config('search_path', :path, true)")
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
        # A pooler refuses options, or drops them, which would lead to another schema's store.
        options = " ".join(url.normalized_query.get("options", ()))
        paths = _SEARCH_PATH_OPTION.findall(options)
        self._search_path = re.sub(r"\\(.)", r"\1", paths[-1]) if paths else None
        self._other_options = _SEARCH_PATH_OPTION.sub("", options).strip()

    def connect(self) -> Connection:
        try:
            return self._engine.connect()
        except DBAPIError as error:
            raise UNREACHABLE.error(name=self.name, cause=self._cause(error.orig)) from None

    def begin(self, connection: Connection, *, write: bool) -> None:
        # A writer reads what is committed, so that it sees all that was written while it waited.
        level = "READ COMMITTED" if write else "REPEATABLE READ"
        connection.exec_driver_sql(f"SET TRANSACTION ISOLATION LEVEL {level}")
        if self._search_path is not None:
            connection.execute(_SET_SEARCH_PATH, {"path": self._search_path})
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
        if not (creating and self._names_its_schema(connection)):
            check_no_store_in_any(connection, self.name)

    def keep_tables_together(self, connection: Connection) -> None:
        search_only_the_stores(connection)

    def close(self) -> None:
        self._engine.dispose()

    def _names_its_schema(self, connection: Connection) -> bool:
        """Whether the URL itself names the one schema to use, and so means the same to everyone."""
        in_use = connection.scalar(text("SELECT quote_ident(current_schema())"))
        return in_use is not None and in_use == self._search_path

    @cached_property
    def _engine(self) -> Engine:
        settings: dict[str, Any] = {"client_encoding": "utf8", "prepare_threshold": None}
        if "options" in self.url.query:
            settings["options"] = self._other_options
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


# The catalogue lists every table, whatever the role may use.
_STORES = text(
    "SELECT quote_ident(nspname) AS name, has_schema_privilege(n.oid, 'USAGE') AS usable "
    "FROM pg_namespace n JOIN pg_class c ON c.relnamespace = n.oid "
    "WHERE relkind = 'r' AND relname IN ('alembic_version', 'audit_entries', 'protocol_versions') "
    "GROUP BY n.oid, nspname HAVING count(*) = 3 ORDER BY nspname"
)


def check_no_store_in_any(connection: Connection, database: str) -> None:
    stores = connection.execute(_STORES).all()
    if not stores:
        return
    path = connection.scalar(text("SHOW search_path"))
    if usable := [store.name for store in stores if store.usable]:
        raise StoreError(
            f"{database} has a ROSE store in schema {named(usable)}, which is not on your "
            f"search_path ({path}).",
            f"Put it there, or give the URL the parameter options=-csearch_path%3D{usable[0]}.",
        )
    raise StoreError(
        f"{database} has a ROSE store in schema {named([store.name for store in stores])}, on "
        "which your role lacks the USAGE permission.",
        f"Ask its owner to GRANT USAGE ON SCHEMA {stores[0].name}, and check that it is on your "
        f"search_path ({path}).",
    )


def search_only_the_stores(connection: Connection) -> None:
    """Until the transaction ends. A new table goes in the path's first schema, often the role's."""
    connection.execute(
        text(
            "SELECT set_config('search_path', CAST(CAST(relnamespace AS regnamespace) AS text), "
            "true) FROM pg_class WHERE oid = to_regclass('audit_entries')"
        )
    )


UNREACHABLE = Failure("Cannot reach {name}: {cause}.", "Check the server, the URL and your login.")
_LOST = Failure(
    "The connection to {name} was lost ({cause}).",
    "Check the server and the network, and try again.",
)
# The server's own words would quote the value.
_BAD_VALUE = Failure("{name} refused a value ({condition}).", Remedy("Run {}.", Action("verify")))
_TIMED_OUT = Failure(
    "A timeout on the server ended the work in {name} ({cause}).",
    "Try again, or ask its administrator to allow your role longer.",
)

# By SQLSTATE, or by its class, which is its first two characters.
_FAILURES = {
    "08": _LOST,
    "22": _BAD_VALUE,
    "22P05": Failure(
        "{name} has the encoding {encoding}, which cannot hold some of this text.",
        Remedy(
            "Use a database created with ENCODING 'UTF8'. {} and {} move trials to one.",
            Action("backup"),
            Action("restore"),
        ),
    ),
    "23": _BAD_VALUE,
    "25006": READ_ONLY,
    "25P03": _TIMED_OUT,
    "25P04": _TIMED_OUT,
    "3F000": Failure(
        "Your search_path names no schema of {name} that exists and that your role may use.",
        "Correct the search_path, or ask the schema's owner for USAGE and CREATE on it.",
    ),
    "40P01": Failure(
        "Another program's locks on {name} made a deadlock.", "Try again.", StoreBusyError
    ),
    "42501": Failure("Your role lacks a permission on {name} ({cause}).", "Ask its owner for it."),
    "53100": FULL,
    "55P03": Failure(
        "Another program kept {name} locked until the lock timeout ran out.",
        "Let it finish and try again. If the wait was too short, check your role's lock_timeout.",
        StoreBusyError,
    ),
    "57": _LOST,
    "57014": Failure(
        "The server cancelled a statement in {name} ({cause}).",
        "Try again. After a timeout, ask its administrator for a longer statement_timeout.",
    ),
    "57P05": _TIMED_OUT,
    "XX001": DAMAGED,
}


def failure_for(error: BaseException | None) -> Failure:
    from psycopg import DataError

    # With no state, the error is the driver's: it could not send a value, or reach the server.
    state = getattr(error, "sqlstate", None) or ("22" if isinstance(error, DataError) else "08")
    return _FAILURES.get(state) or _FAILURES.get(state[:2], REFUSED)
