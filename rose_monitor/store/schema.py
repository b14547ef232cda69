"""Which format a database has, and migrating it."""

from threading import Lock

from sqlalchemy import Connection, inspect, text

from rose_monitor.errors import StoreError
from rose_monitor.notices import Action, Input, Remedy
from rose_monitor.resources import shipped_folder
from rose_monitor.store.backends import Backend
from rose_monitor.store.backends.base import NOT_ROSE
from rose_monitor.store.snapshot import AUDITED_TABLES
from rose_monitor.store.tables import REVISIONS, audit_entries

CURRENT = REVISIONS[-1]
# Alembic keeps the running migration in a global, and each backup runs some.
_MIGRATING = Lock()


def revision_of(connection: Connection, backend: Backend, *, creating: bool = False) -> str | None:
    """None for an empty database. One that is foreign, newer or only seems empty is refused."""
    if creating or not connection.info.get("has_store"):
        tables = set(inspect(connection).get_table_names())
        if not {"alembic_version", audit_entries.name} <= tables:
            backend.check_no_hidden_store(connection, creating=creating)
            if not tables:
                return None
            raise StoreError(NOT_ROSE.format(name=backend.name), Remedy("Check {}.", Input("db")))
        connection.info["has_store"] = not creating  # What is being created may yet be undone.
    revision = str(connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar())
    check_known(revision, backend.name)
    return revision


def check_known(revision: str, name: str) -> None:
    if revision not in REVISIONS:
        raise StoreError(
            f"{name} was written by a newer rose-monitor (format {revision}), and was left "
            "untouched.",
            "Install the newer version.",
        )


def check_current(revision: str | None, backend: Backend) -> None:
    if revision is None:
        raise StoreError(
            f"{backend.name} is empty, not a ROSE database.",
            Remedy(
                "Check {}, or {} a trial, or use {}.",
                Input("db"),
                Action("register"),
                Action("user", "add", Input("new_database")),
            ),
        )
    if revision != CURRENT:
        raise StoreError(
            f"{backend.name} has an older format ({revision}).",
            Remedy("Run {}.", Action("upgrade")),
        )


def migrate(connection: Connection, backend: Backend, revision: str = CURRENT) -> None:
    backend.keep_tables_together(connection)
    run_migrations(connection, revision)
    # Rebuilding a table drops its triggers without a word.
    if revision == CURRENT and (missing := missing_guards(connection, backend)):
        raise StoreError(f"Migrating would leave {backend.name} without the trigger {missing[0]}.")


def run_migrations(connection: Connection, revision: str) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(shipped_folder("migrations")).replace("%", "%%"))
    with _MIGRATING:
        command.upgrade(config, revision)


def missing_guards(connection: Connection, backend: Backend) -> list[str]:
    present = set(connection.scalars(text(backend.trigger_names_query)))
    wanted = (
        f"{table.name}_no_{event}" for table in AUDITED_TABLES for event in backend.guarded_events
    )
    return [name for name in wanted if name not in present]
