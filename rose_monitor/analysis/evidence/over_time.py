"""Tumour sizes and repeated measures, from the first dose onwards."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain, count
from statistics import median

from rose_monitor.analysis.evidence.measures import counted_on
from rose_monitor.arms import PerArm
from rose_monitor.patients.dosing import start_of_treatment
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import outcome_of
from rose_monitor.patients.tumours import changes
from rose_monitor.protocol.model import Arms, Endpoint, Measure
from rose_monitor.protocol.vocabulary import YES

MOST_VISITS, FEWEST_REPEATING = 12, 3


@dataclass(frozen=True)
class TumourPath:
    is_responder: bool
    changes: dict[int, float]
    """As shares of the baseline, by days since the first dose."""

    @property
    def best(self) -> float:
        return min(self.changes.values())


def tumour_paths(patients: Sequence[Patient], endpoint: Endpoint) -> list[TumourPath]:
    """Of those with a baseline and a later size, the greatest growth first."""
    paths = (
        TumourPath(
            outcome_of(each, endpoint) == "responder",
            {(day - start).days: float(change) for day, change in found.items()},
        )
        for each in patients
        if (found := changes(each, endpoint)) and (start := start_of_treatment(each))
    )
    return sorted(paths, key=lambda each: (-each.best, each.is_responder))


@dataclass(frozen=True)
class Visit:
    patients: int
    value: float
    """A number's median, or else the percentage with a yes, or with any level but the first."""


@dataclass(frozen=True)
class Repeated:
    weeks: range
    """Week 0 is before treatment."""
    arms: PerArm[dict[int, Visit]]


def repeated(arms: Arms, measure: Measure, patients: Sequence[Patient]) -> Repeated | None:
    """None unless several patients have a value at more than one of the weeks."""
    dated = [[_by_day(measure, p) for p in counted_on(arm, measure, patients)] for arm in arms]
    last = max((day for own in dated for each in own for day in each), default=0)
    step = next(n for n in chain((1, 2, 3), count(4, 4)) if 7 * n * MOST_VISITS >= last)

    def week(day: int) -> int:
        return step * max(1, int(day / (7 * step) + 0.5)) if day > 0 else 0

    weekly = [[{week(day): each[day] for day in sorted(each)} for each in own] for own in dated]
    if sum(len(each) > 1 for own in weekly for each in own) < FEWEST_REPEATING:
        return None
    return Repeated(range(0, week(last) + 1, step), PerArm(_visits(measure, e) for e in weekly))


def _by_day(measure: Measure, patient: Patient) -> dict[int, str]:
    """Since the first dose, without the values that are not dated to the day."""
    if (start := start_of_treatment(patient)) is None:
        return {}
    values = (each for each in patient.measurements if each.measure == measure.id)
    return {
        0 if each.is_timeless else (each.when.day - start).days: each.value
        for each in sorted(values, key=lambda each: not each.is_timeless)
        if each.is_timeless or (each.when.stated and not each.when.partial)
    }


def _visits(measure: Measure, patients: Sequence[dict[int, str]]) -> dict[int, Visit]:
    found = defaultdict(list)
    for week, value in sorted(pair for each in patients for pair in each.items()):
        found[week].append(value)
    return {week: Visit(len(values), _figure(measure, values)) for week, values in found.items()}


def _figure(measure: Measure, values: list[str]) -> float:
    if measure.kind == "number":
        return float(median(map(Decimal, values)))
    if measure.kind == "yes-no":
        return 100 * values.count(YES) / len(values)
    return 100 - 100 * values.count(measure.levels[0]) / len(values)
