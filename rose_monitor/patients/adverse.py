"""Which of a patient's adverse events count, and whether they are the protocol's toxicity."""

from datetime import date

from rose_monitor.patients.kinds.adverse_event import AdverseEvent
from rose_monitor.patients.model import Patient
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import EventRule
from rose_monitor.protocol.vocabulary import (
    UNTREATED,
    YES,
)
from rose_monitor.user_text import folded

FATAL = 5


def emergent(patient: Patient) -> list[AdverseEvent]:
    """The events that count: a treated patient's, unless certainly before the first dose."""
    if patient.dose_received == UNTREATED:
        return []
    first_dose = patient.first_dose
    return [each for each in patient.adverse_events if not is_before(each.onset, first_dose)]


def is_before(onset: When, first_dose: When) -> bool:
    """Whether it certainly is."""
    return first_dose.stated and onset.latest < first_dose.day


def is_related(event: AdverseEvent) -> bool:
    """An unknown relation counts as related."""
    return event.related is not False


def toxicity_of(patient: Patient, rule: EventRule | None, as_of: date) -> bool | None:
    """As entered or, under a rule, as derived. None is not known yet."""
    if rule is None:
        values = {each.value for each in patient.assessments if each.kind == "toxicity"}
        return YES in values if values else None
    if patient.dose_received == UNTREATED:
        return None
    if any(_meets(rule, each, patient.first_dose) for each in emergent(patient)):
        return True
    is_early = rule.within_days and (as_of - patient.first_dose.day).days < rule.within_days
    return None if is_early else False


def _meets(rule: EventRule, event: AdverseEvent, first_dose: When) -> bool:
    is_dated = event.onset.stated and first_dose.stated
    days = (event.onset.day - first_dose.day).days if is_dated else 0
    return (
        event.grade >= rule.min_grade
        and (not rule.related or is_related(event))
        and (not rule.serious or bool(event.serious))
        and (not rule.terms or folded(event.term) in map(folded, rule.terms))
        and (not rule.within_days or days <= rule.within_days)
    )


def fatal_terms(patient: Patient) -> list[str]:
    return [each.term for each in patient.adverse_events if each.grade == FATAL]


def has_unrecorded_death(patient: Patient) -> bool:
    return bool(fatal_terms(patient)) and not patient.day_of("death")
