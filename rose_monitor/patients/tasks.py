"""What a site still owes for a patient, and from when it is late."""

from dataclasses import dataclass
from datetime import date, timedelta

from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import awaiting_confirmation, counted, outcome_of, remembered
from rose_monitor.protocol.model import Endpoint

USUAL_INTERVAL = timedelta(weeks=12)
"""A protocol has no schedule of visits. Few leave longer than this between assessments."""


@dataclass(frozen=True)
class Task:
    patient: str
    site: str | None
    is_confirmation: bool
    due: date


@remembered
def awaited(patient: Patient, endpoint: Endpoint) -> Task | None:
    if outcome_of(patient, endpoint) != "pending":
        return None
    if first := awaiting_confirmation(patient, endpoint):
        return Task(
            patient.id, patient.site, True, first.when.day + timedelta(endpoint.confirm_days or 0)
        )
    assessed = counted(patient, endpoint)
    due = max([patient.enrolled.day, *(each.when.day for each in assessed)]) + USUAL_INTERVAL
    if endpoint.window_days:
        due = min(due, patient.enrolled.day + timedelta(endpoint.window_days))
    return Task(patient.id, patient.site, False, due)
