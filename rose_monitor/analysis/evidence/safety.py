"""Adverse events and deaths among treated patients. Every count is of patients."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from rose_monitor.arms import HasArms, PerArm, SpreadPerArm
from rose_monitor.patients.adverse import emergent, is_related, late_events
from rose_monitor.patients.kinds.adverse_events.record import UNGRADED, AdverseEvent
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import UNTREATED
from rose_monitor.user_text import folded

SEVERE = 3
SEVERE_GRADES = slice(SEVERE - 1, 5)
"""In a term's counts by grade."""


@dataclass(frozen=True)
class SafetyCounts:
    treated: int
    any: int
    grade_3_plus: int
    related_grade_3_plus: int
    serious: int
    interrupted: int
    reduced: int
    discontinued: int
    deaths: int


@dataclass(frozen=True)
class TermCounts(HasArms[tuple[int, ...]]):
    term: str
    arms: SpreadPerArm[tuple[int, ...]]
    """The patients whose worst grade of it was 1, 2 ... 5, and then any with no grade at all."""

    @property
    def total(self) -> int:
        return sum(map(sum, self.arms.values()))


@dataclass(frozen=True)
class Safety(HasArms[SafetyCounts]):
    """By the dose received."""

    arms: SpreadPerArm[SafetyCounts]
    terms: tuple[TermCounts, ...]
    """The commonest first."""
    events_of_unknown_relation: int
    events_before_first_dose: int
    events_after_follow_up: int = 0
    ungraded_events: int = 0


@dataclass(frozen=True)
class PooledSafety:
    """The doses together."""

    counts: SafetyCounts
    terms: dict[str, tuple[int, ...]]
    """As in `TermCounts`, the commonest first."""
    events_of_unknown_relation: int
    events_before_first_dose: int
    events_after_follow_up: int = 0
    ungraded_events: int = 0


def safety_by_dose(protocol: Protocol, patients: Sequence[Patient]) -> Safety:
    pooled, counted = pooled_safety(protocol, patients), _with_counted_events(protocol, patients)
    treated = [[each for each in counted if each.dose_received == arm] for arm in protocol.arms]
    worst = list(map(_worst_grades, treated))
    return Safety(
        PerArm(map(_counts, treated)),
        tuple(
            TermCounts(term, PerArm(_by_grade(arm[folded(term)])[: len(grades)] for arm in worst))
            for term, grades in pooled.terms.items()
        ),
        pooled.events_of_unknown_relation,
        pooled.events_before_first_dose,
        pooled.events_after_follow_up,
        pooled.ungraded_events,
    )


def pooled_safety(protocol: Protocol, patients: Sequence[Patient]) -> PooledSafety:
    treated = _with_counted_events(protocol, patients)
    events, worst = [e for each in treated for e in each.adverse_events], _worst_grades(treated)
    # The spelling and the order come from all doses together, so that neither shows in them.
    spelled = {folded(term): term for term in sorted({each.term for each in events}, reverse=True)}
    commonest = sorted(spelled, key=lambda key: (-worst[key].total(), key))
    late = sum(len(late_events(each, protocol.safety.follow_days)) for each in patients)
    return PooledSafety(
        _counts(treated),
        {
            spelled[key]: _by_grade(worst[key])[: None if worst[key][UNGRADED] else -1]
            for key in commonest
        },
        sum(each.related is None for each in events),
        sum(len(each.adverse_events) for each in patients) - len(events) - late,
        late,
        sum(each.grade == UNGRADED for each in events),
    )


def _with_counted_events(protocol: Protocol, patients: Sequence[Patient]) -> list[Patient]:
    """The treated patients, each with only the events that count."""
    return [
        replace(each, adverse_events=tuple(emergent(each, protocol)))
        for each in patients
        if each.dose_received != UNTREATED
    ]


def _counts(treated: Sequence[Patient]) -> SafetyCounts:
    events = [each.adverse_events for each in treated]

    def having(is_such: Callable[[AdverseEvent], object]) -> int:
        return sum(any(map(is_such, own)) for own in events)

    return SafetyCounts(
        treated=len(treated),
        any=sum(map(bool, events)),
        grade_3_plus=having(lambda event: event.grade >= SEVERE),
        related_grade_3_plus=having(lambda event: event.grade >= SEVERE and is_related(event)),
        serious=having(lambda event: event.serious),
        interrupted=having(lambda event: "interrupted" in event.actions),
        reduced=having(lambda event: "reduced" in event.actions),
        discontinued=having(lambda event: "discontinued" in event.actions),
        deaths=sum(each.day_of("death") is not None for each in treated),
    )


def _worst_grades(patients: Sequence[Patient]) -> defaultdict[str, Counter[int]]:
    by_term = defaultdict[str, Counter[int]](Counter)
    for patient in patients:
        mildest_first = sorted(patient.adverse_events, key=lambda event: event.grade)
        for key, grade in {folded(each.term): each.grade for each in mildest_first}.items():
            by_term[key][grade] += 1
    return by_term


def _by_grade(patients: Counter[int]) -> tuple[int, ...]:
    return tuple(patients[grade] for grade in (1, 2, 3, 4, 5, UNGRADED))
