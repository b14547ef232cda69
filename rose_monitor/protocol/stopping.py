"""How often a locked toxicity rule stops an arm."""

from dataclasses import dataclass

from rose_monitor.arms import Arm, HasArms, PerArm, SpreadPerArm
from rose_monitor.protocol.model import Protocol


@dataclass(frozen=True)
class StoppingChance(HasArms[float]):
    """The exact chance that an arm is found too toxic at one of its planned looks."""

    true_rate: float
    arms: SpreadPerArm[float]


def stopping_chances(protocol: Protocol) -> tuple[StoppingChance, ...]:
    """Over true rates from well under the limit to well over it. Empty with no toxicity rule."""
    from rose_monitor.design.stopping.bop2 import chance_of_passing

    if (toxicity := protocol.toxicity) is None:
        return ()

    def stopping(arm: Arm, rate: float) -> float:
        rule, sizes = toxicity.rule(arm), protocol.design.sizes_by_arm[arm]
        return 1 - chance_of_passing(sizes, [rule.counts[n - 1] for n in sizes], rate)

    limit = toxicity.plan.limit
    step = 0.1 if limit > 0.4 else 0.05 if limit >= 0.15 else 0.02
    rates = {round(step * multiple, 2) for multiple in range(1, round(limit / step) + 4)}
    rates |= {limit, toxicity.plan.acceptable or limit}
    return tuple(
        StoppingChance(rate, PerArm(stopping(arm, rate) for arm in protocol.arms))
        for rate in sorted(rates)
        if 0 < rate < 1
    )
