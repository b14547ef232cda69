"""Kaplan-Meier estimates, with log-log intervals and no tests of significance."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import exp, log, sqrt
from statistics import NormalDist

from rose_monitor.analysis.intervals import TAIL
from rose_monitor.arms import PerArm
from rose_monitor.patients.durations import Duration


@dataclass(frozen=True)
class Step:
    """The curve on a day when someone has an event or is censored."""

    day: int
    at_risk: int
    events: int
    censored: int
    survival: float
    interval: tuple[float, ...] | None
    """None where the curve is at 0 or 1."""


@dataclass(frozen=True)
class Median:
    days: float | None
    """None where it is not reached, and likewise each end of the interval."""
    interval: tuple[int | None, int | None]


@dataclass(frozen=True)
class Curve:
    patients: int
    events: int
    median_days: int | None
    """The first day at or below one half. It stays for released scripts: report `median`."""
    left_out: int
    """The patients who lack a date."""
    steps: tuple[Step, ...]

    def at_risk(self, day: float) -> int:
        return next((step.at_risk for step in self.steps if step.day >= day), 0)

    @property
    def median(self) -> Median:
        """As R's survival package has it, with Brookmeyer and Crowley's interval."""
        bands = [(step.day, step.interval) for step in self.steps if step.interval]
        lower, upper = (
            next((day for day, band in bands if band[end] <= 0.5), None) for end in (0, 1)
        )
        return Median(_median((e.day, e.at_risk, e.events) for e in self.steps), (lower, upper))

    @property
    def median_follow_up_days(self) -> float | None:
        """By reverse Kaplan-Meier, in which being censored is the event."""
        return _median((e.day, e.at_risk, e.censored) for e in self.steps)


Curves = PerArm[Curve]


def kaplan_meier(durations: Sequence[Duration | None]) -> Curve:
    known = [each for each in durations if each]
    ending = Counter((each.days, each.is_event) for each in known)
    steps, at_risk, survival, median = [], len(known), Fraction(1), None
    variance = 0.0
    for day in sorted({each.days for each in known}):
        events, censored = ending[day, True], ending[day, False]
        # In fractions, since a curve often lands on one half exactly.
        survival *= Fraction(at_risk - events, at_risk)
        variance += events / (at_risk * (at_risk - events)) if survival else 0
        if median is None and survival <= Fraction(1, 2):
            median = day
        steps.append(
            Step(
                day,
                at_risk,
                events,
                censored,
                float(survival),
                _log_log(float(survival), variance) if 0 < survival < 1 else None,
            )
        )
        at_risk -= events + censored
    events = sum(each.is_event for each in known)
    return Curve(len(known), events, median, len(durations) - len(known), tuple(steps))


def _median(steps: Iterable[tuple[int, int, int]]) -> float | None:
    """From each day, its patients at risk and its events.

    Where the curve is exactly one half until a later event, it is the middle of that stretch.
    """
    survival, reached = Fraction(1), None
    for day, at_risk, events in steps:
        survival *= Fraction(at_risk - events, at_risk)
        if survival <= Fraction(1, 2):
            reached = reached or day
        if reached and survival < Fraction(1, 2):
            return (reached + day) / 2 if (reached + day) % 2 else (reached + day) // 2
    return reached


def _log_log(survival: float, variance: float) -> tuple[float, float]:
    """From Greenwood's variance of the log. Loading SciPy's would take a fifth of a report."""
    reach = NormalDist().inv_cdf(1 - TAIL) * sqrt(variance) / -log(survival)
    return survival ** exp(reach), survival ** exp(-reach)
