"""The response rule for two doses: the low dose is out if the high leads by over the boundary."""

from collections.abc import Collection

from rose_monitor.analysis.rules.findings import Finding
from rose_monitor.arms import Arm
from rose_monitor.design.model import Look, Sizes
from rose_monitor.design.two_doses.rule import selects_high


def findings(look: Look, responders: Sizes, among: Collection[Arm]) -> list[Finding]:
    """It compares only the arms that are still in."""
    is_beaten = len(among) > 1 and selects_high(look, *responders)
    return [Finding("low", "response")] if is_beaten else []
