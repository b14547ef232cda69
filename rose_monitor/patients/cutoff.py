"""Patients as they stood on a given day."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from rose_monitor.patients.model import Patient, When
from rose_monitor.protocol.vocabulary import UNTREATED


def at_cutoff(patients: Iterable[Patient], cutoff: date) -> tuple[Patient, ...]:
    return tuple(_until(patient, cutoff) for patient in patients if patient.enrolled.day <= cutoff)


def undated_at(patients: Iterable[Patient], cutoff: date) -> list[str]:
    """The patients with a record that may belong before the cut-off, or after it."""
    return [
        patient.id
        for patient in patients
        if not (patient.enrolled.stated and patient.enrolled.day > cutoff)
        and any(not when.stated and when.day > cutoff for when in patient.times())
    ]


def _until(patient: Patient, cutoff: date) -> Patient:
    def is_in_time(when: When) -> bool:
        return patient.while_alive(when).day <= cutoff

    withdrawal = patient.withdrawal
    first_dose = patient.day_of("first-dose")
    return replace(
        patient,
        received=UNTREATED if first_dose and first_dose.day > cutoff else patient.received,
        milestones=tuple(each for each in patient.milestones if is_in_time(each.when)),
        adverse_events=tuple(each for each in patient.adverse_events if each.onset.day <= cutoff),
        measurements=tuple(
            e for e in patient.measurements if e.is_timeless or e.when.day <= cutoff
        ),
        assessments=tuple(each for each in patient.assessments if is_in_time(each.when)),
        withdrawal=withdrawal if withdrawal and withdrawal.when.day <= cutoff else None,
    )
