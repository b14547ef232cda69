"""Closed reports for the board: kept byte for byte, signed, and logged at each reading."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from sqlalchemy import Connection

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.people.signatures import RELEASED, confirm_signer
from rose_monitor.conduct.permission import needs
from rose_monitor.conduct.reports.requests import ReportRequest
from rose_monitor.conduct.reports.writing import report_bytes, report_document
from rose_monitor.conduct.transactions import log_closed_access, verified
from rose_monitor.errors import NotFoundError, StaleError
from rose_monitor.store.database import Database
from rose_monitor.store.records.looks import load_outline
from rose_monitor.store.records.model import Frozen, FrozenLook, Signature, Stamp
from rose_monitor.store.records.reading import load_protocols
from rose_monitor.store.records.reports import (
    KeptReport,
    add_signature,
    keep_report,
    kept_reports,
    report_content,
)

if TYPE_CHECKING:
    from rose_monitor.access.credentials import Proof


@dataclass(frozen=True)
class Release:
    entry: int
    name: str
    sha256: str
    look: str | None
    made: Stamp
    signature: Signature | None
    """None for a draft, which only those who may release it see."""
    superseded: str | None
    """Why it no longer stands, if it does not."""
    has_later_release: bool = False


@needs(Permission.RELEASE)
def draft_release(db: Database, trial: str, kind: str, *, look: int | None = None) -> int:
    """Make a closed report and keep it, to be read and then signed. Gives its audit entry."""
    record = verified(db, trial)
    request = ReportRequest(kind, closed=True, look=look)
    document = report_document(record, request, db.user)
    content, _ = report_bytes(document, is_pdf=True)
    frozen = request.frozen(record)
    entry = frozen.stamp.entry if frozen else None
    with db.writing() as ledger:
        return keep_report(ledger, record.id, document.name, entry, content)


@needs(Permission.RELEASE)
def release(db: Database, trial: str, entry: int, *, proof: "Proof") -> None:
    """Sign a draft, which lets the board read exactly those bytes."""
    signer = confirm_signer(db, proof)
    with db.writing() as ledger:
        found = _one(db, ledger.connection, trial, entry)
        if found.signature:
            return
        if found.superseded:
            raise StaleError(
                f"This report cannot be released: {found.superseded}.", "Prepare a new one."
            )
        report_content(ledger.connection, entry, found.sha256)
        add_signature(
            ledger, trial, f"{found.name.lower()} report", entry, found.sha256, signer, RELEASED
        )


@needs(Permission.SEE_RELEASED)
def releases(db: Database, trial: str) -> list[Release]:
    """The latest first. This shows nothing that is in them."""
    with db.connected() as connection:
        return _visible(db, connection, trial)[::-1]


@needs(Permission.SEE_RELEASED)
def read_release(db: Database, trial: str, entry: int) -> tuple[Release, bytes]:
    with db.connected() as connection:
        found = _one(db, connection, trial, entry)
        content = report_content(connection, entry, found.sha256)
    which = f"{'released' if found.signature else 'draft'} {found.name.lower()} report"
    log_closed_access(db, trial, "report", f"download of the {which} (entry {entry})")
    return found, content


def _one(db: Database, connection: Connection, trial: str, entry: int) -> Release:
    for each in _visible(db, connection, trial):
        if each.entry == entry:
            return each
    raise NotFoundError("There is no such report.")


def _visible(db: Database, connection: Connection, trial: str) -> list[Release]:
    found = load_protocols(connection, trial)
    history = load_outline(connection, found.id)
    frozen = {each.stamp.entry: each for each in (*history.looks, *history.updates)}
    signatures = {each.target: each for each in history.signatures}
    sees_drafts = db.person is None or db.person.may(Permission.RELEASE, trial)

    kept = kept_reports(connection, found.id)
    last_released = {
        (each.name, each.look_entry): each.stamp.entry
        for each in kept
        if each.stamp.entry in signatures
    }

    def described(report: KeptReport) -> Release:
        look, entry = frozen.get(report.look_entry or 0), report.stamp.entry
        name = found.name_of_look(look.interim) if isinstance(look, FrozenLook) else None
        superseded = _superseded(look, list(frozen.values())) if look else None
        return Release(
            entry=entry,
            name=report.name,
            sha256=report.sha256,
            look=name,
            made=report.stamp,
            signature=signatures.get(entry),
            superseded=superseded,
            has_later_release=entry < last_released.get((report.name, report.look_entry), 0),
        )

    return [each for each in map(described, kept) if each.signature or sees_drafts]


def _superseded(look: Frozen, everything: list[Frozen]) -> str | None:
    if look.retraction:
        return "its look was retracted"
    return "its look was done again" if look.is_redone_among(everything) else None
