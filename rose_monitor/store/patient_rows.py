"""A patient's rows to the patient."""

import json
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from sqlalchemy import Table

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
from rose_monitor.store import tables
from rose_monitor.store.snapshot import AnyRow, Rows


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
