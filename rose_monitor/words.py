"""Numbers as people read them, the same on a terminal and in a report."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

PLACES = 4


@dataclass(frozen=True)
class Table:
    caption: str
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]
    note: str = ""
    text_columns: int = 1
    """How many leading columns hold words. The rest hold figures, and align right."""


def count(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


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


def paired_rows(
    labels: tuple[str, str], pairs: Sequence[tuple[str, str]], width: int
) -> list[tuple[str, ...]]:
    """A long two-column table turned on its side, and folded to fit a page."""
    width = min(width, len(pairs))
    padded = [*pairs, *[("", "")] * (-len(pairs) % width)]
    return [
        (label, *(pair[side] for pair in padded[start : start + width]))
        for start in range(0, len(padded), width)
        for side, label in enumerate(labels)
    ]


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]
