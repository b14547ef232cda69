"""The selection rule, written once, in integers.

The high dose is selected when its response rate exceeds the low dose's by more than the boundary
(the paper's λ). Multiplying both sides by the two arm sizes turns the difference into an integer
*score* and the boundary into an integer *threshold*, so that no decision meets a float.
"""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from itertools import count
from math import ceil, floor
from typing import Any

from rose_monitor.design.model import PLACES, Look, Sizes


def score(x_low: Any, x_high: Any, n_low: int, n_high: int) -> Any:
    """The difference in rates times both arm sizes, for responder counts or arrays of them."""
    return x_high * n_low - x_low * n_high


def exact_difference(responders: Sizes, sizes: Sizes) -> Fraction:
    """The paper's D: the high arm's response rate less the low arm's."""
    return Fraction(score(*responders, *sizes), sizes[0] * sizes[1])


def threshold(look: Look) -> int:
    """The largest score that does not select the high dose."""
    return floor(Fraction(look.decimal_boundary) * look.n_low * look.n_high)


def exceeds(scores: Any, limit: Any) -> Any:
    """Whether the high dose wins. A tie does not."""
    return scores > limit


def selects_high(look: Look, x_low: Any, x_high: Any) -> Any:
    return exceeds(score(x_low, x_high, look.n_low, look.n_high), threshold(look))


def fewest_to_win(x_low: Any, sizes: Sizes, limit: int) -> Any:
    """The rule solved for the high arm: the fewest responders whose score exceeds the limit."""
    n_low, n_high = sizes
    return (limit + x_low * n_high) // n_low + 1


def winning_counts(look: Look) -> list[int]:
    """The responders that the high arm needs against 0, 1, 2 ... on low, while it can have them."""
    return _winning_counts(look.n_low, look.n_high, threshold(look))


def decide_alike(first: Look, second: Look) -> bool:
    return winning_counts(first) == winning_counts(second)


def lock(n_low: int, n_high: int, boundary: float) -> Look:
    """Round a computed boundary to the fewest places, four or more, that change no decision."""
    # Twelve places shed the float's own error: a boundary of exactly 0.05 stays on the tie.
    return _shorten(n_low, n_high, round(Fraction(boundary), 12), round)


def lock_threshold(sizes: Sizes, limit: int) -> Look:
    """The short decimal boundary that selects the high dose for scores above the limit."""
    n_low, n_high = sizes
    return _shorten(n_low, n_high, Fraction(limit, n_low * n_high), ceil)


def _shorten(n_low: int, n_high: int, exact: Fraction, to_int: Callable[[Fraction], int]) -> Look:
    decisions = _winning_counts(n_low, n_high, floor(exact * n_low * n_high))
    candidates = (
        Look(n_low, n_high, Decimal(to_int(exact * 10**places)).scaleb(-places))
        for places in count(PLACES)
    )
    return next(look for look in candidates if winning_counts(look) == decisions)


def _winning_counts(n_low: int, n_high: int, limit: int) -> list[int]:
    needed = (fewest_to_win(x_low, (n_low, n_high), limit) for x_low in range(n_low + 1))
    return [x_high for x_high in needed if x_high <= n_high]
