"""Figures as they are printed. A half rounds up, away from zero, as a reader would by hand.

Python rounds a half to even, and a float often lies just under the half that it stands for.
"""

from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from math import floor

NOISE_BEYOND = 10
"""The places, or the digits, after which a computed float has only its own error."""


def to_places(value: float | Fraction, places: int) -> str:
    exact = value if isinstance(value, Fraction) else Fraction(f"{value:.{NOISE_BEYOND}f}")
    units = floor(abs(exact) * 10**places + Fraction(1, 2))
    return f"{Decimal(f'{units if exact > 0 else -units}e-{places}'):f}"


def to_digits(value: float, digits: int) -> Decimal:
    """With so many significant digits, less any zeros at the end."""
    return Context(digits, ROUND_HALF_UP).normalize(Decimal(f"{value:.{NOISE_BEYOND}e}"))
