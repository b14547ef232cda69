"""A patient as rows: those that a change adds, each with its audit entry, and the way back."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Table

from rose_monitor.patients.adverse import DETAILS
from rose_monitor.patients.model import (
    MILESTONES,
    AdverseEvent,
    Assessment,
    Measurement,
    Milestone,
    Patient,
    Withdrawal,
)
from rose_monitor.patients.when import When
from rose_monitor.serializing import canonical
from rose_monitor.store import tables
from rose_monitor.store.audit.ledger import Draft, Event, Ledger, draft
from rose_monitor.store.snapshot import AnyRow, Rows


@dataclass(frozen=True)
class _Part:
    """One row's worth of a patient."""

    subject: str
    """Open. Whose assessment or event it is stays closed: how often one is seen hints at it."""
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
    was, now = (dict(_parts(each, patient.id)) if each else {} for each in (old, new))
    changed = [key for key in was | now if _stored(was.get(key)) != _stored(now.get(key))]
    # Voiding the enrollment, which comes first, voids all that hangs from it.
    for key in changed if new else changed[:1]:
        before, after = was.get(key), now.get(key)
        part = after or was[key]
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
            key[0],
            patient_number=patient.number,
            day=part.when.day,
            day_stated=part.when.stated,
            partial=part.when.partial,
            void=after is None,
            **part.columns,
        )


def _stored(part: _Part | None) -> object:
    return part and (part.when, part.columns)


def _parts(patient: Patient, name: str) -> Iterator[tuple[tuple[Table, object], _Part]]:
    """Each part under its table and its key there. `name` is the ID to describe it under."""
    columns: dict[str, Any]
    said: dict[str, Any]
    yield (tables.enrollments, None), _enrollment(patient)
    for each in patient.assessments:
        columns = {
            "number": each.number,
            "kind": each.kind,
            "value": each.value,
            "confirmed": each.confirmed or None,
        }
        said = {each.kind: each.value, **({"confirmed": True} if each.confirmed else {})}
        yield (
            (tables.assessments, each.number),
            _dated("assessment", name, each.when, columns, said),
        )
    if left := patient.withdrawal:
        described = {"withdrawn": str(left.when)}
        yield (tables.withdrawals, None), _Part(name, left.when, {"reason": left.reason}, described)
    for day in patient.milestones:
        columns, said = (
            {"kind": day.kind, "cause": day.cause},
            {"event": day.kind, "cause": day.cause},
        )
        yield (tables.milestones, day.kind), _dated("event", name, day.when, columns, said)
    for event in patient.adverse_events:
        said = {key: getattr(event, key) for key in ("term", *DETAILS)}
        columns = {"number": event.number, **said}
        yield (
            (tables.adverse_events, event.number),
            _dated("adverse event", name, event.onset, columns, said),
        )
    for value in patient.measurements:
        said = {"measure": value.measure, "value": value.value}
        columns = {"number": value.number, "at_baseline": value.at_baseline, **said}
        yield (
            (tables.measurements, value.number),
            _dated("measure", name, value.when, columns, said),
        )


def _dated(
    subject: str, name: str, when: When, columns: dict[str, Any], said: dict[str, Any]
) -> _Part:
    return _Part(subject, when, columns, {"patient": name, **said, "date": str(when)})


def _enrollment(patient: Patient) -> _Part:
    details = {
        "patient": patient.id,
        "arm": patient.arm,
        "received": patient.received,
        "site": patient.site,
    }
    strata = canonical(patient.strata) if patient.strata else None
    described = {
        **details,
        "enrolled": str(patient.enrolled),
        **({"cohort": patient.cohort} if patient.cohort else {}),
        **{f"stratum.{name}": level for name, level in (patient.strata or {}).items()},
    }
    return _Part(
        patient.id,
        patient.enrolled,
        details | {"cohort": patient.cohort, "strata": strata},
        described,
    )


def patients_from(rows: Mapping[Table, Rows]) -> tuple[Patient, ...]:
    """From their rows in the patient tables, each in the order added. A table may be left out."""

    def standing(table: Table, *key: str) -> defaultdict[int, list[AnyRow]]:
        """By patient, the latest row for each key, unless that row voids it."""
        latest = {
            (row.patient_number, *(getattr(row, column) for column in key)): row
            for row in rows.get(table, ())
        }
        by_patient = defaultdict(list)
        for each in sorted(latest):
            if not latest[each].void:
                by_patient[each[0]].append(latest[each])
        return by_patient

    assessments, withdrawals = standing(tables.assessments, "number"), standing(tables.withdrawals)
    milestones, events = (
        standing(tables.milestones, "kind"),
        standing(tables.adverse_events, "number"),
    )
    measurements = standing(tables.measurements, "number")
    strata = {row.patient_number: json.loads(row.stratum) for row in rows[tables.allocations]}
    return tuple(
        Patient(
            number=number,
            id=row.patient,
            arm=row.arm,
            enrolled=_when(row),
            site=row.site,
            received=row.received,
            assessments=tuple(
                Assessment(e.number, e.kind, e.value, _when(e), bool(e.confirmed))
                for e in assessments[number]
            ),
            withdrawal=next((Withdrawal(_when(e), e.reason) for e in withdrawals[number]), None),
            randomized_in=strata.get(number),
            strata=json.loads(row.strata) if row.strata else None,
            cohort=row.cohort,
            milestones=tuple(
                Milestone(e.kind, _when(e), e.cause)
                for e in sorted(milestones[number], key=lambda e: MILESTONES.index(e.kind))
            ),
            adverse_events=tuple(map(_adverse_event, events[number])),
            measurements=tuple(
                Measurement(e.number, e.measure, e.value, _when(e), e.at_baseline)
                for e in measurements[number]
            ),
        )
        for number, (row,) in standing(tables.enrollments).items()
    )


def _adverse_event(row: Any) -> AdverseEvent:
    details = row.grade, row.serious, row.related, row.action, row.body_system
    return AdverseEvent(row.number, row.term, _when(row), *details)


def _when(row: Any) -> When:
    return When(row.day, row.day_stated, row.partial)
