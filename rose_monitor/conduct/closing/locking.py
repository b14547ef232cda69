"""Locking and unlocking a trial's data, and unblinding its sponsor."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rose_monitor import clock
from rose_monitor.access.roles import Permission
from rose_monitor.analysis.looks.population import population
from rose_monitor.analysis.status.closing import Step, StillOpen
from rose_monitor.conduct.arguments import required_grounds
from rose_monitor.conduct.people.signatures import CLOSING, confirm_signer
from rose_monitor.conduct.permission import needs
from rose_monitor.conduct.transactions import log_closed_access, steering
from rose_monitor.errors import EntryError
from rose_monitor.notices import Action, Notice, Remedy
from rose_monitor.store.database import Database
from rose_monitor.store.records.closings import add_closing
from rose_monitor.store.records.model import TrialRecord
from rose_monitor.store.records.outlook import outlook
from rose_monitor.store.records.queries import open_queries
from rose_monitor.store.records.reports import add_signature
from rose_monitor.wording.watching.alerts import alert_sentence

if TYPE_CHECKING:
    from rose_monitor.access.credentials import Proof


@dataclass(frozen=True)
class Closed:
    trial: str
    step: Step
    dry_run: bool
    still_open: StillOpen | None
    """Only of a lock."""
    warnings: tuple[Notice, ...]


@needs(Permission.CLOSE_TRIAL)
def lock(
    db: Database, trial: str, *, reason: str, proof: "Proof | None" = None, dry_run: bool = False
) -> Closed:
    """Refuse every change to a patient from now on. It lists what is still open, which is closed.

    Here and in `unlock` and `unblind`, someone who has signed in signs, with `proof`.
    """
    return _take("lock", db, trial, reason, proof, dry_run)


@needs(Permission.CLOSE_TRIAL)
def unlock(
    db: Database, trial: str, *, reason: str, proof: "Proof | None" = None, dry_run: bool = False
) -> Closed:
    """Allow changes again. Every later report says so, and what was changed."""
    return _take("unlock", db, trial, reason, proof, dry_run)


@needs(Permission.CLOSE_TRIAL)
def unblind(
    db: Database, trial: str, *, reason: str, proof: "Proof | None" = None, dry_run: bool = False
) -> Closed:
    """Let the sponsor see the released closed reports and the package. It cannot be undone."""
    return _take("unblind", db, trial, reason, proof, dry_run)


def _take(
    step: Step, db: Database, trial: str, reason: str, proof: "Proof | None", dry_run: bool
) -> Closed:
    reason = required_grounds(reason)
    signer = confirm_signer(db, proof) if db.person and not dry_run else None
    with steering(db, trial) as (ledger, record):
        _check_possible(step, record)
        if not dry_run:
            add_closing(ledger, record.id, step, reason)
        if signer:
            add_signature(
                ledger, record.id, step, ledger.sequence, ledger.head, signer, CLOSING[step]
            )
    # Read after the lock, so that nothing can have been added to the list.
    still_open = _still_open(db, record.id) if step == "lock" else None
    return Closed(record.id, step, dry_run, still_open, tuple(_warnings(step, record)))


def _check_possible(step: Step, record: TrialRecord) -> None:
    if step == "unblind" and record.is_unblinded:
        raise EntryError(f"{record.id} is already unblinded.")
    if step == "unblind" and not record.is_stopped:
        raise EntryError(
            "A trial is unblinded only once the board has selected a dose, or none.",
            Remedy("Have that recorded first, with {}.", Action("decide")),
        )
    if step != "unblind" and record.is_locked == (step == "lock"):
        raise EntryError(f"{record.id} is {'already' if record.is_locked else 'not'} locked.")


def _warnings(step: Step, record: TrialRecord) -> Iterator[Notice]:
    if step == "lock" and not record.is_stopped:
        yield Notice(
            "No selection stands, and a lock stops randomization and safety reporting too."
        )
    if step == "unblind" and not record.is_locked:
        yield Notice(
            "The data are not locked, so they can still change once the sponsor knows the results.",
            Remedy("It is usual to {} the trial first.", Action("lock")),
        )
    if step == "unlock" and record.is_unblinded:
        yield Notice(
            "The sponsor has been unblinded, so any change is made with the results known."
        )


def _still_open(db: Database, trial: str) -> StillOpen:
    record = outlook(db, trial).record
    with db.connected() as connection:
        queries = open_queries(connection, trial)
    log_closed_access(db, trial, "lock", "what is still open")
    ids = {each.number: each.id for each in record.patients}
    members = population(record.protocol, record.patients_in_cohorts, None, clock.today()).members
    return StillOpen(
        tuple(ids[each.patient_number] for each in queries if each.patient_number in ids),
        tuple(each.id for each in members if each.outcome == "pending"),
        tuple(alert_sentence(record.protocol, each) for each in record.alerts),
    )
