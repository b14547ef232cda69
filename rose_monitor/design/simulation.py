"""Seeded simulation of a design, beside the exact values that it estimates."""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from rose_monitor.design.binomial import Floats, Integers
from rose_monitor.design.characteristics import behaviour
from rose_monitor.design.model import MAX_SIMULATED_TRIALS, Design, Progress, Rates, no_progress
from rose_monitor.design.numbers import check_rates
from rose_monitor.design.two_doses.rule import selects_high
from rose_monitor.errors import DesignError

BATCH = 250_000


@dataclass(frozen=True)
class Estimate:
    simulated: float
    monte_carlo_error: float
    exact: float


@dataclass(frozen=True)
class Simulation:
    true_low: float
    true_high: float
    trials: int
    seed: int
    select_high: Estimate
    select_low: Estimate
    stop_early: Estimate
    total_patients: Estimate


def simulate(
    design: Design,
    *,
    true_low: float,
    true_high: float,
    trials: int = 100_000,
    seed: int = 1,
    progress: Progress = no_progress,
) -> Simulation:
    """Run the design on made-up trials with these true response rates."""
    rates = true_low, true_high
    check_rates("True rates", true_low=true_low, true_high=true_high)
    if not 2 <= trials <= MAX_SIMULATED_TRIALS:
        raise DesignError(
            f"A simulation needs at least 2 trials and at most {MAX_SIMULATED_TRIALS:,}, not "
            f"{trials:,}.",
            "Run fewer: the exact values are given beside them." if trials > 2 else None,
            field="trials",
        )
    if seed < 0:
        raise DesignError(f"A simulation needs a seed of 0 or more, not {seed}.", field="seed")
    generator = np.random.default_rng(seed)
    endings = np.zeros(len(design.looks) + 1, dtype=np.int64)
    for done in range(0, trials, BATCH):
        progress(done, trials)
        endings += _count_endings(design, rates, min(BATCH, trials - done), generator)

    def estimate(by_ending: list[int], exact: float) -> Estimate:
        values: Floats = np.array(by_ending, dtype=np.float64)
        mean = float(endings @ values) / trials
        variance = float(endings @ (values - mean) ** 2) / (trials - 1)
        return Estimate(mean, sqrt(variance / trials), exact)

    truth, interims = behaviour(design.looks, rates), len(design.interims)
    totals = [sum(look.sizes) for look in (*design.looks, design.final)]
    return Simulation(
        *rates,
        trials,
        seed,
        select_high=estimate([1] * interims + [1, 0], truth.selected[1]),
        select_low=estimate([0] * interims + [0, 1], truth.selected[0]),
        stop_early=estimate([1] * interims + [0, 0], truth.stop_early),
        total_patients=estimate(totals, truth.expected_total),
    )


def _count_endings(
    design: Design, rates: Rates, trials: int, generator: np.random.Generator
) -> Integers:
    """How many trials select the high dose at each look, and then how many never do."""
    responders = np.zeros((trials, 2), dtype=np.int64)
    reached, counts = np.zeros(2, dtype=np.int64), []
    for look in design.looks:
        responders += generator.binomial(np.array(look.sizes) - reached, rates, responders.shape)
        selected = selects_high(look, responders[:, 0], responders[:, 1])
        counts.append(int(selected.sum()))
        responders, reached = responders[~selected], np.array(look.sizes)
    return np.array([*counts, len(responders)])
