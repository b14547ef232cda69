"""From a patient's assessments to the one outcome that counts."""

from collections.abc import Iterable
from typing import Literal

from rose_monitor.patients.model import Assessment, Kind, Patient
from rose_monitor.protocol.model import Endpoint
from rose_monitor.protocol.vocabulary import NO, NOT_EVALUABLE, YES, is_progression

Outcome = Literal["responder", "non-responder", "not-evaluable", "pending"]


def outcome_of(patient: Patient, endpoint: Endpoint) -> Outcome:
    best = best_assessment(patient, "response", endpoint)
    if best is None:
        return "not-evaluable" if patient.withdrawal else "pending"
    if is_response(best.value, endpoint):
        return "responder"
    if not _is_mature(patient, endpoint):
        return "pending"
    return "not-evaluable" if best.value == NOT_EVALUABLE else "non-responder"


def toxicity_of(patient: Patient) -> bool | None:
    values = {each.value for each in patient.assessments if each.kind == "toxicity"}
    return YES in values if values else None


def best_assessment(patient: Patient, kind: Kind, endpoint: Endpoint) -> Assessment | None:
    """The best response up to the first PD, or the first toxicity. The earliest among equals."""
    assessments = patient.assessed(kind)
    progressions = [each for each in assessments if is_progression(each.value)]
    counted = (each for each in assessments if not any(follows(each, pd) for pd in progressions))
    return min(counted, key=lambda each: rank(each.value, endpoint), default=None)


def follows(assessment: Assessment, other: Assessment) -> bool:
    """Whether it came after the other. An undated one did only if it was also entered after."""
    is_later = (assessment.when.day, assessment.number) > (other.when.day, other.number)
    return is_later and (assessment.when.stated or assessment.number > other.number)


def is_response(value: str, endpoint: Endpoint) -> bool:
    return value == YES or value in endpoint.responses


def needs_window(value: str, endpoint: Endpoint) -> bool:
    """Whether this value leaves a patient pending until the protocol's window has been seen."""
    is_stable = value in endpoint.non_responses and not is_progression(value)
    return (is_stable or value == NOT_EVALUABLE) and endpoint.window_days is not None


def rank(value: str, endpoint: Endpoint) -> tuple[bool, int]:
    """Least is best: responses as listed, other categories as listed, then PD, then NE."""
    return value == NOT_EVALUABLE or is_progression(value), _values(endpoint).index(value)


def covers(endpoint: Endpoint, patients: Iterable[Patient]) -> bool:
    """Whether the endpoint gives a meaning to every assessment of these patients."""
    entered = {each.value for patient in patients for each in patient.assessments}
    return entered <= set(_values(endpoint))


def _values(endpoint: Endpoint) -> tuple[str, ...]:
    return (*endpoint.responses, YES, *endpoint.non_responses, NO, NOT_EVALUABLE)


def _is_mature(patient: Patient, endpoint: Endpoint) -> bool:
    """Whether a patient with no response so far has had the whole window to show one."""
    if endpoint.window_days is None or patient.withdrawal:
        return True
    return any(
        each.value == NO
        or is_progression(each.value)
        or (each.when.day - patient.enrolled.day).days >= endpoint.window_days
        for each in patient.assessed("response")
    )
