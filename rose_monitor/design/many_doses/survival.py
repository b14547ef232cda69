"""The exact engine: the chance that a dose is still in after some looks.

That depends only on the dose and those above it. So the sums work down from the top dose, carrying
the joint distribution of the best response rate so far at each look. Every array has an axis for
each look, and none has an axis for each dose.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import gcd, lcm, prod
from typing import NamedTuple

import numpy as np

from rose_monitor.design.binomial import Floats, Integers, binomial
from rose_monitor.design.model import Look, Rates, Sizes
from rose_monitor.design.two_doses.paths import Paths, start

EXACT = 1e-15
"""Counts less likely than this are left out, which moves a sum by far less than `TOLERANCE`."""


class Stage(NamedTuple):
    """A look in integers. Rates and the boundary are counted in steps of 1 / `unit(sizes)`."""

    sizes: Sizes
    limit: int

    @classmethod
    def of(cls, look: Look) -> "Stage":
        numerator, denominator = look.decimal_boundary.as_integer_ratio()
        return cls(look.sizes, numerator * unit(look.sizes) // denominator)

    def from_place(self, place: int) -> "Stage":
        """Without the doses below this one."""
        sizes = self.sizes[place:]
        return Stage(sizes, self.limit * unit(sizes) // unit(self.sizes))


@lru_cache(maxsize=256)
def unit(sizes: Sizes) -> int:
    return lcm(*filter(None, sizes))


class Chance(NamedTuple):
    """A sum, and what it would be if all the trials that it left out were added."""

    at_least: float
    at_most: float


def survival(
    stages: Sequence[Stage], rates: Rates, place: int, negligible: float = EXACT
) -> Chance:
    """That the dose at this place is still in after these looks."""
    if place == len(rates) - 1 or not stages:
        return Chance(1.0, 1.0)
    if place:
        stages, rates = [each.from_place(place) for each in stages], rates[place:]
    if len(rates) > 2 or not all(stages[0].sizes):
        return _of_several(tuple(stages), rates, negligible)
    *earlier, (sizes, limit) = stages
    chance = _pair_at(tuple(earlier), sizes, rates).within(limit * gcd(*sizes))
    return Chance(chance, chance)


def mean_final_rate(stages: Sequence[Stage], rates: Rates, place: int, of: int) -> float:
    """The last rate that dose `of` shows, summed over the trials where `place` is still in."""
    doses = [_dose(stages, each, rates[each], EXACT) for each in range(place, len(rates))]
    dose = doses[of - place]
    doses[of - place] = dose._replace(mass=dose.mass * dose.rates[-1] / unit(stages[-1].sizes))
    return _all_survive(doses)


@lru_cache(maxsize=64)
def _pair_at(earlier: tuple[Stage, ...], sizes: Sizes, rates: Rates) -> Paths:
    """The two-dose engine answers for each further boundary almost at once."""
    paths = start(rates, [*(each.sizes for each in earlier), sizes])
    for each in earlier:
        paths = paths.grown_to(each.sizes).continuing(each.limit * gcd(*each.sizes))
    return paths.grown_to(sizes)


@lru_cache(maxsize=4096)
def _of_several(stages: tuple[Stage, ...], rates: Rates, negligible: float) -> Chance:
    doses = [_dose(stages, place, rate, negligible) for place, rate in enumerate(rates)]
    chance = _all_survive(doses)
    return Chance(chance, chance + max(0.0, 1 - prod(dose.total for dose in doses)))


class _Dose(NamedTuple):
    mass: Floats
    """The chance of each course of its responders through the looks."""
    total: float
    rates: list[Integers]
    """At each look, the rate that each count shows."""
    bearable: list[Integers]
    """At each look, the best rate above that leaves each count in."""


def _dose(stages: Sequence[Stage], place: int, rate: float, negligible: float) -> _Dose:
    mass, total, counts = _courses(tuple(each.sizes[place] for each in stages), rate, negligible)
    rates, bearable = [], []
    for (sizes, limit), responders in zip(stages, counts, strict=True):
        n, whole = sizes[place], unit(sizes)
        rates.append(responders * (whole // max(1, n)))
        bearable.append(rates[-1] + (limit if n else whole))  # With no patients, it is not beaten.
    return _Dose(mass, total, rates, bearable)


@lru_cache(maxsize=16)
def _courses(sizes: Sizes, rate: float, negligible: float) -> tuple[Floats, float, list[Integers]]:
    """The chance of each course, their total, and the responders along each look's axis."""
    counts = [binomial(n, rate, negligible).values for n in sizes]
    mass = binomial(sizes[0], rate, negligible).mass
    for look in range(1, len(sizes)):
        gains = counts[look] - counts[look - 1][:, None]
        mass = mass[..., None] * binomial(sizes[look] - sizes[look - 1], rate).at(gains)
    return mass, float(mass.sum()), counts


