"""The ways into a trial's record."""

from collections.abc import Iterator
from contextlib import contextmanager

from rose_monitor.errors import RecordAlteredError
from rose_monitor.notices import Action, Remedy
from rose_monitor.store.database import Database
from rose_monitor.store.integrity import check_record
from rose_monitor.store.ledger import Ledger
from rose_monitor.store.reading import load_trial
from rose_monitor.store.records import TrialRecord


@contextmanager
def editing(db: Database, trial: str) -> Iterator[tuple[Ledger, TrialRecord]]:
    with db.writing() as ledger:
        yield ledger, load_trial(ledger.connection, trial)


@contextmanager
def relying_on(db: Database, trial: str) -> Iterator[tuple[Ledger, TrialRecord]]:
    """As `editing`, for work that must not rest on an altered record."""
    with editing(db, trial) as (ledger, record):
        try:
            check_record(ledger.connection, record.id)
        except RecordAlteredError as error:
            raise RecordAlteredError(
                f"The record of {record.id} was altered. {error}",
                Remedy(
                    "Run {}, keep this database as evidence, and {} a backup into a new one.",
                    Action("verify"),
                    Action("restore"),
                ),
            ) from None
        yield ledger, record


def view(db: Database, trial: str, action: str, *, closed: bool) -> TrialRecord:
    """A closed view is logged before anything is shown."""
    if not closed:
        with db.reading() as connection:
            return load_trial(connection, trial)
    with editing(db, trial) as (ledger, record):
        ledger.log_closed_access(record.id, action)
    return record
