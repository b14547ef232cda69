"""A made-up patient's adverse events."""

from dataclasses import replace
from datetime import timedelta
from random import Random

from rose_monitor.patients.adverse import toxicity_of
from rose_monitor.patients.model import AdverseEvent, DoseAction, Patient, When
from rose_monitor.protocol.model import ARMS, EventRule

CHANCES = {
    "Diarrhoea": (0.25, 0.5),
    "Nausea": (0.25, 0.35),
    "Fatigue": (0.22, 0.28),
    "Alanine aminotransferase increased": (0.1, 0.24),
    "Decreased appetite": (0.12, 0.18),
    "Rash": (0.08, 0.18),
    "Anaemia": (0.1, 0.1),
    "Dyspnoea": (0.08, 0.08),
    "Pneumonia": (0.05, 0.05),
}
"""By term, on the low dose and on the high."""
OF_THE_DISEASE = ("Dyspnoea", "Pneumonia")
SEVERE_TERMS = ("Diarrhoea", "Alanine aminotransferase increased", "Rash")
USUAL_RULE = EventRule(min_grade=3, related=True)
LATEST_ONSET = 70


def adverse_events(
    rule: EventRule | None, patient: Patient, treated_for: int, is_toxic: bool, chance: Random
) -> tuple[AdverseEvent, ...]:
    """One of them is the toxicity if the patient is to have it, and no other is."""
    rule = rule or USUAL_RULE

    def onset(latest: int) -> When:
        days = chance.randint(1, min(latest, treated_for))
        return When(patient.first_dose.day + timedelta(days), True)

    def is_the_toxicity(event: AdverseEvent) -> bool:
        alone = replace(patient, adverse_events=(event,))
        return bool(toxicity_of(alone, rule, event.onset.day))

    drawn = [
        _everyday_event(term, onset(LATEST_ONSET), chance)
        for term, chances in CHANCES.items()
        if chance.random() < chances[ARMS.index(patient.arm)]
    ]
    events = {each.term: each for each in drawn if not is_the_toxicity(each)}
    if is_toxic and rule.min_grade < 5:  # A fatal one would need another course.
        latest = rule.within_days or LATEST_ONSET
        severe = _toxicity(rule, onset(latest), chance)
        if treated_for <= latest and (ended := patient.day_of("treatment-end")):
            severe = replace(severe, onset=ended, action="discontinued")
        events[severe.term] = severe
    in_order = sorted(events.values(), key=lambda each: each.onset.day)
    return tuple(replace(each, number=number) for number, each in enumerate(in_order, 1))


def _everyday_event(term: str, onset: When, chance: Random) -> AdverseEvent:
    if term in OF_THE_DISEASE:
        grade = chance.choice((2, 2, 3))
        return AdverseEvent(0, term, onset, grade, grade == 3, related=False, action="none")
    grade, related = chance.choice((1, 1, 2)), chance.choices((True, False, None), (16, 3, 1))[0]
    action: DoseAction = "interrupted" if grade == 2 and chance.random() < 0.3 else "none"
    return AdverseEvent(0, term, onset, grade, False, related, action)


def _toxicity(rule: EventRule, onset: When, chance: Random) -> AdverseEvent:
    grade = max(rule.min_grade, chance.choice((3, 3, 3, 4)))
    is_serious = rule.serious or grade == 4 or chance.random() < 0.25
    actions: tuple[DoseAction, ...] = ("interrupted", "reduced", "reduced")
    term = chance.choice(rule.terms or SEVERE_TERMS)
    return AdverseEvent(0, term, onset, grade, is_serious, True, chance.choice(actions))
