"""Changes to a patient, as pure functions. The store saves the difference."""

from collections.abc import Mapping
from dataclasses import replace

from rose_monitor.patients.model import (
    MILESTONES,
    Assessment,
    Kind,
    Milestone,
    MilestoneKind,
    Patient,
)
from rose_monitor.patients.outcome import outcome_of
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Endpoint


def with_assessment(
    patient: Patient, kind: Kind, value: str, when: When, *, confirmed: bool = False
) -> Patient:
    number = max((each.number for each in patient.assessments), default=0) + 1
    added = Assessment(number, kind, value, when, confirmed)
    return replace(patient, assessments=(*patient.assessments, added))


def with_corrected(patient: Patient, old: Assessment, new: Assessment | None) -> Patient:
    """None voids the assessment."""
    assessments = (new if each.number == old.number else each for each in patient.assessments)
    return replace(patient, assessments=tuple(each for each in assessments if each))


def assessed_at(patient: Patient, kind: Kind, when: When) -> Assessment | None:
    """The assessment with this stated date. Unknown dates are never the same date."""
    same = (each for each in patient.assessed(kind) if when.is_same_date(each.when))
    return next(same, None)


def loses_response(old: Patient, new: Patient, endpoint: Endpoint) -> bool:
    return outcome_of(old, endpoint) == "responder" != outcome_of(new, endpoint)


def with_strata(patient: Patient, levels: Mapping[str, str | None]) -> Patient:
    """None takes back a level that was entered."""
    as_randomized = patient.randomized_in or {}
    true = {**(patient.strata or {}), **levels}
    kept = {
        name: level for name, level in true.items() if level and level != as_randomized.get(name)
    }
    return replace(patient, strata=kept or None)


def with_milestone(patient: Patient, kind: MilestoneKind, milestone: Milestone | None) -> Patient:
    """None takes it away."""
    by_kind = {each.kind: each for each in patient.milestones} | {kind: milestone}
    in_order = (by_kind.get(each) for each in MILESTONES)
    return replace(patient, milestones=tuple(each for each in in_order if each))


def milestone_field(kind: MilestoneKind, part: str = "date") -> str:
    return f"{kind.replace('-', '_')}_{part}"
