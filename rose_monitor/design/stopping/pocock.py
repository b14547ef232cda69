"""The Pocock boundary, applied patient by patient (Ivanova, Qaqish and Schell 2005)."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from rose_monitor.design.binomial import binomial
from rose_monitor.design.model import reaches
from rose_monitor.design.stopping.bop2 import chance_of_passing

ABOVE_A_TIE = 1 + 1e-9
"""A level is itself a tail, which must not miss it through rounding."""


def pocock(
    limit: float, false_alarm: float, first: int, planned: int
) -> tuple[float, tuple[int, ...]] | None:
    """The greatest level that keeps to the false alarm, and its counts for 1 to `planned` patients.

    A count is n + 1 where n patients can raise no alert. None where no number of them can.
    """
    spreads = {n: binomial(n, limit) for n in range(first, planned + 1)}
    rising_tails = {n: each.mass[::-1].cumsum() for n, each in spreads.items()}

    def counts(level: float) -> tuple[int, ...]:
        found = {
            n: int(spreads[n].values[-1] + 1 - tails.searchsorted(level, "right"))
            for n, tails in rising_tails.items()
        }
        return tuple(found.get(n, n + 1) for n in range(1, planned + 1))

    def is_too_eager(level: float) -> bool:
        return not reaches(false_alarm, chance_of_alert(counts(level), limit))

    tails = np.unique(np.concatenate([np.ones(1), *rising_tails.values()]))
    levels = (tails[tails <= false_alarm * ABOVE_A_TIE] * ABOVE_A_TIE).tolist()
    usable = bisect_left(levels, True, key=is_too_eager)
    return (levels[usable - 1], counts(levels[usable - 1])) if usable else None


def chance_of_alert(counts: Sequence[int], rate: float) -> float:
    """At any time up to the last of these counts, which are for 1, 2 ... patients."""
    return 1 - chance_of_passing(range(1, len(counts) + 1), counts, rate)
