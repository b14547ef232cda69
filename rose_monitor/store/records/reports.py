"""Reports that are kept byte for byte, and signatures."""

import base64
import hashlib
from contextlib import suppress
from dataclasses import dataclass

from sqlalchemy import Connection, select

from rose_monitor.errors import RecordAlteredError
from rose_monitor.store import tables
from rose_monitor.store.audit.ledger import Event, Ledger, open_event
from rose_monitor.store.records.looks import stamped
from rose_monitor.store.records.model import Stamp


@dataclass(frozen=True)
class KeptReport:
    name: str
    sha256: str
    look_entry: int | None
    """The audit entry of the version of the look that it reports, if it is of a look."""
    stamp: Stamp


def keep_report(
    ledger: Ledger, trial: str, name: str, look_entry: int | None, content: bytes
) -> int:
    sha256 = hashlib.sha256(content).hexdigest()
    event = Event(
        trial, "report", f"closed {name.lower()} report, kept for release", new={"sha256": sha256}
    )
    row = {"name": name, "sha256": sha256, "look_entry": look_entry}
    ledger.add(event, tables.reports, **row, content=base64.b64encode(content).decode())
    return ledger.sequence


def kept_reports(connection: Connection, trial: str) -> list[KeptReport]:
    columns = (each for each in tables.reports.c if each.name != "content")
    rows = connection.execute(select(*columns).filter_by(trial=trial).order_by("entry")).all()
    return [
        KeptReport(e.name, e.sha256, e.look_entry, stamp) for e, stamp in stamped(connection, rows)
    ]


def report_content(connection: Connection, entry: int, sha256: str) -> bytes:
    stored = connection.scalar(select(tables.reports.c.content).filter_by(entry=entry))
    with suppress(ValueError, TypeError):
        if hashlib.sha256(content := base64.b64decode(stored or "")).hexdigest() == sha256:
            return content
    raise RecordAlteredError(f"The report that audit entry {entry} kept does not match its hash.")


def entry_hash(connection: Connection, entry: int) -> str | None:
    """It covers the entry's record, reason, user and time."""
    found: str | None = connection.scalar(
        select(tables.audit_entries.c.hash).filter_by(sequence=entry)
    )
    return found


def add_signature(
    ledger: Ledger,
    trial: str,
    what: str,
    target: int,
    signed_hash: str,
    printed_name: str,
    meaning: str,
) -> None:
    said = {"printed_name": printed_name, "meaning": meaning, "target": target}
    ledger.add(
        open_event(trial, "sign", what, said), tables.signatures, **said, signed_hash=signed_hash
    )
