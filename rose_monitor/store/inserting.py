"""An insert of many rows, made ready so that running it is all the database's own work."""

from collections.abc import Callable
from functools import cache
from operator import itemgetter
from typing import Any

from sqlalchemy import Connection, Dialect, Table

MANY_ROWS = 100
Insert = Callable[[Connection], object]


def insert_of(rows: list[dict[str, Any]], table: Table, dialect: Dialect) -> Insert:
    if len(rows) < MANY_ROWS or not dialect.positional:
        return lambda connection: connection.execute(table.insert(), rows)
    # SQLAlchemy takes longer to bind a batch than SQLite does to store it, and nulls are slow too.
    filled = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    statement = table.insert().compile(dialect=dialect, column_keys=filled)
    columns = []
    for name in statement.positiontup or ():
        values = map(itemgetter(name), rows)
        convert = table.c[name].type.dialect_impl(dialect).bind_processor(dialect)
        columns.append(map(cache(convert), values) if convert else values)
    bound = list(zip(*columns, strict=True))
    return lambda connection: connection.exec_driver_sql(str(statement), bound)
