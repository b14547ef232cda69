"""Numbers as people read them, the same on a terminal and in a report."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from rose_monitor.design.model import PLACES


def percent(share: float) -> str:
    return f"{100 * share:.1f}%"


def chance(probability: float) -> str:
    return f"{probability:.{PLACES}f}"


def chance_beside(probability: float, target: float) -> str:
    """A probability with enough places that a near miss does not print as its target."""
    return beside(Fraction(f"{probability:.12f}"), Decimal(repr(target)))


def boundary_text(boundary: Decimal) -> str:
    """Every digit of a boundary, with at least four places."""
    return f"{boundary:.{_places(boundary)}f}"


def beside(value: Fraction, boundary: Decimal) -> str:
    """A value with as many places as it takes to show which side of a boundary it is on."""
    places = _places(boundary)
    while value != Fraction(boundary) and round(value, places) == Fraction(boundary):
        places += 1
    return f"{Decimal(round(value * 10**places)).scaleb(-places):.{places}f}"


def _places(number: Decimal) -> int:
    return max(PLACES, -int(number.normalize().as_tuple().exponent))


def number(value: float | Fraction) -> str:
    return f"{float(value):.6g}"


def share(part: int, whole: int) -> str:
    return f"{part} ({percent(part / whole)})" if whole else "0"


def percent_range(interval: Sequence[float]) -> str:
    return " to ".join(map(percent, interval))
