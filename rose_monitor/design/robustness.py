"""Exact PCS when the truth, or the enrollment, departs from the plan."""

from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Annotated

from rose_monitor.arms import NAMES, PerArm, Spread, SpreadsArms
from rose_monitor.design.characteristics import exact_pcs
from rose_monitor.design.model import Design, Pcs, Progress, no_progress
from rose_monitor.design.off_plan import pcs_ending_at

RATE_STEPS = (-0.2, -0.15, -0.1, -0.05, 0, 0.05, 0.1, 0.15, 0.2)


@dataclass(frozen=True)
class AtRate(SpreadsArms):
    p_high: float
    pcs: Annotated[Pcs, Spread("pcs_")]


@dataclass(frozen=True)
class AtSizes(SpreadsArms):
    departure: str
    shift: int
    n: Annotated[PerArm[int], Spread("n_")]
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


def _by_rate(design: Design) -> tuple[AtRate, ...]:
    plan, rows = design.plan, []
    stepped = (round(plan.p_high + step, 12) if step else plan.p_high for step in RATE_STEPS)
    for rate in sorted({*stepped, *(plan.p_high_range or ())}):
        if plan.delta <= rate < 1:
            rows.append(AtRate(rate, exact_pcs(replace(plan, p_high=rate), design.looks)))
    return tuple(rows)


def _by_enrollment(design: Design, patients: int, progress: Progress) -> tuple[AtSizes, ...]:
    rows: list[AtSizes] = []
    departures, ending_at = _departures(design.plan.doses), cache(partial(pcs_ending_at, design))
    for departure, signs in departures.items():
        for shift in range(-patients, patients + 1):
            progress(len(rows), len(departures) * (2 * patients + 1))
            sizes = tuple(
                n + sign * shift for n, sign in zip(design.final.sizes, signs, strict=True)
            )
            if min(sizes) >= 1:
                attained = ending_at("locked", sizes), ending_at("recalibrate", sizes)
                rows.append(AtSizes(departure, shift, PerArm(sizes), *attained))
    return tuple(rows)


def _departures(doses: int) -> dict[str, tuple[int, ...]]:
    """Which way each arm moves."""
    arms = NAMES[doses]
    return {
        **{f"{arm} arm only": tuple(int(each == arm) for each in arms) for arm in arms},
        "both together" if doses == 2 else "all together": (1,) * doses,
        "opposite ways": (-1, *[0] * (doses - 2), 1),
    }
