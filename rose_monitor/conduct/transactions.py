"""The ways into a trial's record. Reading takes no lock, and the lock is held only to append."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta
from typing import Generic, TypeVar

from rose_monitor import clock
from rose_monitor.errors import RecordAlteredError
from rose_monitor.notices import Action, Remedy
from rose_monitor.patients.model import Patient
from rose_monitor.store.audit.integrity import check_record
from rose_monitor.store.audit.ledger import Ledger
from rose_monitor.store.database import Database
from rose_monitor.store.records.model import TrialRecord
from rose_monitor.store.records.reading import followed_up, load_again, load_enrollment, load_trial
from rose_monitor.store.records.writing import NewLook, add_look
from rose_monitor.store.snapshot import Snapshot
from rose_monitor.store.tables import FOLLOW_UP_TABLES, PATIENT_TABLES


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


def read_back(db: Database, before: TrialRecord, look: NewLook) -> TrialRecord:
    """The record once a look has been appended. What is in hand already is not parsed again."""
    with db.reading() as snapshot:
        after = load_again(snapshot, before)
    for each in after.every_frozen:
        if each.data_json == look.row["data"]:
            vars(each)["data"] = look.data
    return after


Work = TypeVar("Work")
Result = TypeVar("Result")
TRIES_WITH_NO_LOCK = 3
MOST_ENTRIES_CAUGHT_UP = 200
STALE_AFTER = timedelta(seconds=2)
"""Entries chained ahead bear that time, which a long wait for the lock would make untrue."""


@dataclass(frozen=True)
class SlowWrite(Generic[Work, Result]):
    """Each step may be run more than once, and only the last run of `write` is stored."""

    prepare: Callable[[TrialRecord], Work]
    write: Callable[[Ledger, Work], Result]
    catch_up: Callable[[Work, Sequence[Patient]], Work] | None = None
    """Mends the work for a few patients who have gained follow-up since it was prepared."""

    def run(self, db: Database, trial: str) -> Result:
        """Overtaken work is prepared again: in the end under the lock, so that it does end."""
        for _ in range(TRIES_WITH_NO_LOCK):
            with suppress(_OvertakenError):
                return self._try(db, current(db, trial))
        with db.writing() as ledger:
            return self.write(ledger, self.prepare(load_trial(Snapshot(ledger.connection), trial)))

    def _try(self, db: Database, record: TrialRecord) -> Result:
        work = self.prepare(record)
        with db.writing_ahead() as ahead:
            result = self.write(ahead, self._caught_up(work, record, ahead))
        ready = clock.now()
        with db.writing() as ledger:
            if clock.now() - ready < STALE_AFTER and ledger.adopt(ahead):
                return result
            return self.write(ledger, self._caught_up(work, record, ledger))

    def _caught_up(self, work: Work, record: TrialRecord, ledger: Ledger) -> Work:
        if not (changed := ledger.tables_changed(record.id, record.sequence)):
            return work
        are_few = ledger.sequence - record.sequence <= MOST_ENTRIES_CAUGHT_UP
        if self.catch_up and are_few and changed <= {table.name for table in FOLLOW_UP_TABLES}:
            return self.catch_up(work, followed_up(ledger.connection, record, ledger.sequence))
        raise _OvertakenError


class _OvertakenError(Exception):
    """Gives back any lock, with nothing stored."""
