"""How often a locked toxicity or futility rule stops an arm."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rose_monitor.arms import Arm, HasArms, PerArm, SpreadPerArm
from rose_monitor.protocol.model import Futility, Protocol, Toxicity, Watch


@dataclass(frozen=True)
class StoppingChance(HasArms[float]):
    """The exact chance that the rule stops an arm at one of its planned looks."""

    true_rate: float
    arms: SpreadPerArm[float]


def stopping_chances(protocol: Protocol) -> tuple[StoppingChance, ...]:
    """Over true rates from well under the limit to well over it. Empty with no toxicity rule."""
    if (toxicity := protocol.toxicity) is None:
        return ()
    limit = toxicity.plan.limit
    step = 0.1 if limit > 0.4 else 0.05 if limit >= 0.15 else 0.02
    rates = {round(step * multiple, 2) for multiple in range(1, round(limit / step) + 4)}
    return _chances(protocol, toxicity, rates | {limit, toxicity.plan.acceptable or limit})


def futility_chances(protocol: Protocol) -> tuple[StoppingChance, ...]:
    """From under the floor to the response rates that the trial expects. Empty with no rule."""
    if (futility := protocol.futility) is None:
        return ()
    floor, plan = futility.plan.floor, protocol.design.plan
    stated = {floor, futility.plan.hoped or floor, round(plan.lowest_rate, 12), plan.p_high}
    step = 0.05 if max(stated) - floor < 0.35 else 0.1
    steps = range(-1, round((max(stated) - floor) / step) + 2)
    return _chances(protocol, futility, stated | {round(floor + n * step, 12) for n in steps})


def _chances(
    protocol: Protocol, rule: Toxicity | Futility, rates: Iterable[float]
) -> tuple[StoppingChance, ...]:
    from rose_monitor.design.stopping.bop2 import chance_of_passing

    def stopping(arm: Arm, rate: float) -> float:
        sizes, counts = protocol.design.sizes_by_arm[arm], rule.arms[arm].counts
        of_mishap = rate if isinstance(rule, Toxicity) else 1 - rate
        return 1 - chance_of_passing(sizes, [counts[n - 1] for n in sizes], of_mishap)

    return tuple(
        StoppingChance(rate, PerArm(stopping(arm, rate) for arm in protocol.arms))
        for rate in sorted(rates)
        if 0 < rate < 1
    )


RATES_FOR_A_FIXED_COUNT = 0.01, 0.02, 0.05, 0.1, 0.2
ABOVE_THE_LIMIT = 0, 0.05, 0.1, 0.2, 0.3


def alert_chances(watch: Watch) -> tuple[StoppingChance, ...]:
    """At half the limit, at the limit and above it. Empty with no boundary."""
    from rose_monitor.design.stopping.pocock import chance_of_alert

    if not watch.lines:
        return ()
    rates: Sequence[float] = RATES_FOR_A_FIXED_COUNT
    if limit := watch.plan.limit:
        rates = limit / 2, *(round(limit + more, 12) for more in ABOVE_THE_LIMIT)
    return tuple(
        StoppingChance(rate, PerArm(chance_of_alert(e.counts, rate) for e in watch.lines.values()))
        for rate in rates
        if rate < 1
    )
