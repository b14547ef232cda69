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
from rose_monitor.design.model import Look, Plan, Rates, Sizes, reaches
from rose_monitor.design.rate_range import hardest_first
from rose_monitor.design.rule import shortened

ROUGH = 2e-5
"""Leaving out counts less likely than this settles most questions in a fraction of the time."""


class Case(NamedTuple):
    """A dose, and true rates that make it the correct choice."""

    place: int
    rates: Rates


class Best(NamedTuple):
    stage: Stage
    margin: float


def cases(plan: Plan) -> list[Case]:
    """Every one that the method promises, the likeliest to fail first."""
    return [
        Case(place, (rate - plan.delta,) * place + (rate,) * (plan.doses - place))
        for rate in hardest_first(plan.promised_rates, 0.5)
        for place in range(plan.doses)
    ]


def locked(stage: Stage) -> Look:
    return shortened(stage.sizes, Fraction(stage.limit, unit(stage.sizes)))


class NextLook:
    """A look whose boundary is to be chosen. `pause` is called before each sum.

    A `guess` at the boundary saves time if it is near, and changes nothing if it is not.
    """

    def __init__(
        self,
        plan: Plan,
        earlier: Sequence[Stage],
        sizes: Sizes,
        guess: float,
        pause: Callable[[], None] = lambda: None,
    ) -> None:
        self._plan, self._earlier, self._sizes, self._pause = plan, earlier, sizes, pause
        self._targets, self._whole = plan.targets.in_order, unit(sizes)
        self._near = int(guess * self._whole)
        # The decisions change only at a multiple of one of these.
        self._strides = {self._whole // lcm(a, b) for a, b in combinations(sizes, 2) if a and b}
        self._known: dict[tuple[int, Rates, int, float], Chance] = {}

    def least_spending(self, allowed: float) -> Stage:
        """The lowest boundary at which, with equal rates, any dose is out at most so often."""
        limit = 0
        for rate in hardest_first(self._plan.promised_rates, 0.5):

            def suffices(at: int, rates: Rates = (rate,) * self._plan.doses) -> bool:
                return reaches(self._survival(0, rates, at, EXACT).at_least, 1 - allowed)

            limit = self._least(suffices, limit)
        return Stage(self._sizes, limit)

    def has_margin(self, limit: int, margin: float) -> bool:
        """Whether every PCS is at least so far above its target."""
        return all(reaches(self._ceiling(e, limit, limit), margin) for e in cases(self._plan))

    def best(self, watched: list[Case], floor: float = -inf) -> Best | None:
        """The lowest of the boundaries with the greatest margin, unless that is under `floor`.

        It finds the best for the `watched` cases, and adds to them any case that does worse there.
        """
        while best := self._best_for(watched, floor):
            limit = best.stage.limit
            judged = {case: self._ceiling(case, limit, limit) for case in cases(self._plan)}
            worst = min(judged, key=judged.__getitem__)
            if reaches(judged[worst], best.margin):
                return best
            watched.append(worst)
        return None

    def might_meet_targets(self, watched: Sequence[Case]) -> bool:
        """By rough sums, of which only a no is certain."""
        # The top dose's PCS is cheap, and only falls. It settles where the others need be tried.
        top = next(case for case in watched if case.place == self._plan.doses - 1)
        too_far = self._least(lambda at: not reaches(self._ceiling(top, at, at), 0), 0)
        # `_least` stops at the greatest limit, so even that may do.
        highest = too_far if too_far == self._whole else self._down(too_far - 1)
        if not too_far or self._fails_without_first_look(watched[0], highest):
            return False
        stretches = [(0, highest)]
        while stretches:
            first, last = stretches.pop()
            if all(reaches(self._ceiling(case, first, last, ROUGH), 0) for case in watched):
                if first == last:
                    return True
                stretches += self._halves(first, last)
        return False

    @property
    def guess(self) -> float:
        """For a similar look."""
        return self._near / self._whole

    def _fails_without_first_look(self, case: Case, limit: int) -> bool:
        """Leaving out a look can only help a dose to survive, and three looks' sums are dear."""
        if len(self._earlier) < 2:
            return False
        later = *self._earlier[1:], Stage(self._sizes, limit)
        at_most = survival(later, case.rates, case.place, ROUGH).at_most
        return not reaches(at_most, self._targets[case.place])

    def _best_for(self, watched: Sequence[Case], floor: float) -> Best | None:
        best, stretches = None, [(-inf, 0, self._whole)]
        while stretches:
            negated, first, last = heappop(stretches)
            if not reaches(-negated, floor):
                break
            if best and first > best.stage.limit:
                continue  # It could only tie.
            if first == last:
                best, floor = Best(Stage(self._sizes, first), -negated), max(floor, -negated)
                continue
            for half in self._halves(first, last):
                heappush(stretches, (-min(self._ceiling(e, *half) for e in watched), *half))
        return best

    def _ceiling(self, case: Case, first: int, last: int, negligible: float = EXACT) -> float:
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

    def _least(self, suffices: Callable[[int], bool], first: int) -> int:
        """The least limit from `first` that suffices, or else the greatest."""
        last = self._whole
        while first < last:
            below, above = self._halves(first, last)
            first, last = below if suffices(below[1]) else above
        self._near = first
        return first

    def _halves(self, first: int, last: int) -> list[tuple[int, int]]:
        """Split at the guess, and then in steps that double as they leave it."""
        middle, near = (first + last) // 2, self._near
        step = self._whole // (4 * sum(self._sizes))
        if near < first:
            middle = min(middle, first + max(step, first - near))
        elif near < last:
            middle = near
        else:
            middle = max(middle, last - 1 - max(step, near - last))
        middle = self._down(middle)
        return [(first, middle), (self._up(middle), last)]

    def _down(self, limit: int) -> int:
        """The lowest limit that is sure to decide as this one does."""
        return max([limit - limit % stride for stride in self._strides], default=0)

    def _up(self, limit: int) -> int:
        """The next limit that may decide otherwise."""
        return min([limit - limit % each + each for each in self._strides], default=self._whole)


def hardest_cases(plan: Plan) -> list[Case]:
    """One for each dose, for `NextLook` to watch at first."""
    return cases(plan)[: plan.doses]


def recalibrated_interim(
    plan: Plan, earlier: Sequence[Look], planned: Look, allowed: float
) -> Look:
    return locked(_in_place_of(planned, plan, earlier).least_spending(allowed))


def recalibrated_final(plan: Plan, earlier: Sequence[Look], planned: Look) -> Look:
    look, limit = _in_place_of(planned, plan, earlier), Stage.of(planned).limit
    best = None if look.has_margin(limit, 0) else look.best(hardest_cases(plan))
    return locked(best.stage) if best and not look.has_margin(limit, best.margin) else planned


def _in_place_of(planned: Look, plan: Plan, earlier: Sequence[Look]) -> NextLook:
    return NextLook(plan, list(map(Stage.of, earlier)), planned.sizes, planned.boundary)
