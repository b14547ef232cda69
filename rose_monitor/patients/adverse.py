"""Which of a patient's adverse events count, and whether they are the protocol's toxicity."""

from dataclasses import replace
from datetime import date

from rose_monitor.patients.kinds.adverse_events.record import FATAL, UNGRADED, AdverseEvent
from rose_monitor.patients.model import Patient
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import EventRule, Protocol
from rose_monitor.protocol.vocabulary import (
    UNTREATED,
    YES,
)
from rose_monitor.user_text import folded

USUAL_FOLLOW_DAYS = 30


def emergent(patient: Patient, protocol: Protocol) -> list[AdverseEvent]:
    """The events that count."""
    return [
        e for e in since_first_dose(patient) if not is_late(e, patient, protocol.safety.follow_days)
    ]


def since_first_dose(patient: Patient) -> list[AdverseEvent]:
    if patient.dose_received == UNTREATED:
        return []
    first_dose = patient.first_dose
    return [each for each in patient.adverse_events if not precedes(each, first_dose)]


def late_events(patient: Patient, follow_days: int | None) -> list[AdverseEvent]:
    return [each for each in since_first_dose(patient) if is_late(each, patient, follow_days)]


def counts_late_events(patient: Patient, protocol: Protocol) -> bool:
    """Whether some count only because the protocol sets no end to the follow-up."""
    is_endless = protocol.safety.follow_days is None
    return is_endless and bool(patient.milestones and late_events(patient, USUAL_FOLLOW_DAYS))


def precedes(event: AdverseEvent, first_dose: When) -> bool:
    """Whether it certainly ended before that dose, or began before it and got no worse."""
    if event.end and _is_before(event.end, first_dose):
        return True
    if not _is_before(event.onset, first_dose):
        return False
    if not event.gradings:
        return event.grade <= (event.initial_grade or event.grade)
    before = [e.grade for e in event.gradings if not e.since or _is_before(e.since, first_dose)]
    after = [each.grade for each in event.gradings[len(before) :]]
    # A death, whatever the day that its grade was given, comes after every dose.
    return event.grade != FATAL and max(after, default=UNGRADED) <= before[-1]


def is_late(event: AdverseEvent, patient: Patient, follow_days: int | None) -> bool:
    """Whether it certainly began more than that many days after the end of treatment."""
    if follow_days is None or not (ended := patient.day_of("treatment-end")):
        return False
    return event.onset.stated and (event.onset.earliest - ended.latest).days > follow_days


def _is_before(when: When, first_dose: When) -> bool:
    return first_dose.stated and when.latest < first_dose.day


def is_related(event: AdverseEvent) -> bool:
    """An unknown relation counts as related."""
    return event.related is not False


def toxicity_of(patient: Patient, protocol: Protocol, as_of: date) -> bool | None:
    """As entered or, under a rule, as derived. None is not known yet."""
    if (rule := protocol.event_rule) is None:
        values = {each.value for each in patient.assessments if each.kind == "toxicity"}
        return YES in values if values else None
    if patient.dose_received == UNTREATED:
        return None
    if events_meeting(rule, patient, protocol):
        return True
    is_early = rule.within_days and (as_of - patient.first_dose.day).days < rule.within_days
    return None if is_early else False


def events_meeting(rule: EventRule, patient: Patient, protocol: Protocol) -> list[AdverseEvent]:
    first_dose = patient.first_dose
    return [each for each in emergent(patient, protocol) if meets(rule, each, first_dose)]


def meets(rule: EventRule, event: AdverseEvent, first_dose: When) -> bool:
    is_dated = event.onset.stated and first_dose.stated
    days = (event.onset.day - first_dose.day).days if is_dated else 0
    return (
        # An ungraded event is of some grade.
        max(event.grade, 1) >= rule.min_grade
        and (not rule.related or is_related(event))
        and (not rule.serious or bool(event.serious))
        and (not rule.terms or folded(event.term) in map(folded, rule.terms))
        and (not rule.within_days or days <= rule.within_days)
    )


def with_missing_grades_at_worst(patient: Patient) -> Patient:
    events = (e if e.grade else replace(e, grade=FATAL) for e in patient.adverse_events)
    return replace(patient, adverse_events=tuple(events))


def fatal_terms(patient: Patient) -> list[str]:
    return [each.term for each in patient.adverse_events if each.is_fatal]


def has_unrecorded_death(patient: Patient) -> bool:
    return bool(fatal_terms(patient)) and not patient.day_of("death")
