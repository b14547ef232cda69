"""Patients as they stood on a given day."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from rose_monitor.patients.kinds import KINDS
from rose_monitor.patients.laboratory import telling_labs
from rose_monitor.patients.model import Patient
from rose_monitor.patients.when import When
from rose_monitor.protocol.vocabulary import UNTREATED


def at_cutoff(patients: Iterable[Patient], cutoff: date) -> tuple[Patient, ...]:
    return tuple(_until(patient, cutoff) for patient in patients if patient.enrolled.day <= cutoff)


def as_a_look_keeps(patients: Iterable[Patient], cutoff: date) -> tuple[Patient, ...]:
    """At the cut-off, less the many lab results that can change no figure."""
    return tuple(kept for each in patients for kept in _kept(each, cutoff))


def _kept(patient: Patient, cutoff: date) -> tuple[Patient, ...]:
    """None of them, if they enrolled later. A look asks again, to see what has changed since."""
    if not patient.labs:
        return at_cutoff([patient], cutoff)
    if (key := ("kept", cutoff)) not in patient.derived:
        then = at_cutoff([patient], cutoff)
        patient.derived[key] = tuple(
            replace(e, labs=telling_labs(e)) if e.labs else e for e in then
        )
    kept: tuple[Patient, ...] = patient.derived[key]
    return kept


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
        return when.day <= cutoff or patient.while_alive(when).day <= cutoff

    first_dose = patient.day_of("first-dose")
    held = {
        kind.attribute: kind.held(
            filter(None, (kind.until(e, patient, is_in_time) for e in records))
        )
        for kind in KINDS
        if (records := kind.of(patient))
    }
    if first_dose and first_dose.day > cutoff:
        patient = replace(patient, received=UNTREATED, is_dosed_later=True)
    return replace(patient, **held)