class _Best(NamedTuple):
    """The chance that the doses so far are all in, with no rate above each of some caps."""

    caps: list[Integers]
    """For each look, in rising order."""
    within: Floats

    def places(self, look: int, rates: Integers) -> Integers:
        return self.caps[look].searchsorted(rates, side="right") - 1


def _all_survive(doses: Sequence[_Dose]) -> float:
    lowest, *others = doses
    best = _of_top(others.pop())
    while others:
        dose = others.pop()
        # The last table is read only where the lowest dose asks.
        caps = list(map(np.union1d, best.caps, dose.rates)) if others else lowest.bearable
        best = _with_lower(best, dose, caps)
    within = best.within
    if len(doses) == 2:
        for look, bearable in enumerate(lowest.bearable):
            within = within.take(best.places(look, bearable), look)
    return float((lowest.mass * within).sum())


def _of_top(dose: _Dose) -> _Best:
    within = np.zeros([length + 1 for length in dose.mass.shape])
    within[(slice(1, None),) * within.ndim] = dose.mass
    for axis in range(within.ndim):
        within.cumsum(axis, out=within)
    return _Best([np.concatenate(([-1], rates)) for rates in dose.rates], within)


class _Split(NamedTuple):
    """At one look, a dose's counts within each cap, in two runs, and where each reads the table."""

    bears_less: Floats
    at_bearable: Integers
    bears_cap: Floats
    at_caps: Integers


def _with_lower(best: _Best, dose: _Dose, caps: list[Integers]) -> _Best:
    """Adds a dose below. Those above must be within both the cap and what this one can bear."""
    splits = []
    for look, (rates, bearable) in enumerate(zip(dose.rates, dose.bearable, strict=True)):
        cap = caps[look][:, None]
        bears_less = bearable < cap
        bears_cap = (rates <= cap) ^ bears_less
        at_bearable, at_caps = best.places(look, bearable), best.places(look, caps[look])
        splits.append(
            _Split(bears_less.astype(float), at_bearable, bears_cap.astype(float), at_caps)
        )
    return _Best(caps, _summed(dose.mass, best.within, splits, 0))


def _summed(mass: Floats, within: Floats, splits: Sequence[_Split], look: int) -> Floats:
    """Turns each axis from this look on, from the dose's counts into the caps."""
    if look == len(splits):
        return mass * within
    split = splits[look]
    by_count = _summed(mass, within.take(split.at_bearable, look), splits, look + 1)
    total = _along(split.bears_less, by_count, look)
    by_cap = _along(split.bears_cap, mass, look)
    total += _summed(by_cap, within.take(split.at_caps, look), splits, look + 1)
    return total


def _along(matrix: Floats, array: Floats, axis: int) -> Floats:
    if axis == array.ndim - 1:
        return array @ matrix.T
    rows = array.reshape(*array.shape[: axis + 1], -1)
    return (matrix @ rows).reshape(*array.shape[:axis], -1, *array.shape[axis + 1 :])
