"""An insert of many rows, made ready so that running it is all the database's own work."""

import json
from collections.abc import Callable
from datetime import date
from functools import cache
from operator import itemgetter
from typing import Any

from sqlalchemy import Connection, Dialect, Table

MANY_ROWS = 100
Insert = Callable[[Connection], object]
Rows = list[dict[str, Any]]


def insert_of(rows: Rows, table: Table, dialect: Dialect) -> Insert:
    if len(rows) < MANY_ROWS:
        return lambda connection: connection.execute(table.insert(), rows)
    ready = _as_one_document if dialect.name == "postgresql" else _as_tuples
    statement, values = ready(rows, table, dialect)
    return lambda connection: connection.exec_driver_sql(statement, values)


def _as_tuples(rows: Rows, table: Table, dialect: Dialect) -> tuple[str, list[tuple[Any, ...]]]:
    """SQLAlchemy takes longer to bind a batch than SQLite does to store it, and nulls are slow."""
    filled = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    statement = table.insert().compile(dialect=dialect, column_keys=filled)
    columns = []
    for name in statement.positiontup or ():
        values = map(itemgetter(name), rows)
        convert = table.c[name].type.dialect_impl(dialect).bind_processor(dialect)
        columns.append(map(cache(convert), values) if convert else values)
    return str(statement), list(zip(*columns, strict=True))


def _as_one_document(
    rows: Rows, table: Table, dialect: Dialect
) -> tuple[str, list[tuple[Any, ...]]]:
    """PostgreSQL takes the rows in one statement twice as fast as in one each."""
    name = dialect.identifier_preparer.format_table(table)
    statement = f"INSERT INTO {name} SELECT * FROM json_populate_recordset(NULL::{name}, %s)"
    return statement, [(json.dumps(rows, ensure_ascii=False, default=date.isoformat),)]
