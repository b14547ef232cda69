"""Who was randomized, and who was put on a dose as backfill or as expansion."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby
from typing import NamedTuple

from rose_monitor.analysis.looks.history import (
    Choice,
    Decision,
    closed_by,
    settling,
    sizes_wanted,
    stopping_decision,
)
from rose_monitor.analysis.rules.findings import selecting
from rose_monitor.arms import Arm
from rose_monitor.patients.model import Cohort, Patient
from rose_monitor.protocol.model import Protocol

Period = tuple[Choice, ...]
"""The time for which a decision stood, known by the changes of decision that led up to it."""


class Cohorts:
    """Each patient's cohort, in a trial with these patients and these decisions.

    It is worked out afresh each time, so that whatever is recorded late, or retracted, is heeded.
    """

    def __init__(self, patients: Iterable[Patient], decisions: Sequence[Decision]) -> None:
        self._decisions = settling(decisions)
        self._last_enrolled: dict[Period, dict[Arm, date]] = {}
        for each in patients if decisions else ():
            if each.is_randomized and (day := each.enrolled.stated_day):
                last = self._last_enrolled.setdefault(self._period(day), {})
                last[each.arm] = max(day, last.get(each.arm, day))

    def of(self, patient: Patient) -> Cohort:
        day = patient.enrolled.stated_day
        if patient.cohort or patient.randomized_in is not None or not day:
            return patient.cohort or "randomized"
        if (period := self._period(day))[-1:] != (selecting(patient.arm),):
            return "randomized"
        # While another dose was still taking patients, randomization was evidently going on.
        last = self._last_enrolled.get(period, {})
        is_alone = all(day > other for arm, other in last.items() if arm != patient.arm)
        return "expansion" if is_alone else "randomized"

    def could_move(self, patient: Patient) -> bool:
        """Whether their cohort depends on when other patients enrolled."""
        return not patient.cohort and Cohorts((), self._decisions).of(patient) == "expansion"

    def marked(self, patient: Patient) -> Patient:
        cohort = self.of(patient)
        return (
            patient if cohort in ("randomized", patient.cohort) else replace(patient, cohort=cohort)
        )

    def differing(self, other: "Cohorts", patients: Iterable[Patient]) -> list[Patient]:
        return [each for each in patients if self.of(each) != other.of(each)]

    def _period(self, day: date) -> Period:
        earlier = (each.decision for each in self._decisions if each.day < day)
        return tuple(decision for decision, _ in groupby(earlier))


def in_cohorts(patients: Sequence[Patient], decisions: Sequence[Decision]) -> tuple[Patient, ...]:
    """All of a trial's patients, with every expansion patient marked as one."""
    marked = map(Cohorts(patients, decisions).marked, patients)
    return tuple(marked if decisions else patients)


def compared(patients: Sequence[Patient], decisions: Sequence[Decision]) -> list[Patient]:
    """The randomized, among all of a trial's patients."""
    return [each for each in in_cohorts(patients, decisions) if each.is_randomized]


class Places(NamedTuple):
    taken: int
    planned: int
    where: str
    """Words to follow either figure, where a closed dose is left out of both."""


def open_places(
    protocol: Protocol, randomized: Iterable[Patient], decisions: Sequence[Decision]
) -> Places:
    closed = closed_by(decisions)
    return Places(
        sum(each.arm not in closed for each in randomized),
        sum(sizes_wanted(protocol, None, closed)),
        " on the doses that are open" * bool(closed),
    )


def is_enrolled_after_selection(patient: Patient, decisions: Sequence[Decision]) -> bool:
    return stopping_decision(_decided_before(patient, decisions)) is not None


def is_enrolled_after_closing(patient: Patient, decisions: Sequence[Decision]) -> bool:
    return any(patient.arm in each.closes for each in _decided_before(patient, decisions))


def _decided_before(patient: Patient, decisions: Sequence[Decision]) -> list[Decision]:
    def precedes_patient(decision: Decision) -> bool:
        if patient.enrolled.day == decision.day or not patient.enrolled.stated:
            return patient.number > decision.last_patient
        return patient.enrolled.day > decision.day

    return [each for each in decisions if precedes_patient(each)]


def randomized_to(arm: Arm, patients: Iterable[Patient]) -> list[Patient]:
    """Of patients who are already in their cohorts."""
    return [each for each in patients if each.arm == arm and each.is_randomized]
