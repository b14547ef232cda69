"""Exact PCS when the truth, or the enrollment, departs from the plan."""

from dataclasses import dataclass, replace
from itertools import product

from rose_monitor.design.characteristics import exact_pcs, lowest
from rose_monitor.design.model import Design, OffPlanPolicy, Pcs, Progress, Sizes, no_progress
from rose_monitor.design.off_plan import Course

DEPARTURES = {
    "low arm only": (1, 0),
    "high arm only": (0, 1),
    "both together": (1, 1),
    "opposite ways": (-1, 1),
}
RATE_STEPS = (-0.2, -0.15, -0.1, -0.05, 0, 0.05, 0.1, 0.15, 0.2)


@dataclass(frozen=True)
class AtRate:
    p_high: float
    pcs_low: float
    pcs_high: float


@dataclass(frozen=True)
class AtSizes:
    departure: str
    shift: int
    n_low: int
    n_high: int
    locked: Pcs
    recalibrate: Pcs


@dataclass(frozen=True)
class Sensitivity:
    p_high: tuple[AtRate, ...]
    enrollment: tuple[AtSizes, ...]


def sensitivity(
    design: Design, *, patients: int = 4, progress: Progress = no_progress
) -> Sensitivity:
    """PCS as the true `p_high` moves, and as the final arms gain or lose up to `patients`."""
    return Sensitivity(_by_rate(design), _by_enrollment(design, patients, progress))


def worst_with_one_lost(design: Design, policy: OffPlanPolicy) -> Pcs:
    """The lowest of each PCS, when each arm ends at its planned size or one short of it."""
    candidates = product(*({n, max(1, n - 1)} for n in design.final.sizes))
    return lowest([_pcs_ending_at(design, policy, sizes) for sizes in candidates])


def _by_rate(design: Design) -> tuple[AtRate, ...]:
    plan, rows = design.plan, []
    stepped = (round(plan.p_high + step, 12) if step else plan.p_high for step in RATE_STEPS)
    for rate in sorted({*stepped, *(plan.p_high_range or ())}):
        if plan.delta <= rate < 1:
            pcs = exact_pcs(replace(plan, p_high=rate), design.looks)
            rows.append(AtRate(rate, pcs.pcs_low, pcs.pcs_high))
    return tuple(rows)


def _by_enrollment(design: Design, patients: int, progress: Progress) -> tuple[AtSizes, ...]:
    rows: list[AtSizes] = []
    for departure, (low, high) in DEPARTURES.items():
        for shift in range(-patients, patients + 1):
            progress(len(rows), len(DEPARTURES) * (2 * patients + 1))
            sizes = design.final.n_low + low * shift, design.final.n_high + high * shift
            if min(sizes) >= 1:
                locked = _pcs_ending_at(design, "locked", sizes)
                recalibrated = _pcs_ending_at(design, "recalibrate", sizes)
                rows.append(AtSizes(departure, shift, *sizes, locked, recalibrated))
    return tuple(rows)


def _pcs_ending_at(design: Design, policy: OffPlanPolicy, sizes: Sizes) -> Pcs:
    course = Course(design, policy, design.interims).then(len(design.interims), sizes)
    return exact_pcs(design.plan, course.held)
