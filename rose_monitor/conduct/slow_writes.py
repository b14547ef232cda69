"""A write that is slow to work out. That is done with no lock, so that it holds up nobody."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from typing import Generic, TypeVar

from rose_monitor import clock
from rose_monitor.conduct.transactions import current
from rose_monitor.patients.model import Patient
from rose_monitor.store.database import Database
from rose_monitor.store.ledger import Ledger
from rose_monitor.store.reading import followed_up, load_trial
from rose_monitor.store.records import TrialRecord
from rose_monitor.store.snapshot import Snapshot
from rose_monitor.store.tables import FOLLOW_UP_TABLES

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
