"""Designs by the binomial distribution (the paper's eROSE), at one candidate size."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cache, partial
from typing import Any

import numpy as np

from rose_monitor.design.binomial import NEGLIGIBLE, Floats
from rose_monitor.design.model import TOLERANCE, Look, Plan, Rates, Sizes, reaches
from rose_monitor.design.two_doses.paths import are_equal, start
from rose_monitor.design.two_doses.rule import threshold
from rose_monitor.design.two_doses.scenarios import ROUGH_TO_EXACT, Scenarios
from rose_monitor.design.two_doses.thresholds import SpendingInterims, least_spending

GRID_POINTS = 500
"""Boundaries lie on 0, 0.002 ... 1, and are searched by their step along it."""
CRUDE = 2e-4
"""Leaving this much out cannot settle a boundary, but shows most sizes to be well short."""


class SpendingSearch:
    """Method `exact`. Neighbouring sizes share their first looks, and mostly their boundaries."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._scenarios = cache(partial(Scenarios, plan))
        self._interims = SpendingInterims(plan)
        self._last_steps = [0] * len(plan.fractions)

    def looks(self, sizes: Sequence[Sizes]) -> tuple[Look, ...] | None:
        """The looks at these sizes, or None where no boundary meets both targets."""
        plan, final = self._plan, sizes[-1]
        passes = [self._scenarios(each) for each in _negligibles(sizes)]
        interims = self._interims.at(tuple(sizes[:-1]), partial(self._least_look, passes))
        # A higher final boundary only lowers the other PCS, so the least is the only one to try.
        look = self._least_look(passes, interims, final, 1 - plan.pcs_low)
        ceilings = [Decimal(repr(plan.delta)), *(each.decimal_boundary for each in interims)]
        if look.decimal_boundary > min(ceilings):
            return None
        if len(passes) > 1:
            passes.insert(0, self._scenarios(CRUDE))
        errors = (error for each in passes for error in each.wrongly_low(interims, final))
        meets_pcs_high = all(reaches(1 - error(threshold(look)), plan.pcs_high) for error in errors)
        return (*interims, look) if meets_pcs_high else None

    def _least_look(
        self, passes: Sequence[Scenarios], earlier: Sequence[Look], sizes: Sizes, allowed: float
    ) -> Look:
        limits, place = _threshold(np.arange(GRID_POINTS + 1), sizes).tolist(), len(earlier)
        step = least_spending(passes, earlier, sizes, allowed, limits, self._last_steps[place])
        self._last_steps[place] = step
        return _look(step, sizes)


def free_looks(plan: Plan, sizes: Sequence[Sizes]) -> tuple[Look, ...] | None:
    """Method `exact-min`: as `exact`, with the one interim boundary free."""
    for negligible in _negligibles(sizes):
        if not (looks := _first_free_looks(plan, sizes, negligible)):
            break
    return looks


def _negligibles(sizes: Sequence[Sizes]) -> Sequence[float]:
    """With unequal arms and interims the full sums are dear, and rough ones rule out most sizes."""
    return ROUGH_TO_EXACT if len(sizes) > 1 and not are_equal(sizes) else ROUGH_TO_EXACT[-1:]


def _first_free_looks(
    plan: Plan, sizes: Sequence[Sizes], negligible: float
) -> tuple[Look, ...] | None:
    """What the sums leave out counts in the rule's favour, so None is certain."""
    ends_low = _EndsLow(plan.when_low_is_right, sizes, negligible)
    wrongly_ends_low = _EndsLow(plan.when_high_is_right, sizes, negligible)
    step_by_threshold = {
        _threshold(step, sizes[1]): step for step in range(_delta_step(plan), -1, -1)
    }

    @cache
    def least_interim(final: int) -> int:
        return int(ends_low(final).searchsorted(plan.pcs_low - TOLERANCE - ends_low.left_out))

    def meets_pcs_high(interim: int, final: int) -> bool:
        return interim <= GRID_POINTS and reaches(
            1 - wrongly_ends_low(final)[interim], plan.pcs_high
        )

    def first_among(finals: list[int]) -> tuple[Look, ...] | None:
        # The lowest final boundary, with the low interim one that only the highest allows, is
        # kinder to the high dose than any real pair here. If that fails, they all do.
        if not meets_pcs_high(least_interim(finals[-1]), finals[0]):
            return None
        if middle := len(finals) // 2:
            return first_among(finals[:middle]) or first_among(finals[middle:])
        steps = max(least_interim(finals[0]), finals[0]), finals[0]
        return tuple(map(_look, steps, sizes)) if meets_pcs_high(*steps) else None

    return first_among(sorted(step_by_threshold.values()))


class _EndsLow:
    """Given a final step, the chance of ending on the low dose for every interim step."""

    def __init__(self, rates: Rates, sizes: Sequence[Sizes], negligible: float) -> None:
        interim, self._final_sizes = sizes
        self._paths = start(rates, sizes, negligible).grown_to(interim)
        self.left_out = 0.0
        if negligible > NEGLIGIBLE:
            self.left_out = 2 - self._paths.total - self._paths.grown_to(self._final_sizes).total
        thresholds = _threshold(np.arange(GRID_POINTS + 1), interim)
        self._first_step_to_continue = thresholds.searchsorted(self._paths.scores.ravel())
        self._known: dict[int, Floats] = {}

    def __call__(self, final: int) -> Floats:
        if final not in self._known:
            limit = _threshold(final, self._final_sizes)
            mass = self._paths.mass * self._paths.chance_of_staying_within(self._final_sizes, limit)
            by_step = np.bincount(self._first_step_to_continue, mass.ravel(), GRID_POINTS + 1)
            self._known[final] = by_step.cumsum(dtype=np.float64)
        return self._known[final]


def _threshold(step: Any, sizes: Sizes) -> Any:
    return step * sizes[0] * sizes[1] // GRID_POINTS


def _delta_step(plan: Plan) -> int:
    return int(Decimal(repr(plan.delta)) * GRID_POINTS)


def _look(step: int, sizes: Sizes) -> Look:
    return Look.at(sizes, round(Decimal(step) / GRID_POINTS, 4))
