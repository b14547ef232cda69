"""The interval for the difference between two doses. It is not adjusted for looks or selection."""

from math import hypot, sqrt
from statistics import NormalDist

from rose_monitor.analysis.intervals import TAIL
from rose_monitor.design.model import Sizes


def newcombe(responders: Sizes, sizes: Sizes) -> tuple[float, float]:
    """The hybrid score interval for the high rate less the low (Newcombe 1998, method 10)."""
    (x_low, x_high), (n_low, n_high) = responders, sizes
    low_down, low_up = _wilson_reach(x_low, n_low)
    high_down, high_up = _wilson_reach(x_high, n_high)
    difference = x_high / n_high - x_low / n_low
    lower, upper = difference - hypot(high_down, low_up), difference + hypot(high_up, low_down)
    return max(-1.0, lower), min(1.0, upper)


def _wilson_reach(x: int, n: int) -> tuple[float, float]:
    """How far Wilson's interval reaches below the observed rate, and above it."""
    z = NormalDist().inv_cdf(1 - TAIL)
    centre = (x + z * z / 2) / (n + z * z)
    half = z * sqrt(x * (n - x) / n + z * z / 4) / (n + z * z)
    return x / n - (centre - half), centre + half - x / n
