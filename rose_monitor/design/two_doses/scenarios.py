"""The chance of selecting the wrong dose, at each of several true values of `p_high`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from rose_monitor.design.binomial import NEGLIGIBLE
from rose_monitor.design.model import Look, Plan, Rates, Sizes
from rose_monitor.design.rate_range import hardest_first
from rose_monitor.design.two_doses.paths import Paths, are_equal, start
from rose_monitor.design.two_doses.rule import threshold

ROUGH_TO_EXACT = (2e-5, 1e-7, NEGLIGIBLE)
"""The chances that each pass leaves out. The first keeps under half of a large arm's counts."""

Error = Callable[[int], float]
"""The chance of a wrong selection, as a function of one look's threshold."""


@dataclass(frozen=True)
class _Passed:
    """The trials that a look let continue, and the chance that it or an earlier one stopped."""

    look: Look | None
    running: Paths
    stopped: float


@dataclass(frozen=True)
class Spending:
    """The `Error` of having selected the high dose by a look."""

    stopped: float
    here: Paths

    def __call__(self, limit: int) -> float:
        return self.stopped + self.here.above(limit)

    def at_most(self, limit: int) -> float:
        """As if every trial that the sums left out had selected it too."""
        return 1 - self.here.within(limit)


class Scenario:
    """One pair of true rates. It keeps its last course, since the next often starts alike."""

    def __init__(self, rates: Rates, negligible: float) -> None:
        self._rates, self._negligible = rates, negligible
        self._courses: dict[bool, list[_Passed]] = {}

    def selects_high(self, earlier: Sequence[Look], sizes: Sizes) -> Spending:
        passed = self._through(earlier, sizes)
        return Spending(passed.stopped, passed.running.grown_to(sizes))

    def selects_low(self, earlier: Sequence[Look], sizes: Sizes) -> Error:
        return self._through(earlier, sizes).running.grown_to(sizes).within

    def _through(self, earlier: Sequence[Look], sizes: Sizes) -> _Passed:
        all_sizes = [*(look.sizes for look in earlier), sizes]
        course = self._courses.setdefault(are_equal(all_sizes), [])
        if not course:
            course.append(_Passed(None, start(self._rates, all_sizes, self._negligible), 0.0))
        for place, look in enumerate(earlier, 1):
            if place == len(course) or course[place].look != look:
                last, limit = course[place - 1], threshold(look)
                here = last.running.grown_to(look.sizes)
                running = here.continuing(limit)
                stopped = last.stopped + max(0.0, here.total - running.total)
                course[place:] = [_Passed(look, running, stopped)]
        return course[len(earlier)]


class Scenarios:
    """Both scenarios at every rate that a plan's method promises, the likeliest to fail first.

    Each error is a sum over the ways of being wrong. So leaving out counts with a chance under
    `negligible` can only flatter a rule: one that fails even then has certainly failed.
    """

    def __init__(
        self, plan: Plan, negligible: float = NEGLIGIBLE, pause: Callable[[], None] = lambda: None
    ) -> None:
        """`pause` is called before each scenario's sums, for a long search to report progress."""
        self.plan, self._pause = plan, pause
        rates, delta = plan.promised_rates, plan.delta
        self._equal = {p: Scenario((p, p), negligible) for p in hardest_first(rates, 0.5)}
        self._unequal = [
            Scenario((p - delta, p), negligible) for p in hardest_first(rates, 0.5 + delta / 2)
        ]

    def wrongly_high(self, earlier: Sequence[Look], sizes: Sizes) -> Iterator[Error]:
        """With equal rates, having selected the high dose by a look at these sizes."""
        return (self.spending(rate, earlier, sizes) for rate in self._equal)

    @property
    def equal_rates(self) -> list[float]:
        return list(self._equal)

    def spending(self, rate: float, earlier: Sequence[Look], sizes: Sizes) -> Spending:
        """One of those errors."""
        self._pause()
        return self._equal[rate].selects_high(earlier, sizes)

    def wrongly_low(self, earlier: Sequence[Look], sizes: Sizes) -> Iterator[Error]:
        """With the high dose better by delta, ending on the low one at these sizes."""
        for scenario in self._unequal:
            self._pause()
            yield scenario.selects_low(earlier, sizes)
