"""How long each dose was kept up. A report works this out from the patients that were frozen."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from rose_monitor.analysis.evidence.time_to_event import Curve, kaplan_meier
from rose_monitor.arms import Arm, PerArm
from rose_monitor.patients.dosing import Exposure, administered, exposure, is_in_another_unit
from rose_monitor.patients.durations import Duration
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import DosingPlan, Protocol


@dataclass(frozen=True)
class Treatment:
    """One patient's. Day 1 is that of the first dose."""

    exposure: Exposure
    last_day: int
    """The last that a dose covered, by the cut-off."""
    first_change: int | None
    """The day of the first reduction or interruption."""
    days: Sequence[int]
    are_full: Sequence[bool]
    """Whether the dose of each of those days was the full one."""
    lasts: int
    """The days for which a dose holds before it is an interruption."""

    def is_on_full_dose(self, day: int) -> bool:
        latest = bisect_right(self.days, day) - 1
        return self.are_full[latest] and day - self.days[latest] < self.lasts


@dataclass(frozen=True)
class Tolerability:
    """Of those who received one dose, and have dosing recorded."""

    treatments: Sequence[Treatment]

    @property
    def first_changes(self) -> list[int]:
        return [each.first_change for each in self.treatments if each.first_change]

    @property
    def unchanged(self) -> Curve:
        """The time to the first change, censored at the end of dosing."""
        return kaplan_meier(
            [Duration(e.first_change or e.last_day, bool(e.first_change)) for e in self.treatments]
        )

    def on_full_dose(self, day: int) -> tuple[int, int]:
        """Those who were on it that day, and all who were still on treatment."""
        still_on = [each for each in self.treatments if each.last_day >= day]
        return sum(each.is_on_full_dose(day) for each in still_on), len(still_on)


def tolerability(
    protocol: Protocol, patients: Sequence[Patient], cutoff: date
) -> PerArm[Tolerability]:
    def on(arm: Arm) -> Tolerability:
        own = (each for each in patients if each.dose_received == arm)
        found = (_treatment(each, arm, protocol.dosing, cutoff) for each in own)
        return Tolerability([each for each in found if each])

    return PerArm(map(on, protocol.arms))


def _treatment(
    patient: Patient, arm: Arm, plan: DosingPlan | None, cutoff: date
) -> Treatment | None:
    if (taken := exposure(patient, arm, plan, cutoff)) is None:
        return None
    every, runs = administered(patient, plan, cutoff)
    amounts = defaultdict[int, Decimal](Decimal)
    for amount, ordinals in runs:
        for ordinal in ordinals:
            amounts[ordinal] += amount
    given = sorted(amounts)
    before = given[0] - 1
    full = (
        plan.amounts[arm] if plan and not is_in_another_unit(patient, plan) else amounts[given[0]]
    )
    changed = min((*taken.reductions, *taken.interruptions), default=None)
    return Treatment(
        taken,
        max(1, min(taken.days, cutoff.toordinal() - before)),
        changed.toordinal() - before if changed else None,
        [each - before for each in given],
        [amounts[each] >= full for each in given],
        every + (plan.grace_days if plan else 0),
    )
