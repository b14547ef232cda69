"""Method `robust` for three and four doses.

Feasibility is not monotone in the total, so each is tried in turn, from a proven floor. Rough sums
that can only flatter a candidate rule out nearly all of them. As with two doses, a refusal is the
one answer that is not proved: it rests on the candidates nearest the size limit.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from math import ceil, comb

from scipy.special import ndtri

from rose_monitor.design.many_doses.boundaries import NextLook, hardest_cases, locked
from rose_monitor.design.many_doses.survival import Stage
from rose_monitor.design.model import Look, Plan, Progress, Sizes, each_adds_patients, reaches
from rose_monitor.design.spending import spendable
from rose_monitor.design.two_doses.size_floor import least_worth_trying

TRIED_AT_LIMIT = {3: (300, 200, 30), 4: (600, 300, 20)}
"""By the doses, and then the interims: about two seconds' work on the largest sizes."""


def robust_looks(plan: Plan, most: int, progress: Progress) -> tuple[Look, ...] | None:
    """The design's looks, or None where it needs over `most` patients in all."""
    largest = plan.doses * plan.largest_arm
    most, guess = min(most, largest), _approximate_total(plan)
    first = total = _least_total(plan, most)

    def report() -> None:
        progress(total - first, (guess if total < guess <= most else most + 1) - first)

    search = _Search(plan, report)
    if most == largest and 1.5 * guess > largest:
        nearest = (
            sizes for each in range(most, first - 1, -1) for sizes in _candidates(plan, each)
        )
        tried = islice(nearest, TRIED_AT_LIMIT[plan.doses][len(plan.interims)])
        if not any(map(search.judge, tried)):
            return None
    while total <= most:
        found = [each for sizes in _candidates(plan, total) if (each := search.judge(sizes))]
        if found:
            best = max(margin for margin, _ in found)
            return next(tuple(map(locked, stages)) for at, stages in found if reaches(at, best))
        total += 1
    return None


def _least_total(plan: Plan, most: int) -> int:
    """Whether the top dose is selected depends on the top two alone, so their floor holds."""

    def largest_pair(total: int) -> Sizes:
        return (
            min(plan.largest_arm, (total + (plan.doses - 1) * plan.imbalance) // plan.doses),
        ) * 2

    return least_worth_trying(replace(plan, doses=2), most, largest_pair)


def _approximate_total(plan: Plan) -> int:
    """A normal approximation, good for a progress bar and to tell that the limit may be near."""

    def to_survive(target: float, doses: int) -> float:
        return float(ndtri(target ** (1 / max(1, 0.75 * comb(doses, 2)))))

    by_ends = to_survive(plan.pcs_low, plan.doses) + float(ndtri(plan.pcs_high))
    each_way = (1 + plan.pcs_high) / 2
    by_middle = to_survive(each_way, plan.doses - 1) + float(ndtri(each_way**2))
    variance = max(2 * rate * (1 - rate) for rate in plan.grid)
    return ceil(plan.doses * variance * (max(by_ends, by_middle) / plan.delta) ** 2)


def _candidates(plan: Plan, total: int) -> Iterator[Sizes]:
    """The final sizes with this total, from the fewest on the highest dose, then on the next."""

    def completed(above: Sizes, left: int) -> Iterator[Sizes]:
        to_come = plan.doses - len(above)
        if not to_come:
            yield above
            return
        least = max(1, max(above, default=ceil(total / plan.doses)) - plan.imbalance)
        most = min(plan.largest_arm, min(above, default=total // plan.doses) + plan.imbalance)
        for n in range(least, most + 1):
            if (to_come - 1) * least <= left - n <= (to_come - 1) * most:
                yield from completed((n, *above), left - n)

    return completed((), total)


class _Search:
    """Neighbours share their interims and their worst cases, and have similar boundaries."""

    def __init__(self, plan: Plan, pause: Callable[[], None]) -> None:
        self._plan, self._pause = plan, pause
        self._watched = hardest_cases(plan)
        self._known: dict[tuple[Sizes, ...], tuple[Stage, ...]] = {(): ()}
        self._guesses = [plan.delta] * len(plan.fractions)

    def judge(self, final: Sizes) -> tuple[float, tuple[Stage, ...]] | None:
        """A candidate's margin and looks, or None where it misses a target."""
        sizes = tuple(tuple(ceil(t * n) for n in final) for t in self._plan.interims)
        if not each_adds_patients([*sizes, final]):
            return None
        interims = self._interims(sizes)
        look = NextLook(self._plan, interims, final, self._guesses[-1], self._pause)
        best = look.best(self._watched, 0) if look.might_meet_targets(self._watched) else None
        self._guesses[-1] = look.guess
        return (best.margin, (*interims, best.stage)) if best else None

    def _interims(self, sizes: tuple[Sizes, ...]) -> tuple[Stage, ...]:
        if sizes not in self._known:
            earlier, place = self._interims(sizes[:-1]), len(sizes) - 1
            allowed = spendable(self._plan.pcs_low, float(self._plan.interims[place]))
            look = NextLook(self._plan, earlier, sizes[-1], self._guesses[place], self._pause)
            self._known[sizes] = (*earlier, look.least_spending(allowed))
            self._guesses[place] = look.guess
        return self._known[sizes]
