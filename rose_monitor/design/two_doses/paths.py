"""The exact engine: the probability of every way a trial can still be running, look by look."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from rose_monitor.design.binomial import (
    NEGLIGIBLE,
    Distribution,
    Floats,
    Integers,
    binomial,
    certain,
    lead,
)
from rose_monitor.design.model import Look, Rates, Sizes
from rose_monitor.design.rule import exceeds, fewest_to_win, score
from rose_monitor.design.two_doses.rule import threshold


class Paths(ABC):
    """Trials that have reached `sizes`, and the states that they can be in. It never changes."""

    sizes: Sizes

    @property
    @abstractmethod
    def mass(self) -> Floats:
        """The chance of each state."""

    @property
    @abstractmethod
    def scores(self) -> Integers:
        """The score of each state."""

    @property
    @abstractmethod
    def total(self) -> float:
        """The chance of being here at all."""

    @abstractmethod
    def within(self, limit: int) -> float:
        """The chance of being here with a score that does not select the high dose."""

    @abstractmethod
    def continuing(self, limit: int) -> "Paths":
        """Without the trials that select the high dose here."""

    @abstractmethod
    def grown_to(self, sizes: Sizes) -> "Paths":
        """The same trials, once the arms have these sizes."""

    @abstractmethod
    def chance_of_staying_within(self, sizes: Sizes, limit: int) -> Floats:
        """From each state, the chance that the score at these sizes is within the limit."""

    def above(self, limit: int) -> float:
        """The chance of being here with a score that selects the high dose."""
        return max(0.0, self.total - self.within(limit))


class LeadPaths(Paths):
    """For arms that are equal at every look, where the high arm's lead is all that matters."""

    def __init__(self, rates: Rates, n: int, leads: Distribution) -> None:
        self.sizes, self._rates, self._leads = (n, n), rates, leads

    @property
    def mass(self) -> Floats:
        return self._leads.mass

    @property
    def scores(self) -> Integers:
        return np.asarray(score(0, self._leads.values, *self.sizes))

    @property
    def total(self) -> float:
        return self._leads.total

    def within(self, limit: int) -> float:
        return float(self._leads.below(fewest_to_win(0, self.sizes, limit)))

    def continuing(self, limit: int) -> "LeadPaths":
        mass = np.where(exceeds(self.scores, limit), 0.0, self.mass)
        return LeadPaths(self._rates, self.sizes[0], Distribution(self._leads.first, mass))

    def grown_to(self, sizes: Sizes) -> "LeadPaths":
        return LeadPaths(self._rates, sizes[0], self._leads.plus(self._step(sizes)))

    def chance_of_staying_within(self, sizes: Sizes, limit: int) -> Floats:
        return self._step(sizes).below(fewest_to_win(0, sizes, limit) - self._leads.values)

    def _step(self, sizes: Sizes) -> Distribution:
        return lead(sizes[0] - self.sizes[0], *self._rates)


@dataclass(frozen=True)
class Arm:
    """An arm's true rate, and what is already known of it."""

    rate: float
    patients: int = 0
    responders: int = 0
    negligible: float = NEGLIGIBLE

    def counts(self, n: int) -> Distribution:
        """Its responders among n patients, if no trial stopped."""
        more = binomial(n - self.patients, self.rate, self.negligible)
        return Distribution(more.first + self.responders, more.mass) if self.responders else more


