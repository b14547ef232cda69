"""The frequentist U-MET rule, with the settings in the ROSE paper's supplement."""

from typing import Any, Literal

import numpy as np
from scipy.special import ndtri

from rose_monitor.design.binomial import Distribution, binomial
from rose_monitor.design.model import Rates, Sizes

Verdict = Literal["select-high", "consider-high", "select-low"]

# The utilities 100, 35, 65 and 0 add up: a response is worth 65 and freedom from toxicity 35.
# Counting in fives keeps the distribution of an arm's total short.
RESPONSE_POINTS, SAFETY_POINTS, FULL_POINTS = 13, 7, 20
LEVEL_TO_SELECT, LEVEL_TO_CONSIDER = 0.2, 0.34


def mean_utility(n: int, responders: int, toxicities: int) -> float:
    """On the scale 0 to 1."""
    return (RESPONSE_POINTS * responders + SAFETY_POINTS * (n - toxicities)) / (FULL_POINTS * n)


def verdict(u_low: float, u_high: float, sizes: Sizes) -> Verdict:
    if _lower_bound(u_low, u_high, sizes, LEVEL_TO_SELECT) > 0:
        return "select-high"
    return "select-low" if _selects_low(u_low, u_high, sizes) else "consider-high"


def chance_of_high(sizes: Sizes, response: Rates, toxicity: Rates) -> float:
    """Exactly, with toxicity independent of response and "consider high" counted as high."""
    low, high = (_points(*arm) for arm in zip(sizes, response, toxicity, strict=True))
    u_low, u_high = low.values / (FULL_POINTS * sizes[0]), high.values / (FULL_POINTS * sizes[1])
    given_low = [high.mass[~_selects_low(utility, u_high, sizes)].sum() for utility in u_low]
    return float(low.mass @ np.array(given_low))


def _selects_low(u_low: Any, u_high: Any, sizes: Sizes) -> Any:
    return _lower_bound(u_low, u_high, sizes, LEVEL_TO_CONSIDER) < 0


def _lower_bound(u_low: Any, u_high: Any, sizes: Sizes, level: float) -> Any:
    variance = u_low * (1 - u_low) / sizes[0] + u_high * (1 - u_high) / sizes[1]
    return u_high - u_low - ndtri(1 - level) * np.sqrt(variance)


def _points(n: int, response: float, toxicity: float) -> Distribution:
    from_responses = _times(binomial(n, response), RESPONSE_POINTS)
    return from_responses.plus(_times(binomial(n, 1 - toxicity), SAFETY_POINTS))


def _times(counts: Distribution, factor: int) -> Distribution:
    mass = np.zeros(factor * (len(counts.mass) - 1) + 1)
    mass[::factor] = counts.mass
    return Distribution(factor * counts.first, mass)
