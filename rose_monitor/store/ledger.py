"""The only way to write: each record goes in with its entry in a salted hash chain."""

import hashlib
import secrets
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from operator import itemgetter
from typing import Any, NamedTuple

from sqlalchemy import Connection, Table, select

from rose_monitor import clock
from rose_monitor.serializing import canonical
from rose_monitor.store.tables import audit_entries, metadata

GENESIS = "0" * 64
BATCH, MANY_ROWS = 5000, 100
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
    """An entry as far as it can be worked out with no lock: all but its place in the chain."""

    entry: dict[str, Any]
    table: Table | None
    row: dict[str, Any]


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
        "record_table": None if table is None else table.name,
        "salt": new_salt(),
    }
    return Draft(entry, table, row)


def open_event(trial: str | None, action: str, subject: str | None, new: Any = None) -> Event:
    return Event(trial, action, subject, new=new, values_closed=False, reason_closed=False)


def new_salt() -> str:
    return secrets.token_hex(16)


def salted_hash(salt: str, text: str) -> str:
    return hashlib.sha256((salt + text).encode()).hexdigest()


def row_hash(salt: str, row: Mapping[Any, Any]) -> str:
    # Nulls are left out, so that a migration can add a column without breaking old hashes.
    filled = {key: value for key, value in row.items() if value is not None and key != "hash"}
    return salted_hash(salt, canonical(filled))


class Ledger:
    def __init__(self, connection: Connection, user: str, authenticated: bool = False) -> None:
        self.connection, self.user, self.authenticated = connection, user, authenticated
        self.time = clock.timestamp()
        entries = audit_entries.c
        newest = select(entries.sequence, entries.hash).order_by(entries.sequence.desc()).limit(1)
        last = connection.execute(newest).first()
        self._sequence: int = last.sequence if last else 0
        self.head: str = last.hash if last else GENESIS
        self._unwritten: defaultdict[Table, list[dict[str, Any]]] = defaultdict(list)

    @property
    def sequence(self) -> int:
        """The number of the latest entry."""
        return self._sequence

    def add(self, event: Event, table: Table | None = None, /, **row: Any) -> None:
        """Log an event, with the record that it adds if there is one."""
        self.append(draft(event, table, **row))

    def append(self, drafted: Draft) -> None:
        self._sequence += 1
        salt, record_hash = drafted.entry["salt"], None
        if drafted.table is not None:
            row = drafted.row | {"entry": self._sequence, "trial": drafted.entry["trial"]}
            self._unwritten[drafted.table].append(row)
            record_hash = row_hash(salt, row)
        entry = drafted.entry | {
            "sequence": self._sequence,
            "recorded_at": self.time,
            "user_name": self.user,
            "authenticated": self.authenticated or None,
            "record_hash": record_hash,
            "previous_hash": self.head,
        }
        self.head = entry["hash"] = row_hash(salt, entry)
        self._unwritten[audit_entries].append(entry)
        if len(self._unwritten[audit_entries]) >= BATCH:
            self.flush()

    def log_closed_access(self, trial: str | None, action: str, subject: str | None = None) -> None:
        self.add(open_event(trial, action, subject, CLOSED_ACCESS))

    def tables_changed(self, trial: str, since: int) -> set[str]:
        """The tables in which the trial has gained rows after that audit entry."""
        entries = audit_entries.c
        changed = select(entries.record_table).where(
            entries.sequence > since, entries.trial == trial
        )
        return set(self.connection.scalars(changed.distinct())) - {None}

    def flush(self) -> None:
        for table in metadata.sorted_tables:
            if rows := self._unwritten.pop(table, None):
                _insert(self.connection, table, rows)


def _insert(connection: Connection, table: Table, rows: list[dict[str, Any]]) -> None:
    dialect = connection.dialect
    if len(rows) < MANY_ROWS or not dialect.positional:
        connection.execute(table.insert(), rows)
        return
    # SQLAlchemy takes longer to bind a batch than SQLite does to store it, and the lock is held.
    statement = table.insert().compile(dialect=dialect, column_keys=list(rows[0]))
    columns = []
    for name in statement.positiontup or ():
        values = map(itemgetter(name), rows)
        convert = table.c[name].type.dialect_impl(dialect).bind_processor(dialect)
        columns.append(map(convert, values) if convert else values)
    connection.exec_driver_sql(str(statement), list(zip(*columns, strict=True)))
