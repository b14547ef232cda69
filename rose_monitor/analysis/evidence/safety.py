"""Adverse events and deaths among treated patients. Every count is of patients."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rose_monitor.arms import HasArms, PerArm, SpreadPerArm
from rose_monitor.patients.adverse import emergent, is_related
from rose_monitor.patients.kinds.adverse_event import AdverseEvent
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Arms
from rose_monitor.protocol.vocabulary import UNTREATED
from rose_monitor.user_text import folded

SEVERE = 3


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
    """The patients whose worst grade of it was 1, 2 ... 5."""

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


@dataclass(frozen=True)
class PooledSafety:
    """Both doses together."""

    counts: SafetyCounts
    terms: dict[str, tuple[int, ...]]
    """As in `TermCounts`, the commonest first."""
    events_of_unknown_relation: int
    events_before_first_dose: int


def safety_by_dose(arms: Arms, patients: Sequence[Patient]) -> Safety:
    treated = [[each for each in patients if each.dose_received == arm] for arm in arms]
    pooled, worst = pooled_safety(patients), list(map(_worst_grades, treated))
    return Safety(
        PerArm(map(_counts, treated)),
        tuple(
            TermCounts(term, PerArm(_by_grade(arm[folded(term)]) for arm in worst))
            for term in pooled.terms
        ),
        pooled.events_of_unknown_relation,
        pooled.events_before_first_dose,
    )


def pooled_safety(patients: Sequence[Patient]) -> PooledSafety:
    treated = [each for each in patients if each.dose_received != UNTREATED]
    events, worst = [event for each in treated for event in emergent(each)], _worst_grades(treated)
    # The spelling and the order come from both doses together, so that neither shows in them.
    spelled = {folded(term): term for term in sorted({each.term for each in events}, reverse=True)}
    commonest = sorted(spelled, key=lambda key: (-worst[key].total(), key))
    return PooledSafety(
        _counts(treated),
        {spelled[key]: _by_grade(worst[key]) for key in commonest},
        sum(each.related is None for each in events),
        sum(len(each.adverse_events) for each in patients) - len(events),
    )


def _counts(treated: Sequence[Patient]) -> SafetyCounts:
    events = [emergent(each) for each in treated]

    def having(is_such: Callable[[AdverseEvent], object]) -> int:
        return sum(any(map(is_such, own)) for own in events)

    return SafetyCounts(
        treated=len(treated),
        any=sum(map(bool, events)),
        grade_3_plus=having(lambda event: event.grade >= SEVERE),
        related_grade_3_plus=having(lambda event: event.grade >= SEVERE and is_related(event)),
        serious=having(lambda event: event.serious),
        interrupted=having(lambda event: event.action == "interrupted"),
        reduced=having(lambda event: event.action == "reduced"),
        discontinued=having(lambda event: event.action == "discontinued"),
        deaths=sum(each.day_of("death") is not None for each in treated),
    )


def _worst_grades(patients: Sequence[Patient]) -> defaultdict[str, Counter[int]]:
    by_term = defaultdict[str, Counter[int]](Counter)
    for patient in patients:
        mildest_first = sorted(emergent(patient), key=lambda event: event.grade)
        for key, grade in {folded(each.term): each.grade for each in mildest_first}.items():
            by_term[key][grade] += 1
    return by_term


def _by_grade(patients: Counter[int]) -> tuple[int, ...]:
    return tuple(patients[grade] for grade in range(1, 6))
