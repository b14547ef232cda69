"""From every row that a patient has ever had, what was entered by hand, corrected and voided."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from sqlalchemy import Select, Table, func, select, tuple_

from rose_monitor.patients.kinds.declaration import Kind
from rose_monitor.patients.reconciling.past import Past
from rose_monitor.store import tables
from rose_monitor.store.records.imports import ACTION, last_entry_of
from rose_monitor.store.records.model import TrialRecord
from rose_monitor.store.records.patients import patients_from, record_from
from rose_monitor.store.snapshot import AnyRow, Snapshot


def load_pasts(
    snapshot: Snapshot, record: TrialRecord, kinds: Iterable[Kind[Any]]
) -> defaultdict[int, Past]:
    """By patient number. A retracted import and its undoing leave no trace in them."""
    snapshot, entry = snapshot.as_of(record.sequence), tables.audit_entries.c
    not_imported = entry.trial == record.id, entry.action != ACTION, entry.record_table.is_not(None)
    actions = {
        row.sequence: row.action for row in snapshot.rows(tables.audit_entries, *not_imported)
    }
    by_hand = select(entry.sequence).where(*not_imported)
    undone = [
        range(each.entry, last_entry_of(snapshot, each) + 1)
        for each in record.retracted_imports.values()
    ]

    def steps(table: Table, key: str | None) -> Iterator[tuple[AnyRow | None, AnyRow]]:
        """Each row, after the one that it replaced."""
        latest: dict[tuple[int, object], AnyRow] = {}
        for row in _eventful(snapshot, table, key, record.id, by_hand):
            if actions.get(row.entry) != "retract" and not any(row.entry in e for e in undone):
                place = row.patient_number, key and getattr(row, key)
                before, latest[place] = latest.get(place), row
                yield None if before is None or before.void else before, row

    pasts = defaultdict[int, Past](Past)
    for before, row in steps(tables.enrollments, None):
        if before and not row.void:
            (old,), (new,) = (patients_from({tables.enrollments: [e]}) for e in (before, row))
            pasts[row.patient_number].add_enrollment(old, new)
    for kind in kinds:
        for before, row in steps(tables.KIND_TABLES[kind], kind.key):
            if before or (row.entry in actions and not row.void):
                pasts[row.patient_number].add(
                    kind,
                    before and record_from(kind, before),
                    None if row.void else record_from(kind, row),
                    by_hand=row.entry in actions,
                )
    return pasts


def _eventful(
    snapshot: Snapshot, table: Table, key: str | None, trial: str, by_hand: Select[Any]
) -> list[AnyRow]:
    """The rows of all but those records that were imported once and left, as nearly all are."""
    place = [table.c[name] for name in ("patient_number", key) if name]
    own = table.c.trial == trial, table.c.entry <= snapshot.sequence
    changed = select(*place).where(*own).group_by(*place).having(func.count() > 1)
    query = select(table).where(*own, tuple_(*place).in_(changed) | table.c.entry.in_(by_hand))
    return sorted(snapshot.connection.execute(query), key=lambda row: row.entry)
