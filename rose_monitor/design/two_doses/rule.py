"""The response rule for a pair, where one threshold says it all."""

from fractions import Fraction
from typing import Any

from rose_monitor.design.model import Look, Sizes
from rose_monitor.design.rule import beats, score, shortened, threshold_of


def exact_difference(responders: Sizes, sizes: Sizes) -> Fraction:
    """The paper's D: the high arm's response rate less the low arm's."""
    return Fraction(score(*responders, *sizes), sizes[0] * sizes[1])


def threshold(look: Look) -> int:
    """The largest score that does not select the high dose."""
    return threshold_of(look.decimal_boundary, (look.n_low, look.n_high))


def selects_high(look: Look, x_low: Any, x_high: Any) -> Any:
    return beats(look, 0, 1, x_low, x_high)


def lock(n_low: int, n_high: int, boundary: float) -> Look:
    """Round a computed boundary to the fewest places, four or more, that change no decision."""
    # Twelve places shed the float's own error: a boundary of exactly 0.05 stays on the tie.
    return shortened((n_low, n_high), round(Fraction(boundary), 12), round)


def lock_threshold(sizes: Sizes, limit: int) -> Look:
    """The short decimal boundary that selects the high dose for scores above the limit."""
    return shortened(sizes, Fraction(limit, sizes[0] * sizes[1]))
