"""Quick reads by key. Building a statement takes longer than running it, so each is built once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Generic, TypeVar

from sqlalchemy import ColumnElement, Connection, Select, Table, bindparam, func, select

from rose_monitor.store.audit.ledger import NEWEST_ENTRY
from rose_monitor.store.snapshot import HASH_OF_ENTRY, Rows
from rose_monitor.store.tables import audit_entries

T = TypeVar("T")
Query = Select[*tuple[Any, ...]]
_entries = audit_entries.c
_NUMBERED = (
    select(audit_entries)
    .where(_entries.sequence.in_(bindparam("numbers")))
    .order_by(_entries.sequence)
)


def rows_where(connection: Connection, table: Table, **wanted: object) -> Rows:
    """In the order that they were added."""
    # Sorted here: asked to, SQLite would rather walk the trial in order than use the index.
    found = connection.execute(_rows(table, tuple(wanted)), wanted).all()
    return sorted(found, key=lambda row: row.entry)


def audit_entries_numbered(connection: Connection, numbers: Sequence[int]) -> Rows:
    return connection.execute(_NUMBERED, {"numbers": numbers}).all()


@dataclass(frozen=True)
class _Last(Generic[T]):
    wanted: dict[str, object]
    counts: dict[Table, int]
    sequence: int
    head: str
    value: T


@dataclass(frozen=True, eq=False)
class Remembered(Generic[T]):
    """What follows from some rows of these tables. Each connection keeps the last that it read.

    Rows are only added, so one statement that counts them tells which tables must be read again.
    What is kept is trusted only while the audit chain still has the entry that it was read at.
    """

    tables: tuple[Table, ...]
    read: Callable[..., T]
    """Takes a connection, what was kept or None, the tables that have gained rows, and the key."""

    def __call__(self, connection: Connection, **wanted: object) -> T:
        last: _Last[T] | None = connection.info.get(self)
        query = _counts(self.tables, tuple(wanted))
        sequence, head, then, *found = connection.execute(
            query, wanted | {"sequence": last.sequence if last else 0}
        ).one()
        if last and (last.wanted, last.head) != (wanted, then):
            last = None
        counts = dict(zip(self.tables, found, strict=True))
        gained = [each for each in counts if counts[each] != (last.counts[each] if last else 0)]
        if last and not gained:
            return last.value
        value = self.read(connection, last and last.value, gained, **wanted)
        connection.info[self] = _Last(wanted, counts, sequence, head, value)
        return value


@cache
def _rows(table: Table, columns: tuple[str, ...]) -> Query:
    return select(table).where(*_matching(table, columns))


@cache
def _counts(tables: tuple[Table, ...], columns: tuple[str, ...]) -> Query:
    parts: list[Query] = [
        NEWEST_ENTRY.with_only_columns(_entries.sequence),
        NEWEST_ENTRY.with_only_columns(_entries.hash),
        HASH_OF_ENTRY,
        *(select(func.count()).where(*_matching(table, columns)) for table in tables),
    ]
    return select(*(each.scalar_subquery() for each in parts))


def _matching(table: Table, columns: Sequence[str]) -> list[ColumnElement[bool]]:
    return [table.c[name] == bindparam(name) for name in columns]
