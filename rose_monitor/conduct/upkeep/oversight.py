"""The audit trail with filters, and the state of the record, for those who oversee it."""

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.patients.exporting import AuditEntry, audit_entry
from rose_monitor.conduct.permission import needs
from rose_monitor.conduct.transactions import log_closed_access
from rose_monitor.conduct.upkeep.verification import Verified, verify_record
from rose_monitor.store.audit.ledger import open_event
from rose_monitor.store.audit.search import AuditFilter, filtered_entries
from rose_monitor.store.database import Database


@needs(Permission.HOLD_DATABASE)
def check_reachable(db: Database) -> None:
    """Refuses unless the database answers, and is one that this version can use."""
    with db.connected():
        pass


@needs(lambda call: Permission.SEE_CLOSED if call["closed"] else Permission.OVERSEE)
def search_audit(
    db: Database, trial: str, wanted: AuditFilter, *, closed: bool = False
) -> list[AuditEntry]:
    """A page of the trial's own entries, the latest first."""
    if closed:
        log_closed_access(db, trial, "audit")
    with db.reading() as snapshot:
        rows = filtered_entries(snapshot.connection, trial, wanted)
    return [audit_entry(row, closed=closed) for row in rows]


@needs(Permission.MANAGE_PEOPLE)
def search_people_audit(db: Database, wanted: AuditFilter) -> list[AuditEntry]:
    """A page of the sign-ins and the changes to accounts and roles, the latest first."""
    with db.reading() as snapshot:
        rows = filtered_entries(snapshot.connection, None, wanted)
    return [audit_entry(row, closed=False) for row in rows]


@needs(Permission.OVERSEE)
def verify_trial(db: Database, trial: str) -> Verified:
    """Check the whole chain and this trial's records, and log what was found."""
    found = verify_record(db, trial, None)
    with db.writing() as ledger:
        said = {
            "ok": found.ok,
            "head": found.head,
            "problem": found.problem,
            "warnings": [each.cause for each in found.warnings],
        }
        ledger.add(open_event(trial, "verify", None, said))
    return found
