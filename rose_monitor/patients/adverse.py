"""A patient's adverse events: which count, and how one is entered or mended."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, cast

from rose_monitor.errors import EntryError, NotFoundError
from rose_monitor.grammar import named
from rose_monitor.notices import Input, Remedy
from rose_monitor.patients.model import AdverseEvent, DoseAction, Patient
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import EventRule
from rose_monitor.protocol.vocabulary import (
    DOSE_ACTIONS,
    GRADES,
    RELATIONS,
    UNTREATED,
    YES,
    YES_OR_NO,
    Vocabulary,
    is_not_known,
)
from rose_monitor.user_text import checked, folded


@dataclass(frozen=True)
class EventReport:
    """What is said of one adverse event. None says nothing."""

    term: str
    onset: When
    grade: int | None = None
    serious: bool | None = None
    related: bool | None = None
    action: DoseAction | None = None
    body_system: str | None = None

    @property
    def details(self) -> dict[str, Any]:
        said = {name: getattr(self, name) for name in DETAILS}
        return {name: value for name, value in said.items() if value is not None}


FATAL = 5
DETAILS = ("grade", "serious", "related", "action", "body_system")


def read_term(term: str) -> str:
    if is_not_known(term):
        raise EntryError("An adverse event needs a term.", field="term")
    return checked("The term", term, field="term")


def read_detail(name: str, word: object) -> Any:
    """One of `DETAILS`, from a user's word for it."""
    text = str(word)
    if (
        word is None
        or is_not_known(text)
        or (name != "grade" and folded(text) in ("u", "unk", "unknown"))
    ):
        return None
    if name == "grade":
        return int(GRADES.read(text))
    if name == "action":
        return cast(DoseAction, DOSE_ACTIONS.read(text))
    if name == "body_system":
        return checked("The body system", text, field=name)
    return (RELATIONS if name == "related" else Vocabulary(name, YES_OR_NO)).read(text) == YES


def event_key(term: str, onset: When) -> tuple[str, str | None]:
    """What an event is known by."""
    return folded(term), onset.as_given


def by_key(patient: Patient) -> dict[tuple[str, str | None], AdverseEvent]:
    return {event_key(each.term, each.onset): each for each in patient.adverse_events}


def find_event(patient: Patient, report: EventReport) -> AdverseEvent | None:
    return by_key(patient).get(event_key(report.term, report.onset))


def corrections(stored: AdverseEvent, report: EventReport) -> dict[str, Any]:
    """The details that the report would correct. A higher grade is news, and no correction."""
    return {
        name: value
        for name, value in report.details.items()
        if value != getattr(stored, name) and not (name == "grade" and value > stored.grade)
    }


def with_events(patient: Patient, reports: Iterable[EventReport]) -> Patient:
    events = by_key(patient)
    number = max((each.number for each in patient.adverse_events), default=0)
    for report in reports:
        key = event_key(report.term, report.onset)
        if key in events:
            events[key] = replace(events[key], **report.details)
        elif report.grade is None:
            remedy = Remedy("Give {}, from 1 to 5.", Input("grade"))
            raise EntryError("A new adverse event needs a grade.", remedy)
        else:
            number += 1
            events[key] = AdverseEvent(number, report.term, report.onset, **report.details)
    return replace(patient, adverse_events=tuple(events.values()))


def reported(patient: Patient, report: EventReport, *, may_correct: bool) -> Patient:
    stored = find_event(patient, report)
    if stored and (changes := corrections(stored, report)) and not may_correct:
        raise EntryError(
            f"{patient.id} already has {stored.term} from {stored.onset}, with another "
            f"{' and '.join(changes).replace('_', ' ')}.",
            Remedy("Any change but a higher grade is a correction: give {}.", Input("reason")),
        )
    return with_events(patient, [report])


def voided(patient: Patient, report: EventReport) -> Patient:
    if (stored := find_event(patient, report)) is None:
        known = named([f"{each.term} ({each.onset})" for each in patient.adverse_events]) or "none"
        raise NotFoundError(
            f"{patient.id} has no {report.term} with that onset. Their events: {known}.",
            field="term",
        )
    return replace(
        patient, adverse_events=tuple(e for e in patient.adverse_events if e is not stored)
    )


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
