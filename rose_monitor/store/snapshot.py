"""The database as it stood at one moment, read without keeping any writer waiting.

On SQLite an open read holds up every commit. But rows are only added, under keys that only grow,
so a moment is no more than each table's last key, and can be read later in many short reads.
"""

import copy
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any

from sqlalchemy import BigInteger, Column, Connection, Row, Select, Table, bindparam, func, select

from rose_monitor.store.audit.hashing import GENESIS
from rose_monitor.store.tables import RECORD_TABLES, audit_entries

AUDITED_TABLES = [audit_entries, *RECORD_TABLES]
"""The record, parents first: what is guarded, verified and backed up."""
LEAST_KEY = -(2**63)
"""Not 1, since a row that was slipped in must be seen, whatever its key."""
PAGE = 500
SERVER_PAGE = 20_000
"""On PostgreSQL a long read holds up nobody, and each page may take a search of the whole trial."""
HASH_OF_ENTRY = select(audit_entries.c.hash).filter_by(sequence=bindparam("sequence"))
AnyRow = Row[*tuple[Any, ...]]
Rows = Sequence[AnyRow]


class Snapshot:
    """Make it inside a transaction. It stays the same after that has ended."""

    def __init__(self, connection: Connection, tables: Sequence[Table] = AUDITED_TABLES) -> None:
        self.connection = connection
        found = connection.execute(
            _LAST_KEYS if tables is AUDITED_TABLES else _last_keys(tables)
        ).one()
        self._last = {table.name: key or 0 for table, key in zip(tables, found, strict=True)}
        self._empty = {e.name for e, key in zip(tables, found, strict=True) if key is None}
        self._kept: dict[tuple[str, str], list[Rows]] = {}

    @property
    def sequence(self) -> int:
        """The number of the last audit entry."""
        return self._last[audit_entries.name]

    @property
    def head(self) -> str:
        return self.connection.scalar(HASH_OF_ENTRY, {"sequence": self.sequence}) or GENESIS

    def as_of(self, entry: int) -> "Snapshot":
        """The database as it was just after that audit entry."""
        earlier = copy.copy(self)
        earlier._last = {name: min(last, entry) for name, last in self._last.items()}
        earlier._kept = {}
        return earlier

    def rows(self, table: Table, *conditions: Any) -> Iterator[AnyRow]:
        """In the order that they were added."""
        return chain.from_iterable(self.pages(table, *conditions))

    def pages(self, table: Table, *conditions: Any, trial: str | None = None) -> Iterator[Rows]:
        """The same rows, as they are read. No page is empty."""
        if table.name in self._empty:
            return
        size = PAGE if self.connection.dialect.name == "sqlite" else SERVER_PAGE
        query = _page(table, size, is_one_trial=trial is not None)
        query = query.where(*conditions) if conditions else query
        first, last = LEAST_KEY, self._last[table.name]
        while first <= last:
            wanted = {"first": first, "last": last, "trial": trial}
            if page := self.connection.execute(query, wanted).all():
                yield page
            if len(page) < size:
                return
            first = getattr(page[-1], _key(table).name) + 1

    def rows_after(self, entry: int, table: Table, trial: str) -> Rows:
        """A trial's rows that were added after that audit entry."""
        if self._last[table.name] <= entry:
            return []
        return [row for row in self.rows(table, table.c.entry > entry) if row.trial == trial]

    def trial_rows(self, table: Table, trial: str) -> Rows:
        return list(chain.from_iterable(self.trial_pages(table, trial)))

    def trial_pages(self, table: Table, trial: str) -> Iterator[Rows]:
        """Read once and kept, so that the rows that were verified are the very ones used."""
        if any(kept != trial for kept, _ in self._kept):
            self._kept.clear()
        if (trial, table.name) not in self._kept:
            self._kept[trial, table.name] = list(self.pages(table, trial=trial))
        yield from self._kept[trial, table.name]


def _key(table: Table) -> Column[int]:
    (column,) = table.primary_key
    return column


@lru_cache
def _page(table: Table, size: int, *, is_one_trial: bool) -> Select[*tuple[Any, ...]]:
    first, last = (bindparam(name, type_=BigInteger) for name in ("first", "last"))
    query = select(table).where(_key(table).between(first, last)).order_by(_key(table)).limit(size)
    return query.filter_by(trial=bindparam("trial")) if is_one_trial else query


def _last_keys(tables: Sequence[Table]) -> Select[*tuple[Any, ...]]:
    return select(*(select(func.max(_key(table))).scalar_subquery() for table in tables))


_LAST_KEYS = _last_keys(AUDITED_TABLES)
