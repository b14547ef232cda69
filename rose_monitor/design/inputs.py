"""Checks a design's inputs, whether they come from Python, the command line or a protocol."""

from collections.abc import Iterable, Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from itertools import pairwise

from rose_monitor.design.model import (
    MAX_ARM_SIZE,
    MAX_INTERIMS,
    METHODS,
    Look,
    Plan,
    each_adds_patients,
)
from rose_monitor.errors import DesignError
from rose_monitor.grammar import suggestion

Number = float | Decimal | Fraction | str
TypedLook = tuple[int, int, float | Decimal | str]

MOST_BOUNDARY_PLACES = 24
LARGEST_EXPONENT = 20


def make_plan(
    *,
    p_high: Number,
    delta: Number,
    pcs_low: Number,
    pcs_high: Number,
    method: str = "normal",
    ratio: Number = 1,
    interims: Iterable[Number] = (),
    looks: Iterable[TypedLook] = (),
) -> Plan:
    if method not in METHODS:
        raise DesignError(
            f"Unknown method {method!r}: use {', '.join(METHODS)}.{suggestion(method, METHODS)}"
        )
    rate, gain = proportion("p_high", p_high), proportion("delta", delta)
    if gain > rate:
        raise DesignError(
            f"delta ({delta}) is above p_high ({p_high}), which would make the low dose's "
            "response rate negative.",
            "Lower delta or raise p_high.",
        )
    targets = proportion("pcs_low", pcs_low, above=0.5), proportion("pcs_high", pcs_high, above=0.5)
    allocation, fractions = _ratio(ratio), _fractions(interims)
    typed = tuple(_typed_look(*look) for look in looks)
    if method == "fixed":
        if allocation != 1 or fractions:
            raise DesignError("Method fixed takes looks in place of ratio and interims.")
        _check_typed_looks(typed)
        allocation = Fraction(typed[-1].n_high, typed[-1].n_low)
        fractions = tuple(Fraction(look.n_low, typed[-1].n_low) for look in typed[:-1])
    elif typed:
        raise DesignError(
            f"Method {method} computes its own looks.", "Use method fixed to type them."
        )
    elif method == "exact-min" and len(fractions) != 1:
        raise DesignError("Method exact-min needs exactly one interim.", "Otherwise use exact.")
    return Plan(method, rate, gain, *targets, allocation, fractions, typed)


def exact_number(name: str, value: Number) -> Fraction:
    """The number that was meant: 0.28 is 7/25, and both "2/3" and the float 2/3 are two thirds."""
    try:
        if "/" not in str(value) and abs(Decimal(str(value)).adjusted()) > LARGEST_EXPONENT:
            raise DesignError(f"{name} is {value}, which is out of range.")
        written = Fraction(str(value))
    except (ValueError, ArithmeticError):
        raise DesignError(f"{name} is {value!r}, which is not a number such as 0.3.") from None
    if isinstance(value, float) and float(simple := written.limit_denominator(1000)) == value:
        return simple
    return written


def proportion(name: str, value: Number, *, above: float = 0) -> float:
    number = float(exact_number(name, value))
    if not above < number < 1:
        raise DesignError(
            f"{name} is {value}, but must be above {above:g} and below 1{_as_percent(number)}"
        )
    return number


def _as_percent(number: float) -> str:
    if 1 < number < 100:
        return f": did you mean {f'{number / 100:g}':0<4}?"
    return "."


def _ratio(value: Number) -> Fraction:
    ratio = exact_number("ratio", value)
    if not Fraction(1, MAX_ARM_SIZE) <= ratio <= MAX_ARM_SIZE:
        raise DesignError(
            f"ratio is {value}, but must be a positive number of high-dose patients for each "
            "low-dose patient, such as 1, 2 or 0.5."
        )
    return ratio


def _fractions(interims: Iterable[Number]) -> tuple[Fraction, ...]:
    values = list(interims)
    for value in values:
        proportion("An interim fraction", value)
    fractions = tuple(exact_number("An interim fraction", value) for value in values)
    if len(fractions) > MAX_INTERIMS:
        raise DesignError(f"A design has at most {MAX_INTERIMS} interims, not {len(fractions)}.")
    steps = pairwise((Fraction(0), *fractions, Fraction(1)))
    if any((later - earlier) * MAX_ARM_SIZE < 1 for earlier, later in steps):
        raise DesignError(
            "Interim fractions must increase, far enough apart for each look to add patients."
        )
    return fractions


def _typed_look(n_low: int, n_high: int, boundary: float | Decimal | str) -> Look:
    try:
        typed = Decimal(str(boundary))
        in_range = 0 <= typed <= 1
    except InvalidOperation:
        raise DesignError(f"boundary is {boundary!r}, not a decimal such as 0.065.") from None
    if not in_range:
        raise DesignError(f"boundary is {typed}, but must be 0 to 1{_as_percent(float(typed))}")
    if round(typed, MOST_BOUNDARY_PLACES) != typed:
        raise DesignError(
            f"boundary {typed} has over {MOST_BOUNDARY_PLACES} places.", "Shorten it."
        )
    if not all(isinstance(n, int) and 1 <= n <= MAX_ARM_SIZE for n in (n_low, n_high)):
        raise DesignError(f"A look has 1 to {MAX_ARM_SIZE:,} patients an arm: {n_low}, {n_high}.")
    return Look(n_low, n_high, abs(typed))


def _check_typed_looks(looks: Sequence[Look]) -> None:
    if not 1 <= len(looks) <= MAX_INTERIMS + 1:
        raise DesignError(
            f"Method fixed needs 1 to {MAX_INTERIMS + 1} looks, each with n_low, n_high and "
            "boundary, the final look last."
        )
    if not each_adds_patients([look.sizes for look in looks]):
        raise DesignError("Each look must add patients to both arms.", "Put the final look last.")
