"""One made-up patient's course, from the first dose to the end."""

from dataclasses import replace
from datetime import timedelta
from math import ceil
from random import Random
from typing import Literal

from rose_monitor.analysis.made_up.measures import measurements
from rose_monitor.analysis.made_up.side_effects import adverse_events
from rose_monitor.patients.model import (
    MILESTONES,
    Assessment,
    Kind,
    Milestone,
    MilestoneKind,
    Patient,
    When,
    Withdrawal,
)
from rose_monitor.protocol.model import Endpoint, Protocol
from rose_monitor.protocol.vocabulary import NO, YES, is_progression

Fate = Literal["complete", "partial", "stable", "progressive", "withdrawn", "died"]
"""The best response, or what came before any assessment."""

SCAN_DAYS, MOST_DAYS_LATE, LATEST_FIRST_RESPONSE = 56, 14, 2
CAUSES = ("Disease progression",) * 8 + ("Pneumonia", "Pulmonary embolism")


def days_to_outcome(endpoint: Endpoint) -> int:
    """By this long after enrollment, no made-up patient is pending or will yet respond."""
    scans = LATEST_FIRST_RESPONSE + _scans_to_confirm(endpoint)
    return SCAN_DAYS * max(scans, ceil((endpoint.window_days or 0) / SCAN_DAYS)) + MOST_DAYS_LATE


def lived(protocol: Protocol, new: Patient, fate: Fate, is_toxic: bool, chance: Random) -> Patient:
    """A patient who has only been enrolled, with all that is to happen to them."""

    def on(day: int) -> When:
        return When(new.enrolled.day + timedelta(day), True)

    scans = {
        number * SCAN_DAYS + chance.randint(0, MOST_DAYS_LATE): value
        for number, value in enumerate(_scan_results(protocol.endpoint, fate, chance), 1)
    }
    days = _milestone_days(fate, max(scans, default=chance.randint(20, 40)), chance)
    entries: list[tuple[int, Kind, str]] = [(day, "response", scans[day]) for day in scans]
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
            for kind in MILESTONES
            if kind in days
        ),
        withdrawal=Withdrawal(on(days["treatment-end"]), "Moved") if fate == "withdrawn" else None,
    )
    treated_for = days["treatment-end"] - days["first-dose"]
    return replace(
        patient,
        adverse_events=adverse_events(protocol.event_rule, patient, treated_for, is_toxic, chance),
        measurements=measurements(protocol.measures, patient, treated_for, chance),
    )


def _scans_to_confirm(endpoint: Endpoint) -> int:
    days = endpoint.confirm_days
    return ceil((days + MOST_DAYS_LATE) / SCAN_DAYS) if days else 0


def _scan_results(endpoint: Endpoint, fate: Fate, chance: Random) -> list[str]:
    stable = next((each for each in endpoint.non_responses if not is_progression(each)), NO)
    progression = next(filter(is_progression, endpoint.non_responses), NO)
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
