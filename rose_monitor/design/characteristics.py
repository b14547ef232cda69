"""Exact operating characteristics of a sequence of looks."""

from collections.abc import Sequence
from dataclasses import dataclass

from rose_monitor.design.model import Design, Look, Pcs, Plan, Rates
from rose_monitor.design.paths import Paths, start
from rose_monitor.design.rule import threshold


@dataclass(frozen=True)
class Behaviour:
    """What a design does at one pair of true rates."""

    select_high: float
    stop_early: float
    expected_total: float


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


def pass_through(paths: Paths, looks: Sequence[Look]) -> tuple[Paths, list[float]]:
    """The trials left after these looks, and the chance of selecting the high dose at each."""
    selected = []
    for look in looks:
        paths = paths.grown_to(look.sizes)
        selected.append(paths.stop_above(threshold(look)))
    return paths, selected


def behaviour(looks: Sequence[Look], rates: Rates) -> Behaviour:
    _, selected = pass_through(start(rates, (look.sizes for look in looks)), looks)
    totals = [sum(look.sizes) for look in looks]
    spared = sum(chance * (totals[-1] - n) for chance, n in zip(selected, totals, strict=True))
    return Behaviour(min(1.0, sum(selected)), float(sum(selected[:-1])), totals[-1] - spared)


def exact_pcs(plan: Plan, looks: Sequence[Look]) -> Pcs:
    return characteristics(Design(plan, tuple(looks))).pcs


def characteristics(design: Design) -> Characteristics:
    low = behaviour(design.looks, design.plan.when_low_is_right)
    high = behaviour(design.looks, design.plan.when_high_is_right)
    return Characteristics(
        pcs_low=1 - low.select_high,
        pcs_high=high.select_high,
        pet_low=low.stop_early,
        pet_high=high.stop_early,
        expected_total_low=low.expected_total,
        expected_total_high=high.expected_total,
    )
