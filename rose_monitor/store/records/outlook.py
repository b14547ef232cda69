"""Each trial's patients and outcomes, kept in memory so that a page need not read them all again.

Rows are only added, so what is kept is brought up to date by reading only the patients who have
gained some. It is trusted only while the audit chain still has the entry that it was read at.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from threading import Lock
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from sqlalchemy import Table

from rose_monitor.patients.kinds import KINDS
from rose_monitor.store import tables
from rose_monitor.store.backends.base import Backend
from rose_monitor.store.database import Database
from rose_monitor.store.records.model import TrialRecord
from rose_monitor.store.records.patients import patients_from
from rose_monitor.store.records.reading import (
    find_trial,
    load_enrollment,
    readable,
    rows_of_patient,
)
from rose_monitor.store.snapshot import Rows, Snapshot

T = TypeVar("T")
FOLLOW_UP = [tables.KIND_TABLES[kind] for kind in KINDS if kind.bears_on_outcome]
OF_THE_TRIAL = [
    tables.protocol_versions,
    tables.enrollments,
    tables.looks,
    tables.decisions,
    tables.retractions,
    tables.signatures,
    tables.closings,
    tables.watch_states,
]
MOST_READ_SINGLY = 200


@dataclass(frozen=True)
class Outlook:
    record: TrialRecord
    """Its looks are empty, and its patients have only the records that bear on their outcomes."""
    _derived: dict[Hashable, Any] = field(default_factory=dict)

    def derived(self, work_out: Callable[..., T], *arguments: Hashable) -> T:
        """What follows from the record and these arguments alone, worked out once."""
        if (key := (work_out, *arguments)) not in self._derived:
            self._derived[key] = work_out(self.record, *arguments)
        found: T = self._derived[key]
        return found


@dataclass(frozen=True)
class _Kept:
    outlook: Outlook
    sequence: int
    head: str


_KEPT: WeakKeyDictionary[Backend, dict[str, _Kept]] = WeakKeyDictionary()
_ONE_AT_A_TIME = Lock()


def outlook(db: Database, name: str) -> Outlook:
    """As the trial is now."""
    with _ONE_AT_A_TIME, db.reading() as snapshot:
        trial, trials = (
            find_trial(snapshot.connection, name).trial,
            _KEPT.setdefault(db.backend, {}),
        )
        kept = trials.get(trial)
        if kept and snapshot.as_of(kept.sequence).head != kept.head:
            kept = None
        if not kept or kept.sequence != snapshot.sequence:
            with readable(trial):
                kept = _Kept(_brought_up(kept, snapshot, trial), snapshot.sequence, snapshot.head)
            trials[trial] = kept
        return kept.outlook


def _brought_up(kept: _Kept | None, snapshot: Snapshot, trial: str) -> Outlook:
    if kept is None:
        return Outlook(_with_follow_up(snapshot, load_enrollment(snapshot, trial), None))
    record = kept.outlook.record
    gained = {
        table: snapshot.rows_after(kept.sequence, table, trial)
        for table in (*OF_THE_TRIAL, *FOLLOW_UP)
    }
    if not any(gained.values()):
        return kept.outlook
    changed = {row.patient_number for t in (tables.enrollments, *FOLLOW_UP) for row in gained[t]}
    if any(gained[table] for table in OF_THE_TRIAL):
        fresh = load_enrollment(snapshot, trial)
        same = {each.number: each for each in record.patients if each.number not in changed}
        record = replace(fresh, patients=tuple(same.get(e.number, e) for e in fresh.patients))
    return Outlook(
        _with_follow_up(snapshot, record, changed if len(changed) <= MOST_READ_SINGLY else None)
    )


def _with_follow_up(
    snapshot: Snapshot, record: TrialRecord, numbers: set[int] | None
) -> TrialRecord:
    """With these patients read afresh or, given None, all of them."""

    def rows(table: Table) -> Rows:
        if numbers is None:
            return [row for page in snapshot.pages(table, trial=record.id) for row in page]
        found = (rows_of_patient(snapshot.connection, table, record.id, each) for each in numbers)
        return [row for own in found for row in own if row.entry <= snapshot.sequence]

    wanted = tables.enrollments, tables.allocations, *FOLLOW_UP
    fresh = {each.number: each for each in patients_from({table: rows(table) for table in wanted})}
    return replace(record, patients=tuple(fresh.get(e.number, e) for e in record.patients))
