"""One made-up patient's course from the first dose to the end, with side effects and measures."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import product
from math import ceil
from random import Random
from typing import Literal

from rose_monitor.arms import Arm
from rose_monitor.demo.clinic_records import RAISED_ALT, with_clinic_records
from rose_monitor.patients.adverse import USUAL_FOLLOW_DAYS, meets
from rose_monitor.patients.kinds.adverse_events.record import AdverseEvent, DoseAction
from rose_monitor.patients.kinds.assessment import Assessed, Assessment
from rose_monitor.patients.kinds.measurement import Measurement
from rose_monitor.patients.kinds.milestone import IN_ORDER, Milestone, MilestoneKind
from rose_monitor.patients.kinds.withdrawal import Withdrawal
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import kind_read_by
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Arms, Endpoint, EventRule, Measure, Protocol
from rose_monitor.protocol.vocabulary import NO, YES, is_progression, is_stable

Fate = Literal["complete", "partial", "stable", "progressive", "withdrawn", "died"]
"""The best response, or what came before any assessment."""

SCAN_DAYS, MOST_DAYS_LATE, LATEST_FIRST_RESPONSE = 56, 14, 2
CAUSES = ("Disease progression",) * 8 + ("Pneumonia", "Pulmonary embolism")


def days_to_outcome(endpoint: Endpoint) -> int:
    """By this long after enrollment, no made-up patient is pending or will yet respond."""
    scans = LATEST_FIRST_RESPONSE + _scans_to_confirm(endpoint)
    wait = max(endpoint.window_days or 0, endpoint.sd_days or 0)
    return SCAN_DAYS * max(scans, ceil(wait / SCAN_DAYS)) + MOST_DAYS_LATE


def lived(protocol: Protocol, new: Patient, fate: Fate, is_toxic: bool, chance: Random) -> Patient:
    """A patient who has only been enrolled, with all that is to happen to them."""

    def on(day: int) -> When:
        return When(new.enrolled.day + timedelta(day), True)

    scans = {
        number * SCAN_DAYS + chance.randint(0, MOST_DAYS_LATE): value
        for number, value in enumerate(_scan_results(protocol.endpoint, fate, chance), 1)
    }
    days = _milestone_days(fate, max(scans, default=chance.randint(20, 40)), chance)
    read = kind_read_by(protocol.endpoint)
    entries: list[tuple[int, Assessed, str]] = [(day, read, scans[day]) for day in scans]
    if protocol.event_rule is None:
        entries.append((min(SCAN_DAYS, days["treatment-end"]), "toxicity", YES if is_toxic else NO))
    patient = replace(
        new,
        assessments=tuple(
            Assessment(number, kind, value, on(day))
            for number, (day, kind, value) in enumerate(sorted(entries), 1)
        ),
        milestones=tuple(
            Milestone(kind, on(days[kind]), chance.choice(CAUSES) if kind == "death" else None)
            for kind in IN_ORDER
            if kind in days
        ),
        withdrawal=Withdrawal(on(days["treatment-end"]), "Moved") if fate == "withdrawn" else None,
    )
    treated_for = days["treatment-end"] - days["first-dose"]
    events = adverse_events(protocol, patient, treated_for, is_toxic, chance)
    patient = replace(patient, measurements=measurements(protocol, patient, treated_for, chance))
    # The details have draws of their own, so that adding one changes nobody's outcome.
    details, ended = Random(f"{scans} {days}"), on(days["treatment-end"]).day
    events += _watched_events(protocol, patient, treated_for, is_toxic, details)
    last_seen = on(min(days["treatment-end"] + USUAL_FOLLOW_DAYS, days.get("death", 10**4))).day
    in_order = enumerate(sorted(events, key=lambda each: each.onset.day), 1)
    patient = replace(
        patient,
        adverse_events=tuple(
            _followed(replace(e, number=n), last_seen, details) for n, e in in_order
        ),
    )
    patient = with_clinic_records(protocol, patient, ended, details)
    return replace(
        patient,
        milestones=tuple(
            replace(each, cause=_why_treatment_ended(patient, fate))
            if each.kind == "treatment-end"
            else each
            for each in patient.milestones
        ),
        measurements=(*patient.measurements, *_repeated(protocol, patient, treated_for, details)),
    )


def _why_treatment_ended(patient: Patient, fate: Fate) -> str:
    if any("discontinued" in each.actions for each in patient.adverse_events):
        return "Adverse event"
    others = {"withdrawn": "Withdrew consent", "died": "Clinical deterioration"}
    return others.get(fate, "Disease progression")


def _scans_to_confirm(endpoint: Endpoint) -> int:
    days = endpoint.confirm_days
    return ceil((days + MOST_DAYS_LATE) / SCAN_DAYS) if days else 0


def _scan_results(endpoint: Endpoint, fate: Fate, chance: Random) -> list[str]:
    stable = next((each for each in endpoint.non_responses if is_stable(each, endpoint)), NO)
    progression = next((e for e in endpoint.non_responses if is_progression(e, endpoint)), NO)
    if fate in ("withdrawn", "died"):
        return []
    if fate == "progressive":
        return [progression]
    if fate == "stable":
        return [stable] * (1 + int(chance.expovariate(0.7))) + [progression]
    response = (endpoint.responses or (YES,))[0 if fate == "complete" else -1]
    waited = chance.choice((0, 0, LATEST_FIRST_RESPONSE - 1))
    lasted = 1 + _scans_to_confirm(endpoint) + int(chance.expovariate(0.25))
    return [stable] * waited + [response] * lasted + [progression]


def _milestone_days(fate: Fate, last_seen: int, chance: Random) -> dict[MilestoneKind, int]:
    ended = last_seen + chance.randint(0, 6)
    days: dict[MilestoneKind, int] = {"first-dose": chance.randint(0, 3), "treatment-end": ended}
    if fate == "died":
        days["death"] = ended + chance.randint(2, 10)
    elif fate != "withdrawn" and (draw := chance.random()) < 0.4:
        days["death" if draw < 0.15 else "new-therapy"] = ended + chance.randint(20, 90)
    return days


def at_dose(arms: Arms, arm: Arm, on_lowest: float, on_highest: float) -> float:
    """A made-up figure that moves in equal steps from dose to dose."""
    height = arms.place(arm) / (len(arms) - 1)
    return (1 - height) * on_lowest + height * on_highest


CHANCES = {
    "Diarrhoea": (0.25, 0.5),
    "Nausea": (0.25, 0.35),
    "Fatigue": (0.22, 0.28),
    RAISED_ALT: (0.1, 0.24),
    "Decreased appetite": (0.12, 0.18),
    "Rash": (0.08, 0.18),
    "Anaemia": (0.1, 0.1),
    "Dyspnoea": (0.08, 0.08),
    "Pneumonia": (0.05, 0.05),
}
"""By term, on the lowest dose and on the highest."""
BODY_SYSTEMS = {
    "Gastrointestinal disorders": ("Diarrhoea", "Nausea", "Colitis"),
    "General disorders": ("Fatigue",),
    "Investigations": (RAISED_ALT,),
    "Metabolism and nutrition disorders": ("Decreased appetite",),
    "Skin and subcutaneous tissue disorders": ("Rash",),
    "Blood and lymphatic system disorders": ("Anaemia",),
    "Respiratory, thoracic and mediastinal disorders": (
        "Dyspnoea",
        "Pneumonitis",
        "Interstitial lung disease",
    ),
    "Infections and infestations": ("Pneumonia",),
}
WATCHED_CHANCES = 0.06, 0.14
OF_THE_DISEASE = ("Dyspnoea", "Pneumonia")
SEVERE_TERMS = ("Diarrhoea", RAISED_ALT, "Rash")
USUAL_RULE = EventRule(min_grade=3, related=True)
LATEST_ONSET = 70


def adverse_events(
    protocol: Protocol, patient: Patient, treated_for: int, is_toxic: bool, chance: Random
) -> list[AdverseEvent]:
    """One of them is the toxicity if the patient is to have it, and no other is."""
    rule = protocol.event_rule or USUAL_RULE

    def onset(latest: int) -> When:
        days = chance.randint(1, min(latest, treated_for))
        return When(patient.first_dose.day + timedelta(days), True)

    def is_the_toxicity(event: AdverseEvent) -> bool:
        return meets(rule, event, patient.first_dose)

    drawn = [
        _everyday_event(term, onset(LATEST_ONSET), chance)
        for term, chances in CHANCES.items()
        if chance.random() < at_dose(protocol.arms, patient.arm, *chances)
    ]
    events = {each.term: each for each in drawn if not is_the_toxicity(each)}
    if is_toxic and rule.min_grade < 5:  # A fatal one would need another course.
        latest = rule.within_days or LATEST_ONSET
        severe = _toxicity(rule, onset(latest), chance)
        if treated_for <= latest and (ended := patient.day_of("treatment-end")):
            severe = replace(severe, onset=ended, action="discontinued")
        events[severe.term] = severe
    return list(events.values())


def _watched_events(
    protocol: Protocol, patient: Patient, treated_for: int, is_toxic: bool, chance: Random
) -> Iterator[AdverseEvent]:
    """For each watch whose terms nobody would have otherwise. None changes who has the toxicity."""
    for rule in (each.plan.events for each in protocol.watches):
        terms = [each for each in rule.terms if each not in CHANCES]
        if terms and chance.random() < at_dose(protocol.arms, patient.arm, *WATCHED_CHANCES):
            days = chance.randint(1, min(rule.within_days or treated_for, treated_for))
            grade = min(4, max(rule.min_grade, chance.choice((1, 2, 2, 2 + is_toxic))))
            onset = When(patient.first_dose.day + timedelta(days), True)
            action = "interrupted" if grade > 1 else "none"
            is_serious = rule.serious or grade > 2
            event = AdverseEvent(0, chance.choice(terms), onset, grade, is_serious, True, action)
            if is_toxic or not meets(protocol.event_rule or USUAL_RULE, event, patient.first_dose):
                yield event


def _followed(event: AdverseEvent, last_seen: date, chance: Random) -> AdverseEvent:
    """With its organ class, and its end if that came in time. Mild events linger."""
    system = next((name for name, terms in BODY_SYSTEMS.items() if event.term in terms), None)
    end = event.onset.day + timedelta(3 + int(chance.expovariate(event.grade / 30)))
    if end > last_seen:
        return replace(event, body_system=system)
    return replace(event, body_system=system, end=When(end, True), outcome="recovered")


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


MEASURED_ON_DAY, MEASURED_AGAIN_ON, SHARE_MISSING = 28, (0, 56, 84), 0.05


def measurements(
    protocol: Protocol, patient: Patient, treated_for: int, chance: Random
) -> tuple[Measurement, ...]:
    later = When(patient.first_dose.day + timedelta(min(MEASURED_ON_DAY, treated_for)), True)
    taken = [
        e for e in protocol.measures if e.role == "baseline" or chance.random() > SHARE_MISSING
    ]
    return tuple(
        Measurement(
            number,
            each.id,
            _value(each, protocol.arms, patient.arm, chance),
            patient.enrolled if each.role == "baseline" else later,
            at_baseline=each.role == "baseline",
        )
        for number, each in enumerate(taken, 1)
    )


def _repeated(
    protocol: Protocol, patient: Patient, treated_for: int, chance: Random
) -> Iterator[Measurement]:
    """Scores are taken again while treatment lasts. Before it, the doses do not differ."""
    scores = (
        e for e in protocol.measures if e.kind == "number" and e.role in ("tolerability", "other")
    )
    visits = product(scores, [day for day in MEASURED_AGAIN_ON if day < treated_for])
    for number, (measure, day) in enumerate(visits, len(patient.measurements) + 1):
        value = _value(
            measure, protocol.arms, patient.arm if day else next(iter(protocol.arms)), chance
        )
        yield Measurement(
            number, measure.id, value, When(patient.first_dose.day + timedelta(day), True)
        )


def _value(measure: Measure, arms: Arms, arm: Arm, chance: Random) -> str:
    """A protocol gives a number no scale, so its role and its name suggest one."""
    if measure.kind == "category":
        return chance.choice(measure.levels)
    if measure.kind == "yes-no":
        share = 0.25 if measure.role == "baseline" else at_dose(arms, arm, 0.25, 0.4)
        return YES if chance.random() < share else NO
    if measure.role == "exposure":
        number = chance.lognormvariate(0, 0.4) * at_dose(arms, arm, 1000, 2600)
    elif measure.role == "tolerability":
        number = max(20, 100 - chance.expovariate(1 / at_dose(arms, arm, 6, 14)))
    elif re.search(r"\bage\b", measure.label, re.IGNORECASE):
        number = chance.triangular(38, 86, 66)
    else:
        number = chance.lognormvariate(0, 0.2) * 70
    whole = Decimal(round(number))
    return f"{min(max(whole, measure.range[0]), measure.range[1]) if measure.range else whole:f}"
