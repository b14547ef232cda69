"""The safety rule, which wraps the response rule and never enters it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal

from rose_monitor.analysis.population import Member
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


def judge_toxicity(protocol: Protocol, members: Iterable[Member]) -> ToxicityResult:
    everyone = list(members)
    return ToxicityResult(*(_judge_arm(protocol, arm, everyone) for arm in ARMS))


def possible_toxicity(
    protocol: Protocol, members: Iterable[Member], open_numbers: set[int]
) -> list[ToxicityResult]:
    """The extremes that these patients' unknown toxicities could bring, arm by arm."""
    everyone = list(members)
    best, worst = (
        judge_toxicity(
            protocol,
            (
                replace(each, toxicity=toxic)
                if each.toxicity is None and each.number in open_numbers
                else each
                for each in everyone
            ),
        )
        for toxic in (False, True)
    )
    return [
        ToxicityResult(*arms) for arms in product((best.low, worst.low), (best.high, worst.high))
    ]


def _judge_arm(protocol: Protocol, arm: Arm, members: list[Member]) -> ArmToxicity:
    treated = [each.toxicity for each in members if each.received == arm]
    known, toxicities = len(treated) - treated.count(None), treated.count(True)
    stop = protocol.toxicity.stopping_count(arm, known) if protocol.toxicity else None
    return ArmToxicity(
        len(treated), known, toxicities, stop, stop is not None and toxicities >= stop
    )
