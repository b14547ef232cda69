"""The safety rule, which wraps the response rule and never enters it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal

from rose_monitor.analysis.looks.population import Member
from rose_monitor.protocol.model import ARMS, Arm, Protocol

Recommendation = Literal["continue", "select-high", "select-low", "select-neither"]
RECOMMENDATIONS: tuple[Recommendation, ...] = (
    "continue",
    "select-high",
    "select-low",
    "select-neither",
)


@dataclass(frozen=True)
class ArmToxicity:
    """Counted by the dose received."""

    treated: int
    known: int
    toxicities: int
    stopping_count: int | None
    too_toxic: bool


@dataclass(frozen=True)
class ToxicityResult:
    low: ArmToxicity
    high: ArmToxicity

    def of(self, arm: Arm) -> ArmToxicity:
        return self.low if arm == "low" else self.high

    def prevail_over(self, recommendation: Recommendation) -> Recommendation:
        if self.low.too_toxic or recommendation == "select-neither":
            return "select-neither"
        return "select-low" if self.high.too_toxic else recommendation


def judge_toxicity(protocol: Protocol, members: Sequence[Member]) -> ToxicityResult:
    return ToxicityResult(*(_judge_arm(protocol, arm, members) for arm in ARMS))


def may_yet_be_toxic(protocol: Protocol, member: Member) -> bool:
    """With no window, a derived toxicity counts as absent from the first dose until it comes."""
    is_open_ended = protocol.event_rule is not None and not protocol.event_rule.within_days
    return member.toxicity is None or (is_open_ended and not member.toxicity)


def possible_toxicity(
    protocol: Protocol, members: Sequence[Member], unknown: set[int]
) -> list[ToxicityResult]:
    """The extremes that the numbered patients' toxicities could bring, arm by arm."""

    def supposing(toxic: bool) -> ToxicityResult:
        filled = [replace(m, toxicity=toxic) if m.number in unknown else m for m in members]
        return judge_toxicity(protocol, filled)

    best, worst = supposing(False), supposing(True)
    lows, highs = (best.low, worst.low), (best.high, worst.high)
    return [ToxicityResult(low, high) for low, high in product(lows, highs)]


def _judge_arm(protocol: Protocol, arm: Arm, members: Sequence[Member]) -> ArmToxicity:
    treated = [each.toxicity for each in members if each.received == arm]
    known, toxicities = len(treated) - treated.count(None), treated.count(True)
    stop = protocol.toxicity.stopping_count(arm, known) if protocol.toxicity else None
    return ArmToxicity(
        len(treated), known, toxicities, stop, stop is not None and toxicities >= stop
    )
