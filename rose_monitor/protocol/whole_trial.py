"""How a whole trial behaves, with its response, toxicity and futility rules applied together."""

from collections.abc import Iterable
from dataclasses import dataclass

from rose_monitor.arms import NAMES, Arm, PerArm
from rose_monitor.design.model import SIMULATED_TRIALS, Design, Progress, Rates, no_progress
from rose_monitor.design.numbers import Number, exact_number, rate_for_each
from rose_monitor.errors import DesignError
from rose_monitor.protocol.model import Futility, Protocol, Toxicity

LARGEST_ODDS_RATIO = 1000
PAST_THE_LIMIT = 0.15
"""How much too toxic the top dose is, in its standard scenario."""


@dataclass(frozen=True)
class Scenario:
    """Some true rates, and what a trial does under them."""

    rates: PerArm[float]
    toxicities: PerArm[float] | None
    """None where no toxicity rule was applied."""
    selected: dict[str, float]
    """The chance of each arm, and of `neither`."""
    expected_total: float
    monte_carlo_error: float
    """The largest among the chances of selection."""


@dataclass(frozen=True)
class WholeTrial(Scenario):
    odds_ratio: float
    trials: int
    seed: int
    stop_early: float
    expected_patients: PerArm[float]
    warnings: tuple[str, ...]


def simulate_trial(
    trial: Protocol | Design,
    *,
    rates: Iterable[Number] | str,
    toxicities: Iterable[Number] | str | None = None,
    odds_ratio: Number = 1,
    trials: int = SIMULATED_TRIALS,
    seed: int = 1,
    progress: Progress = no_progress,
) -> WholeTrial:
    """Run made-up trials at their planned looks, with a board that follows each recommendation.

    `rates` and `toxicities` are each dose's true ones, the lowest dose's first. `odds_ratio` is a
    responder's odds of toxicity over a non-responder's. A design alone has no stopping rules.
    """
    from rose_monitor.design.simulation import Tally
    from rose_monitor.design.trials import Stops

    design, toxicity, futility = _rules(trial)
    arms = NAMES[design.plan.doses]
    true, odds = rate_for_each("rates", rates, len(arms)), _odds_ratio(odds_ratio)
    toxic = None if toxicities is None else rate_for_each("toxicities", toxicities, len(arms))
    warnings = _unused(toxicity, toxic)
    if warnings:
        toxicity = toxic = None
    stops = [
        Stops(_counts(toxicity, look.sizes), _counts(futility, look.sizes)) for look in design.looks
    ]
    tally = Tally(design, trials, seed)
    tally.run(true, stops, toxic, odds, progress)
    shares = dict(zip((*arms, "neither"), map(tally.share, tally.selected.tolist()), strict=True))
    return WholeTrial(
        rates=PerArm(true),
        toxicities=None if toxic is None else PerArm(toxic),
        selected={name: share for name, (share, _) in shares.items()},
        expected_total=tally.mean_total()[0],
        monte_carlo_error=max(error for _, error in shares.values()),
        odds_ratio=odds,
        trials=trials,
        seed=seed,
        stop_early=tally.early / trials,
        expected_patients=PerArm(int(n) / trials for n in tally.patients),
        warnings=warnings,
    )


def _rules(trial: Protocol | Design) -> tuple[Design, Toxicity | None, Futility | None]:
    if isinstance(trial, Design):
        return trial, None, None
    return trial.design, trial.toxicity, trial.futility


def _counts(rule: Toxicity | Futility | None, sizes: tuple[int, ...]) -> tuple[int | None, ...]:
    return tuple(rule.stopping_count(arm, n) if rule else None for arm, n in PerArm(sizes).items())


def _odds_ratio(value: Number) -> float:
    odds = float(exact_number("odds_ratio", value))
    if not 1 / LARGEST_ODDS_RATIO <= odds <= LARGEST_ODDS_RATIO:
        raise DesignError(
            f"odds_ratio is {value}, but must be from {1 / LARGEST_ODDS_RATIO:g} to "
            f"{LARGEST_ODDS_RATIO:,}.",
            "Use 1 if toxicity is unrelated to response.",
            field="odds_ratio",
        )
    return odds


def _unused(rule: Toxicity | None, toxicities: Rates | None) -> tuple[str, ...]:
    if rule and toxicities is None:
        return ("No true toxicities were given, so the toxicity rule was not applied.",)
    if toxicities and rule is None:
        return ("There is no toxicity rule, so the true toxicities change nothing.",)
    return ()


@dataclass(frozen=True)
class Scenarios:
    """The standard ones, which every trial is shown under before it is locked."""

    flat: Scenario
    plateaus: dict[Arm, Scenario]
    """By the dose at which the response rate reaches its top."""
    rising: Scenario
    nothing_works: Scenario
    top_too_toxic: Scenario
    has_futility_rule: bool


def scenario(
    trial: Protocol | Design, rates: Rates, toxicities: list[float] | None = None
) -> Scenario:
    """Exact where the response rule is the only one, and otherwise simulated."""
    from rose_monitor.design.characteristics import behaviour

    design, *rules = _rules(trial)
    if any(rules):
        return simulate_trial(trial, rates=rates, toxicities=toxicities)
    exact = behaviour(design.looks, rates)
    selected = PerArm(exact.selected).keyed() | {"neither": 0.0}
    return Scenario(PerArm(rates), None, selected, exact.expected_total, 0)


def standard_scenarios(trial: Protocol | Design) -> Scenarios:
    design, toxicity, futility = _rules(trial)
    plan, doses = design.plan, design.plan.doses
    safe = toxic_top = None
    if toxicity:
        limit = toxicity.plan.limit
        safe = [toxicity.plan.acceptable or limit / 2] * doses
        toxic_top = [*safe[1:], min(limit + PAST_THE_LIMIT, (1 + limit) / 2)]

    def under(rates: Iterable[float], toxicities: list[float] | None = safe) -> Scenario:
        return scenario(trial, tuple(round(max(0, p), 12) for p in rates), toxicities)

    (_, flat), *plateaus = ((arm, under(rates)) for arm, rates in plan.scenarios.items())
    return Scenarios(
        flat,
        dict(plateaus),
        under(plan.p_high - below * plan.delta / 2 for below in reversed(range(doses))),
        under([futility.plan.floor if futility else plan.lowest_rate] * doses),
        under(plateaus[-1][1].rates.values(), toxic_top),
        futility is not None,
    )
