"""From a patient's assessments to the one outcome that counts."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import wraps
from typing import TYPE_CHECKING, Literal, TypeVar

from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Endpoint
from rose_monitor.protocol.vocabulary import (
    NO,
    NOT_EVALUABLE,
    YES,
    is_complete_response,
    is_progression,
    is_stable,
    is_stable_disease,
)

if TYPE_CHECKING:
    from rose_monitor.patients.kinds.assessment import Assessed, Assessment
    from rose_monitor.patients.model import Patient

Outcome = Literal["responder", "non-responder", "not-evaluable", "pending"]


T = TypeVar("T")


def remembered(work_out: Callable[[Patient, Endpoint], T]) -> Callable[[Patient, Endpoint], T]:
    """A look asks the same of each patient many times, and a server asks it for every page."""

    @wraps(work_out)
    def recalled(patient: Patient, endpoint: Endpoint) -> T:
        known, key = patient.derived, (work_out.__name__, endpoint)
        try:
            found: T = known[key]
        except KeyError:
            found = known[key] = work_out(patient, endpoint)
        return found

    return recalled


@remembered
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
    """Whether another reading of a partial or missing date gives another outcome."""

    def otherwise(when: When) -> When:
        if when.partial:
            return When(when.earliest, True)
        return When(when.day, True) if patient.day_of("new-therapy") else when

    def may_be_early(each: Assessment) -> bool:
        if not (endpoint.sd_days and is_stable(each.value, endpoint)):
            return False
        enrolled = patient.enrolled
        return not each.when.stated or (each.when.day - enrolled.latest).days < endpoint.sd_days

    reread = tuple(replace(each, when=otherwise(each.when)) for each in patient.assessments)
    readings = {reread, tuple(e for e in reread if not may_be_early(e))}
    # Two partial dates can be much closer together, or further apart, than both readings have them.
    for day in {each.when.day for each in patient.assessments if each.when.partial}:
        pairs = list(zip(patient.assessments, reread, strict=True))
        readings.add(tuple(late if late.when.day <= day else early for late, early in pairs))
        readings.add(tuple(early if late.when.day <= day else late for late, early in pairs))
    return any(
        outcome_of(replace(patient, assessments=each), endpoint) != outcome_of(patient, endpoint)
        for each in readings - {patient.assessments}
    )


def is_on_study(patient: Patient) -> bool:
    """Whether a response could still come, and count."""
    return not (patient.withdrawal or patient.day_of("new-therapy") or patient.day_of("death"))


def kind_read_by(endpoint: Endpoint) -> Assessed:
    return "central_response" if endpoint.reader == "central" else "response"


def reads(patient: Patient, endpoint: Endpoint) -> list[Assessment]:
    """The response assessments of the endpoint's reader, in order."""
    return patient.assessed(kind_read_by(endpoint))


def as_read_for(kind: Assessed, endpoint: Endpoint) -> Endpoint:
    """The same rules, applied to the assessments of this kind."""
    if kind in ("toxicity", kind_read_by(endpoint)):
        return endpoint
    return replace(endpoint, reader="investigator" if kind == "response" else "central")


def before_new_therapy(patient: Patient, endpoint: Endpoint) -> list[Assessment]:
    """The response assessments, less those dated after the day on which a new therapy started."""
    assessments, therapy = reads(patient, endpoint), patient.day_of("new-therapy")
    if patient.day_of("death"):
        assessments = [replace(e, when=patient.while_alive(e.when)) for e in assessments]
    return [e for e in assessments if not (therapy and e.when.stated and e.when.day > therapy.day)]


def counted(patient: Patient, endpoint: Endpoint) -> list[Assessment]:
    """The response assessments up to the first progression or new therapy, in order."""
    return _until_progression(before_new_therapy(patient, endpoint), endpoint)


@remembered
def best_response(patient: Patient, endpoint: Endpoint) -> str | None:
    assessments, values = counted(patient, endpoint), []
    for each in assessments:
        value = _once_confirmed(each, assessments, endpoint)
        if (value and not is_stable(value, endpoint)) or not _is_early(
            each.when, patient, endpoint
        ):
            values.append(value or _stable_disease(endpoint))
    return min(values, key=lambda value: rank(value, endpoint), default=None)


def first_response(patient: Patient, endpoint: Endpoint) -> Assessment | None:
    """The earliest that counts as one."""
    assessments = counted(patient, endpoint)
    responses = (each for each in assessments if is_response(each.value, endpoint))
    return next((each for each in responses if _once_confirmed(each, assessments, endpoint)), None)


def awaiting_confirmation(patient: Patient, endpoint: Endpoint) -> Assessment | None:
    """The earliest response that the next assessment could confirm, while the patient responds."""
    if not (endpoint.confirm_days and is_on_study(patient)) or first_response(patient, endpoint):
        return None
    assessments = counted(patient, endpoint)
    evaluable = [each.value for each in assessments if each.value != NOT_EVALUABLE]
    has_progressed = any(is_progression(each, endpoint) for each in evaluable)
    if not evaluable or not is_response(evaluable[-1], endpoint) or has_progressed:
        return None
    return next(
        (
            each
            for place, each in enumerate(assessments)
            if is_response(each.value, endpoint)
            and _may_lie_between(assessments[place + 1 :], endpoint)
        ),
        None,
    )


