"""Method `robust`: the fewest patients that meet both targets over a range of `p_high`.

Feasibility is not monotone in the total, so each is tried in turn. Two shortcuts make that quick,
and neither can pass over a feasible candidate: totals under a proven floor are skipped, and rough
sums that can only flatter a candidate rule out nearly all the rest.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from math import ceil, floor

from rose_monitor.design.model import (
    MAX_ARM_SIZE,
    Look,
    Plan,
    Progress,
    Sizes,
    each_adds_patients,
    reaches,
)
from rose_monitor.design.normal import one_look_size
from rose_monitor.design.off_plan import nested_in
from rose_monitor.design.rule import lock_threshold
from rose_monitor.design.scenarios import ROUGHLY_NEGLIGIBLE, Scenarios
from rose_monitor.design.size_floor import is_too_few
from rose_monitor.design.spending import spendable
from rose_monitor.design.thresholds import FinalLook, can_meet_targets, least_within


def robust_looks(plan: Plan, most: int, progress: Progress) -> tuple[Look, ...] | None:
    """The design's looks, or None where it needs over `most` patients in all."""
    first = total = _least_total_worth_trying(plan, most)
    expected = min(most, ceil(1.15 * max(first, one_look_size(plan) * float(1 + plan.ratio))))

    def report() -> None:
        progress(total - first, (expected if total < expected else most + 1) - first)

    search = _Search(plan, report)
    while total <= most:
        report()
        found = [each for sizes in _candidates(plan, total) if (each := search.judge(sizes))]
        if found:
            best = max(margin for margin, _ in found)
            return next(looks for margin, looks in found if reaches(margin, best))
        total += 1
    return None


def _candidates(plan: Plan, total: int) -> list[Sizes]:
    """The final sizes with this total, from the least n_high."""
    fewest, most = _low_arm_bounds(plan, total)
    sizes = ((n_low, total - n_low) for n_low in range(most, fewest - 1, -1))
    return [each for each in sizes if plan.losses < min(each) and max(each) <= MAX_ARM_SIZE]


def _low_arm_bounds(plan: Plan, total: int) -> tuple[int, int]:
    shares = 1 + plan.ratio
    return ceil((total - plan.imbalance) / shares), floor((total + plan.imbalance) / shares)


def _least_total_worth_trying(plan: Plan, most: int) -> int:
    def might_do(total: int) -> bool:
        # No candidate with this total or less has a larger arm than these.
        fewest_low, most_low = _low_arm_bounds(plan, total)
        return not is_too_few(plan, (most_low, total - fewest_low))

    # Doubling first spares a small design the cost of judging large sizes.
    enough = 2
    while enough <= most and not might_do(enough):
        enough *= 2
    return bisect_left(range(min(enough, most + 1)), True, lo=enough // 2, key=might_do)


class _Search:
    def __init__(self, plan: Plan, pause: Callable[[], None]) -> None:
        self._plan, self._exact = plan, Scenarios(plan, pause=pause)
        self._rough = Scenarios(plan, ROUGHLY_NEGLIGIBLE, pause)
        self._interims: dict[tuple[Sizes, ...], tuple[Look, ...]] = {(): ()}

    def judge(self, final: Sizes) -> tuple[float, tuple[Look, ...]] | None:
        """A candidate's margin and looks, or None where it misses a target."""
        sizes = tuple((ceil(t * final[0]), ceil(t * final[1])) for t in self._plan.interims)
        if not each_adds_patients([*sizes, final]):
            return None
        interims = self._interims_at(sizes)
        for scenarios in (self._rough, self._exact):
            for ending in self._endings(final):
                if not can_meet_targets(scenarios, nested_in(interims, ending), ending):
                    return None
        look = FinalLook(self._exact, interims, final)
        return look.best_margin, (*interims, lock_threshold(*final, look.best_threshold()))

    def _interims_at(self, sizes: tuple[Sizes, ...]) -> tuple[Look, ...]:
        if sizes not in self._interims:
            earlier, here = self._interims_at(sizes[:-1]), sizes[-1]
            allowed = spendable(self._plan.pcs_low, float(self._plan.interims[len(earlier)]))
            limit = least_within(self._exact.wrongly_high(earlier, here), allowed, here)
            self._interims[sizes] = (*earlier, lock_threshold(*here, limit))
        return self._interims[sizes]

    def _endings(self, final: Sizes) -> Iterator[Sizes]:
        """The final sizes that must meet the targets. The shortest fail most, so come first."""
        for short in range(self._plan.losses, -1, -1):
            for from_low in range(short + 1):
                yield final[0] - from_low, final[1] - (short - from_low)
