"""What a patient's doses add up to."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise, zip_longest

from rose_monitor.arms import Arm
from rose_monitor.patients.kinds.dose import ONCE, Dose
from rose_monitor.patients.kinds.quantities import unit_spelling
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import is_on_study
from rose_monitor.protocol.model import DosingPlan, Protocol
from rose_monitor.protocol.vocabulary import UNTREATED

DAY = timedelta(days=1)


@dataclass(frozen=True)
class Exposure:
    days: int
    intensity: float | None
    """None with no plan, or where the doses are in another unit than the plan's."""
    reductions: tuple[date, ...]
    """The first day of each lower amount."""
    interruptions: tuple[date, ...]
    """For each, the day on which the next dose was due."""
    last_dose: date


def exposure(patient: Patient, arm: Arm, plan: DosingPlan | None, cutoff: date) -> Exposure | None:
    """Of a patient as they stood at the cut-off. None if they had been given nothing."""
    every, runs = administered(patient, plan, cutoff)
    if not runs:
        return None
    given = sorted({day for _, days in runs for day in days})
    duration, total = given[-1] - given[0] + every, sum(each * len(days) for each, days in runs)
    longest_gap = every + (plan.grace_days if plan else 0)
    is_comparable = plan and not is_in_another_unit(patient, plan)
    return Exposure(
        duration,
        float(total * every / (plan.amounts[arm] * duration)) if plan and is_comparable else None,
        tuple(date.fromordinal(days[0]) for (was, _), (now, days) in pairwise(runs) if now < was),
        tuple(date.fromordinal(a + every) for a, b in pairwise(given) if b - a > longest_gap),
        date.fromordinal(given[-1]),
    )


def administered(
    patient: Patient, plan: DosingPlan | None, cutoff: date
) -> tuple[int, list[tuple[Decimal, range]]]:
    """The days between doses, and each amount above zero with the ordinals of its days."""
    doses = sorted(patient.doses, key=lambda each: each.start.day)
    every = _days_between_doses(patient, plan)
    return every, [run for run in _runs(patient, doses, every, cutoff) if run[0]]


def _days_between_doses(patient: Patient, plan: DosingPlan | None) -> int:
    first = min(patient.doses, key=lambda each: each.start.day, default=None)
    return plan.every_days if plan else first.days_apart(1) if first else 1


def _runs(
    patient: Patient, doses: list[Dose], every: int, cutoff: date
) -> Iterator[tuple[Decimal, range]]:
    """For each row, a day's amount and the ordinals of the days on which it was given.

    A partial date stands for no day that the row beside it covers, if it can be another.
    """
    ended, free = patient.day_of("treatment-end"), patient.first_dose.stated_day or date.min
    is_on_treatment = is_on_study(patient) and not ended
    for dose, following in zip_longest(doses, doses[1:]):
        first, apart = dose.start.day, dose.days_apart(every)
        before_next = following.start.day - DAY if following else date.max
        if dose.frequency == ONCE:
            last = None
        elif dose.outlasts_cutoff:
            last = cutoff
        elif dose.end:
            last = patient.while_alive(dose.end).day
        elif apart == 1 and following:
            last = before_next
        else:
            last = cutoff if apart == 1 and is_on_treatment else None
        if last and dose.end and dose.end.partial:
            last = max(dose.end.earliest, min(last, before_next, ended.day if ended else last))
        if dose.start.partial:
            first = max(first, min(free, dose.start.latest, last or cutoff))
        last = max(first, last or first)
        free = max(free, last + DAY)
        yield dose.daily_amount, range(first.toordinal(), last.toordinal() + 1, apart)


def is_in_another_unit(patient: Patient, plan: DosingPlan | None) -> bool:
    units = {unit_spelling(each.unit) for each in patient.doses if each.unit and each.daily_amount}
    return plan is not None and bool(units - {unit_spelling(plan.unit)})


def has_overlapping_doses(patient: Patient, _: Protocol) -> bool:
    given = sorted((e for e in patient.doses if e.daily_amount), key=lambda e: e.start.day)
    return any(a.end and a.end.earliest >= b.start.latest for a, b in pairwise(given))


def has_unended_dosing(patient: Patient, protocol: Protocol) -> bool:
    """Whether a last daily row counts as one day, for want of an end, though treatment went on."""
    if not patient.doses:
        return False
    last = max(patient.doses, key=lambda each: each.start.day)
    if last.end or last.outlasts_cutoff or last.frequency == ONCE or not last.daily_amount:
        return False
    stops = [patient.day_of(each) for each in ("treatment-end", "new-therapy", "death")]
    stops += [patient.withdrawal.when] if patient.withdrawal else []
    stopped = min((each.day for each in stops if each), default=date.min)
    is_daily = last.days_apart(_days_between_doses(patient, protocol.dosing)) == 1
    return is_daily and last.start.day < stopped


def lacks_first_dose(patient: Patient) -> bool:
    """Whether adverse events are counted from enrollment, though the dosing starts later."""
    if not patient.doses or patient.day_of("first-dose") or patient.received == UNTREATED:
        return False
    start = start_of_treatment(patient)
    return start is not None and start > patient.enrolled.day


def is_dosed_past_the_cutoff(patient: Patient) -> bool:
    """As a recorded end shows. That is a sign of life on the day of the cut-off."""
    return any(each.outlasts_cutoff and not each.end for each in patient.doses)


def start_of_treatment(patient: Patient) -> date | None:
    """The day of the first dose: as it was recorded, as the dosing shows, or else of enrollment."""
    dosed = [each.start.day for each in patient.doses if each.daily_amount]
    if dosed and not patient.day_of("first-dose"):
        return min(dosed)
    return patient.first_dose.stated_day
