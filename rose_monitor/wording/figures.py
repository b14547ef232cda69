"""Numbers as people read them, the same on a terminal and in a report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from rose_monitor.design.model import PLACES
from rose_monitor.rounding import to_digits, to_places

NO_DATA = "no data"


def percent(share: float) -> str:
    return f"{to_places(100 * share, 1)}%"


def chance(probability: float) -> str:
    return to_places(probability, PLACES)


def chance_beside(probability: float, target: float) -> str:
    """A probability with enough places that a near miss does not print as its target."""
    return beside(Fraction(f"{probability:.12f}"), Decimal(repr(target)))


def boundary_text(boundary: Decimal) -> str:
    """Every digit of a boundary, with at least four places."""
    return f"{boundary:.{_places(boundary)}f}"


def beside(value: Fraction, boundary: Decimal) -> str:
    """A value with as many places as it takes to show which side of a boundary it is on."""
    places = _places(boundary)
    while value != Fraction(boundary) and Decimal(to_places(value, places)) == boundary:
        places += 1
    return to_places(value, places)


def _places(number: Decimal) -> int:
    return max(PLACES, -int(number.normalize().as_tuple().exponent))


def number(value: float | Fraction) -> str:
    return f"{float(to_digits(float(value), 6)):g}"


def share(part: int, whole: int) -> str:
    return f"{part} ({percent(part / whole)})" if whole else "0"


def percent_range(interval: Sequence[float]) -> str:
    return " to ".join(map(percent, interval))


def out_of(part: int, whole: int) -> str:
    return f"{part}/{whole} ({percent(part / whole)})" if whole else NO_DATA


def in_points(proportion: str) -> str:
    """A printed difference or boundary in percentage points, with every digit kept."""
    return f"{Decimal(proportion).scaleb(2):f}"


def boundary_points(boundary: Decimal) -> str:
    return in_points(boundary_text(boundary))


def signed_points(difference: float) -> str:
    text = to_places(100 * difference, 1)
    return f"+{text}" if float(text) > 0 else text


def points_range(interval: Sequence[float]) -> str:
    return " to ".join(map(signed_points, interval))


def measured(value: float) -> str:
    """Four significant figures, but never an exponent or a rounded whole number."""
    return f"{int(to_places(value, 0)):,}" if abs(value) >= 1000 else f"{to_digits(value, 4):f}"


@dataclass(frozen=True)
class Units:
    """How a page writes a rate, a gap between two rates, and a boundary. It keeps to one way."""

    rate: Callable[[float], str]
    gap: Callable[[float], str]
    boundary: Callable[[Decimal], str]


PROPORTIONS = Units(number, number, boundary_text)
"""As a protocol is written and locked."""
PERCENTAGES = Units(
    lambda rate: f"{number(100 * rate)}%",
    lambda gap: f"{number(100 * gap)} points",
    lambda boundary: f"{boundary_points(boundary)} points",
)
"""As results are read."""
