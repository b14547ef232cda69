"""Numbers as users give them. A refusal's field is the input's name, unless another is given."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from rose_monitor.errors import DesignError

Number = float | Decimal | Fraction | str

LARGEST_EXPONENT = 20


def exact_number(name: str, value: Number, *, field: str | None = None) -> Fraction:
    """The number that was meant: 0.28 is 7/25, and both "2/3" and the float 2/3 are two thirds."""
    field = field or name
    try:
        if "/" not in str(value) and abs(Decimal(str(value)).adjusted()) > LARGEST_EXPONENT:
            raise DesignError(f"{name} is {value}, which is out of range.", field=field)
        written = Fraction(str(value))
    except (ValueError, ArithmeticError):
        raise DesignError(
            f"{name} is {value!r}, which is not a number such as 0.3.", field=field
        ) from None
    if isinstance(value, float) and float(simple := written.limit_denominator(1000)) == value:
        return simple
    return written


def proportion(name: str, value: Number, *, above: float = 0, field: str | None = None) -> float:
    number = float(exact_number(name, value, field=field))
    if not above < number < 1:
        raise DesignError(
            f"{name} is {value}, but must be above {above:g} and below 1{as_percent(number)}",
            field=field or name,
        )
    return number


def check_rates(what: str, **rates: float) -> None:
    for name, rate in rates.items():
        if not 0 <= rate <= 1:
            raise DesignError(f"{what} must be from 0 to 1, but {name} is {rate}.", field=name)


def patients(name: str, value: Number, least: int, most: int) -> int:
    try:
        number = exact_number(name, value)
    except DesignError:
        number = None
    if number is None or number.denominator != 1 or not least <= number <= most:
        raise DesignError(
            f"{name} is {value}, but must be a whole number of patients from {least} to {most:,}.",
            field=name,
        )
    return int(number)


def as_percent(number: float) -> str:
    """Ends a refusal, with a guess where the number looks like a percentage."""
    if 1 < number < 100:
        return f": did you mean {f'{number / 100:g}':0<4}?"
    return "."


def rate_for_each(name: str, given: Iterable[Number] | str, doses: int) -> tuple[float, ...]:
    """A list, or one text with commas."""
    typed = given.split(",") if isinstance(given, str) else list(given)
    if len(typed) != doses:
        raise DesignError(
            f"{name} needs one rate for each of the {doses} doses, not {len(typed)}.",
            "Put the lowest dose's first.",
            field=name,
        )
    rates = tuple(float(exact_number(f"One of {name}", each, field=name)) for each in typed)
    for rate in rates:
        if not 0 <= rate <= 1:
            raise DesignError(
                f"One of {name} is {rate:g}, but must be from 0 to 1{as_percent(rate)}", field=name
            )
    return rates
