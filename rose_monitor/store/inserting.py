"""Storing many rows of a table quickly."""

from functools import cache, lru_cache
from typing import Any

from sqlalchemy import Connection, Dialect, Table

from rose_monitor.store.audit.hashing import Columns, row_texts

MANY_ROWS = 100


def insert(
    connection: Connection, table: Table, columns: Columns, *, as_given: bool = False
) -> None:
    """SQLAlchemy takes longer to bind many rows than a database does to store them.

    `as_given` is for values that may have the wrong type, which one document would convert.
    """
    dialect, is_server = connection.dialect, connection.dialect.name == "postgresql"
    if len(next(iter(columns.values()))) < MANY_ROWS or (as_given and is_server):
        rows = zip(*columns.values(), strict=True)
        connection.execute(_insert(table), [dict(zip(columns, e, strict=True)) for e in rows])
    else:
        ready = _as_one_document if is_server else _as_tuples
        connection.exec_driver_sql(*ready(columns, table, dialect))


_insert = lru_cache(Table.insert)


def _as_tuples(
    columns: Columns, table: Table, dialect: Dialect
) -> tuple[str, list[tuple[Any, ...]]]:
    """Without the columns that are all null, since the driver is slow to bind a null."""
    filled = [name for name, values in columns.items() if values.count(None) < len(values)]
    statement = table.insert().compile(dialect=dialect, column_keys=filled)
    bound = []
    for name in statement.positiontup or ():
        convert = table.c[name].type.dialect_impl(dialect).bind_processor(dialect)
        bound.append(map(cache(convert), columns[name]) if convert else columns[name])
    return str(statement), list(zip(*bound, strict=True))


def _as_one_document(
    columns: Columns, table: Table, dialect: Dialect
) -> tuple[str, list[tuple[Any, ...]]]:
    """PostgreSQL takes the rows in one statement twice as fast as in one each."""
    name = dialect.identifier_preparer.format_table(table)
    statement = f"INSERT INTO {name} SELECT * FROM json_populate_recordset(NULL::{name}, %s)"
    return statement, [(f"[{','.join(row_texts(columns))}]",)]
