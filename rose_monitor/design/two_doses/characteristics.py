"""Exact operating characteristics of a sequence of looks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from rose_monitor.design.model import Design, Look, Pcs, Plan, Rates
from rose_monitor.design.pace import Pace
from rose_monitor.design.two_doses.paths import Paths, start
from rose_monitor.design.two_doses.rule import threshold


@dataclass(frozen=True)
class Behaviour:
    """What a design does at one pair of true rates."""

    select_high: float
    stop_early: float
    expected_total: float
    expected_enrolled: float


@dataclass(frozen=True)
class Characteristics:
    """PCS, the chance of stopping early (PET) and the expected size, in the two scenarios."""

    pcs_low: float
    pcs_high: float
    pet_low: float
    pet_high: float
    expected_total_low: float
    expected_total_high: float

    @property
    def pcs(self) -> Pcs:
        return Pcs(self.pcs_low, self.pcs_high)


@dataclass(frozen=True)
class PacedCharacteristics(Characteristics):
    """With the expected size when those who enroll during an interim's wait are counted."""

    expected_enrolled_low: float
    expected_enrolled_high: float


def pass_through(paths: Paths, looks: Sequence[Look]) -> tuple[Paths, list[float]]:
    """The trials left after these looks, and the chance of selecting the high dose at each."""
    selected = []
    for look in looks:
        here, limit = paths.grown_to(look.sizes), threshold(look)
        selected.append(here.above(limit))
        paths = here.continuing(limit)
    return paths, selected


def behaviour(looks: Sequence[Look], rates: Rates, in_pipeline: float = 0) -> Behaviour:
    _, selected = pass_through(start(rates, (look.sizes for look in looks)), looks)
    totals = [sum(look.sizes) for look in looks]

    def expected_size(overrun: float) -> float:
        spared = (max(0, totals[-1] - n - overrun) for n in totals)
        return totals[-1] - sum(chance * n for chance, n in zip(selected, spared, strict=True))

    enrolled = expected_size(in_pipeline)
    return Behaviour(min(1.0, sum(selected)), float(sum(selected[:-1])), expected_size(0), enrolled)


def exact_pcs(plan: Plan, looks: Sequence[Look]) -> Pcs:
    return characteristics(Design(plan, tuple(looks))).pcs


def worst_in_range(plan: Plan, looks: Sequence[Look]) -> Pcs:
    return lowest([exact_pcs(replace(plan, p_high=rate), looks) for rate in plan.grid])


def lowest(attained: Sequence[Pcs]) -> Pcs:
    """The lowest of each PCS, which need not come from the same case."""
    return Pcs(min(pcs.pcs_low for pcs in attained), min(pcs.pcs_high for pcs in attained))


def characteristics(design: Design, pace: Pace | None = None) -> Characteristics:
    in_pipeline = pace.in_pipeline if pace else 0
    low = behaviour(design.looks, design.plan.when_low_is_right, in_pipeline)
    high = behaviour(design.looks, design.plan.when_high_is_right, in_pipeline)
    figures = Characteristics(
        pcs_low=1 - low.select_high,
        pcs_high=high.select_high,
        pet_low=low.stop_early,
        pet_high=high.stop_early,
        expected_total_low=low.expected_total,
        expected_total_high=high.expected_total,
    )
    if pace is None:
        return figures
    return PacedCharacteristics(
        **vars(figures),
        expected_enrolled_low=low.expected_enrolled,
        expected_enrolled_high=high.expected_enrolled,
    )
