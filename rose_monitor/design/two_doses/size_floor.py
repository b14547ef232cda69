"""Sizes at which no rule whatever can meet the targets, so that a search need not try them.

Take one true rate for each scenario. By the Neyman-Pearson lemma, nothing tells the two apart
better than their likelihood ratio at the final sizes, with a coin for its ties. That holds for
rules with interims too, and more patients never make it worse.
"""

from bisect import bisect_left
from collections.abc import Callable
from itertools import product
from math import asin, sqrt

import numpy as np

from rose_monitor.design.binomial import binomial
from rose_monitor.design.model import Plan, Sizes

# Far above rounding error, and always in favour of trying a size.
BENEFIT_OF_DOUBT = 1e-9


def least_worth_trying(plan: Plan, most: int, sizes_at: Callable[[int], Sizes]) -> int:
    """The least of 1 to `most` whose sizes are not too few, or else `most` + 1."""

    def might_do(step: int) -> bool:
        return not is_too_few(plan, sizes_at(step))

    # Doubling first spares a small design the cost of judging large sizes.
    enough = 2
    while enough <= most and not might_do(enough):
        enough *= 2
    return bisect_left(range(min(enough, most + 1)), True, lo=enough // 2, key=might_do)


def is_too_few(plan: Plan, sizes: Sizes) -> bool:
    """True only if every rule with these patients, or fewer, misses a target."""
    equal, p_high = _hardest_to_tell_apart(plan)
    low, high = (binomial(n, equal) for n in sizes)
    if_equal = np.outer(low.mass, high.mass).ravel()
    if_better = np.outer(
        binomial(sizes[0], p_high - plan.delta).at(low.values),
        binomial(sizes[1], p_high).at(high.values),
    ).ravel()
    # Select the low dose on the results that speak most for it, until its target is met.
    order = np.argsort(if_better / if_equal)
    rightly_low, wrongly_low = (
        np.append(0, each[order].cumsum()) for each in (if_equal, if_better)
    )
    least_error = float(np.interp(plan.pcs_low, rightly_low, wrongly_low))
    return 1 - least_error < plan.pcs_high - BENEFIT_OF_DOUBT


def _hardest_to_tell_apart(plan: Plan) -> tuple[float, float]:
    """Any pair gives a true floor, and the closest on the arcsine scale gives about the highest."""
    rates, ratio = plan.promised_rates, float(plan.ratio)
    angle = {rate: asin(sqrt(rate)) for rate in rates}
    lowered = {rate: asin(sqrt(rate - plan.delta)) for rate in rates}

    def distance(pair: tuple[float, float]) -> float:
        equal, p_high = pair
        return (angle[equal] - lowered[p_high]) ** 2 + ratio * (angle[equal] - angle[p_high]) ** 2

    return min(product(rates, rates), key=distance)
