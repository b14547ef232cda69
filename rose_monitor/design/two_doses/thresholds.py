"""Chooses a look's threshold, by the worst of its scenarios. Searches and recalibration share it.

A higher threshold selects the high dose less often, so every choice here is a bisection.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from functools import cache

from rose_monitor.design.model import Look, Plan, Sizes, reaches
from rose_monitor.design.spending import spendable
from rose_monitor.design.two_doses.rule import lock_threshold, threshold
from rose_monitor.design.two_doses.scenarios import Error, Scenarios

LeastLook = Callable[[Sequence[Look], Sizes, float], Look]
"""Given the earlier looks, a look's sizes, and the error that it may have spent."""


class SpendingInterims:
    """Interims that each spend all that they may. They are kept, as a search's sizes share them."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._known: dict[tuple[Sizes, ...], tuple[Look, ...]] = {(): ()}

    def at(self, sizes: tuple[Sizes, ...], least_look: LeastLook) -> tuple[Look, ...]:
        if sizes not in self._known:
            earlier = self.at(sizes[:-1], least_look)
            allowed = spendable(self._plan.pcs_low, float(self._plan.interims[len(earlier)]))
            self._known[sizes] = (*earlier, least_look(earlier, sizes[-1], allowed))
        return self._known[sizes]


def least_within(errors: Iterable[Error], allowed: float, sizes: Sizes) -> int:
    """The least threshold that keeps every error within what is allowed."""
    limit = 0
    for error in errors:
        limit = _raised_until_within(error, allowed, every_limit(sizes), limit)
    return limit


def least_spending(
    passes: Sequence[Scenarios],
    earlier: Sequence[Look],
    sizes: Sizes,
    allowed: float,
    limits: Sequence[int],
    guess: int = 0,
) -> int:
    """The place in `limits` of the least that spends no more than is allowed at any rate.

    A rough sum bounds its error on both sides, so the next pass takes only the rates in doubt.
    A right `guess` at the place saves a bisection, and a wrong one changes nothing.
    """
    place, in_doubt = 0, passes[0].equal_rates
    for scenarios in passes:
        spent = {rate: scenarios.spending(rate, earlier, sizes) for rate in in_doubt}
        for error in spent.values():
            if guess > place and not reaches(allowed, error(limits[guess - 1])):
                place = guess
            place = _raised_until_within(error, allowed, limits, place)
        in_doubt = [r for r in spent if not reaches(allowed, spent[r].at_most(limits[place]))]
    return place


def every_limit(sizes: Sizes) -> range:
    """No result exceeds the last."""
    return range(sizes[0] * sizes[1] + 1)


def _raised_until_within(error: Error, allowed: float, limits: Sequence[int], place: int) -> int:
    if reaches(allowed, error(limits[place])):
        return place
    return _least(limits, lambda at: reaches(allowed, error(at)), place)


def can_meet_targets(scenarios: Scenarios, earlier: Sequence[Look], sizes: Sizes) -> bool:
    """Whether any final threshold meets both everywhere. It stops at the first proof of no."""
    plan, limits, limit = scenarios.plan, every_limit(sizes), 0
    wrongly_low: list[Error] = []
    pairs = scenarios.wrongly_high(earlier, sizes), scenarios.wrongly_low(earlier, sizes)
    for too_eager, too_slow in zip(*pairs, strict=True):
        before, limit = limit, _raised_until_within(too_eager, 1 - plan.pcs_low, limits, limit)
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
        plan, self._limits = scenarios.plan, every_limit(sizes)
        self._low_margin = _margin(scenarios.wrongly_high(earlier, sizes), plan.pcs_low)
        self._high_margin = _margin(scenarios.wrongly_low(earlier, sizes), plan.pcs_high)
        # One margin rises with the threshold and the other falls: the best is where they cross.
        crossing = _least(self._limits, lambda at: self._low_margin(at) >= self._high_margin(at))
        self.best_margin = max(self.margin(crossing), self.margin(max(0, crossing - 1)))

    def margin(self, limit: int) -> float:
        return min(self._low_margin(limit), self._high_margin(limit))

    def best_threshold(self) -> int:
        """The least of those with the best margin."""
        return _least(self._limits, lambda at: reaches(self._low_margin(at), self.best_margin))


def recalibrated_interim(
    plan: Plan, earlier: Sequence[Look], planned: Look, allowed: float
) -> Look:
    errors = Scenarios(plan).wrongly_high(earlier, planned.sizes)
    return lock_threshold(planned.sizes, least_within(errors, allowed, planned.sizes))


def recalibrated_final(plan: Plan, earlier: Sequence[Look], planned: Look) -> Look:
    look = FinalLook(Scenarios(plan), earlier, planned.sizes)
    if reaches(look.margin(threshold(planned)), min(0, look.best_margin)):
        return planned
    return lock_threshold(planned.sizes, look.best_threshold())


def _margin(errors: Iterable[Error], target: float) -> Callable[[int], float]:
    kept = list(errors)
    return cache(lambda limit: 1 - max(error(limit) for error in kept) - target)


def _least(limits: Sequence[int], suffices: Callable[[int], bool], lowest: int = 0) -> int:
    """The place of the first that suffices, or else of the last."""
    return bisect_left(limits, True, lo=lowest, hi=len(limits) - 1, key=suffices)
