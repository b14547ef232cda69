"""Which of a patient's lab results count, and where each lies against its own range."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal, InvalidOperation
from functools import lru_cache

from rose_monitor.patients.dosing import start_of_treatment
from rose_monitor.patients.kinds.lab import LabResult
from rose_monitor.patients.kinds.quantities import split_bound, unit_spelling
from rose_monitor.patients.model import Patient
from rose_monitor.user_text import folded

BELOW, NORMAL, ABOVE = "below", "normal", "above"
TRANSAMINASES = frozenset(
    "alt alat sgpt alt(sgpt) alanineaminotransferase alaninetransaminase "
    "ast asat sgot ast(sgot) aspartateaminotransferase aspartatetransaminase".split()
)
BILIRUBIN = frozenset("bili tbili tbil bilirubin totalbilirubin bilirubin,total".split())
Test = tuple[str, str]
"""A test's name and its unit, each as it is compared."""


@dataclass
class Course:
    """One patient's results for one test in one unit."""

    baseline: LabResult | None
    counted: list[LabResult]


def courses(patient: Patient, follow_days: int | None) -> dict[Test, Course]:
    """Those with a result after the day of the first dose, and within the follow-up."""
    if (start := start_of_treatment(patient)) is None:
        return {}
    ended, last = patient.day_of("treatment-end"), date.max
    if ended and follow_days is not None:
        last = ended.latest + timedelta(follow_days)
    found: dict[Test, Course] = {}
    for each in sorted(patient.labs, key=lambda each: (each.when.earliest, each.repeat)):
        if (course := found.get(test := _test(each.test, each.unit))) is None:
            course = found[test] = Course(None, [])
        if each.when.stated and each.when.day <= start:
            course.baseline = each
        elif each.when.stated and start < each.when.earliest <= last:
            course.counted.append(each)
    return {test: course for test, course in found.items() if course.counted}


def telling_labs(patient: Patient) -> tuple[LabResult, ...]:
    """Each baseline, and each later result that is the first of its sort, or a new liver peak.

    These give the same figures as all of them do, wherever the follow-up ends. The last result is
    kept too, since it may be the last sign that the patient was alive.
    """
    kept = [max(patient.labs, key=lambda e: (e.when.stated, e.when.earliest, -e.number))]
    for (test, _), course in courses(patient, None).items():
        kept += filter(None, [course.baseline])
        sorts, peak, is_of_liver = set(), Decimal(-1), test in TRANSAMINASES | BILIRUBIN
        for each in course.counted:
            sort = against_range(each), each.grade
            if is_of_liver and (times := times_upper_limit(each)) is not None and times > peak:
                peak = times
            elif sort in sorts:
                continue
            sorts.add(sort)
            kept.append(each)
    return tuple(sorted(set(kept), key=lambda each: each.number))


@lru_cache(maxsize=1024)
def _test(name: str, unit: str | None) -> Test:
    return folded(name).rstrip("."), unit_spelling(unit or "")


def times_upper_limit(lab: LabResult) -> Decimal | None:
    """The least that the result can be, as a multiple: nothing at all, for one such as <5."""
    bound, number = _quantity(lab.result)
    if number is None or not (limit := Decimal(lab.upper_limit or 0)):
        return None
    return Decimal() if bound.startswith("<") else number / limit


def against_range(lab: LabResult) -> str | None:
    """None if there is no range, or a bound leaves it open. A bound within the range is normal."""
    return _against(lab.result, lab.lower_limit, lab.upper_limit)


@lru_cache(maxsize=1 << 16)
def _against(result: str, lower_limit: str | None, upper_limit: str | None) -> str | None:
    bound, number = _quantity(result)
    if number is None or not (lower_limit or upper_limit):
        return None
    least, most = Decimal(lower_limit or "-inf"), Decimal(upper_limit or "inf")
    if number < least or (bound == "<" and number == least):
        return None if bound.startswith(">") else BELOW
    if number > most or (bound == ">" and number == most):
        return None if bound.startswith("<") else ABOVE
    return NORMAL


def _quantity(result: str) -> tuple[str, Decimal | None]:
    bound, text = split_bound(result)
    try:
        number = Decimal(text)
    except InvalidOperation:
        return bound, None
    return bound, number if number.is_finite() else None
