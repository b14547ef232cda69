"""What the next look is waiting for, and about when it will fall."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from math import ceil
from statistics import median

from rose_monitor.analysis.looks.history import sizes_wanted
from rose_monitor.analysis.looks.population import Population, population
from rose_monitor.arms import Arm
from rose_monitor.design.pace import DAYS_A_MONTH
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol

FURTHEST_FORECAST_DAYS = 36_500


@dataclass(frozen=True)
class NextLook:
    interim: int | None
    planned: int
    outcomes_needed: int
    expected: date | None
    """None where the look is due, or where there is no accrual to go on."""

    @property
    def is_due(self) -> bool:
        return self.outcomes_needed == 0


def next_look(
    protocol: Protocol,
    patients: Sequence[Patient],
    everyone: Population,
    last_interim: int,
    closed: Collection[Arm],
    today: date,
    cutoff: date,
) -> NextLook:
    """`cutoff` is the one that the look would have if it were held now."""
    interim = last_interim + 1 if last_interim < len(protocol.design.interims) else None
    planned = sizes_wanted(protocol, interim, closed)
    takes_everyone = interim is None or protocol.analysis.interim_set == "all-assessed"
    people = everyone if takes_everyone else population(protocol, patients, interim, cutoff)
    shortfall = people.shortfall(planned)
    expected = _expected(protocol, patients, people, shortfall, today) if any(shortfall) else None
    return NextLook(interim, sum(planned), sum(shortfall), expected)


def _expected(
    protocol: Protocol,
    patients: Sequence[Patient],
    people: Population,
    shortfall: Sequence[int],
    today: date,
) -> date | None:
    """When the last patient needed enrolls, plus the usual wait for an outcome."""
    enrolled = {patient.number: patient.enrolled.day for patient in patients}
    # Those who are not yet followed long enough come after the pending, in order of enrollment.
    awaited = [
        enrolled[member.number]
        for arm, needed in zip(protocol.arms, shortfall, strict=True)
        for member in [*people.of(arm, "awaited"), *people.of(arm, "later")][:needed]
    ]
    wait = protocol.endpoint.window_days or _usual_wait(patients)
    if to_enroll := sum(shortfall) - len(awaited):
        rate = _patients_a_day(protocol, patients, today)
        if not rate:
            return None
        return today + timedelta(min(FURTHEST_FORECAST_DAYS, ceil(to_enroll / rate + wait)))
    return max(today, max(awaited) + timedelta(ceil(wait)))


def _patients_a_day(protocol: Protocol, patients: Sequence[Patient], today: date) -> float:
    patients = [each for each in patients if each.is_randomized]
    days = [patient.enrolled.day for patient in patients if patient.enrolled.stated]
    if len(days) >= 2 and today > min(days):
        # The first patient starts the clock, and so is not an arrival within the span.
        return (len(patients) - 1) / (today - min(days)).days
    return (protocol.trial.accrual_per_month or 0) / DAYS_A_MONTH


def _usual_wait(patients: Sequence[Patient]) -> float:
    """The median days from enrollment to a first assessment, whatever that found."""
    waits = [
        (first.when.day - patient.enrolled.day).days
        for patient in patients
        for first in patient.assessed("response")[:1]
        if patient.enrolled.stated and first.when.stated
    ]
    return median(waits) if waits else 0
