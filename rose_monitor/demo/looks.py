"""Looks held on made-up patients, each on the day that it falls due."""

from bisect import bisect_left
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

from rose_monitor.analysis.looks.analyzing import analyse
from rose_monitor.analysis.looks.history import Decision
from rose_monitor.analysis.looks.model import EDITION, Analysis, LookData
from rose_monitor.analysis.looks.population import population
from rose_monitor.analysis.looks.readiness import guards
from rose_monitor.demo.cohort import simulated_patients
from rose_monitor.demo.course import days_to_outcome
from rose_monitor.design.pace import DAYS_A_MONTH
from rose_monitor.errors import LookError
from rose_monitor.patients.cutoff import as_a_look_keeps, at_cutoff
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol

START = date(2000, 1, 1)
"""For a protocol that gives none. No reader will take it for the trial's own."""
USUAL_ACCRUAL_DAYS, LONGEST_ACCRUAL_DAYS, SEEDS = 540, 3650, 12
Held = tuple[LookData, Analysis]


def simulated_looks(protocol: Protocol, interim: int | None) -> list[Held]:
    """The looks up to the numbered interim or the final, with a decision to continue between.

    The seed is the first, if there is one, whose earlier interims all say to continue and which has
    a death, so that a report of it has overall survival.
    """
    tried = []
    for seed in range(SEEDS):
        with suppress(LookError):  # A very small trial can leave an arm with nobody to analyse.
            tried.append(looks := _held(protocol, interim, seed))
            if _shows(looks) == (True, True):
                break
    if not tried:
        raise LookError("This design's looks are too small or too close together to simulate.")
    *earlier, (data, _) = max(tried, key=_shows)
    return [*earlier, (data, analyse(protocol, data))]


def _shows(looks: list[Held]) -> tuple[bool, bool]:
    *earlier, (data, _) = looks
    goes_on = all(found.recommendation == "continue" for _, found in earlier)
    return goes_on, any(each.day_of("death") for each in data.patients)


def _held(protocol: Protocol, interim: int | None, seed: int) -> list[Held]:
    start, total = protocol.trial.start or START, protocol.design.total
    pace = protocol.trial.accrual_per_month
    days = min(LONGEST_ACCRUAL_DAYS, total / pace * DAYS_A_MONTH) if pace else USUAL_ACCRUAL_DAYS
    last = start + timedelta(round(days))
    end = last + timedelta(days_to_outcome(protocol.endpoint))
    patients = simulated_patients(
        protocol, size=total, seed=seed, start=start, end=end, last_enrolled=last
    )
    looks: list[Held] = []
    for number in (*range(1, interim or len(protocol.design.interims) + 1), interim):
        cutoff = _day_due(protocol, patients, number, end) if number else end
        data = LookData(
            number,
            cutoff,
            as_a_look_keeps(patients, cutoff),
            earlier=tuple(found for _, found in looks),
            decisions=tuple(
                Decision("continue", each.cutoff, each.interim, len(each.patients))
                for each, _ in looks
            ),
            edition=EDITION,
        )
        if guards(protocol, data, population(protocol, data.patients, number, cutoff)):
            data = replace(data, reason="Simulated patients were lost")
        looks.append((data, analyse(protocol, data, in_full=False)))
    return looks


def _day_due(protocol: Protocol, patients: tuple[Patient, ...], interim: int, end: date) -> date:
    def is_due(ordinal: int) -> bool:
        day = date.fromordinal(ordinal)
        people = population(protocol, at_cutoff(patients, day), interim, day)
        return not any(people.shortfall(protocol.design.look(interim).sizes))

    first = patients[0].enrolled.day.toordinal()
    return date.fromordinal(first + bisect_left(range(first, end.toordinal()), True, key=is_due))
