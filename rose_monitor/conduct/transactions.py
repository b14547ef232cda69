"""The ways into a trial's record. Reading takes no lock, and the lock is held only to append."""

from collections.abc import Iterator
from contextlib import contextmanager

from rose_monitor.errors import RecordAlteredError
from rose_monitor.notices import Action, Remedy
from rose_monitor.store.database import Database
from rose_monitor.store.integrity import check_record
from rose_monitor.store.ledger import Ledger
from rose_monitor.store.reading import load_enrollment, load_trial
from rose_monitor.store.records import TrialRecord
from rose_monitor.store.snapshot import Snapshot
from rose_monitor.store.tables import PATIENT_TABLES
from rose_monitor.store.writing import NewLook, add_look


def current(db: Database, trial: str) -> TrialRecord:
    with db.reading() as snapshot:
        return load_trial(snapshot, trial)


def view(db: Database, trial: str, action: str, *, closed: bool) -> TrialRecord:
    """A closed view is logged before anything is shown."""
    record = current(db, trial)
    if closed:
        log_closed_access(db, record.id, action)
    return record


def verified(db: Database, trial: str) -> TrialRecord:
    """The record, for work that must not rest on an altered one."""
    with db.reading() as snapshot:
        record = load_trial(snapshot, trial)
        try:
            check_record(snapshot, record.id)
        except RecordAlteredError as error:
            raise RecordAlteredError(
                f"The record of {record.id} was altered. {error}",
                Remedy(
                    "Run {}, keep this database as evidence, and {} a backup into a new one.",
                    Action("verify"),
                    Action("restore"),
                ),
            ) from None
    return record


def log_closed_access(db: Database, trial: str, action: str, subject: str | None = None) -> None:
    with db.writing() as ledger:
        ledger.log_closed_access(trial, action, subject)


@contextmanager
def steering(db: Database, trial: str) -> Iterator[tuple[Ledger, TrialRecord]]:
    """For a quick write that rests on who is enrolled and what was decided, and on no outcome."""
    with db.writing() as ledger:
        yield ledger, load_enrollment(Snapshot(ledger.connection), trial)


def appended(db: Database, record: TrialRecord, look: NewLook) -> bool:
    """Freeze the look, unless another look, a decision or an amendment has come in between.

    A patient's entry that came in between counts as made just after the look, and is shown as such.
    """
    with db.writing() as ledger:
        if ledger.tables_changed(record.id, record.sequence) - {t.name for t in PATIENT_TABLES}:
            return False
        add_look(ledger, look)
    return True
