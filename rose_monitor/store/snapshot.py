"""The database as it stood at one moment, read without keeping any writer waiting.

On SQLite an open read holds up every commit. But rows are only added, under keys that only grow,
so a moment is no more than each table's last key, and can be read later in many short reads.
"""

import copy
from collections.abc import Iterator, Sequence
from typing import Any

from sqlalchemy import Column, Connection, Row, Select, Table, func, select

from rose_monitor.store.audit.ledger import GENESIS
from rose_monitor.store.tables import RECORD_TABLES, audit_entries

AUDITED_TABLES = [audit_entries, *RECORD_TABLES]
"""The record, parents first: what is guarded, verified and backed up."""
PAGE = 500
AnyRow = Row[*tuple[Any, ...]]
Rows = Sequence[AnyRow]


class Snapshot:
    """Make it inside a transaction. It stays the same after that has ended."""

    def __init__(self, connection: Connection, tables: Sequence[Table] = AUDITED_TABLES) -> None:
        self.connection = connection
        last_keys = select(*(select(func.max(_key(t))).scalar_subquery() for t in tables))
        found = connection.execute(last_keys).one()
        self._last = {table.name: key or 0 for table, key in zip(tables, found, strict=True)}
        self._kept: dict[tuple[str, str], Rows] = {}

    @property
    def sequence(self) -> int:
        """The number of the last audit entry."""
        return self._last[audit_entries.name]

    @property
    def head(self) -> str:
        query = select(audit_entries.c.hash).filter_by(sequence=self.sequence)
        return self.connection.scalar(query) or GENESIS

    def as_of(self, entry: int) -> "Snapshot":
        """The database as it was just after that audit entry."""
        earlier = copy.copy(self)
        earlier._last = {name: min(last, entry) for name, last in self._last.items()}
        earlier._kept = {}
        return earlier

    def rows(self, table: Table, *conditions: Any) -> Iterator[AnyRow]:
        """In the order that they were added."""
        key = _key(table)
        query: Select[*tuple[Any, ...]] = select(table).where(
            key <= self._last[table.name], *conditions
        )
        query = query.order_by(key).limit(PAGE)
        page = self.connection.execute(query).all()
        while len(page) == PAGE:
            yield from page
            page = self.connection.execute(query.where(key > getattr(page[-1], key.name))).all()
        yield from page

    def rows_after(self, entry: int, table: Table, trial: str) -> Rows:
        """A trial's rows that were added after that audit entry."""
        if self._last[table.name] <= entry:
            return []
        return [row for row in self.rows(table, table.c.entry > entry) if row.trial == trial]

    def trial_rows(self, table: Table, trial: str) -> Rows:
        """Read once and kept, so that the rows that were verified are the very ones used."""
        if any(kept != trial for kept, _ in self._kept):
            self._kept.clear()
        if (trial, table.name) not in self._kept:
            self._kept[trial, table.name] = list(self.rows(table, table.c.trial == trial))
        return self._kept[trial, table.name]


def _key(table: Table) -> Column[int]:
    (column,) = table.primary_key
    return column
