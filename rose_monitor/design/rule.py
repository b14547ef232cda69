"""The response rule, written once for any number of doses, in integers.

A dose is out when a higher dose's response rate exceeds its own by more than the boundary (the
paper's λ), and it takes every lower dose with it. Multiplying both sides by the two arm sizes turns
the difference into an integer *score* and the boundary into an integer *threshold*, so that no
decision meets a float. A dose is named by its place, from 0 for the lowest.
"""

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, count
from math import ceil
from typing import Any

from rose_monitor.design.model import PLACES, Look, Sizes

Boundary = Decimal | Fraction


def beaten(look: Look, responders: Sizes, among: Sequence[int]) -> list[int]:
    """The places that are out, when only the places `among` are compared."""
    pairs = combinations(sorted(among), 2)
    losers = [a for a, b in pairs if beats(look, a, b, responders[a], responders[b])]
    return [place for place in sorted(among) if place <= max(losers, default=-1)]


def beats(look: Look, lower: int, higher: int, x_lower: Any, x_higher: Any) -> Any:
    """Whether the higher dose puts the lower out, for responder counts or arrays of them."""
    pair = look.sizes[lower], look.sizes[higher]
    return exceeds(score(x_lower, x_higher, *pair), threshold_of(look.decimal_boundary, pair))


def score(x_lower: Any, x_higher: Any, n_lower: int, n_higher: int) -> Any:
    """The difference in rates times both arm sizes."""
    return x_higher * n_lower - x_lower * n_higher


def threshold_of(boundary: Boundary, pair: Sizes) -> int:
    """The largest score that leaves the lower of two doses in."""
    numerator, denominator = boundary.as_integer_ratio()
    return numerator * pair[0] * pair[1] // denominator


def exceeds(scores: Any, limit: Any) -> Any:
    """Whether the higher dose wins. A tie does not."""
    return scores > limit


def fewest_to_win(x_lower: Any, pair: Sizes, limit: int) -> Any:
    """The rule solved for the higher dose: the fewest responders whose score exceeds the limit."""
    n_lower, n_higher = pair
    return (limit + x_lower * n_higher) // n_lower + 1


def winning_counts(look: Look, lower: int = 0, higher: int = -1) -> list[int]:
    """The responders that a dose needs against 0, 1, 2 ... on a lower one, while it can."""
    return _winning_counts((look.sizes[lower], look.sizes[higher]), look.decimal_boundary)


def decide_alike(first: Look, second: Look) -> bool:
    return _decisions(first.sizes, first.decimal_boundary) == _decisions(
        second.sizes, second.decimal_boundary
    )


def shortened(sizes: Sizes, exact: Fraction, to_int: Callable[[Fraction], int] = ceil) -> Look:
    """A look with the boundary rounded to the fewest places, four or more, that decide the same."""
    decisions = _decisions(sizes, exact)
    rounded = (Decimal(to_int(exact * 10**places)).scaleb(-places) for places in count(PLACES))
    return Look.at(sizes, next(each for each in rounded if _decisions(sizes, each) == decisions))


def _decisions(sizes: Sizes, boundary: Boundary) -> list[list[int]]:
    return [_winning_counts(pair, boundary) for pair in combinations(sizes, 2)]


def _winning_counts(pair: Sizes, boundary: Boundary) -> list[int]:
    if not all(pair):  # A dose with no patients has no rate to compare.
        return []
    limit = threshold_of(boundary, pair)
    needed = (fewest_to_win(x_lower, pair, limit) for x_lower in range(pair[0] + 1))
    return [x_higher for x_higher in needed if x_higher <= pair[1]]
