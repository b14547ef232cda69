"""Reports that are kept byte for byte, and signatures."""

import base64
import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from sqlalchemy import Connection, select

from rose_monitor.errors import RecordAlteredError
from rose_monitor.store import tables
from rose_monitor.store.audit.ledger import Event, Ledger, open_event
from rose_monitor.store.records.looks import stamped
from rose_monitor.store.records.model import Signature, Stamp


@dataclass(frozen=True)
class KeptReport:
    name: str
    sha256: str
    look_entry: int | None
    """The audit entry of the version of the look that it reports, if it is of a look."""
    as_of_entry: int
    """The last audit entry that it could tell of."""
    day: date
    stamp: Stamp


def keep_report(
    ledger: Ledger,
    trial: str,
    name: str,
    content: bytes,
    *,
    look_entry: int | None,
    as_of_entry: int,
    day: date,
) -> int:
    sha256 = hashlib.sha256(content).hexdigest()
    event = Event(
        trial, "report", f"closed {name.lower()} report, kept for release", new={"sha256": sha256}
    )
    row = {
        "name": name,
        "sha256": sha256,
        "look_entry": look_entry,
        "as_of_entry": as_of_entry,
        "day": day,
    }
    ledger.add(event, tables.reports, **row, content=base64.b64encode(content).decode())
    return ledger.sequence


def kept_reports(connection: Connection, trial: str) -> list[KeptReport]:
    columns = (each for each in tables.reports.c if each.name != "content")
    rows = connection.execute(select(*columns).filter_by(trial=trial).order_by("entry")).all()
    return [
        KeptReport(
            row.name,
            row.sha256,
            row.look_entry,
            # Release 0.2.0 stored neither, but it kept a report as soon as it had made it.
            row.as_of_entry or stamp.entry,
            row.day or date.fromisoformat(stamp.time[:10]),
            stamp,
        )
        for row, stamp in stamped(connection, rows)
    ]


def released_looks(
    connection: Connection, trial: str, signatures: Sequence[Signature]
) -> tuple[int, ...]:
    kept = kept_reports(connection, trial) if signatures else ()
    of_report = {each.stamp.entry: each.look_entry for each in kept}
    return tuple(filter(None, (of_report.get(each.target) for each in signatures)))


def discard_report(ledger: Ledger, trial: str, report: KeptReport) -> None:
    what, entry = f"draft {report.name.lower()} report", report.stamp.entry
    ledger.add(open_event(trial, "discard", what, {"entry": entry}), tables.discards, target=entry)


def discarded_reports(connection: Connection, trial: str) -> set[int]:
    """Their audit entries."""
    return set(connection.scalars(select(tables.discards.c.target).filter_by(trial=trial)))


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
