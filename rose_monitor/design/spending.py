"""O'Brien-Fleming-type error spending, and the critical values that follow from it.

The integrals are taken by Gauss-Legendre quadrature. SciPy's multivariate normal CDF is randomized,
and the same input must always lock the same number.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import ceil, pi, sqrt

import numpy as np
from scipy.special import ndtr, ndtri

from rose_monitor.design.binomial import Floats

NODES, WEIGHTS = np.polynomial.legendre.leggauss(10)
LOWEST_Z, HIGHEST_Z = (
    -8.5,
    38.0,
)  # No mass lies below the first; a double holds none above the last.
HALVINGS = 52


def spendable(pcs_low: float, fraction: float) -> float:
    """A(t): the chance of wrongly selecting a higher dose that is allowed by this fraction."""
    return float(2 * ndtr(ndtri((1 - pcs_low) / 2) / sqrt(fraction)))


@lru_cache(maxsize=256)
def critical_values(pcs_low: float, fractions: tuple[float, ...]) -> tuple[float, ...]:
    values, spent, running = [], 0.0, _Running.at_start()
    for fraction, following in zip(fractions, [*fractions[1:], None], strict=True):
        allowed = spendable(pcs_low, fraction)
        values.append(running.value_crossed_with(allowed - spent, fraction))
        spent = allowed
        if following:
            running = running.past(fraction, values[-1], following)
    return tuple(values)


def chance_of_crossing(values: Sequence[float], fractions: Sequence[float]) -> float:
    """The chance that a standard normal sequence exceeds its value at some look."""
    total, running = 0.0, _Running.at_start()
    for value, fraction, following in zip(values, fractions, [*fractions[1:], None], strict=True):
        total += running.crossing(value, fraction)
        if following:
            running = running.past(fraction, value, following)
    return total


@dataclass(frozen=True)
class _Running:
    """A Brownian motion that has crossed nothing by `time`, as weights on positions."""

    time: float
    positions: Floats
    weights: Floats

    @classmethod
    def at_start(cls) -> "_Running":
        return cls(0.0, np.zeros(1), np.ones(1))

    def crossing(self, value: float, time: float) -> float:
        distances = (self.positions - value * sqrt(time)) / sqrt(time - self.time)
        return float(self.weights @ ndtr(distances))

    def value_crossed_with(self, chance: float, time: float) -> float:
        # Halving by hand, because importing scipy.optimize costs more than a whole design.
        lower, upper = LOWEST_Z, HIGHEST_Z
        for _ in range(HALVINGS):
            middle = (lower + upper) / 2
            lower, upper = (
                (middle, upper) if self.crossing(middle, time) >= chance else (lower, middle)
            )
        return upper

    def past(self, time: float, value: float, next_time: float) -> "_Running":
        spread = sqrt(time - self.time)
        bottom, top = LOWEST_Z * sqrt(time), max(value, LOWEST_Z + 1) * sqrt(time)
        # Panels are narrow enough to resolve both the step that ends here and the next one.
        panels = ceil((top - bottom) / (3 * min(spread, sqrt(next_time - time))))
        half = (top - bottom) / panels / 2
        positions = (bottom + half * (2 * np.arange(panels)[:, None] + 1 + NODES)).ravel()
        steps = (positions[:, None] - self.positions) / spread
        density = np.exp(-(steps**2) / 2) @ self.weights / (spread * sqrt(2 * pi))
        return _Running(time, positions, density * np.tile(half * WEIGHTS, panels))
