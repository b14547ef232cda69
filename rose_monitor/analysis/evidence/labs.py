"""Liver tests, and each test's shifts from baseline, by dose received. Looks store these."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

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
UNGRADED = "abnormal (not graded)"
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

    @property
    def tested(self) -> list[int]:
        return _sums([each.patients for each in self.shifts])

    def worsened(self) -> dict[str, list[int]]:
        """By each way that any got worse, the patients on each dose. No baseline is normal."""
        ways: dict[str, Callable[[Shift], bool]] = {
            f"newly {side} the range": partial(_is_newly, side) for side in (ABOVE, BELOW)
        }
        if self.is_graded:
            ways = {
                "a higher grade": partial(_rose_to, 1),
                "a higher grade, of 3 or more": partial(_rose_to, 3),
                UNGRADED: lambda shift: UNGRADED in shift.worst,
            }
        found = {way: [e.patients for e in self.shifts if is_so(e)] for way, is_so in ways.items()}
        return {way: _sums(shifts) for way, shifts in found.items() if shifts}


def _sums(counts: Sequence[PerArm[int]]) -> list[int]:
    return list(map(sum, zip(*(each.values() for each in counts), strict=True)))


def _is_newly(side: str, shift: Shift) -> bool:
    return shift.worst in (side, BOTH_SIDES) and shift.baseline != side


def _rose_to(least: int, shift: Shift) -> bool:
    grades = (re.match(r"grade (\d)", each) for each in (shift.baseline, shift.worst))
    was, now = (int(each[1]) if each else 0 for each in grades)
    return now > was and now >= least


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


def liver_peaks(patients: Sequence[Courses]) -> list[tuple[Decimal, Decimal]]:
    """Of ALT or AST and of bilirubin, as multiples of the upper limit, for each who has both."""
    peaks = ((_peak(each, TRANSAMINASES), _peak(each, BILIRUBIN)) for each in patients)
    return [(a, b) for a, b in peaks if a is not None and b is not None]


def _liver(patients: Sequence[Courses]) -> Liver:
    raised = [
        (transaminase >= TRANSAMINASE_TIMES, bilirubin >= BILIRUBIN_TIMES)
        for transaminase, bilirubin in liver_peaks(patients)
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
    """Files often leave blank the grade of a normal result. An abnormal one could have any."""
    grades = (0 if e.grade is None and against_range(e) == NORMAL else e.grade for e in labs)
    worst = max((each for each in grades if each is not None), default=None)
    if any(each.grade is None and against_range(each) in (BELOW, ABOVE) for each in labs):
        return f"grade {worst} and {UNGRADED}" if worst else UNGRADED
    return NOT_KNOWN if worst is None else f"grade {worst}"


def _furthest(labs: Sequence[LabResult]) -> str:
    places = set(map(against_range, labs))
    if {BELOW, ABOVE} <= places:
        return BOTH_SIDES
    return next((each for each in (BELOW, ABOVE, NORMAL) if each in places), NOT_KNOWN)
