"""The toxicity rule: a dose that is too toxic is out, with every higher dose."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import dropwhile, product

from rose_monitor.analysis.looks.population import Member
from rose_monitor.analysis.rules.findings import Finding, Recommendation, advise
from rose_monitor.arms import Arm, PerArm
from rose_monitor.protocol.model import Protocol


@dataclass(frozen=True)
class ArmToxicity:
    """Counted by the dose received."""

    treated: int
    known: int
    toxicities: int
    stopping_count: int | None
    too_toxic: bool


class ToxicityResult(PerArm[ArmToxicity]):
    def prevail_over(self, recommendation: Recommendation) -> Recommendation:
        """The recommendation, unless a dose is too toxic. Released scripts may call this."""
        found = findings(self)
        if not found or recommendation == "select-neither":
            return recommendation
        return advise(self, found, is_final=True).recommendation


def findings(result: ToxicityResult) -> list[Finding]:
    out = dropwhile(lambda arm: not result[arm].too_toxic, result)
    return [Finding(arm, "toxicity") for arm in out]


def judge_toxicity(protocol: Protocol, members: Sequence[Member]) -> ToxicityResult:
    return ToxicityResult(_judge_arm(protocol, arm, members) for arm in protocol.arms)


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

    extremes = zip(supposing(False).values(), supposing(True).values(), strict=True)
    return list(map(ToxicityResult, product(*extremes)))


def _judge_arm(protocol: Protocol, arm: Arm, members: Sequence[Member]) -> ArmToxicity:
    treated = [each.toxicity for each in members if each.received == arm]
    known, toxicities = len(treated) - treated.count(None), treated.count(True)
    stop = protocol.toxicity.stopping_count(arm, known) if protocol.toxicity else None
    return ArmToxicity(
        len(treated), known, toxicities, stop, stop is not None and toxicities >= stop
    )
