"""Seeded simulation of a design's response rule, beside the exact values that it estimates."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import sqrt
from typing import Annotated

import numpy as np

from rose_monitor.arms import PerArm, Spread, SpreadsArms
from rose_monitor.design.characteristics import behaviour
from rose_monitor.design.model import (
    MAX_SIMULATED_TRIALS,
    SIMULATED_TRIALS,
    Design,
    Progress,
    Rates,
    no_progress,
)
from rose_monitor.design.numbers import Number, check_rates, rate_for_each
from rose_monitor.design.trials import Stops, at_random, run
from rose_monitor.errors import DesignError

BATCH = 250_000


@dataclass(frozen=True)
class Estimate:
    simulated: float
    monte_carlo_error: float
    exact: float


@dataclass(frozen=True)
class Simulation(SpreadsArms):
    true: Annotated[PerArm[float], Spread("true_")]
    trials: int
    seed: int
    select: Annotated[PerArm[Estimate], Spread("select_")]
    stop_early: Estimate
    total_patients: Estimate


def simulate(
    design: Design,
    *,
    true_low: float | None = None,
    true_high: float | None = None,
    rates: Iterable[Number] | str | None = None,
    trials: int = SIMULATED_TRIALS,
    seed: int = 1,
    progress: Progress = no_progress,
) -> Simulation:
    """Run the design on made-up trials with true response `rates`, the lowest dose's first.

    Two doses may have `true_low` and `true_high` instead.
    """
    true = _true_rates(design, true_low, true_high, rates)
    tally, exact = Tally(design, trials, seed), behaviour(design.looks, true)
    tally.run(true, progress=progress)
    select = (Estimate(*tally.share(tally.selected[n]), p) for n, p in enumerate(exact.selected))
    return Simulation(
        PerArm(true),
        trials,
        seed,
        PerArm(select),
        Estimate(*tally.share(tally.early), exact.stop_early),
        Estimate(*tally.mean_total(), exact.expected_total),
    )


def _true_rates(
    design: Design, low: float | None, high: float | None, rates: Iterable[Number] | str | None
) -> Rates:
    if rates is not None and low is None and high is None:
        return rate_for_each("rates", rates, design.plan.doses)
    if rates is not None or low is None or high is None or design.plan.doses > 2:
        raise DesignError(
            "A simulation needs rates, with one for each dose.",
            "Two doses may have true_low and true_high in their place.",
            field="rates",
        )
    check_rates("True rates", true_low=low, true_high=high)
    return low, high


class Tally:
    """How a simulation's trials ended."""

    def __init__(self, design: Design, trials: int, seed: int) -> None:
        if not 2 <= trials <= MAX_SIMULATED_TRIALS:
            raise DesignError(
                f"A simulation needs at least 2 trials and at most {MAX_SIMULATED_TRIALS:,}, not "
                f"{trials:,}.",
                "Run fewer: the exact values are given beside them." if trials > 2 else None,
                field="trials",
            )
        if seed < 0:
            raise DesignError(f"A simulation needs a seed of 0 or more, not {seed}.", field="seed")
        self._looks, self._trials, self._seed = design.looks, trials, seed
        self.selected = np.zeros(design.plan.doses + 1, np.int64)
        """For each dose, and then for none."""
        self.patients = np.zeros(design.plan.doses, np.int64)
        self.early = 0
        self._by_total = np.zeros(design.total + 1, np.int64)

    def run(
        self,
        rates: Rates,
        stops: Sequence[Stops] = (),
        toxicities: Rates | None = None,
        odds_ratio: float = 1,
        progress: Progress = no_progress,
    ) -> None:
        draw = at_random(self._seed, rates, toxicities, odds_ratio)
        for done in range(0, self._trials, BATCH):
            progress(done, self._trials)
            by_look = list(run(self._looks, stops, min(BATCH, self._trials - done), draw))
            self.early += sum(len(each.trials) for each in by_look[:-1])
            for _, selected, patients in by_look:
                self.selected += np.bincount(selected, minlength=len(self.selected))
                self.patients += patients.sum(axis=0)
                self._by_total += np.bincount(patients.sum(axis=1), minlength=len(self._by_total))

    def share(self, count: int) -> tuple[float, float]:
        """With its Monte Carlo error."""
        share = int(count) / self._trials
        return share, sqrt(share * (1 - share) / (self._trials - 1))

    def mean_total(self) -> tuple[float, float]:
        """With its Monte Carlo error."""
        totals = np.arange(len(self._by_total))
        mean = float(self._by_total @ totals) / self._trials
        variance = float(self._by_total @ (totals - mean) ** 2) / (self._trials - 1)
        return mean, sqrt(variance / self._trials)
