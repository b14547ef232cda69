"""The patients who had a watch's events, and how their number grew. By the dose received."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from rose_monitor.analysis.evidence.timelines import day_number
from rose_monitor.arms import Arm
from rose_monitor.patients.adverse import events_meeting
from rose_monitor.patients.kinds.adverse_events.record import AdverseEvent
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol, Watch

UNRESOLVED = "unresolved"
WORST_FIRST = "fatal", UNRESOLVED, "sequelae", "recovered"


@dataclass(frozen=True)
class Case:
    """One patient, at the worst of their events."""

    grade: int
    is_serious: bool
    outcome: str
    onset_day: int | None
    """Of the first, with the first dose on day 1. None unless every date is known in full."""


def cases(protocol: Protocol, watch: Watch, arm: Arm, patients: Sequence[Patient]) -> list[Case]:
    found = []
    for patient in (each for each in patients if each.dose_received == arm):
        if events := events_meeting(watch.plan.events, patient, protocol):
            days = [day_number(patient.first_dose, each.onset) for each in events]
            found.append(
                Case(
                    max(each.grade for each in events),
                    any(each.serious for each in events),
                    min(map(_outcome, events), key=WORST_FIRST.index),
                    None if None in days else min(max(1, each or 0) for each in days),
                )
            )
    return found


def path(
    protocol: Protocol, watch: Watch, arm: Arm, patients: Sequence[Patient]
) -> list[tuple[int, int]]:
    """The patients treated and those with the event: as each had it, and then at the cut-off."""
    own = [each for each in patients if each.dose_received == arm]
    starts = sorted(each.first_dose.day for each in own)
    onsets = sorted(
        max(patient.first_dose.day, min(each.onset.day for each in events))
        for patient in own
        if (events := events_meeting(watch.plan.events, patient, protocol))
    )
    steps = [(bisect_right(starts, day), had) for had, day in enumerate(onsets, 1)]
    return [*steps, (len(own), len(onsets))]


def _outcome(event: AdverseEvent) -> str:
    if event.is_fatal:
        return "fatal"
    if event.outcome in ("recovered", "sequelae"):
        return event.outcome
    return "recovered" if event.end else UNRESOLVED
