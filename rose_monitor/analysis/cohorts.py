"""Who was randomized, and who was put on the chosen dose after it was chosen."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from rose_monitor.analysis.looks.history import Decision, stopping_decision
from rose_monitor.analysis.rules.findings import selecting
from rose_monitor.arms import Arm
from rose_monitor.patients.model import Cohort, Patient


def cohort_of(patient: Patient, decisions: Sequence[Decision]) -> Cohort:
    """Worked out afresh each time, so that a decision recorded late, or retracted, is heeded."""
    if patient.cohort or patient.randomized_in is not None or not patient.enrolled.stated:
        return patient.cohort or "randomized"
    earlier = [each.decision for each in decisions if each.day < patient.enrolled.day]
    return "expansion" if earlier[-1:] == [selecting(patient.arm)] else "randomized"


def in_cohorts(patients: Iterable[Patient], decisions: Sequence[Decision]) -> tuple[Patient, ...]:
    """The same patients, with every expansion patient marked as one."""
    return tuple(
        replace(each, cohort="expansion") if cohort_of(each, decisions) == "expansion" else each
        for each in patients
    )


def compared(patients: Iterable[Patient], decisions: Sequence[Decision]) -> list[Patient]:
    return [each for each in patients if cohort_of(each, decisions) == "randomized"]


def is_enrolled_after_selection(patient: Patient, decisions: Sequence[Decision]) -> bool:
    def precedes_patient(decision: Decision) -> bool:
        if patient.enrolled.day == decision.day or not patient.enrolled.stated:
            return patient.number > decision.last_patient
        return patient.enrolled.day > decision.day

    return stopping_decision([each for each in decisions if precedes_patient(each)]) is not None


def randomized_to(arm: Arm, patients: Iterable[Patient]) -> list[Patient]:
    """Of patients who are already in their cohorts."""
    return [each for each in patients if each.arm == arm and each.cohort != "expansion"]
