"""Kaplan-Meier estimates, with log-log intervals and no tests of significance."""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import isnan
from typing import Any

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
class Curve:
    patients: int
    events: int
    median_days: int | None
    left_out: int
    """The patients who lack a date."""
    steps: tuple[Step, ...]

    def at_risk(self, day: float) -> int:
        return next((step.at_risk for step in self.steps if step.day >= day), 0)


Curves = PerArm[Curve]


def kaplan_meier(durations: Sequence[Duration | None]) -> Curve:
    known = [each for each in durations if each]
    ending = Counter((each.days, each.is_event) for each in known)
    intervals = _intervals(known)
    steps, at_risk, survival, median = [], len(known), Fraction(1), None
    for day in sorted({each.days for each in known}):
        events, censored = ending[day, True], ending[day, False]
        # In fractions, since a curve often lands on one half exactly.
        survival *= Fraction(at_risk - events, at_risk)
        if median is None and survival <= Fraction(1, 2):
            median = day
        steps.append(
            Step(
                day,
                at_risk,
                events,
                censored,
                float(survival),
                intervals.get(day) if 0 < survival < 1 else None,
            )
        )
        at_risk -= events + censored
    events = sum(each.is_event for each in known)
    return Curve(len(known), events, median, len(durations) - len(known), tuple(steps))


def _intervals(durations: Sequence[Duration]) -> dict[int, tuple[float, float]]:
    events = [each.days for each in durations if each.is_event]
    if not events:
        return {}
    from scipy.stats import CensoredData, ecdf

    censored = [each.days for each in durations if not each.is_event]
    curve = ecdf(CensoredData(uncensored=events, right=censored)).sf
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # It is undefined at 0 and at 1.
        band: Any = curve.confidence_interval(method="log-log")
    ends = zip(curve.quantiles, band.low.probabilities, band.high.probabilities, strict=True)
    return {
        int(day): (float(lower), float(upper)) for day, lower, upper in ends if not isnan(lower)
    }
