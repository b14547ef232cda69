"""The binomial tail. It needs no NumPy or SciPy, which would slow every entry and report."""

from bisect import bisect_left
from fractions import Fraction
from functools import lru_cache
from math import comb, exp, floor, lgamma, log, log1p

SURELY_APART = 1e-8
"""A tail in floats that is nearer than this to its level, relatively, is summed again exactly."""


@lru_cache(maxsize=1024)
def fewest_too_unlikely(n: int, rate: float, level: float) -> int:
    """The least x for which P(X >= x) is at most the level, which is under one half; or n + 1."""
    counts = range(floor(n * rate) + 1, n + 1)
    return counts.start + bisect_left(counts, True, key=lambda x: _is_unlikely(x, n, rate, level))


def upper_tail(x: int, n: int, rate: float) -> float:
    """P(X >= x), for an x that is not far below the mean."""
    ways = lgamma(n + 1) - lgamma(x + 1) - lgamma(n - x + 1)
    term, tail = exp(ways + x * log(rate) + (n - x) * log1p(-rate)), 0.0
    for k in range(x, n + 1):
        if term <= tail * 1e-17:
            break
        tail += term
        term *= (n - k) / (k + 1) * rate / (1 - rate)
    return tail


def _is_unlikely(x: int, n: int, rate: float, level: float) -> bool:
    if abs((tail := upper_tail(x, n, rate)) - level) > SURELY_APART * level:
        return tail < level
    p = Fraction(repr(rate))
    return sum(comb(n, k) * p**k * (1 - p) ** (n - k) for k in range(x, n + 1)) <= level
