"""Liver tests, and each test's shifts from baseline, by dose received. Looks store these."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from rose_monitor.arms import PerArm
from rose_monitor.patients.kinds.lab import LabResult
from rose_monitor.patients.laboratory import (
    ABOVE,
    BELOW,
    BILIRUBIN,
    NORMAL,
    TRANSAMINASES,
    Course,
    Test,
    against_range,
    courses,
    times_upper_limit,
)
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import Protocol

TRANSAMINASE_TIMES, BILIRUBIN_TIMES = 3, 2
NOT_KNOWN, BOTH_SIDES = "not known", f"{BELOW} and {ABOVE}"
Courses = Mapping[Test, Course]


@dataclass(frozen=True)
class Liver:
    """Of the patients with both a transaminase and a bilirubin that count."""

    patients: int
    transaminase_3x: int
    bilirubin_2x: int
    both: int


@dataclass(frozen=True)
class Shift:
    baseline: str
    worst: str
    """Each is a grade, or a place against the range."""
    patients: PerArm[int]


@dataclass(frozen=True)
class Shifts:
    """One test in one unit."""

    test: str
    unit: str | None
    is_graded: bool
    shifts: tuple[Shift, ...]


def labs_by_dose(
    protocol: Protocol, patients: Sequence[Patient]
) -> tuple[PerArm[Liver] | None, tuple[Shifts, ...]]:
    if not any(each.labs for each in patients):
        return None, ()
    days = protocol.safety.follow_days
    arms = [[courses(p, days) for p in patients if p.dose_received == arm] for arm in protocol.arms]
    tests = sorted({test for own in arms for each in own for test in each})
    shifts = (_shifts([[e[test] for e in own if test in e] for own in arms]) for test in tests)
    return PerArm(map(_liver, arms)), tuple(each for each in shifts if each.shifts)


def _liver(patients: Sequence[Courses]) -> Liver:
    peaks = ((_peak(each, TRANSAMINASES), _peak(each, BILIRUBIN)) for each in patients)
    raised = [
        (transaminase >= TRANSAMINASE_TIMES, bilirubin >= BILIRUBIN_TIMES)
        for transaminase, bilirubin in peaks
        if transaminase is not None and bilirubin is not None
    ]
    return Liver(
        len(raised), sum(a for a, _ in raised), sum(b for _, b in raised), sum(map(all, raised))
    )


def _peak(own: Courses, tests: Collection[str]) -> Decimal | None:
    labs = (lab for (test, _), course in own.items() if test in tests for lab in course.counted)
    return max((each for each in map(times_upper_limit, labs) if each is not None), default=None)


def _shifts(arms: Sequence[Sequence[Course]]) -> Shifts:
    labs = [lab for own in arms for course in own for lab in course.counted]
    is_graded = any(each.grade is not None for each in labs)
    worst = _worst_grade if is_graded else _furthest
    counts = defaultdict[tuple[str, str], Counter[int]](Counter)
    for place, own in enumerate(arms):
        for each in own:
            if (reached := worst(each.counted)) != NOT_KNOWN:
                counts[worst([each.baseline] if each.baseline else []), reached][place] += 1
    shifts = (
        Shift(*shift, PerArm(counts[shift][place] for place in range(len(arms))))
        for shift in sorted(counts, key=lambda shift: [(e != NORMAL, e) for e in shift])
    )
    return Shifts(labs[0].test, labs[0].unit, is_graded, tuple(shifts))


def _worst_grade(labs: Sequence[LabResult]) -> str:
    """Files often leave blank the grade of a normal result."""
    grades = (0 if e.grade is None and against_range(e) == NORMAL else e.grade for e in labs)
    worst = max((each for each in grades if each is not None), default=None)
    return NOT_KNOWN if worst is None else f"grade {worst}"


def _furthest(labs: Sequence[LabResult]) -> str:
    places = set(map(against_range, labs))
    if {BELOW, ABOVE} <= places:
        return BOTH_SIDES
    return next((each for each in (BELOW, ABOVE, NORMAL) if each in places), NOT_KNOWN)
