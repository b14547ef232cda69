"""Numbers and their units, each in the one spelling in which it is stored or compared."""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache

from rose_monitor.errors import EntryError
from rose_monitor.user_text import tidy

_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?")
_BOUND = re.compile(r"([<>]=?|[\u2264\u2265]|) ?(.*)", re.DOTALL)
LARGEST = Decimal("1e15")
LONGEST = 40
_MICRO, _PART = re.compile("mc(?=[glm])|\u03bc"), re.compile(r"[^\W_]+|%")
_SYMBOLS = {
    **dict.fromkeys(("hour", "hours", "hr", "hrs"), "h"),
    **dict.fromkeys(("year", "years", "yr", "yrs"), "y"),
    **dict.fromkeys(("kilogram", "kilograms", "kgs"), "kg"),
    **dict.fromkeys(("milligram", "milligrams"), "mg"),
    "percent": "%",
}


def read_number(word: str, field: str) -> str:
    text = tidy(word).replace("\u2212", "-")
    if len(text) > LONGEST or not _NUMBER.fullmatch(text) or abs(Decimal(text)) >= LARGEST:
        raise EntryError(
            f"{word[:LONGEST]!r} is not a number for {field.removeprefix('measure.')}.",
            "Write it as 71.5, with no unit and no comma.",
            field=field,
        )
    return number_text(Decimal(text))


def read_amount(word: str, field: str) -> str:
    if (number := read_number(word, field)).startswith("-"):
        raise EntryError(f"The {field} cannot be below zero.", field=field)
    return number


def number_text(number: Decimal) -> str:
    return f"{number.normalize() + 0:f}"


def split_bound(text: str) -> tuple[str, str]:
    """The "<" and the "5" of "<5". The first is empty for any other text."""
    match = _BOUND.fullmatch(text)
    assert match is not None
    return match[1].replace("\u2264", "<=").replace("\u2265", ">="), match[2]


@lru_cache(maxsize=1024)
def unit_spelling(unit: str) -> str:
    return "/".join(" ".join(sorted(unit_parts(side))) for side in unit.split("/"))


def unit_parts(unit: str) -> set[str]:
    text = _MICRO.sub("u", unicodedata.normalize("NFKC", unit).casefold())
    return {_SYMBOLS.get(part, part) for part in _PART.findall(text)}
