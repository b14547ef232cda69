"""What the data checks find, with the query that each has led to.

A server keeps the findings and not the records behind them. Rows are only added, so it checks again
just the patients who have gained some.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal
from weakref import WeakKeyDictionary

from sqlalchemy import Executable, Table, bindparam, select, union

from rose_monitor.design.model import Progress, no_progress
from rose_monitor.patients.data_checks import Check, doubts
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
# Each asks for entries or for a trial's patients. Asked for both, SQLite walks the whole trial.
_LATER = {
    table: select(table.c.trial, table.c.patient_number).where(
        table.c.entry > bindparam("after"), table.c.entry <= bindparam("last")
    )
    for table in READ
}
_ANY_LATER = union(*_LATER.values())
_OF_PATIENTS = {
    table: select(table).where(
        table.c.trial == bindparam("trial"), table.c.patient_number.in_(bindparam("patients"))
    )
    for table in READ
}


@dataclass(frozen=True)
class Finding:
    patient: str
    site: str | None
    check: Check
    reference: str
    question: str
    figures: str | None
    """They can name a response, so a page has them only for one patient at a time."""
    since: date | None
    """Until this day it is too early to ask."""
    query: int | None
    state: Literal["new", Step]

    @property
    def query_text(self) -> str:
        return f"{self.question} {_mark(self.reference)}"


@dataclass(frozen=True)
class Findings:
    """Of one trial, as it was at one audit entry."""

    trial: str
    protocol: Protocol
    sequence: int
    head: str
    by_patient: Mapping[int, list[Finding]]
    unchecked: frozenset[int]


_KEPT: WeakKeyDictionary[Backend, dict[str, Findings]] = WeakKeyDictionary()


def _mark(reference: str) -> str:
    """A query is known as a check's by these last words of its first remark."""
    return f"[Check: {reference}]"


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


def found_in(rows: Mapping[Table, Rows], protocol: Protocol) -> dict[int, list[Finding]]:
    """By patient, from some patients' rows in the order added."""
    found: dict[int, list[Finding]] = {}
    for patient in patients_from(rows):
        remarks = [row for row in rows[tables.queries] if row.patient_number == patient.number]
        asked = {row.number: row.text for row in reversed(remarks)}
        states = {row.number: row.step for row in remarks}
        for reference, doubt in {e.reference: e for e in doubts(patient, protocol)}.items():
            query = next((n for n, text in asked.items() if text.endswith(_mark(reference))), None)
            said = doubt.check, reference, doubt.question, doubt.figures, doubt.since
            finding = Finding(patient.id, patient.site, *said, query, states.get(query, "new"))
            found.setdefault(patient.number, []).append(finding)
    return found


def _still_true(kept: Findings | None, snapshot: Snapshot, trial: Trial) -> Findings:
    now = trial.id, trial.protocol, snapshot.sequence, snapshot.head
    if not (
        kept and kept.protocol == trial.protocol and snapshot.as_of(kept.sequence).head == kept.head
    ):
        return Findings(*now, {}, _gained(snapshot, trial.id, _LATER[tables.enrollments], 0))
    if kept.sequence == snapshot.sequence:
        return kept
    changed = _gained(snapshot, trial.id, _ANY_LATER, kept.sequence)
    same = {number: found for number, found in kept.by_patient.items() if number not in changed}
    return Findings(*now, same, kept.unchecked | changed)


def _gained(snapshot: Snapshot, trial: str, query: Executable, entry: int) -> frozenset[int]:
    """The patients who have gained a row since that audit entry."""
    found = snapshot.connection.execute(query, {"after": entry, "last": snapshot.sequence}).all()
    return frozenset(number for whose, number in found if whose == trial)


def _rows(snapshot: Snapshot, trial: str, patients: Sequence[int]) -> dict[Table, Rows]:
    def read(query: Executable) -> Rows:
        rows = snapshot.connection.execute(query, {"trial": trial, "patients": patients}).all()
        return sorted((e for e in rows if e.entry <= snapshot.sequence), key=lambda e: e.entry)

    return {table: read(query) for table, query in _OF_PATIENTS.items()}
