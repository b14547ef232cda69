"""Binomial distributions, without the far tails that no sum can feel."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import ceil, floor, log, sqrt

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, xlog1py, xlogy

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

# A hundredth of a double's resolution near 1. Dropping such terms leaves about 17 standard
# deviations of support, which is what keeps large trials fast.
NEGLIGIBLE = 1e-18


@dataclass(frozen=True)
class Distribution:
    """The probabilities of consecutive integers, from `first` up."""

    first: int
    mass: Floats

    @cached_property
    def values(self) -> Integers:
        return np.arange(self.first, self.first + len(self.mass))

    def below(self, values: Integers) -> Floats:
        """The chance of falling short of each value."""
        return self._cumulative.take(values - self.first, mode="clip")

    @cached_property
    def _cumulative(self) -> Floats:
        return np.concatenate(([0.0], self.mass.cumsum()))

    @property
    def total(self) -> float:
        return float(self._cumulative[-1])

    def at(self, values: Integers) -> Floats:
        """The chance of each value."""
        return np.concatenate(([0.0], self.mass, [0.0])).take(values - self.first + 1, mode="clip")

    def plus(self, other: "Distribution") -> "Distribution":
        return trimmed(self.first + other.first, np.convolve(self.mass, other.mass))

    def negated(self) -> "Distribution":
        return Distribution(1 - self.first - len(self.mass), self.mass[::-1])


def certain(value: int) -> Distribution:
    return Distribution(value, np.ones(1))


def trimmed(first: int, mass: Floats, negligible: float = NEGLIGIBLE) -> Distribution:
    (felt,) = (mass > negligible).nonzero()
    if not len(felt):
        return Distribution(first, np.zeros(1))
    return Distribution(first + int(felt[0]), mass[felt[0] : felt[-1] + 1].copy())


@lru_cache(maxsize=2048)
def binomial(n: int, rate: float, negligible: float = NEGLIGIBLE) -> Distribution:
    if negligible > NEGLIGIBLE:
        whole = binomial(n, rate)
        return trimmed(whole.first, whole.mass, negligible)
    # By Hoeffding's inequality, nothing further from the mean than this is felt.
    reach = sqrt(-n * log(NEGLIGIBLE) / 2)
    x = np.arange(max(0, floor(n * rate - reach)), min(n, ceil(n * rate + reach)) + 1)
    ways = gammaln(n + 1) - gammaln(x + 1) - gammaln(n - x + 1)
    mass = np.exp(ways + xlogy(x, rate) + xlog1py(n - x, -rate))
    return trimmed(int(x[0]), mass / mass.sum())


@lru_cache(maxsize=2048)
def lead(n: int, lower_rate: float, higher_rate: float) -> Distribution:
    """A higher dose's responders less a lower dose's, with n patients on each."""
    return binomial(n, higher_rate).plus(binomial(n, lower_rate).negated())
