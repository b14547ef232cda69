"""Chooses a look's threshold, by the worst of its scenarios. Searches and recalibration share it.

A higher threshold selects the high dose less often, so every choice here is a bisection.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from functools import cache

from rose_monitor.design.model import Look, Sizes, reaches
from rose_monitor.design.scenarios import Error, Scenarios


def least_within(errors: Iterable[Error], allowed: float, sizes: Sizes) -> int:
    """The least threshold that keeps every error within what is allowed."""
    limit = 0
    for error in errors:
        limit = _raised_until_within(error, allowed, sizes, limit)
    return limit


def _raised_until_within(error: Error, allowed: float, sizes: Sizes, limit: int) -> int:
    if reaches(allowed, error(limit)):
        return limit
    return _least(sizes, lambda at: reaches(allowed, error(at)), limit)


def can_meet_targets(scenarios: Scenarios, earlier: Sequence[Look], sizes: Sizes) -> bool:
    """Whether any final threshold meets both everywhere. It stops at the first proof of no."""
    plan, limit = scenarios.plan, 0
    wrongly_low: list[Error] = []
    pairs = scenarios.wrongly_high(earlier, sizes), scenarios.wrongly_low(earlier, sizes)
    for too_eager, too_slow in zip(*pairs, strict=True):
        before, limit = limit, _raised_until_within(too_eager, 1 - plan.pcs_low, sizes, limit)
        if not reaches(1 - plan.pcs_low, too_eager(limit)):
            return False  # The interims alone have spent too much.
        wrongly_low.append(too_slow)
        unchecked = wrongly_low if limit > before else [too_slow]
        if not all(reaches(1 - error(limit), plan.pcs_high) for error in unchecked):
            return False
    return True


class FinalLook:
    """The margins of a final look's thresholds: the least PCS less its target, in any scenario."""

    def __init__(self, scenarios: Scenarios, earlier: Sequence[Look], sizes: Sizes) -> None:
        plan, self._sizes = scenarios.plan, sizes
        self._low_margin = _margin(scenarios.wrongly_high(earlier, sizes), plan.pcs_low)
        self._high_margin = _margin(scenarios.wrongly_low(earlier, sizes), plan.pcs_high)
        # One margin rises with the threshold and the other falls: the best is where they cross.
        crossing = _least(sizes, lambda at: self._low_margin(at) >= self._high_margin(at))
        self.best_margin = max(self.margin(crossing), self.margin(max(0, crossing - 1)))

    def margin(self, limit: int) -> float:
        return min(self._low_margin(limit), self._high_margin(limit))

    def best_threshold(self) -> int:
        """The least of those with the best margin."""
        return _least(self._sizes, lambda at: reaches(self._low_margin(at), self.best_margin))


def _margin(errors: Iterable[Error], target: float) -> Callable[[int], float]:
    kept = list(errors)
    return cache(lambda limit: 1 - max(error(limit) for error in kept) - target)


def _least(sizes: Sizes, suffices: Callable[[int], bool], lowest: int = 0) -> int:
    """Where none suffices, the threshold that no result exceeds."""
    return bisect_left(range(sizes[0] * sizes[1]), True, lo=lowest, key=suffices)
