"""Two-sided 95% intervals, not adjusted for interim looks or selection."""

from math import hypot, sqrt

from scipy.special import betaincinv, ndtri

TAIL = 0.025


def clopper_pearson(x: int, n: int) -> tuple[float, float]:
    lower = float(betaincinv(x, n - x + 1, TAIL)) if x > 0 else 0.0
    upper = float(betaincinv(x + 1, n - x, 1 - TAIL)) if x < n else 1.0
    return lower, upper


def newcombe(x_low: int, n_low: int, x_high: int, n_high: int) -> tuple[float, float]:
    """The hybrid score interval for the high rate less the low (Newcombe 1998, method 10)."""
    low_down, low_up = _wilson_reach(x_low, n_low)
    high_down, high_up = _wilson_reach(x_high, n_high)
    difference = x_high / n_high - x_low / n_low
    lower, upper = difference - hypot(high_down, low_up), difference + hypot(high_up, low_down)
    return max(-1.0, lower), min(1.0, upper)


def _wilson_reach(x: int, n: int) -> tuple[float, float]:
    """How far Wilson's interval reaches below the observed rate, and above it."""
    z = float(ndtri(1 - TAIL))
    centre = (x + z * z / 2) / (n + z * z)
    half = z * sqrt(x * (n - x) / n + z * z / 4) / (n + z * z)
    return x / n - (centre - half), centre + half - x / n