class JointPaths(Paths):
    """For any arm sizes: a row for each low-arm responder count, a column for each high-arm one.

    Until a look has stopped some trials the arms are independent, and no matrix is needed.
    """

    def __init__(self, arms: tuple[Arm, Arm], sizes: Sizes, mass: Floats | None = None) -> None:
        self.sizes, self._arms, self._mass = sizes, arms, mass
        self._low, self._high = arms[0].counts(sizes[0]), arms[1].counts(sizes[1])

    @property
    def mass(self) -> Floats:
        return np.outer(self._low.mass, self._high.mass) if self._mass is None else self._mass

    @property
    def responders(self) -> tuple[Integers, Integers]:
        """Each state's responders on the low and the high dose, in shapes that broadcast."""
        return self._low.values[:, None], self._high.values

    @property
    def scores(self) -> Integers:
        return np.asarray(score(*self.responders, *self.sizes))

    @cached_property
    def total(self) -> float:
        return self._low.total * self._high.total if self._mass is None else float(self._mass.sum())

    def within(self, limit: int) -> float:
        needed = fewest_to_win(self._low.values, self.sizes, limit)
        if self._mass is None:
            return float(self._low.mass @ self._high.below(needed))
        columns = np.minimum(np.maximum(needed - self._high.first, 0), len(self._high.mass))
        return float(self._short_of[np.arange(len(columns)), columns].sum())

    @cached_property
    def _short_of(self) -> Floats:
        """Each row's running sums, so that trying a limit takes one figure a row."""
        sums = np.zeros((len(self._low.mass), len(self._high.mass) + 1))
        self.mass.cumsum(axis=1, out=sums[:, 1:])
        return sums

    def continuing(self, limit: int) -> "JointPaths":
        x_low, x_high = self.responders
        continues = x_high < fewest_to_win(x_low, self.sizes, limit)
        return JointPaths(self._arms, self.sizes, self.mass * continues)

    def grown_to(self, sizes: Sizes) -> "JointPaths":
        if self._mass is None:
            return JointPaths(self._arms, sizes)
        to_low, to_high = map(_transition, self._arms, self.sizes, sizes)
        return JointPaths(self._arms, sizes, to_low.T @ self._mass @ to_high)

    def chance_of_staying_within(self, sizes: Sizes, limit: int) -> Floats:
        low, high = self._arms
        needed = fewest_to_win(low.counts(sizes[0]).values, sizes, limit)
        step = binomial(sizes[1] - self.sizes[1], high.rate)
        falls_short = step.below(needed[:, None] - self._high.values)
        return _transition(low, self.sizes[0], sizes[0]) @ falls_short


# Neighbouring candidates in a search share the sizes of one arm.
@lru_cache(maxsize=32)
def _transition(arm: Arm, now: int, then: int) -> Floats:
    """The chance of going from each of an arm's present responder counts to each later one."""
    present, later = arm.counts(now).values, arm.counts(then).values
    gains = np.arange(later[0] - present[-1], later[-1] - present[0] + 1)
    chances = binomial(then - now, arm.rate).at(gains)
    # Each row is the one before, moved along by a place.
    windows = np.ndarray((len(present), len(later)), float, chances, 0, chances.strides * 2)
    return windows[::-1].copy()


def are_equal(all_sizes: Iterable[Sizes]) -> bool:
    return all(n_low == n_high for n_low, n_high in all_sizes)


def start(rates: Rates, sizes_to_come: Iterable[Sizes], negligible: float = NEGLIGIBLE) -> Paths:
    """A trial with no patients yet, in the cheapest form that suits its looks."""
    if are_equal(sizes_to_come):
        return LeadPaths(rates, 0, certain(0))
    low, high = (Arm(rate, negligible=negligible) for rate in rates)
    return JointPaths((low, high), (0, 0))


def resume(rates: Rates, sizes: Sizes, responders: Sizes) -> JointPaths:
    """A trial that is known to have these responders at these sizes."""
    low, high = map(Arm, rates, sizes, responders)
    return JointPaths((low, high), sizes)


def pass_through(paths: Paths, looks: Sequence[Look]) -> tuple[Paths, list[float]]:
    """The trials left after these looks, and the chance of selecting the high dose at each."""
    selected = []
    for look in looks:
        here, limit = paths.grown_to(look.sizes), threshold(look)
        selected.append(here.above(limit))
        paths = here.continuing(limit)
    return paths, selected
