"""The record's tables as a backup sees them: in any format, and with values just as stored."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Column, Connection, Date, MetaData, NullPool, Table, create_engine
from sqlalchemy.types import NullType

from rose_monitor.store import schema
from rose_monitor.store.snapshot import AUDITED_TABLES


def raw_tables(revision: str) -> list[Table]:
    """What our migrations made, and so nothing that another program has added to a database."""
    if revision == schema.CURRENT:
        return [_raw(table) for table in AUDITED_TABLES]
    with scratch_store(revision) as connection:
        return raw_tables_in(connection)


def raw_tables_in(connection: Connection) -> list[Table]:
    """Those of a database that only our migrations have touched."""
    ours, found = [table.name for table in AUDITED_TABLES], MetaData()
    found.reflect(connection, only=lambda name, _: name in ours)
    return [_raw(found.tables[name]) for name in ours if name in found.tables]


@contextmanager
def scratch_store(revision: str) -> Iterator[Connection]:
    """An empty store in memory, of which nothing reaches a disk."""
    with create_engine("sqlite://", poolclass=NullPool).connect() as connection:
        connection.exec_driver_sql("PRAGMA temp_store = MEMORY")
        schema.run_migrations(connection, revision)
        yield connection


def _raw(table: Table) -> Table:
    # A date is not parsed, since an altered one must be copied too.
    columns = (
        Column(
            column.name,
            NullType() if isinstance(column.type, Date) else column.type,
            primary_key=column.primary_key,
            autoincrement=False,
        )
        for column in table.c
    )
    return Table(table.name, MetaData(), *columns)
