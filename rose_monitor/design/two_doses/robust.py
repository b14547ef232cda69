"""Method `robust`: the fewest patients that meet both targets over a range of `p_high`.

Feasibility is not monotone in the total, so each is tried in turn. Two shortcuts make that quick,
and neither can pass over a feasible candidate: totals under a proven floor are skipped, and rough
sums that can only flatter a candidate rule out nearly all the rest. A refusal is the one answer
that is not proved: it rests on the candidates nearest the size limit.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice
from math import ceil, floor

from rose_monitor.design.model import (
    MAX_ARM_SIZE,
    MAX_TOTAL,
    Look,
    Plan,
    Progress,
    Sizes,
    each_adds_patients,
    reaches,
)
from rose_monitor.design.off_plan import nested_in
from rose_monitor.design.two_doses.normal import low_arm_size
from rose_monitor.design.two_doses.rule import lock_threshold
from rose_monitor.design.two_doses.scenarios import ROUGH_TO_EXACT, Scenarios
from rose_monitor.design.two_doses.size_floor import least_worth_trying
from rose_monitor.design.two_doses.thresholds import (
    FinalLook,
    SpendingInterims,
    can_meet_targets,
    every_limit,
    least_spending,
)

FEWEST_FOR_ROUGH = 50
"""On smaller arms a rough sum costs as much as an exact one."""
MOST_TRIED_AT_LIMIT = 300
SUMS_AT_LIMIT = 4400
"""Candidates times interims times grid points: about two seconds' work on the largest sizes."""


def robust_looks(plan: Plan, most: int, progress: Progress) -> tuple[Look, ...] | None:
    """The design's looks, or None where it needs over `most` patients in all."""
    first = total = least_worth_trying(plan, most, partial(_largest_arms, plan))
    guess = max(first, _approximate_total(plan))
    expected = min(most, ceil(1.1 * guess))

    def report() -> None:
        progress(total - first, (expected if total < expected else most + 1) - first)

    search = _Search(plan, report)
    # A small design is found sooner than one candidate at the limit is judged.
    may_pass_limit = most >= _largest_total(plan) and 3 * guess > _largest_total(plan)
    if may_pass_limit and not any(map(search.judge, _largest_candidates(plan, first))):
        return None
    while total <= most:
        report()
        found = [each for sizes in _candidates(plan, total) if (each := search.judge(sizes))]
        if found:
            best = max(margin for margin, _ in found)
            return next(looks for margin, looks in found if reaches(margin, best))
        total += 1
    return None


def _approximate_total(plan: Plan) -> int:
    noisiest = min(plan.grid, key=lambda rate: abs(rate - 0.5))
    return ceil(low_arm_size(replace(plan, p_high=noisiest)) * (1 + plan.ratio))


def _largest_total(plan: Plan) -> int:
    return floor(MAX_ARM_SIZE * (1 + plan.ratio) / max(Fraction(1), plan.ratio))


def _largest_candidates(plan: Plan, least_total: int) -> Iterator[Sizes]:
    """Where all of these fail the design counts as too large, as trying the rest takes minutes."""
    totals = range(MAX_TOTAL, least_total - 1, -1)
    count = min(MOST_TRIED_AT_LIMIT, SUMS_AT_LIMIT // (len(plan.grid) * max(1, len(plan.interims))))
    return islice((sizes for total in totals for sizes in _candidates(plan, total)), count)


def _candidates(plan: Plan, total: int) -> list[Sizes]:
    """The final sizes with this total, from the least n_high."""
    fewest, most = _low_arm_bounds(plan, total)
    sizes = ((n_low, total - n_low) for n_low in range(most, fewest - 1, -1))
    return [each for each in sizes if plan.losses < min(each) and max(each) <= MAX_ARM_SIZE]


def _low_arm_bounds(plan: Plan, total: int) -> tuple[int, int]:
    shares = 1 + plan.ratio
    return ceil((total - plan.imbalance) / shares), floor((total + plan.imbalance) / shares)


def _largest_arms(plan: Plan, total: int) -> Sizes:
    """No candidate with this total or less has a larger arm than these."""
    fewest_low, most_low = _low_arm_bounds(plan, total)
    return most_low, total - fewest_low


class _Search:
    def __init__(self, plan: Plan, pause: Callable[[], None]) -> None:
        self._plan = plan
        self._passes = [Scenarios(plan, negligible, pause) for negligible in ROUGH_TO_EXACT]
        self._interims = SpendingInterims(plan)

    def judge(self, final: Sizes) -> tuple[float, tuple[Look, ...]] | None:
        """A candidate's margin and looks, or None where it misses a target."""
        sizes = tuple((ceil(t * final[0]), ceil(t * final[1])) for t in self._plan.interims)
        if not each_adds_patients([*sizes, final]):
            return None
        interims = self._interims.at(sizes, self._least_look)
        for scenarios in self._passes_for(final):
            for ending in self._endings(final):
                if not can_meet_targets(scenarios, nested_in(interims, ending), ending):
                    return None
        look = FinalLook(self._passes[-1], interims, final)
        return look.best_margin, (*interims, lock_threshold(final, look.best_threshold()))

    def _least_look(self, earlier: Sequence[Look], sizes: Sizes, allowed: float) -> Look:
        limit = least_spending(self._passes_for(sizes), earlier, sizes, allowed, every_limit(sizes))
        return lock_threshold(sizes, limit)

    def _passes_for(self, sizes: Sizes) -> list[Scenarios]:
        return self._passes if max(sizes) >= FEWEST_FOR_ROUGH else self._passes[-1:]

    def _endings(self, final: Sizes) -> Iterator[Sizes]:
        """The final sizes that must meet the targets. The shortest fail most, so come first."""
        for short in range(self._plan.losses, -1, -1):
            for from_low in range(short + 1):
                yield final[0] - from_low, final[1] - (short - from_low)
