"""Whether the patients, as they stood at a cut-off, have changed since some audit entry.

Only patients who have gained a row can have changed, so no other is read. What was found is kept,
and the next asking reads only those who have gained one since.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from sqlalchemy import select

from rose_monitor.patients.cutoff import as_a_look_keeps
from rose_monitor.patients.model import Patient
from rose_monitor.store.records.patients import patients_from
from rose_monitor.store.records.reading import readable, with_new_rows
from rose_monitor.store.snapshot import Snapshot
from rose_monitor.store.tables import KIND_TABLES, PATIENT_TABLES, enrollments

READ_TOGETHER = 100
Keeping = Callable[[Iterable[Patient], date], Sequence[Patient]]
"""What is frozen of the patients at a cut-off."""


@dataclass(frozen=True)
class _Found:
    """It holds for any database whose audit chain has this head at this entry."""

    sequence: int
    head: str
    changed: frozenset[int]
    unread: frozenset[int]


_FOUND: dict[tuple[str, date, int, Keeping], _Found] = {}


def have_data_changed(
    snapshot: Snapshot, trial: str, cutoff: date, since: int, keeps: Keeping = as_a_look_keeps
) -> bool:
    found = _FOUND.get(key := (trial, cutoff, since, keeps))
    if found is None or snapshot.as_of(found.sequence).head != found.head:
        found = _Found(since, "", frozenset(), frozenset())
    among = enrollments, *KIND_TABLES.values()
    gained = with_new_rows(snapshot.connection, among, trial, found.sequence, snapshot.sequence)
    changed, unread = found.changed - gained, sorted(found.unread | gained)
    with readable(trial):
        while unread and not changed:
            some, unread = unread[:READ_TOGETHER], unread[READ_TOGETHER:]
            changed = _changed(snapshot, trial, some, cutoff, since, keeps)
    _FOUND[key] = _Found(snapshot.sequence, snapshot.head, changed, frozenset(unread))
    return bool(changed)


def _changed(
    snapshot: Snapshot, trial: str, numbers: Sequence[int], cutoff: date, since: int, keeps: Keeping
) -> frozenset[int]:
    # Sorted here: asked to, SQLite would rather walk the trial in order than use the index.
    stored = {
        table: sorted(
            snapshot.connection.execute(
                select(table).where(table.c.trial == trial, table.c.patient_number.in_(numbers))
            ),
            key=lambda row: row.entry,
        )
        for table in PATIENT_TABLES
    }

    def as_of(entry: int) -> dict[int, Patient]:
        rows = {table: [e for e in own if e.entry <= entry] for table, own in stored.items()}
        return {each.number: each for each in keeps(patients_from(rows), cutoff)}

    then, now = as_of(since), as_of(snapshot.sequence)
    return frozenset(each for each in numbers if then.get(each) != now.get(each))
