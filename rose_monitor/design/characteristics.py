"""Exact operating characteristics of a sequence of looks, for any number of doses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Annotated

from rose_monitor.arms import PerArm, Spread, SpreadsArms
from rose_monitor.design.model import Design, Look, Pcs, Plan, Rates
from rose_monitor.design.pace import Pace
from rose_monitor.design.two_doses.paths import pass_through, start


@dataclass(frozen=True)
class Behaviour:
    """What the response rule does at one set of true rates."""

    selected: tuple[float, ...]
    """The chance of each dose, the lowest first."""
    stop_early: float
    expected_total: float
    expected_enrolled: float


@dataclass(frozen=True)
class Characteristics(SpreadsArms):
    """PCS, the chance of stopping early (PET) and the expected size, in each dose's scenario."""

    pcs: Annotated[Pcs, Spread("pcs_")]
    pet: Annotated[PerArm[float], Spread("pet_")]
    expected_total: Annotated[PerArm[float], Spread("expected_total_")]


@dataclass(frozen=True)
class PacedCharacteristics(Characteristics):
    """With the expected size when those who enroll during an interim's wait are counted."""

    expected_enrolled: Annotated[PerArm[float], Spread("expected_enrolled_")]


def characteristics(design: Design, pace: Pace | None = None) -> Characteristics:
    in_pipeline = pace.in_pipeline if pace else 0
    found = [behaviour(design.looks, each, in_pipeline) for each in design.plan.scenarios.values()]
    figures = (
        Pcs(each.selected[place] for place, each in enumerate(found)),
        PerArm(each.stop_early for each in found),
        PerArm(each.expected_total for each in found),
    )
    if pace is None:
        return Characteristics(*figures)
    return PacedCharacteristics(*figures, PerArm(each.expected_enrolled for each in found))


def exact_pcs(plan: Plan, looks: Sequence[Look]) -> Pcs:
    scenarios = enumerate(plan.scenarios.values())
    return Pcs(chance_of_selecting(looks, rates, place) for place, rates in scenarios)


def worst_in_range(plan: Plan, looks: Sequence[Look]) -> Pcs:
    return lowest([exact_pcs(replace(plan, p_high=rate), looks) for rate in plan.grid])


def lowest(attained: Sequence[Pcs]) -> Pcs:
    """The lowest of each PCS, which need not come from the same case."""
    return Pcs(map(min, zip(*(pcs.in_order for pcs in attained), strict=True)))


def chance_of_selecting(looks: Sequence[Look], rates: Rates, place: int) -> float:
    """A dose is selected when it survives and the one below it does not."""
    if len(rates) == 2:
        return _of_pair(looks, rates, 0).selected[place]
    below = _survival(looks, rates, place - 1) if place else 0
    return max(0.0, _survival(looks, rates, place) - below)


def behaviour(looks: Sequence[Look], rates: Rates, in_pipeline: float = 0) -> Behaviour:
    return (_of_pair if len(rates) == 2 else _of_many)(looks, rates, in_pipeline)


def _of_pair(looks: Sequence[Look], rates: Rates, in_pipeline: float) -> Behaviour:
    _, stops = pass_through(start(rates, (look.sizes for look in looks)), looks)
    totals = [sum(look.sizes) for look in looks]

    def expected_size(overrun: float) -> float:
        spared = (max(0, totals[-1] - n - overrun) for n in totals)
        return totals[-1] - sum(chance * n for chance, n in zip(stops, spared, strict=True))

    higher, early = min(1.0, sum(stops)), float(sum(stops[:-1]))
    return Behaviour((1 - higher, higher), early, expected_size(0), expected_size(in_pipeline))


def _of_many(looks: Sequence[Look], rates: Rates, in_pipeline: float) -> Behaviour:
    places, final = range(len(rates)), looks[-1].sizes
    # The top dose is never out, but it stops when it is the only one left.
    running = [
        [_survival(looks[:held], rates, min(place, len(rates) - 2)) for held in range(len(looks))]
        for place in places
    ]

    def expected_size(overrun: float) -> float:
        spared = (
            (before - after) * max(0, final[place] - look.sizes[place] - overrun / len(rates))
            for place in places
            for look, (before, after) in zip(looks, pairwise(running[place]), strict=False)
        )
        return float(sum(final) - sum(spared))

    selected = tuple(chance_of_selecting(looks, rates, place) for place in places)
    early = max(0.0, 1 - running[-1][-1])
    return Behaviour(selected, early, expected_size(0), expected_size(in_pipeline))


def _survival(looks: Sequence[Look], rates: Rates, place: int) -> float:
    from rose_monitor.design.many_doses.survival import Stage, survival

    return min(1.0, survival(list(map(Stage.of, looks)), rates, place).at_least)
