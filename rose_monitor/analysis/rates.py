"""Response rates with their intervals: each arm's, and those of any expansion."""

from collections import Counter

from rose_monitor.analysis.intervals import clopper_pearson
from rose_monitor.analysis.model import ArmResult, Expansion
from rose_monitor.analysis.population import arm_counts
from rose_monitor.analysis.verdict import Verdict
from rose_monitor.protocol.model import ARMS, Arm


def arm_result(verdict: Verdict, arm: Arm) -> ArmResult:
    counts = arm_counts(verdict.population, arm, verdict.planned.sizes)
    responders = verdict.population.responders[ARMS.index(arm)]
    return ArmResult(
        **vars(counts),
        responders=responders,
        rate=responders / counts.analysed,
        interval=clopper_pearson(responders, counts.analysed),
    )


def expansions(verdict: Verdict) -> tuple[Expansion, ...]:
    latest_first = [m.arm for m in reversed(verdict.population.members) if m.role == "expansion"]
    return tuple(_expansion(verdict, arm) for arm in reversed(dict.fromkeys(latest_first)))


def _expansion(verdict: Verdict, arm: Arm) -> Expansion:
    people, side = verdict.population, ARMS.index(arm)
    outcomes = Counter(each.outcome for each in people.of(arm, "expansion"))
    x, n = outcomes["responder"], outcomes["responder"] + outcomes["non-responder"]
    if verdict.protocol.analysis.not_evaluable != "exclude":
        n += outcomes["not-evaluable"]
    all_x, all_n = x + people.responders[side], n + people.sizes[side]
    alone = clopper_pearson(x, n) if n else None
    return Expansion(
        arm, outcomes.total(), n, x, alone, all_n, all_x, clopper_pearson(all_x, all_n)
    )