def awaits_confirmation(patient: Patient, endpoint: Endpoint) -> bool:
    return awaiting_confirmation(patient, endpoint) is not None


def has_disease_after_cr(patient: Patient, endpoint: Endpoint) -> bool:
    """Whether a lesser response or stable disease follows a CR, which RECIST does not allow."""
    assessments = counted(patient, endpoint)
    complete = [each for each in assessments if is_complete_response(each.value)]
    return any(
        follows(later, first)
        for first in complete
        for later in assessments
        if later not in complete
        and (later.value in endpoint.responses or is_stable(later.value, endpoint))
    )


def best_assessment(patient: Patient, kind: Assessed, endpoint: Endpoint) -> Assessment | None:
    """As entered: the best response up to the first progression, or the first toxicity.

    The earliest among equals. This is what a file's overall result stands for.
    """
    return min(
        _until_progression(patient.assessed(kind), endpoint),
        key=lambda e: (is_early_sd(e.value, e.when, patient, endpoint), rank(e.value, endpoint)),
        default=None,
    )


def is_early_sd(value: str, when: When, patient: Patient, endpoint: Endpoint) -> bool:
    """Whether this is stable disease that came too soon to be a best response."""
    return _is_early(when, patient, endpoint) and is_stable(value, endpoint)


def follows(assessment: Assessment, other: Assessment) -> bool:
    """Whether it came after the other. An undated one did only if it was also entered after."""
    is_later = (assessment.when.day, assessment.number) > (other.when.day, other.number)
    return is_later and (assessment.when.stated or assessment.number > other.number)


def is_response(value: str, endpoint: Endpoint) -> bool:
    return value == YES or value in endpoint.responses


def needs_window(value: str, endpoint: Endpoint) -> bool:
    """Whether this value leaves a patient pending until the protocol's window has been seen."""
    waits = is_stable(value, endpoint) or value == NOT_EVALUABLE
    return waits and endpoint.window_days is not None


def rank(value: str, endpoint: Endpoint) -> tuple[bool, int]:
    """Least is best: responses as listed, other categories as listed, then PD, then NE."""
    return value == NOT_EVALUABLE or is_progression(value, endpoint), _values(endpoint).index(value)


def covers(endpoint: Endpoint, patients: Iterable[Patient]) -> bool:
    """Whether the endpoint gives a meaning to every assessment of these patients."""
    entered = {each.value for patient in patients for each in patient.assessments}
    return entered <= set(_values(endpoint))


def _values(endpoint: Endpoint) -> tuple[str, ...]:
    return (*endpoint.responses, YES, *endpoint.non_responses, NO, NOT_EVALUABLE)


def _until_progression(assessments: list[Assessment], endpoint: Endpoint) -> list[Assessment]:
    progressions = [each for each in assessments if is_progression(each.value, endpoint)]
    return [each for each in assessments if not any(follows(each, pd) for pd in progressions)]


def _is_early(when: When, patient: Patient, endpoint: Endpoint) -> bool:
    # An undated enrollment may be any time before its entry, so it makes nothing early.
    days, enrolled = endpoint.sd_days, patient.enrolled
    return days is not None and enrolled.stated and (when.day - enrolled.day).days < days


def _once_confirmed(
    first: Assessment, assessments: list[Assessment], endpoint: Endpoint
) -> str | None:
    """A response counts as the lesser of itself and what confirms it. None if nothing does."""
    days = endpoint.confirm_days
    if not days or first.confirmed or first.value not in endpoint.responses:
        return first.value
    stays_complete = endpoint.confirm_between and is_complete_response(first.value)
    after = assessments[assessments.index(first) + 1 :]
    confirming = [
        later.value
        for place, later in enumerate(after)
        if is_response(later.value, endpoint)
        and first.when.stated
        and later.when.stated
        and later.when.earliest > first.when.day  # Or it could be the same scan.
        and (later.when.day - first.when.day).days >= days
        and _may_lie_between(after[:place], endpoint)
        and (not stays_complete or is_complete_response(later.value))
    ]
    order = _values(endpoint).index
    return max(first.value, min(confirming, key=order), key=order) if confirming else None


def _may_lie_between(assessments: list[Assessment], endpoint: Endpoint) -> bool:
    if (most := endpoint.confirm_between) is None:
        return True
    others = [each.value for each in assessments if not is_response(each.value, endpoint)]
    ne = others.count(NOT_EVALUABLE)
    return (most.ne is None or ne <= most.ne) and (most.sd is None or len(others) - ne <= most.sd)


def _stable_disease(endpoint: Endpoint) -> str:
    """What a response that is not confirmed counts as."""
    stable = [each for each in endpoint.non_responses if is_stable(each, endpoint)]
    return next(filter(is_stable_disease, stable), stable[0] if stable else NO)


def _may_yet_respond(patient: Patient, endpoint: Endpoint) -> bool:
    """Whether a patient on study awaits confirmation, or has not had the whole window."""
    if awaits_confirmation(patient, endpoint):
        return True
    return endpoint.window_days is not None and not any(
        each.value == NO
        or is_progression(each.value, endpoint)
        or (each.when.day - patient.enrolled.day).days >= endpoint.window_days
        for each in reads(patient, endpoint)
    )
