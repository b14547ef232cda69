"""Chooses a look's boundary, by the worst of its scenarios. The search and recalibration share it.

A higher boundary leaves every dose in more often. A dose's PCS is the chance that it survives less
the chance that the one below does, so a middle dose's can both rise and fall. But between two
boundaries it is at most the first chance at the higher less the second at the lower, and that
rules out whole stretches of boundaries at once.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from itertools import combinations
from math import inf, lcm
from typing import NamedTuple

from rose_monitor.design.many_doses.survival import EXACT, Chance, Stage, survival, unit
from rose_monitor.design.model import TOLERANCE, Look, Plan, Rates, Sizes, reaches
from rose_monitor.design.rate_range import hardest_first
from rose_monitor.design.rule import shortened

ROUGH = 2e-5
"""Leaving out counts less likely than this settles most questions in a fraction of the time."""


class Case(NamedTuple):
    """A dose, and true rates that make it the correct choice."""

    place: int
    rates: Rates


def cases(plan: Plan) -> list[Case]:
    """Every one that the method promises, the likeliest to fail first."""
    return [
        Case(place, (rate - plan.delta,) * place + (rate,) * (plan.doses - place))
        for rate in hardest_first(plan.promised_rates, 0.5)
        for place in reversed(range(plan.doses))
    ]


def locked(stage: Stage) -> Look:
    return shortened(stage.sizes, Fraction(stage.limit, unit(stage.sizes)))


class NextLook:
    """A look whose boundary is to be chosen. `pause` is called before each sum."""

    def __init__(
        self,
        plan: Plan,
        earlier: Sequence[Stage],
        sizes: Sizes,
        pause: Callable[[], None] = lambda: None,
    ) -> None:
        self._plan, self._earlier, self._sizes, self._pause = plan, earlier, sizes, pause
        self._targets, self._whole = plan.targets.in_order, unit(sizes)
        # The decisions change only at a multiple of one of these.
        self._strides = {self._whole // lcm(a, b) for a, b in combinations(sizes, 2) if a and b}
        self._known: dict[tuple[int, Rates, int, float], Chance] = {}

    def least_spending(self, allowed: float, guess: float = 0) -> Stage:
        """The lowest boundary at which, with equal rates, any dose is out at most so often.

        A `guess` that is near saves time, and one that is not changes nothing.
        """
        plan, limit, start = self._plan, 0, int(guess * self._whole)
        for rate in hardest_first(plan.promised_rates, 0.5):

            def suffices(at: int, rates: Rates = (rate,) * plan.doses) -> bool:
                return reaches(self._survival(0, rates, at, EXACT).at_least, 1 - allowed)

            limit = start = self._least(suffices, limit, start)
        return Stage(self._sizes, limit)

    def margin(self, limit: int) -> float:
        """The least PCS less its target, in any case."""
        return min(self._ceiling(case, limit, limit, EXACT) for case in cases(self._plan))

    def best(self, watched: list[Case], floor: float = -inf) -> Stage | None:
        """The lowest of the boundaries with the greatest margin, unless that is under `floor`.

        It finds the best for the `watched` cases, and adds to them any case that does worse there.
        """
        while (found := self._best_for(watched, floor)) is not None:
            limit, margin = found
            judged = {case: self._ceiling(case, limit, limit, EXACT) for case in cases(self._plan)}
            worst = min(judged, key=judged.__getitem__)
            if reaches(judged[worst], margin):
                return Stage(self._sizes, limit)
            watched.append(worst)
        return None

    def might_meet_targets(self, watched: list[Case], guess: float) -> tuple[bool, float]:
        """By rough sums, of which only a no is certain. Also a guess for the next look to judge."""
        cut = self._down(int(guess * self._whole))
        stretches = [(self._up(cut), self._whole), (0, cut)] if cut < self._whole else [(0, cut)]
        while stretches:
            first, last = stretches.pop()
            if all(reaches(self._ceiling(case, first, last, ROUGH), 0) for case in watched):
                if first == last:
                    return True, first / self._whole
                stretches += self._halves(first, last)
                cut = stretches[-2][1]
        return False, cut / self._whole

    def _best_for(self, watched: list[Case], floor: float) -> tuple[int, float] | None:
        best: tuple[int, float] | None = None
        stretches = [(-inf, 0, self._whole)]
        while stretches:
            negated, first, last = heappop(stretches)
            if not reaches(-negated, floor):
                break
            if best and first > best[0]:
                continue  # It could only tie.
            if first == last:
                best, floor = (first, -negated), max(floor, -negated)
                continue
            for half in self._halves(first, last):
                ceiling = min(self._ceiling(case, *half, EXACT) for case in watched)
                heappush(stretches, (-ceiling, *half))
        return best

    def _ceiling(self, case: Case, first: int, last: int, negligible: float) -> float:
        """The most by which any boundary from `first` to `last` can meet this case's target."""
        place, rates = case
        survives, lower_survives = 1.0, 0.0
        if last < self._whole or first == last:
            survives = self._survival(place, rates, last, negligible).at_most
        if place and (first > 0 or first == last):
            lower_survives = self._survival(place - 1, rates, first, negligible).at_least
        return survives - lower_survives - self._targets[place]

    def _survival(self, place: int, rates: Rates, limit: int, negligible: float) -> Chance:
        if (key := (place, rates, limit, negligible)) not in self._known:
            self._pause()
            stages = *self._earlier, Stage(self._sizes, limit)
            self._known[key] = survival(stages, rates, place, negligible)
        return self._known[key]

    def _least(self, suffices: Callable[[int], bool], lowest: int, start: int) -> int:
        """The least limit that suffices, or else the greatest. It gallops from `start`."""
        highest, stride = self._whole, max(1, self._whole // (8 * sum(self._sizes)))
        while lowest < highest:
            tried = self._down(start if lowest <= start < highest else (lowest + highest) // 2)
            if suffices(tried):
                highest, start = tried, tried - stride
            else:
                lowest, start = self._up(tried), tried + stride
            stride *= 2
        return lowest

    def _halves(self, first: int, last: int) -> list[tuple[int, int]]:
        middle = self._down((first + last) // 2)
        return [(first, middle), (self._up(middle), last)]

    def _down(self, limit: int) -> int:
        """The lowest limit that is sure to decide as this one does."""
        return max((limit // stride * stride for stride in self._strides), default=0)

    def _up(self, limit: int) -> int:
        """The next limit that may decide otherwise."""
        return min(((limit // each + 1) * each for each in self._strides), default=self._whole)


def hardest_cases(plan: Plan) -> list[Case]:
    """One for each dose, for `NextLook` to watch at first."""
    return cases(plan)[: plan.doses]


def recalibrated_interim(plan: Plan, earlier: Sequence[Look], sizes: Sizes, allowed: float) -> Look:
    return locked(NextLook(plan, list(map(Stage.of, earlier)), sizes).least_spending(allowed))


def recalibrated_final(plan: Plan, earlier: Sequence[Look], planned: Look) -> Look:
    look = NextLook(plan, list(map(Stage.of, earlier)), planned.sizes)
    margin = look.margin(Stage.of(planned).limit)
    if reaches(margin, 0):
        return planned
    better = look.best(hardest_cases(plan), margin + 2 * TOLERANCE)
    return locked(better) if better else planned
