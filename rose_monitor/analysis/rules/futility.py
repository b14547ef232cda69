"""The futility rule: a dose with too few responders is out, alone."""

from dataclasses import dataclass

from rose_monitor.analysis.rules.findings import Finding
from rose_monitor.arms import PerArm
from rose_monitor.design.model import Sizes
from rose_monitor.protocol.model import Protocol


@dataclass(frozen=True)
class ArmFutility:
    stopping_count: int | None
    """The most responders that are futile. None where even none would be."""
    futile: bool


def findings(result: PerArm[ArmFutility] | None) -> list[Finding]:
    return [Finding(arm, "futility") for arm, each in (result or {}).items() if each.futile]


def judge_futility(
    protocol: Protocol, sizes: Sizes, responders: Sizes
) -> PerArm[ArmFutility] | None:
    if (rule := protocol.futility) is None:
        return None
    stops = (rule.stopping_count(arm, n) for arm, n in PerArm(sizes).items())
    return PerArm(
        ArmFutility(stop, stop is not None and x <= stop)
        for stop, x in zip(stops, responders, strict=True)
    )
