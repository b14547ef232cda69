"""Reads enough of the doses' labels to catch a pair that is the wrong way round."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal

from rose_monitor.user_text import folded

_NUMBER = re.compile(r"([1-9]\d{0,2}(?:,\d{3})+(?![\d,])(?:\.\d+)?|\d*[.,]?\d+)")
_MILLIGRAMS = {"g": "1000", "mg": "1", "μg": "0.001", "ug": "0.001", "mcg": "0.001", "ng": "1e-6"}
_OTHER_UNITS = (
    "(?:milli|micro|nano)?grams?|m?iu|ui|m?u|units?|[mμu]?l|[mμu]?mol|c?gy|[kmg]?bq|[mμu]?ci|"
    "(?:million|billion)|[x×*]|cells|vg|pfu"
)
_UNIT = re.compile(rf"[ -]?({'|'.join(_MILLIGRAMS)}|{_OTHER_UNITS})(?![a-z])")
_SCHEDULE = re.compile(r"(?:q|every ?)$")


@dataclass(frozen=True)
class _Label:
    numbers: list[Decimal]
    words: list[str]
    """Before the first number, and after each."""

    @classmethod
    def read(cls, label: str) -> "_Label":
        parts = _NUMBER.split(unicodedata.normalize("NFKC", label).casefold())
        return cls([_number(each) for each in parts[1::2]], parts[::2])


def are_swapped(lower_label: str, higher_label: str) -> bool:
    """Whether the labels differ only in one amount of a drug, and the lower dose has more."""
    lower, higher = _Label.read(lower_label), _Label.read(higher_label)
    place = _only_larger(lower, higher)
    return place is not None and any(_UNIT.match(e.words[place + 1]) for e in (lower, higher))


def may_be_swapped(lower_label: str, higher_label: str) -> bool:
    """As `are_swapped`, across units of mass, and for a number that may not be an amount."""
    lower, higher = (_Label.read(_in_milligrams(label)) for label in (lower_label, higher_label))
    place = _only_larger(lower, higher)
    return place is not None and not _SCHEDULE.search(lower.words[place])


def _only_larger(lower: _Label, higher: _Label) -> int | None:
    """The place of the one number that differs, if nothing else does and the first's is larger."""
    if list(map(folded, lower.words)) != list(map(folded, higher.words)):
        return None
    pairs = list(zip(lower.numbers, higher.numbers, strict=True))
    places = [place for place, (a, b) in enumerate(pairs) if a != b]
    return places[0] if len(places) == 1 and pairs[places[0]][0] > pairs[places[0]][1] else None


def _in_milligrams(label: str) -> str:
    mass = re.compile(rf"{_NUMBER.pattern} ?({'|'.join(_MILLIGRAMS)})(?![a-z])")
    plain = unicodedata.normalize("NFKC", label).casefold()
    return mass.sub(lambda m: f"{_number(m[1]) * Decimal(_MILLIGRAMS[m[2]]):f} mg", plain)


def _number(text: str) -> Decimal:
    has_thousands = re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text)
    return Decimal(text.replace(",", "" if has_thousands else "."))
