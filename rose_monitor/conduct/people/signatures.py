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
CLOSING = {
    "lock": "I lock this trial's data.",
    "unlock": "I unlock this trial's data, for the reason given.",
    "unblind": "I unblind this trial to its sponsor.",
}


def confirm_signer(db: Database, proof: "Proof | None") -> str:
    """The printed name of the person who signed in, once they have proved themselves again."""
    from rose_monitor.conduct.people.identity import confirm

    return confirm(db, proof, "to sign").full_name


def check_signatures(connection: Connection, record: TrialRecord) -> None:
    retractions = [each.retraction for each in record.recorded_decisions if each.retraction]
    stamps = [each.stamp for each in record.recorded_decisions]
    stamps += [each.stamp for each in retractions] + [each.stamp for each in record.closings]
    hashes = {each.entry: entry_hash(connection, each.entry) for each in stamps}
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
