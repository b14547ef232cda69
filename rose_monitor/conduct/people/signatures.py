"""Signatures: who signs, what they mean, and whether they still hold."""

from typing import TYPE_CHECKING

from sqlalchemy import Connection

from rose_monitor.errors import RecordAlteredError
from rose_monitor.store.database import Database
from rose_monitor.store.records.model import TrialRecord
from rose_monitor.store.records.reports import (
    discarded_reports,
    entry_hash,
    kept_reports,
    report_content,
)

if TYPE_CHECKING:
    from rose_monitor.access.credentials import Proof

RELEASED = "I approve this report, and release it to the board."
RECORDED = "I record this as the board's decision."
AGREED = "I confirm that this is the board's decision."
RETRACTED = "I retract this decision, on behalf of the board."


def confirm_signer(db: Database, proof: "Proof | None") -> str:
    """The printed name of the person who signed in, once they have proved themselves again."""
    from rose_monitor.conduct.people.identity import confirm

    return confirm(db, proof, "to sign").full_name


def check_signatures(connection: Connection, record: TrialRecord) -> None:
    retractions = [each.retraction for each in record.recorded_decisions if each.retraction]
    entries = [e.stamp.entry for e in record.recorded_decisions] + [
        e.stamp.entry for e in retractions
    ]
    hashes = {entry: entry_hash(connection, entry) for entry in entries}
    discarded = discarded_reports(connection, record.id)
    for report in kept_reports(connection, record.id):
        report_content(connection, report.stamp.entry, report.sha256)
        if report.stamp.entry not in discarded:  # So that a signature on one matches nothing.
            hashes[report.stamp.entry] = report.sha256
    for each in record.signatures:
        place = f"The signature in audit entry {each.stamp.entry} of {record.id}"
        if each.signed_hash != hashes.get(each.target):
            raise RecordAlteredError(f"{place} does not match what it signs.")
        if not each.stamp.authenticated:
            raise RecordAlteredError(f"{place} was not made by someone who had signed in.")
