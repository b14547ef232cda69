"""The exact engine: the probability of every way a trial can still be running, look by look."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rose_monitor.design.binomial import Distribution, Floats, Integers, binomial, certain, lead
from rose_monitor.design.model import Rates, Sizes
from rose_monitor.design.rule import exceeds, fewest_to_win, score


class Paths(ABC):
    """Trials that have reached `sizes`: the chance and score of each state that they can be in."""

    rates: Rates
    sizes: Sizes
    mass: Floats
    scores: Integers

    @abstractmethod
    def grown_to(self, sizes: Sizes) -> Self:
        """The same trials, once the arms have these sizes."""

    @abstractmethod
    def chance_of_staying_within(self, sizes: Sizes, limit: int) -> Floats:
        """From each likely state, the chance that the score at these sizes is within the limit."""

    def above(self, limit: int) -> float:
        """The chance of being here with a score that selects the high dose."""
        return float(self.mass[exceeds(self.scores, limit)].sum())

    def stop_above(self, limit: int) -> float:
        """Take out the trials that select the high dose here, and give their chance."""
        stopped = self.above(limit)
        self.mass = np.where(exceeds(self.scores, limit), 0.0, self.mass)
        return stopped


class LeadPaths(Paths):
    """For arms that are equal at every look, where the high arm's lead is all that matters."""

    def __init__(self, rates: Rates, n: int, leads: Distribution) -> None:
        self.rates, self.sizes, self.mass = rates, (n, n), leads.mass
        self._leads = leads.values
        self.scores = score(0, self._leads, n, n)

    def grown_to(self, sizes: Sizes) -> Self:
        present = Distribution(int(self._leads[0]), self.mass)
        return type(self)(self.rates, sizes[0], present.plus(self._step(sizes)))

    def chance_of_staying_within(self, sizes: Sizes, limit: int) -> Floats:
        return self._step(sizes).below(fewest_to_win(0, *sizes, limit) - self._leads)

    def _step(self, sizes: Sizes) -> Distribution:
        return lead(sizes[0] - self.sizes[0], *self.rates)


class JointPaths(Paths):
    """For any arm sizes: a row for each low-arm responder count, a column for each high-arm one."""

    def __init__(self, rates: Rates, sizes: Sizes, fewest: Sizes, mass: Floats) -> None:
        self.rates, self.sizes, self.mass = rates, sizes, mass
        self._x_low = fewest[0] + np.arange(mass.shape[0])
        self._x_high = fewest[1] + np.arange(mass.shape[1])
        self.scores = score(self._x_low[:, None], self._x_high, *sizes)

    def grown_to(self, sizes: Sizes) -> Self:
        x_low, to_low = self._transition(0, self._x_low, sizes)
        x_high, to_high = self._transition(1, self._x_high, sizes)
        fewest = int(x_low[0]), int(x_high[0])
        return type(self)(self.rates, sizes, fewest, to_low.T @ self.mass @ to_high)

    def chance_of_staying_within(self, sizes: Sizes, limit: int) -> Floats:
        x_low, to_low = self._transition(0, self._x_low, sizes)
        still_needed = fewest_to_win(x_low, *sizes, limit)[:, None] - self._x_high
        return to_low @ self._step(1, sizes).below(still_needed)

    def _step(self, arm: int, sizes: Sizes) -> Distribution:
        return binomial(sizes[arm] - self.sizes[arm], self.rates[arm])

    def _transition(self, arm: int, counts: Integers, sizes: Sizes) -> tuple[Integers, Floats]:
        """One arm's likely later responder counts, and their chances from each present count."""
        step = self._step(arm, sizes)
        later = Distribution(int(counts[0]), self.mass.sum(axis=1 - arm)).plus(step).values
        padding = np.zeros(len(counts) - 1)
        width = len(counts) + len(step.mass) - 1
        windows = sliding_window_view(np.concatenate((padding, step.mass, padding)), width)
        skipped = later[0] - counts[0] - step.first
        return later, windows[::-1, skipped : skipped + len(later)].copy()


def start(rates: Rates, sizes_to_come: Iterable[Sizes]) -> Paths:
    """A trial with no patients yet, in the cheapest form that suits its looks."""
    if all(n_low == n_high for n_low, n_high in sizes_to_come):
        return LeadPaths(rates, 0, certain(0))
    return resume(rates, (0, 0), (0, 0))


def resume(rates: Rates, sizes: Sizes, responders: Sizes) -> Paths:
    """A trial that is known to have these responders at these sizes."""
    return JointPaths(rates, sizes, responders, np.ones((1, 1)))
