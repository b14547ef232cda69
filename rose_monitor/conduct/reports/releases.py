"""Closed reports for the board: kept byte for byte, signed, and logged at each reading."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

from rose_monitor import clock
from rose_monitor.access.roles import Permission
from rose_monitor.conduct.people.signatures import RELEASED, confirm_signer
from rose_monitor.conduct.permission import needs
from rose_monitor.conduct.reports.currency import Shelf, Subject
from rose_monitor.conduct.reports.requests import ReportRequest
from rose_monitor.conduct.reports.writing import report_bytes, report_document
from rose_monitor.conduct.transactions import log_closed_access, verified
from rose_monitor.errors import NotFoundError, StaleError
from rose_monitor.store.database import Database
from rose_monitor.store.records.model import Signature, Stamp
from rose_monitor.store.records.reports import (
    KeptReport,
    add_signature,
    discard_report,
    keep_report,
    report_content,
)
from rose_monitor.store.snapshot import Snapshot

if TYPE_CHECKING:
    from rose_monitor.access.credentials import Proof


@dataclass(frozen=True)
class Release:
    entry: int
    name: str
    sha256: str
    subject: Subject
    look: str | None
    """What its look is called today, if it is of an interim or the final look."""
    day: date
    made: Stamp
    signature: Signature | None
    """None for a draft, which only those who may release it see."""
    is_discarded: bool
    superseded: str | None
    """Why it no longer stands, if it does not."""
    outdated: str | None
    """What has changed since it was made, if it stands."""
    is_of_changed_data: bool
    """Whether its look's data have changed since that was held, if it stands."""
    newest: int | None
    """The audit entry of the newest report of the same subject, if that is another."""
    look_entry: int | None = None
    """The audit entry of the frozen data that it reports, if any."""

    @property
    def obstacle(self) -> str | None:
        """Why a draft cannot be released."""
        return "it was discarded" if self.is_discarded else self.superseded or self.outdated


@needs(Permission.RELEASE)
def draft_release(db: Database, trial: str, kind: str, *, look: int | None = None) -> int:
    """Make a closed report and keep it, to be read and then signed. Gives its audit entry."""
    record, day = verified(db, trial), clock.today()
    request = ReportRequest(kind, closed=True, look=look)
    document = report_document(record, request, db.user)
    content, _ = report_bytes(document)
    frozen = request.frozen(record)
    with db.writing() as ledger:
        return keep_report(
            ledger,
            record.id,
            document.name,
            content,
            look_entry=frozen.stamp.entry if frozen else None,
            as_of_entry=record.sequence,
            day=day,
        )


@needs(Permission.RELEASE)
def release(db: Database, trial: str, entry: int, *, proof: "Proof") -> None:
    """Sign a draft, which lets the board read exactly those bytes."""
    signer = confirm_signer(db, proof)
    # Patients are read with no lock. An entry that comes in between counts as made just after.
    checked = one_release(db, trial, entry)
    with db.writing() as ledger:
        shelf = Shelf(ledger.connection, trial)
        found = _described(shelf, _one(db, shelf, entry), None)
        if found.signature:
            return
        if obstacle := found.obstacle or checked.obstacle:
            raise StaleError(f"This report cannot be released: {obstacle}.", "Prepare a new one.")
        report_content(ledger.connection, entry, found.sha256)
        add_signature(
            ledger, trial, f"{found.name.lower()} report", entry, found.sha256, signer, RELEASED
        )


@needs(Permission.RELEASE)
def discard(db: Database, trial: str, entry: int) -> None:
    """Set a draft aside. It stays in the record, and can never be released."""
    with db.writing() as ledger:
        shelf = Shelf(ledger.connection, trial)
        if shelf.signature(report := _one(db, shelf, entry)):
            raise StaleError("This report has been released, and so cannot be discarded.")
        if not shelf.is_discarded(report):
            discard_report(ledger, shelf.trial.id, report)


@needs(Permission.SEE_RELEASED)
def releases(db: Database, trial: str) -> list[Release]:
    """The latest first, without discarded drafts. This shows nothing that is in them."""
    with db.reading() as snapshot:
        shelf = Shelf(snapshot.connection, trial)
        return [
            _described(shelf, each, snapshot)
            for each in reversed(_visible(db, shelf))
            if not shelf.is_discarded(each)
        ]


@needs(Permission.SEE_RELEASED)
def one_release(db: Database, trial: str, entry: int) -> Release:
    with db.reading() as snapshot:
        shelf = Shelf(snapshot.connection, trial)
        return _described(shelf, _one(db, shelf, entry), snapshot)


@needs(Permission.SEE_RELEASED)
def read_release(db: Database, trial: str, entry: int) -> tuple[Release, bytes]:
    found = one_release(db, trial, entry)
    with db.connected() as connection:
        content = report_content(connection, entry, found.sha256)
    which = f"{'released' if found.signature else 'draft'} {found.name.lower()} report"
    log_closed_access(db, trial, "report", f"download of the {which} (entry {entry})")
    return found, content


def _one(db: Database, shelf: Shelf, entry: int) -> KeptReport:
    for each in _visible(db, shelf):
        if each.stamp.entry == entry:
            return each
    raise NotFoundError("There is no such report.")


def _visible(db: Database, shelf: Shelf) -> list[KeptReport]:
    sees_drafts = db.person is None or db.person.may(Permission.RELEASE, shelf.trial.id)
    return [each for each in shelf.reports if sees_drafts or shelf.signature(each)]


def _described(shelf: Shelf, report: KeptReport, snapshot: Snapshot | None) -> Release:
    subject, superseded = shelf.subject(report), shelf.superseded(report)
    is_of_a_look = subject.kind in ("interim", "final")
    return Release(
        entry=report.stamp.entry,
        name=report.name,
        sha256=report.sha256,
        subject=subject,
        look=shelf.trial.name_of_look(subject.slot) if is_of_a_look else None,
        look_entry=report.look_entry,
        day=report.day,
        made=report.stamp,
        signature=shelf.signature(report),
        is_discarded=shelf.is_discarded(report),
        superseded=superseded,
        outdated=None if superseded else shelf.outdated(report, snapshot),
        is_of_changed_data=bool(
            snapshot and not superseded and shelf.is_of_changed_data(report, snapshot)
        ),
        newest=max((each.stamp.entry for each in shelf.later(report)), default=None),
    )
