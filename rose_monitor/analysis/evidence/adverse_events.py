"""Adverse events by organ class, for each year at risk, and by how long they lasted.

A report works these out from the patients that were frozen. All are by the dose received.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from rose_monitor.analysis.evidence.safety import SEVERE
from rose_monitor.arms import PerArm
from rose_monitor.patients.adverse import USUAL_FOLLOW_DAYS, emergent, meets
from rose_monitor.patients.kinds.adverse_events.record import AdverseEvent
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import EventRule, Protocol
from rose_monitor.user_text import folded

DAYS_A_YEAR, PERSISTENT_DAYS = 365.25, 28
IsSuch = Callable[[Patient, AdverseEvent], object]


@dataclass(frozen=True)
class Tally:
    """The patients on each dose with an event of some group, and with one of grade 3 or worse."""

    name: str
    any: PerArm[int]
    severe: PerArm[int]


@dataclass(frozen=True)
class Incidence:
    patients: int
    years: float
    """At risk: each patient's time ends with their first such event."""

    @property
    def rate(self) -> float | None:
        return self.patients / self.years if self.years else None


@dataclass(frozen=True)
class Events:
    """The events that count, with the treated patients who had them."""

    protocol: Protocol
    patients: Sequence[Patient]
    cutoff: date

    @cached_property
    def by_dose(self) -> PerArm[list[tuple[Patient, list[AdverseEvent]]]]:
        return PerArm(
            [(p, emergent(p, self.protocol)) for p in self.patients if p.dose_received == arm]
            for arm in self.protocol.arms
        )

    @property
    def treated(self) -> PerArm[int]:
        return PerArm(map(len, self.by_dose.values()))

    @cached_property
    def every(self) -> list[AdverseEvent]:
        return [e for own in self.by_dose.values() for _, events in own for e in events]

    @cached_property
    def organ_classes(self) -> dict[str, str]:
        """By folded term. A term that was coded in several has its commonest."""
        spelled = _spellings(each.body_system or "" for each in self.every)
        coded = defaultdict[str, Counter[str]](Counter)
        for each in self.every:
            if each.body_system:
                coded[folded(each.term)][spelled[folded(each.body_system)]] += 1
        return {term: min(own, key=lambda e: (-own[e], e)) for term, own in coded.items()}

    def tallies(self, group: Callable[[AdverseEvent], str], is_such: IsSuch) -> list[Tally]:
        """The commonest group first. A patient counts once in each."""
        spelled = _spellings(map(group, self.every))
        worst = defaultdict[str, list[dict[int, int]]](lambda: [{} for _ in self.by_dose])
        for place, own in enumerate(self.by_dose.values()):
            for patient, event in ((p, e) for p, events in own for e in events if is_such(p, e)):
                grades = worst[spelled[folded(group(event))]][place]
                grades[patient.number] = max(event.grade, grades.get(patient.number, 0))
        found = (
            Tally(
                name,
                PerArm(map(len, arms)),
                PerArm(sum(grade >= SEVERE for grade in own.values()) for own in arms),
            )
            for name, arms in worst.items()
        )
        return sorted(found, key=lambda each: (-sum(each.any.values()), folded(each.name)))

    def incidence(self, rule: EventRule) -> PerArm[Incidence]:
        """Without the patients whose first dose is undated."""

        def at_risk(patient: Patient, events: list[AdverseEvent]) -> tuple[bool, int]:
            start, end = patient.first_dose.day, self.followed_until(patient)
            if rule.within_days:
                end = min(end, start + timedelta(rule.within_days))
            onsets = (
                e.onset.stated_day or end for e in events if meets(rule, e, patient.first_dose)
            )
            first = min((each for each in onsets if each <= end), default=None)
            return first is not None, max(1, ((first or end) - start).days + 1)

        arms = (
            [at_risk(p, events) for p, events in own if p.first_dose.stated]
            for own in self.by_dose.values()
        )
        return PerArm(
            Incidence(sum(had for had, _ in own), sum(days for _, days in own) / DAYS_A_YEAR)
            for own in arms
        )

    @property
    def follow_days(self) -> int:
        days = self.protocol.safety.follow_days
        return USUAL_FOLLOW_DAYS if days is None else days

    def followed_until(self, patient: Patient) -> date:
        ends = [self.cutoff]
        if death := patient.day_of("death"):
            ends.append(death.day)
        withdrawn = patient.withdrawal.when if patient.withdrawal else None
        if ended := patient.day_of("treatment-end") or withdrawn or patient.day_of("new-therapy"):
            ends.append(ended.latest + timedelta(self.follow_days))
        return min(ends)

    def persists(self, patient: Patient, event: AdverseEvent) -> bool:
        """Whether it never passed grade 2, and lasted four weeks as far as the record shows."""
        if event.end:
            last = event.end.earliest if event.end.stated else None
        else:
            last = self.followed_until(patient) if event.outcome in (None, "ongoing") else None
        if not (last and event.onset.stated and 0 < event.grade < SEVERE):
            return False
        since = max(event.onset.latest, patient.first_dose.stated_day or date.min)
        return (last - since).days + 1 >= PERSISTENT_DAYS


def _spellings(words: Iterable[str]) -> dict[str, str]:
    """One for all the doses, as in the table of terms."""
    return {folded(each): each for each in sorted(set(words), reverse=True)}
