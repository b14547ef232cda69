"""The rules in their order, on one look's counts."""

from collections.abc import Sequence
from dataclasses import dataclass

from rose_monitor.analysis.rules import response, toxicity
from rose_monitor.analysis.rules.findings import Finding, still_in
from rose_monitor.arms import PerArm
from rose_monitor.design.model import Look


@dataclass(frozen=True)
class Counts:
    """All that the rules read. A held look stores it all, so its findings need no storing."""

    look: Look
    """The patients analysed, and the boundary applied."""
    responders: PerArm[int]
    toxicity: toxicity.ToxicityResult


def apply_rules(counts: Counts, standing: Sequence[Finding] = ()) -> tuple[Finding, ...]:
    """The findings that stand from earlier looks, and then this look's."""
    found = [*standing, *toxicity.findings(counts.toxicity)]
    left = still_in(counts.responders, found)
    found += response.findings(counts.look, counts.responders.in_order, left)
    return tuple(dict.fromkeys(found))
