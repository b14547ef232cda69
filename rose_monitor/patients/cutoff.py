"""Patients as they stood on a given day."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from rose_monitor.patients.model import Patient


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
    withdrawal = patient.withdrawal
    return replace(
        patient,
        assessments=tuple(each for each in patient.assessments if each.when.day <= cutoff),
        withdrawal=withdrawal if withdrawal and withdrawal.when.day <= cutoff else None,
    )
