"""What the data checks find, with the query that each has led to.

A server keeps the findings and not the records behind them. Rows are only added, so it checks again
just the patients who have gained some.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

from sqlalchemy import Table, select, union

from rose_monitor.design.model import Progress, no_progress
from rose_monitor.patients.data_checks import Doubt, doubts
from rose_monitor.patients.kinds.lab import LABS
from rose_monitor.protocol.model import Protocol
from rose_monitor.store import tables
from rose_monitor.store.backends.base import Backend
from rose_monitor.store.database import Database
from rose_monitor.store.records.model import Trial
from rose_monitor.store.records.patients import patients_from
from rose_monitor.store.records.queries import Step
from rose_monitor.store.records.reading import readable
from rose_monitor.store.snapshot import Rows, Snapshot

READ = [table for table in tables.PATIENT_TABLES if table is not tables.KIND_TABLES[LABS]]
"""No check needs the labs, which are most of a large trial."""
PATIENTS_AT_A_TIME = 50


@dataclass(frozen=True)
class Found:
    patient: str
    site: str | None
    doubt: Doubt
    query: int | None = None
    state: Step | None = None


@dataclass(frozen=True)
class Findings:
    """Of one trial, as it was at one audit entry."""

    trial: str
    protocol: Protocol
    sequence: int
    head: str
    by_patient: Mapping[int, list[Found]]
    unchecked: frozenset[int]


_KEPT: WeakKeyDictionary[Backend, dict[str, Findings]] = WeakKeyDictionary()


def query_text(doubt: Doubt) -> str:
    return f"{doubt.question} {_mark(doubt)}"


def _mark(doubt: Doubt) -> str:
    """A query is known as a check's by these last words of its first remark."""
    return f"[Check: {doubt.reference}]"


def findings(
    db: Database, trial: Trial, most: int | None = None, progress: Progress = no_progress
) -> Findings:
    """As the trial is now. If more than `most` patients need checking, they are left unchecked."""
    kept = _KEPT.get(db.backend, {}).get(
        trial.id
    )  # First, so that it is no newer than the snapshot.
    with db.reading() as snapshot, readable(trial.id):
        known = _still_true(kept, snapshot, trial)
        waiting, found = sorted(known.unchecked), dict(known.by_patient)
        if most is None or len(waiting) <= most:
            for done in range(0, len(waiting), PATIENTS_AT_A_TIME):
                progress(done, len(waiting))
                rows = _rows(snapshot, trial.id, waiting[done : done + PATIENTS_AT_A_TIME])
                found |= found_in(rows, trial.protocol)
            known = replace(known, by_patient=found, unchecked=frozenset())
    keep(db, known)
    return known


def keep(db: Database, known: Findings) -> None:
    """Any will do, even a worker's or an older one, since each is brought up to date before use."""
    _KEPT.setdefault(db.backend, {})[known.trial] = known


def found_in(rows: Mapping[Table, Rows], protocol: Protocol) -> dict[int, list[Found]]:
    """By patient, from some patients' rows in the order added."""
    remarks = rows[tables.queries]
    asked = {(row.patient_number, row.number): row.text for row in reversed(remarks)}
    states = {(row.patient_number, row.number): row.step for row in remarks}
    found: dict[int, list[Found]] = {}
    for patient in patients_from(rows):
        own = {query: text for (whose, query), text in asked.items() if whose == patient.number}
        for doubt in {each.reference: each for each in doubts(patient, protocol)}.values():
            query = max((n for n, text in own.items() if text.endswith(_mark(doubt))), default=None)
            state = states.get((patient.number, query))
            found.setdefault(patient.number, []).append(
                Found(patient.id, patient.site, doubt, query, state)
            )
    return found


def _still_true(kept: Findings | None, snapshot: Snapshot, trial: Trial) -> Findings:
    now = trial.id, trial.protocol, snapshot.sequence, snapshot.head
    if not (
        kept and kept.protocol == trial.protocol and snapshot.as_of(kept.sequence).head == kept.head
    ):
        return Findings(*now, {}, frozenset(_gained(snapshot, trial.id, [tables.enrollments], 0)))
    if kept.sequence == snapshot.sequence:
        return kept
    changed = frozenset(_gained(snapshot, trial.id, READ, kept.sequence))
    same = {number: found for number, found in kept.by_patient.items() if number not in changed}
    return Findings(*now, same, kept.unchecked | changed)


def _gained(snapshot: Snapshot, trial: str, within: list[Table], entry: int) -> Iterator[int]:
    """The patients who have gained a row since that audit entry."""
    later = (
        select(table.c.patient_number).where(
            table.c.entry.between(entry + 1, snapshot.sequence), table.c.trial == trial
        )
        for table in within
    )
    return iter(snapshot.connection.scalars(union(*later)))


def _rows(snapshot: Snapshot, trial: str, patients: Collection[int]) -> dict[Table, Rows]:
    def of(table: Table) -> Rows:
        query = select(table).where(table.c.trial == trial, table.c.patient_number.in_(patients))
        # Here, and not in the query: SQLite would rather walk the trial than use the index.
        rows = (e for e in snapshot.connection.execute(query).all() if e.entry <= snapshot.sequence)
        return sorted(rows, key=lambda row: row.entry)

    return {table: of(table) for table in READ}
