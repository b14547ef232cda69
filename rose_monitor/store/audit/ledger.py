"""The only way to write: each record goes in with its entry in a salted hash chain."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache
from operator import itemgetter
from typing import Any, NamedTuple

from sqlalchemy import Connection, Dialect, Table, select

from rose_monitor import clock
from rose_monitor.serializing import canonical
from rose_monitor.store.audit.hashing import GAP, new_salt, salted_hash, with_gaps
from rose_monitor.store.tables import audit_entries, metadata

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


GENESIS = "0" * 64
BATCH = 5000
CLOSED_ACCESS = {"access": "closed"}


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
    """An entry as far as it can be worked out with no lock: all but its place in the chain.

    Appending fills its gaps in place.
    """

    entry: dict[str, Any]
    table: Table | None
    row: dict[str, Any]
    entry_text: str
    row_text: str
    """What their hashes cover, with gaps. Encoding it is most of the work of appending."""


def draft(event: Event, table: Table | None = None, /, **row: Any) -> Draft:
    entry = {
        "trial": event.trial,
        "action": event.action,
        "subject": event.subject,
        "old_value": None if event.old is None else canonical(event.old),
        "new_value": None if event.new is None else canonical(event.new),
        "reason": event.reason,
        "values_closed": event.values_closed,
        "reason_closed": event.reason_closed,
        # Plain text, since the driver is slow to bind SQLAlchemy's kind.
        "record_table": None if table is None else str(table.name),
        "salt": new_salt(),
        "authenticated": GAP,
        "previous_hash": GAP,
        "record_hash": GAP,
        "recorded_at": GAP,
        "sequence": GAP,
        "user_name": GAP,
        "hash": None,
    }
    row |= {"trial": event.trial, "entry": GAP}
    return Draft(entry, table, row, with_gaps(entry), with_gaps(row))


def open_event(trial: str | None, action: str, subject: str | None, new: Any = None) -> Event:
    return Event(trial, action, subject, new=new, values_closed=False, reason_closed=False)


class Ledger:
    def __init__(self, connection: Connection, user: str, authenticated: bool = False) -> None:
        self.connection, self.user, self.authenticated = connection, user, authenticated
        self.time = clock.timestamp()
        self._time_text, self._user_text = canonical(self.time), canonical(user)
        entries = audit_entries.c
        newest = select(entries.sequence, entries.hash).order_by(entries.sequence.desc()).limit(1)
        last = connection.execute(newest).first()
        self._sequence: int = last.sequence if last else 0
        self.head: str = last.hash if last else GENESIS
        self._idle = self._sequence
        self._unwritten: defaultdict[Table, list[dict[str, Any]]] = defaultdict(list)

    @property
    def sequence(self) -> int:
        """The number of the latest entry."""
        return self._sequence

    @property
    def has_changes(self) -> bool:
        """Whether it has logged anything but that closed data were seen."""
        return self._sequence > self._idle

    def add(self, event: Event, table: Table | None = None, /, **row: Any) -> None:
        """Log an event, with the record that it adds if there is one."""
        self.append(draft(event, table, **row))

    def append(self, drafted: Draft) -> None:
        entry, table, row, entry_text, row_text = drafted
        self._sequence += 1
        record_hash = None
        if table is not None:
            row["entry"] = self._sequence
            record_hash = salted_hash(entry["salt"], row_text % self._sequence)
            self._unwritten[table].append(row)
        entry.update(
            authenticated=self.authenticated or None,
            previous_hash=self.head,
            record_hash=record_hash,
            recorded_at=self.time,
            sequence=self._sequence,
            user_name=self.user,
        )
        self.head = entry["hash"] = salted_hash(
            entry["salt"], self._filled(entry_text, record_hash)
        )
        self._unwritten[audit_entries].append(entry)
        if len(self._unwritten[audit_entries]) >= BATCH:
            self.flush()

    def _filled(self, entry_text: str, record_hash: str | None) -> str:
        """The gaps in the order of their columns, and then without those that are null."""
        text = entry_text % (
            "true",
            f'"{self.head}"',
            f'"{record_hash}"',
            self._time_text,
            self._sequence,
            self._user_text,
        )
        if not self.authenticated:
            text = text.replace('"authenticated":true,', "")
        return text if record_hash else text.replace('"record_hash":"None",', "")

    def log_closed_access(self, trial: str | None, action: str, subject: str | None = None) -> None:
        self.add(open_event(trial, action, subject, CLOSED_ACCESS))
        self._idle += 1

    def tables_changed(self, trial: str, since: int) -> set[str]:
        """The tables in which the trial has gained rows after that audit entry."""
        entries = audit_entries.c
        changed = select(entries.record_table).where(
            entries.sequence.between(since + 1, self._sequence), entries.trial == trial
        )
        return set(self.connection.scalars(changed.distinct())) - {None}

    def flush(self) -> None:
        for insert in self._inserts():
            insert(self.connection)

    def adopt(self, ahead: "LedgerAhead") -> bool:
        """Store what was written ahead, unless an entry has come in between."""
        if self.head != ahead.follows:
            return False
        for insert in ahead.inserts:
            insert(self.connection)
        self._sequence, self.head = ahead.sequence, ahead.head
        return True

    def _inserts(self) -> Iterator[Insert]:
        for table in metadata.sorted_tables:
            if rows := self._unwritten.pop(table, None):
                yield insert_of(rows, table, self.connection.dialect)


class LedgerAhead(Ledger):
    """Chains its entries with no lock, and stores none: a `Ledger` may `adopt` them."""

    def __init__(self, connection: Connection, user: str, authenticated: bool) -> None:
        super().__init__(connection, user, authenticated)
        self.follows = self.head
        self.inserts: list[Insert] = []

    def flush(self) -> None:
        self.inserts += self._inserts()
