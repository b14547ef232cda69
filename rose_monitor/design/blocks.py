"""The block of randomization that a ratio needs. It must never change."""

from fractions import Fraction
from itertools import count

from rose_monitor.design.model import Plan, Sizes

PLAIN_BLOCK = 10


def smallest_block(plan: Plan) -> Sizes:
    """The fewest patients on each dose that honour the ratio."""
    if plan.doses > 2:
        return (1,) * plan.doses
    exact = plan.ratio.denominator, plan.ratio.numerator
    if plan.method != "fixed" or sum(exact) <= PLAIN_BLOCK:
        return exact
    # Typed sizes only imply their ratio: 102 and 50 mean 2 to 1, not 51 to 25.
    total, n_high = sum(plan.typed_looks[-1].sizes), plan.typed_looks[-1].n_high
    return next(
        (size - high, high)
        for size in count(2)
        for high in range(1, size)
        if abs(Fraction(high, size) * total - n_high) < 1
    )
