"""The patients and the audit trail, out of the store."""

import hashlib
import json
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, BinaryIO

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.permission import needs
from rose_monitor.errors import RecordAlteredError
from rose_monitor.exchange.export.patient_table import patient_table
from rose_monitor.exchange.export.writing import ENDINGS, table_bytes
from rose_monitor.files import PathLike, ending, flush_to_disk, new_file
from rose_monitor.notices import Action, Notice, Remedy
from rose_monitor.store.audit.integrity import check_record
from rose_monitor.store.audit.ledger import Event
from rose_monitor.store.database import Database
from rose_monitor.store.records.reading import audit_rows, find_trial, load_trial
from rose_monitor.store.snapshot import Snapshot
from rose_monitor.user_text import printable

HIDDEN = "(closed)"


@dataclass(frozen=True)
class Written:
    path: Path
    closed: bool
    warnings: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class AuditEntry:
    sequence: int
    time: str
    user: str
    action: str
    subject: str | None
    old: Any
    new: Any
    reason: str | None
    hash: str
    authenticated: bool
    """Whether the user had signed in. Otherwise the name is only what they said it was."""


@needs(Permission.SEE_CLOSED)
def export(db: Database, trial: str, file: PathLike, *, force: bool = False) -> Written:
    """Write the patients as CSV, xlsx or JSON, by the file's ending. Closed."""
    path = Path(file)
    suffix = ending(path, *ENDINGS)
    with new_file(path, private=True, force=force) as out:
        with db.reading() as snapshot:
            record = load_trial(snapshot, trial)
            warnings = alteration_warnings(snapshot, record.id)
        patients = ((each, record.dose_of(each)) for each in record.patients_in_cohorts)
        content = table_bytes(suffix, *patient_table(record.protocol, patients))
        write_logged(db, Event(record.id, "export"), path, out, content)
    return Written(path, True, warnings)


@needs(lambda call: Permission.SEE_CLOSED if call["closed"] else Permission.OVERSEE)
def audit(
    db: Database,
    trial: str,
    *,
    closed: bool = False,
    file: PathLike | None = None,
    force: bool = False,
) -> list[AuditEntry]:
    """The audit trail, also written to a file if one is named. Open, it hides what is closed."""
    if file is None:
        return _entries(db, trial, closed)
    path = Path(file)
    suffix = ending(path, *ENDINGS)
    with new_file(path, private=closed, force=force) as out:
        entries = _entries(db, trial, closed)
        columns = [field.name for field in fields(AuditEntry)]
        out.write(table_bytes(suffix, columns, [vars(entry) for entry in entries]))
    return entries


def write_logged(db: Database, event: Event, path: Path, out: BinaryIO, content: bytes) -> None:
    """Write a file's content, and log its name and hash."""
    out.write(content)
    flush_to_disk(out)
    log_content(db, event, printable(path.name), content)


def log_content(db: Database, event: Event, name: str, content: bytes) -> None:
    access = "closed" if event.values_closed else "open"
    subject = f"{access} {event.subject or 'data'}, as {name}"
    written = {"sha256": hashlib.sha256(content).hexdigest()}
    with db.writing() as ledger:
        ledger.add(replace(event, subject=subject, new=written))


def alteration_warnings(snapshot: Snapshot, trial: str | None) -> tuple[Notice, ...]:
    """For copies of the record, which must be possible even when it is evidence of tampering."""
    try:
        check_record(snapshot, trial)
    except RecordAlteredError as error:
        return (Notice(f"The record was altered. {error}", Remedy("Run {}.", Action("verify"))),)
    return ()


def _entries(db: Database, trial: str, closed: bool) -> list[AuditEntry]:
    if closed:
        with db.writing() as ledger:
            ledger.log_closed_access(find_trial(ledger.connection, trial).trial, "audit")
    with db.reading() as snapshot:
        rows = audit_rows(snapshot, trial)
    return [audit_entry(row, closed=closed) for row in rows]


def audit_entry(row: Any, *, closed: bool) -> AuditEntry:
    # Hidden whether or not it is there: that a look needed no reason can give its result away.
    old, new = (
        HIDDEN if row.values_closed and not closed else _value(text)
        for text in (row.old_value, row.new_value)
    )
    reason = HIDDEN if row.reason_closed and not closed else row.reason
    who = row.sequence, row.recorded_at, row.user_name
    return AuditEntry(
        *who, row.action, row.subject, old, new, reason, row.hash, bool(row.authenticated)
    )


def _value(text: str | None) -> Any:
    try:
        return None if text is None else json.loads(text)
    except ValueError:  # An altered entry must still be shown.
        return text
