"""Many made-up trials at once, each run under all the rules in their order.

A look of a real trial applies the same order in `analysis/rules/`, and a test holds the two
together. Arrays have a row for each trial, and a column for each dose.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rose_monitor.design.binomial import Integers
from rose_monitor.design.model import Look, Rates
from rose_monitor.design.rule import beats

Flags = NDArray[np.bool_]
Draw = Callable[[Integers, Integers], tuple[Integers, Integers | int]]
"""The responders and toxicities, given the trials still running and each dose's new patients."""


@dataclass(frozen=True)
class Stops:
    """Each dose's stopping counts at one look. None where no count stops it."""

    too_toxic_from: tuple[int | None, ...]
    futile_up_to: tuple[int | None, ...]


class Ended(NamedTuple):
    """The trials that end at one look."""

    trials: Integers
    selected: Integers
    """The place of each one's dose, or the number of doses where it selects none."""
    patients: Integers


def run(looks: Sequence[Look], stops: Sequence[Stops], count: int, draw: Draw) -> Iterator[Ended]:
    """For each look in turn. With no `stops`, the response rule is the only one."""
    doses, trials = len(looks[0].sizes), np.arange(count)
    responders, toxicities, patients = np.zeros((3, count, doses), np.int64)
    # A dose may be out on response, or barred in itself, or both.
    beaten, barred = np.zeros((2, count, doses), bool)
    reached = np.zeros(doses, np.int64)
    for index, look in enumerate(looks):
        is_open, sizes = ~(beaten | barred), np.array(look.sizes)
        more_responders, more_toxicities = draw(trials, sizes - reached)
        responders += more_responders
        toxicities += more_toxicities
        patients, reached = np.where(is_open, sizes, patients), sizes
        if stops:
            barred |= _barred(stops[index], is_open, responders, toxicities)
        beaten |= _beaten(look, is_open & ~barred, responders)
        left = ~(beaten | barred)
        ends = (left.sum(axis=1) <= 1) | (index == len(looks) - 1)
        yield Ended(trials[ends], _selected(left[ends], (beaten & ~barred)[ends]), patients[ends])
        trials, responders, toxicities, patients, beaten, barred = (
            each[~ends] for each in (trials, responders, toxicities, patients, beaten, barred)
        )


def _barred(stops: Stops, is_open: Flags, responders: Integers, toxicities: Integers) -> Flags:
    """A dose that is too toxic takes every higher one with it. A futile dose is out alone."""
    too_many = [np.inf if each is None else each for each in stops.too_toxic_from]
    too_few = [-1 if each is None else each for each in stops.futile_up_to]
    toxic = np.logical_or.accumulate(is_open & (toxicities >= too_many), axis=1)
    return np.asarray(toxic | (is_open & (responders <= too_few)))


def _beaten(look: Look, compared: Flags, responders: Integers) -> Flags:
    out = np.zeros_like(compared)
    for lower, higher in combinations(range(len(look.sizes)), 2):
        wins = beats(look, lower, higher, responders[:, lower], responders[:, higher])
        out[:, : lower + 1] |= (wins & compared[:, lower] & compared[:, higher])[:, None]
    return out & compared


def _selected(left: Flags, only_beaten: Flags) -> Integers:
    """The lowest that is left, or failing that the highest that lost on response alone."""
    doses = left.shape[1]
    fall_back = np.where(
        only_beaten.any(axis=1), doses - 1 - only_beaten[:, ::-1].argmax(axis=1), doses
    )
    return np.asarray(np.where(left.any(axis=1), left.argmax(axis=1), fall_back))


def at_random(seed: int, rates: Rates, toxicities: Rates | None, odds_ratio: float) -> Draw:
    generator = np.random.default_rng(seed)

    def draw(trials: Integers, added: Integers) -> tuple[Integers, Integers | int]:
        responders = generator.binomial(added, rates, (len(trials), len(rates)))
        if toxicities is None:
            return responders, 0
        pairs = zip(rates, toxicities, strict=True)
        among = np.array([toxicity_by_response(*pair, odds_ratio) for pair in pairs]).T
        toxic = generator.binomial(responders, among[0])
        return responders, toxic + generator.binomial(added - responders, among[1])

    return draw


def toxicity_by_response(rate: float, toxicity: float, odds_ratio: float) -> tuple[float, float]:
    """The toxicity rate among responders and among the rest, by Plackett's formula."""
    s = 1 + (rate + toxicity) * (odds_ratio - 1)
    root = sqrt(max(0, s * s - 4 * odds_ratio * (odds_ratio - 1) * rate * toxicity))
    # This form of the quadratic's root also holds at an odds ratio of 1.
    both = 2 * odds_ratio * rate * toxicity / (s + root)
    shares = both / rate if rate else 0, (toxicity - both) / (1 - rate) if rate < 1 else 0
    return min(1, max(0, shares[0])), min(1, max(0, shares[1]))
