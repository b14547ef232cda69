"""The rules in their order, on one look's counts."""

from collections.abc import Sequence
from dataclasses import dataclass

from rose_monitor.analysis.rules import futility, response, toxicity
from rose_monitor.analysis.rules.findings import Finding, still_in
from rose_monitor.analysis.rules.futility import ArmFutility
from rose_monitor.arms import Arm, PerArm
from rose_monitor.design.model import Look


@dataclass(frozen=True)
class Counts:
    """All that the rules read. A held look stores it all, so its findings need no storing."""

    look: Look
    """The patients analysed, and the boundary applied."""
    responders: PerArm[int]
    toxicity: toxicity.ToxicityResult
    futility: PerArm[ArmFutility] | None = None
    closed: tuple[Arm, ...] = ()
    """By the board, before this look."""


def apply_rules(counts: Counts, standing: Sequence[Finding] = ()) -> tuple[Finding, ...]:
    """The findings that stand from earlier looks, and then this look's."""
    by_response = response.findings(counts.look, counts.responders, compared(counts, standing))
    return tuple(dict.fromkeys([*standing, *_against_each_dose(counts), *by_response]))


def compared(counts: Counts, standing: Sequence[Finding]) -> list[Arm]:
    """The doses that are left for the response rule."""
    left = still_in(counts.responders, [*standing, *_against_each_dose(counts)])
    return [arm for arm in left if arm not in counts.closed]


def _against_each_dose(counts: Counts) -> list[Finding]:
    return [*toxicity.findings(counts.toxicity), *futility.findings(counts.futility)]
