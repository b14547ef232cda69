"""From a patient's assessments to the one outcome that counts."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Endpoint
from rose_monitor.protocol.vocabulary import (
    NO,
    NOT_EVALUABLE,
    YES,
    is_progression,
    is_stable_disease,
)

if TYPE_CHECKING:
    from rose_monitor.patients.kinds.assessment import Assessed, Assessment
    from rose_monitor.patients.model import Patient

Outcome = Literal["responder", "non-responder", "not-evaluable", "pending"]


def outcome_of(patient: Patient, endpoint: Endpoint) -> Outcome:
    best = best_response(patient, endpoint)
    if best and is_response(best, endpoint):
        return "responder"
    if patient.day_of("death"):
        return "non-responder"
    if is_on_study(patient) and (not best or _may_yet_respond(patient, endpoint)):
        return "pending"
    return "not-evaluable" if best in (None, NOT_EVALUABLE) else "non-responder"


def loses_response(old: Patient, new: Patient, endpoint: Endpoint) -> bool:
    return outcome_of(old, endpoint) == "responder" != outcome_of(new, endpoint)


def rests_on_an_inexact_date(patient: Patient, endpoint: Endpoint) -> bool:
    """Whether another reading of a partial or missing date of assessment gives another outcome."""

    def otherwise(when: When) -> When:
        if when.partial:
            return When(when.earliest, True)
        return When(when.day, True) if patient.day_of("new-therapy") else when

    reread = tuple(replace(each, when=otherwise(each.when)) for each in patient.assessments)
    if reread == patient.assessments:
        return False
    found = (outcome_of(each, endpoint) for each in (patient, replace(patient, assessments=reread)))
    return len(set(found)) > 1


def is_on_study(patient: Patient) -> bool:
    """Whether a response could still come, and count."""
    return not (patient.withdrawal or patient.day_of("new-therapy") or patient.day_of("death"))


def before_new_therapy(patient: Patient) -> list[Assessment]:
    """The response assessments, less those dated after the day on which a new therapy started."""
    assessments, therapy = patient.assessed("response"), patient.day_of("new-therapy")
    if patient.day_of("death"):
        assessments = [replace(e, when=patient.while_alive(e.when)) for e in assessments]
    return [e for e in assessments if not (therapy and e.when.stated and e.when.day > therapy.day)]


def counted(patient: Patient) -> list[Assessment]:
    """The response assessments up to the first PD or new therapy, in order."""
    return _until_progression(before_new_therapy(patient))


def best_response(patient: Patient, endpoint: Endpoint) -> str | None:
    assessments = counted(patient)
    values = (_once_confirmed(each, assessments, endpoint) for each in assessments)
    return min(values, key=lambda value: rank(value, endpoint), default=None)


def first_response(patient: Patient, endpoint: Endpoint) -> Assessment | None:
    """The earliest that counts as one."""
    assessments = counted(patient)
    return next(
        (
            e
            for e in assessments
            if is_response(_once_confirmed(e, assessments, endpoint), endpoint)
        ),
        None,
    )


def awaits_confirmation(patient: Patient, endpoint: Endpoint) -> bool:
    if not (endpoint.confirm_days and is_on_study(patient)) or first_response(patient, endpoint):
        return False
    evaluable = [each.value for each in counted(patient) if each.value != NOT_EVALUABLE]
    has_progressed = any(map(is_progression, evaluable))
    return bool(evaluable) and is_response(evaluable[-1], endpoint) and not has_progressed


def best_assessment(patient: Patient, kind: Assessed, endpoint: Endpoint) -> Assessment | None:
    """As entered: the best response up to the first PD, or the first toxicity.

    The earliest among equals. This is what a file's overall result stands for.
    """
    assessments = _until_progression(patient.assessed(kind))
    return min(assessments, key=lambda each: rank(each.value, endpoint), default=None)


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


def _until_progression(assessments: list[Assessment]) -> list[Assessment]:
    progressions = [each for each in assessments if is_progression(each.value)]
    return [each for each in assessments if not any(follows(each, pd) for pd in progressions)]


def _once_confirmed(first: Assessment, assessments: list[Assessment], endpoint: Endpoint) -> str:
    """A response counts as the lesser of itself and what confirms it, and as SD if nothing does."""
    days = endpoint.confirm_days
    if not days or first.confirmed or first.value not in endpoint.responses:
        return first.value
    confirming = [
        later.value
        for later in assessments
        if is_response(later.value, endpoint)
        and first.when.stated
        and later.when.stated
        and later.when.earliest > first.when.day  # Or it could be the same scan.
        and (later.when.day - first.when.day).days >= days
    ]
    if not confirming:
        stable = [each for each in endpoint.non_responses if not is_progression(each)]
        return next(
            (each for each in stable if is_stable_disease(each)), stable[0] if stable else NO
        )
    order = _values(endpoint).index
    return max(first.value, min(confirming, key=order), key=order)


def _may_yet_respond(patient: Patient, endpoint: Endpoint) -> bool:
    """Whether a patient on study awaits confirmation, or has not had the whole window."""
    if awaits_confirmation(patient, endpoint):
        return True
    return endpoint.window_days is not None and not any(
        each.value == NO
        or is_progression(each.value)
        or (each.when.day - patient.enrolled.day).days >= endpoint.window_days
        for each in patient.assessed("response")
    )
