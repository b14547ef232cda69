"""A patient as rows: those that a change adds, each with its audit entry, and the way back."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cache
from itertools import repeat
from operator import attrgetter
from typing import Any

from sqlalchemy import Table

from rose_monitor.patients.fields import AS_RANDOMIZED, TRUE_LEVEL
from rose_monitor.patients.kinds.declaration import Kind
from rose_monitor.patients.model import Patient
from rose_monitor.patients.when import When
from rose_monitor.serializing import canonical
from rose_monitor.store import tables
from rose_monitor.store.audit.ledger import Draft, Event, Ledger, draft
from rose_monitor.store.records.columns import stored_fields
from rose_monitor.store.snapshot import AnyRow, Rows


@dataclass(frozen=True)
class _Part:
    """One row's worth of a patient."""

    subject: str
    when: When
    columns: dict[str, Any]
    described: dict[str, Any]


def save_patient(ledger: Ledger, why: Event, old: Patient | None, new: Patient | None) -> None:
    """Add the rows that turn one state of a patient into another. None is no such patient."""
    for each in patient_drafts(why, old, new):
        ledger.append(each)


def patient_drafts(why: Event, old: Patient | None, new: Patient | None) -> Iterator[Draft]:
    patient = new or old
    assert patient is not None
    for table, before, after in _differences(old, new, patient.id):
        part = after or before
        assert part is not None
        event = Event(
            why.trial,
            why.action,
            part.subject,
            before and before.described,
            after and after.described,
            why.reason,
        )
        yield draft(
            event,
            table,
            patient_number=patient.number,
            day=part.when.day,
            day_stated=part.when.stated,
            partial=part.when.partial,
            void=after is None,
            **part.columns,
        )


def _differences(
    old: Patient | None, new: Patient | None, name: str
) -> Iterator[tuple[Table, _Part | None, _Part | None]]:
    """First what was there and has changed, and then what is new. `name` is the patient's ID."""
    before, after = (_enrollment(each) if each else None for each in (old, new))
    if not (before and after) or (before.when, before.columns) != (after.when, after.columns):
        yield tables.enrollments, before, after
    if new is None:  # Voiding the enrollment voids all that hangs from it.
        return
    was, now = _records(old) if old else {}, _records(new)
    for kind, key in was | now:
        stood, stands = was.get((kind, key)), now.get((kind, key))
        if stood != stands:
            more = kind.audited_change(stood, stands) if stood and stands else ({}, {})
            yield (
                tables.KIND_TABLES[kind],
                stood and _part(kind, stood, name, more[0]),
                stands and _part(kind, stands, name, more[1]),
            )


def _records(patient: Patient) -> dict[tuple[Kind[Any], Any], Any]:
    return {(k, k.key_of(each)): each for k in tables.KIND_TABLES for each in k.of(patient)}


def _part(kind: Kind[Any], record: Any, name: str, more: dict[str, Any]) -> _Part:
    subject, described = kind.audited(record, name)
    columns = {
        each.name: each.write(getattr(record, each.name))
        if each.write
        else getattr(record, each.name)
        for each in stored_fields(kind)
    }
    return _Part(subject, kind.when(record), columns, described | more)


def _enrollment(patient: Patient) -> _Part:
    details = {
        "patient": patient.id,
        "arm": patient.arm,
        "received": patient.received,
        "site": patient.site,
    }
    strata = {"strata": patient.strata, "randomized_elsewhere_in": patient.randomized_elsewhere_in}
    described = {
        **details,
        "enrolled": str(patient.enrolled),
        **({"cohort": patient.cohort} if patient.cohort else {}),
        **{TRUE_LEVEL + name: level for name, level in (patient.strata or {}).items()},
        **{AS_RANDOMIZED + name: e for name, e in (patient.randomized_elsewhere_in or {}).items()},
    }
    return _Part(
        patient.id,
        patient.enrolled,
        details
        | {"cohort": patient.cohort}
        | {column: canonical(levels) if levels else None for column, levels in strata.items()},
        described,
    )


def patients_from(rows: Mapping[Table, Rows]) -> tuple[Patient, ...]:
    """From their rows in the patient tables, each in the order added. A table may be left out."""

    records_of = {
        kind: _by_patient(kind, _standing(rows.get(table, ()), kind.key))
        for kind, table in tables.KIND_TABLES.items()
    }
    enrollments = {e.patient_number: e for e in _standing(rows.get(tables.enrollments, ()), None)}
    strata = {
        row.patient_number: json.loads(row.stratum) for row in rows.get(tables.allocations, ())
    }
    return tuple(
        Patient(
            number=number,
            id=row.patient,
            arm=row.arm,
            enrolled=_when(row),
            site=row.site,
            received=row.received,
            randomized_in=strata.get(number),
            strata=json.loads(row.strata) if row.strata else None,
            randomized_elsewhere_in=json.loads(row.randomized_elsewhere_in or "null"),
            cohort=row.cohort,
            **{
                kind.attribute: kind.held(of_kind[number])
                for kind, of_kind in records_of.items()
                if number in of_kind
            },
        )
        for number, row in enrollments.items()
    )


def _standing(rows: Rows, key: str | None) -> Rows:
    """The latest row for each patient and key, in their order, unless that row voids it."""
    place = attrgetter("patient_number", *filter(None, [key]))
    latest = dict(zip(map(place, rows), rows, strict=True))
    return [row for row in map(latest.__getitem__, sorted(latest)) if not row.void]


def _by_patient(kind: Kind[Any], rows: Rows) -> dict[int, list[Any]]:
    records = defaultdict(list)
    for row, record in zip(rows, _records_from(kind, rows), strict=True):
        records[row.patient_number].append(record)
    return records


def record_from(kind: Kind[Any], row: AnyRow) -> Any:
    return next(_records_from(kind, [row]))


def _records_from(kind: Kind[Any], rows: Rows) -> Iterator[Any]:
    """Column by column, and with equal values shared: a trial can have very many of a kind."""
    if not rows:
        return iter(())
    columns = dict(zip(rows[0]._fields, zip(*rows, strict=True), strict=True))
    values: dict[str, Iterator[Any]] = {
        each.name: map(cache(each.read or _same), columns[each.name])
        for each in stored_fields(kind)
    }
    when = columns["day"], columns["day_stated"], columns["partial"]
    values[kind.dated_by] = map(cache(When), *when)
    return map(kind.record, *(values.get(e.name) or repeat(e.default) for e in fields(kind.record)))


def _same(value: Any) -> Any:
    return value


def _when(row: Any) -> When:
    return When(row.day, row.day_stated, row.partial)
