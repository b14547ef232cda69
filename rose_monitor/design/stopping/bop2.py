"""BOP2 monitoring (Zhou, Lee and Yuan 2017): stopping counts and their calibration.

It is written for toxicities. Futility is the same rule on the patients who do not respond.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product
from operator import neg

import numpy as np
from scipy.special import betainc

from rose_monitor.design.binomial import Distribution, binomial, certain
from rose_monitor.design.model import TOLERANCE, reaches
from rose_monitor.errors import DesignError
from rose_monitor.rounding import to_places

SCALES = [step / 100 for step in range(50, 100)]
POWERS = [step / 20 for step in range(21)]


@dataclass(frozen=True)
class Bop2:
    limit: float
    scale: float
    power: float
    planned: int

    def stopping_count(self, n: int) -> int:
        """The fewest toxicities in n patients that are too many; n + 1 where none are."""
        # Pr(rate > limit) > 1 - cut, turned round so that nothing is subtracted from 1.
        cut = self.scale * min(1, n / self.planned) ** self.power
        # A tie is not too toxic, and does occur: at a limit of 0.5, both sides can be one half.
        return bisect_right(_chance_rate_is_within(self.limit, n), -cut * (1 - TOLERANCE), key=neg)


def chance_of_passing(sizes: Sequence[int], stopping_counts: Sequence[int], rate: float) -> float:
    """The exact chance that an arm with this true toxicity rate passes every look."""
    running, reached = certain(0), 0
    for n, stop in zip(sizes, stopping_counts, strict=True):
        grown = running.plus(binomial(n - reached, rate))
        running, reached = Distribution(grown.first, grown.mass * (grown.values < stop)), n
    return min(1.0, float(running.mass.sum()))


def calibrate(
    limit: float,
    acceptable: float,
    pass_at_limit: float,
    sizes: Sequence[int],
    names: tuple[str, str] = ("toxicity", "limit"),
) -> Bop2:
    """The rule that most often passes an acceptable arm, of those strict enough at the limit.

    `names` are what a refusal calls the rule and its limit.
    """

    @cache
    def passes(counts: tuple[int, ...]) -> tuple[float, float]:
        return chance_of_passing(sizes, counts, acceptable), chance_of_passing(sizes, counts, limit)

    rules = [Bop2(limit, scale, power, sizes[-1]) for scale, power in product(SCALES, POWERS)]
    judged = [(rule, *passes(tuple(map(rule.stopping_count, sizes)))) for rule in rules]
    usable = [each for each in judged if each[1] > 0]  # Some stop every arm.
    strict_enough = [(rule, good) for rule, good, bad in usable if reaches(pass_at_limit, bad)]
    if not strict_enough:
        least = min((bad for _, _, bad in usable), default=1)
        table, edge = names
        raise DesignError(
            f"With {sizes[-1]} patients, no {table} rule passes an arm at the {edge} as seldom "
            f"as {pass_at_limit:g}; the strictest passes it "
            f"{to_places(least, 4)} of the time.",
            f"Raise pass_at_{edge}, or give scale and power.",
            field=f"{table}.pass_at_{edge}",
        )
    # Rules that are alike at the planned looks differ at an early one, where the highest power is
    # the slowest to stop an arm on a handful of patients.
    return max(strict_enough, key=lambda each: (round(each[1], 12), each[0].power))[0]


@lru_cache(maxsize=16)
def _chance_rate_is_within(limit: float, n: int) -> list[float]:
    """For 0 to n toxicities, under the Beta(limit, 1 - limit) prior. It only falls."""
    x = np.arange(n + 1)
    return list(map(float, betainc(limit + x, 1 - limit + n - x, limit)))
