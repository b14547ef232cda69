"""The only way to write: each record goes in with its entry in a salted hash chain."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import Connection, Table, select

from rose_monitor import clock
from rose_monitor.serializing import canonical
from rose_monitor.store.audit.hashing import (
    GENESIS,
    Columns,
    new_salts,
    row_texts,
    salted_hash,
    texts_around,
)
from rose_monitor.store.inserting import insert
from rose_monitor.store.tables import RECORD_TABLES, audit_entries, watch_states

BATCH = 5000
CLOSED_ACCESS = {"access": "closed"}
_entries = audit_entries.c
NEWEST_ENTRY = select(_entries.sequence, _entries.hash).order_by(_entries.sequence.desc()).limit(1)


@dataclass(frozen=True)
class Event:
    """What an audit entry says. Its values and reason are closed unless marked otherwise."""

    trial: str | None
    action: str
    subject: str | None = None
    old: Any = None
    new: Any = None
    reason: str | None = None
    values_closed: bool = True
    reason_closed: bool = True


class Draft(NamedTuple):
    """An entry without its place in the chain. It is small, since an import holds very many."""

    trial: str | None
    action: str
    subject: str | None
    old_value: str | None
    new_value: str | None
    reason: str | None
    values_closed: bool
    reason_closed: bool
    record_table: str | None
    row: tuple[Any, ...]
    """The record that it adds, in the order of the table's columns."""


def draft(event: Event, table: Table | None = None, /, **row: Any) -> Draft:
    name, blank = _layout(table)
    filled = {**blank, **row, "trial": event.trial}
    assert len(filled) == len(blank), f"{name} lacks a column."
    return Draft(
        event.trial,
        event.action,
        event.subject,
        None if event.old is None else canonical(event.old),
        None if event.new is None else canonical(event.new),
        event.reason,
        event.values_closed,
        event.reason_closed,
        name,
        tuple(filled.values()),
    )


@cache
def _layout(table: Table | None) -> tuple[str | None, dict[str, None]]:
    """Its name and an empty row, in plain text: the driver is slow to bind SQLAlchemy's kind."""
    if table is None:
        return None, {"trial": None}
    return str(table.name), dict.fromkeys(str(column.name) for column in table.c)


def open_event(trial: str | None, action: str, subject: str | None, new: Any = None) -> Event:
    return Event(trial, action, subject, new=new, values_closed=False, reason_closed=False)


class Ledger:
    def __init__(self, connection: Connection, user: str, authenticated: bool = False) -> None:
        self.connection, self.user, self.authenticated = connection, user, authenticated
        self.time = clock.timestamp()
        last = connection.execute(NEWEST_ENTRY).first()
        self.began_after: int = last.sequence if last else 0
        self._head: str = last.hash if last else GENESIS
        self._sequence = self._idle = self.began_after
        self._drafts: list[Draft] = []
        self.chained: list[tuple[Sequence[str | None], Sequence[str]]] = []
        """The trials and the hashes of its own entries, batch by batch."""
        self.touched: set[tuple[str | None, str | None]] = set()
        """Each trial and table that those entries added a row to."""

    @property
    def sequence(self) -> int:
        """The number of the latest entry."""
        return self._sequence

    @property
    def head(self) -> str:
        """The hash of the latest entry."""
        if self._drafts:
            self.flush()
        return self._head

    @property
    def has_changes(self) -> bool:
        """Whether it has logged anything but that closed data were seen."""
        return self._sequence > self._idle

    def add(self, event: Event, table: Table | None = None, /, **row: Any) -> None:
        """Log an event, with the record that it adds if there is one."""
        self.append(draft(event, table, **row))

    def append(self, drafted: Draft) -> None:
        self._sequence += 1
        self._drafts.append(drafted)
        if len(self._drafts) >= BATCH:
            self.flush()

    def log_closed_access(self, trial: str | None, action: str, subject: str | None = None) -> None:
        self.add(open_event(trial, action, subject, CLOSED_ACCESS))
        self._idle += 1

    def tables_changed(self, trial: str, since: int) -> set[str]:
        """The tables in which the trial has gained rows after that audit entry.

        The watches' counts only follow from those.
        """
        changed = select(_entries.record_table).where(
            _entries.sequence.between(since + 1, self._sequence), _entries.trial == trial
        )
        return set(self.connection.scalars(changed.distinct())) - {None, watch_states.name}

    def flush(self) -> None:
        for table, columns in self._chain():
            insert(self.connection, table, columns)

    def adopt(self, ahead: "LedgerAhead") -> bool:
        """Store what was written ahead, unless an entry has come in between."""
        if self.head != ahead.follows:
            return False
        for table, columns in ahead.unstored:
            insert(self.connection, table, columns)
        self._sequence, self._head = ahead.sequence, ahead.head
        self.chained += ahead.chained
        self.touched |= ahead.touched
        return True

    def _chain(self) -> list[tuple[Table, Columns]]:
        """Gives the drafts their places and hashes. What there is to store, parents first."""
        drafts, self._drafts = self._drafts, []
        if not (count := len(drafts)):
            return []
        entries: dict[str, Sequence[Any]] = dict(
            zip(Draft._fields, zip(*drafts, strict=True), strict=True)
        )
        entries |= {
            "sequence": range(self._sequence - count + 1, self._sequence + 1),
            "recorded_at": [self.time] * count,
            "user_name": [self.user] * count,
            "authenticated": [self.authenticated or None] * count,
            "salt": new_salts(count),
        }
        records, entries["record_hash"] = _records(entries, entries.pop("row"))
        hashes = [self._head]
        texts = texts_around("previous_hash", entries)
        for salt, (before, after) in zip(entries["salt"], texts, strict=True):
            hashes.append(salted_hash(salt, f"{before}{hashes[-1]}{after}"))
        entries["previous_hash"], entries["hash"], self._head = hashes[:-1], hashes[1:], hashes[-1]
        self.chained.append((entries["trial"], entries["hash"]))
        self.touched.update(zip(entries["trial"], entries["record_table"], strict=True))
        return [(audit_entries, entries), *records]


def _records(
    entries: Columns, rows: Sequence[tuple[Any, ...]]
) -> tuple[list[tuple[Table, Columns]], list[str | None]]:
    """The rows that these entries add, by table, and for each entry the hash of its row."""
    places_in = defaultdict(list)
    for place, name in enumerate(entries["record_table"]):
        places_in[name].append(place)
    records: list[tuple[Table, Columns]] = []
    hashes: list[str | None] = [None] * len(rows)
    for table in RECORD_TABLES:
        if places := places_in.get(table.name):
            values = zip(*(rows[place] for place in places), strict=True)
            columns = dict(zip(_layout(table)[1], values, strict=True))
            columns["entry"] = tuple(map(entries["sequence"].__getitem__, places))
            records.append((table, columns))
            for place, text in zip(places, row_texts(columns), strict=True):
                hashes[place] = salted_hash(entries["salt"][place], text)
    return records, hashes


class LedgerAhead(Ledger):
    """Chains its entries with no lock, and stores none: a `Ledger` may `adopt` them."""

    def __init__(self, connection: Connection, user: str, authenticated: bool) -> None:
        super().__init__(connection, user, authenticated)
        self.follows = self.head
        self.unstored: list[tuple[Table, Columns]] = []

    def flush(self) -> None:
        self.unstored += self._chain()
