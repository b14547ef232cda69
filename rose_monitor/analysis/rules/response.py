"""The response rule: a dose that a higher one leads by over the boundary is out, with all below."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from rose_monitor.analysis.rules.findings import Finding
from rose_monitor.arms import Arm, PerArm
from rose_monitor.design.model import Look
from rose_monitor.design.rule import beaten, fewest_to_win, threshold_of


def findings(look: Look, responders: PerArm[int], among: Sequence[Arm]) -> list[Finding]:
    """It compares only the arms that are still in."""
    out = beaten(look, responders.in_order, [responders.place(arm) for arm in among])
    return [Finding(arm, "response") for arm in among if responders.place(arm) in out]


class Lead(NamedTuple):
    """Of the higher dose that is furthest ahead of a lower one."""

    lower: Arm
    higher: Arm
    difference: Fraction
    needed: int
    """The responders with which the higher would put the lower out, had it so many."""


def leads(look: Look, responders: PerArm[int], among: Sequence[Arm]) -> Iterator[Lead]:
    """Over each of these doses but the highest."""
    rates = {arm: Fraction(responders[arm], PerArm(look.sizes)[arm]) for arm in among}
    for above, lower in enumerate(among[:-1], 1):
        higher = max(among[above:], key=rates.__getitem__)
        needed = _needed(look, lower, responders[lower], higher)
        yield Lead(lower, higher, rates[higher] - rates[lower], needed)


def fewest_changes(look: Look, responders: PerArm[int], among: Sequence[Arm]) -> int | None:
    """The fewest changed responses that would put other doses out. None if none would."""
    sizes, out = PerArm(look.sizes), [each.arm for each in findings(look, responders, among)]
    left = [arm for arm in among if arm not in out]
    to_put_out = [
        responders[lower] - x + max(0, needed - responders[higher])
        for lower, higher in combinations(left, 2)
        for x in range(responders[lower] + 1)
        if (needed := _needed(look, lower, x, higher)) <= sizes[higher]
    ]
    to_bring_back = [
        x - responders[last] + sum(max(0, responders[arm] + 1 - n) for arm, n in needs.items())
        for last in out[-1:]
        for x in range(responders[last], sizes[last] + 1)
        for needs in [{higher: _needed(look, last, x, higher) for higher in left}]
        if min(needs.values()) > 0
    ]
    return min(to_put_out + to_bring_back, default=None)


def _needed(look: Look, lower: Arm, x_lower: int, higher: Arm) -> int:
    sizes = PerArm(look.sizes)
    pair = sizes[lower], sizes[higher]
    return int(fewest_to_win(x_lower, pair, threshold_of(look.decimal_boundary, pair)))
