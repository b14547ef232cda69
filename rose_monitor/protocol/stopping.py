"""How often a locked toxicity rule stops an arm."""

from dataclasses import dataclass

from rose_monitor.protocol.model import Protocol, StoppingRule


@dataclass(frozen=True)
class StoppingChance:
    """The exact chance that an arm is found too toxic at one of its planned looks."""

    true_rate: float
    low: float
    high: float


def stopping_chances(protocol: Protocol) -> tuple[StoppingChance, ...]:
    """Over true rates from well under the limit to well over it. Empty with no toxicity rule."""
    from rose_monitor.design.stopping.bop2 import chance_of_passing

    if (toxicity := protocol.toxicity) is None:
        return ()
    low, high = zip(*(look.sizes for look in protocol.design.looks), strict=True)

    def stopping(rule: StoppingRule, sizes: tuple[int, ...], rate: float) -> float:
        return 1 - chance_of_passing(sizes, [rule.counts[n - 1] for n in sizes], rate)

    limit = toxicity.plan.limit
    step = 0.1 if limit > 0.4 else 0.05 if limit >= 0.15 else 0.02
    rates = {round(step * multiple, 2) for multiple in range(1, round(limit / step) + 4)}
    rates |= {limit, toxicity.plan.acceptable or limit}
    return tuple(
        StoppingChance(rate, stopping(toxicity.low, low, rate), stopping(toxicity.high, high, rate))
        for rate in sorted(rates)
        if 0 < rate < 1
    )
