"""What a cell shows, given its value and a format code such as 000-0000 or mmm-yy."""

import math
import operator
import re
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

from rose_monitor.exchange.cells import Formatted, PartialDate, Percentage, Unreadable, cell
from rose_monitor.exchange.dates.day_counts import EPOCHS
from rose_monitor.user_text import tidy

GENERAL = "General"
BUILT_IN = {
    2: "0.00",
    4: "0.00",
    9: "0%",
    10: "0.00%",
    **dict.fromkeys([*range(14, 23), *range(27, 37), *range(50, 59)], "yyyy-mm-dd"),
    **dict.fromkeys([18, 19, 20, 21, 32, 33, 45, 47], "h:mm:ss"),
    17: "mmm-yy",
    46: "[h]:mm:ss",
}
"""By number, the formats that a workbook need not spell out, as far as they matter here."""
LONGEST_CODE = 255

_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|am/pm|e[+-]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?\d+(?:\.\d+)?)\]")
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">": operator.gt,
    ">=": operator.ge,
    "<>": operator.ne,
}
_DIGITS = ("0", "#", "?")
_AS_A_QUANTITY = re.compile(r".*%|.*\dE[+-]\d+|#+")
_NO_DECIMALS = re.compile(r"[.,]0+$")
_HALF_A_SECOND = 0.5 / 86_400


@dataclass(frozen=True)
class _Section:
    """A code has up to four, for positive numbers, negative ones, zero and text."""

    tokens: tuple[str, ...]
    symbols: frozenset[str]
    condition: tuple[str, float] | None
    is_elapsed: bool


def shown_number(number: float, code: str, date_origin: str) -> object:
    if code == GENERAL or not math.isfinite(number):
        return number
    section = _section_for(number, _sections(code))
    if section.is_elapsed or section.symbols & set("ymdhs"):
        return _date(number, section, date_origin)
    if "%" in section.symbols:
        return percentage(number)
    if number < 0 or section.symbols & {"e+", "e-", "@"} or {"?", "/"} <= section.symbols:
        return number
    return as_shown(number, _rendered(number, section.tokens))


def percentage(number: float) -> Percentage:
    plain = str(cell(number))
    return Percentage(plain, plain)


def shown_text(text: str, code: str) -> object:
    tokens = _sections(code)[-1].tokens if "@" in code else ()
    if "@" not in tokens or not text.strip():
        return text
    shown = tidy("".join(text if token == "@" else _literal(token) for token in tokens))
    return text if shown == tidy(text) else Formatted(shown, tidy(text))


def shown_date(day: date, code: str) -> date | PartialDate:
    symbols = _sections(code)[0].symbols
    if "d" in symbols or "y" not in symbols:
        return day
    return PartialDate(day.isoformat()[: 7 if "m" in symbols else 4])


def as_shown(number: float, shown: str) -> object:
    """The number itself, if the format only rounds it or dresses it as a quantity."""
    plain, shown = str(cell(number)), tidy(shown)
    digits = re.sub(r"\D", "", shown)
    is_dressed = plain in (_NO_DECIMALS.sub("", shown).replace(",", ""), shown.replace(",", "."))
    is_rounded = digits and re.sub(r"\D", "", plain).lstrip("0") not in digits
    if not shown or shown == plain or is_dressed or is_rounded or _AS_A_QUANTITY.fullmatch(shown):
        return number
    return Formatted(shown, plain)


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[_Section]:
    groups: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:LONGEST_CODE]):
        if token == ";":
            groups.append([])
        else:
            groups[-1].append(token)
    return [
        _Section(
            tuple(tokens),
            frozenset(token.lower() for token in tokens),
            next(((m[1], float(m[2])) for m in map(_CONDITION.fullmatch, tokens) if m), None),
            any(map(_ELAPSED.fullmatch, tokens)),
        )
        for tokens in groups
    ]


def _section_for(number: float, sections: list[_Section]) -> _Section:
    if any(each.condition for each in sections):
        for each in sections:
            if not each.condition or _COMPARISONS[each.condition[0]](number, each.condition[1]):
                return each
        return _sections(GENERAL)[0]
    has_one_for_zero = len(sections) > 2 and "@" not in sections[2].symbols
    return sections[2 if number == 0 and has_one_for_zero else 0]


def _date(number: float, section: _Section, date_origin: str) -> object:
    is_clock = section.symbols & set("hs") and not section.symbols & set("yd")
    if section.is_elapsed or (is_clock and number < 1):
        return Unreadable(str(cell(number)), "is shown as a time, with no date.")
    try:
        day = EPOCHS[date_origin] + timedelta(math.floor(number + _HALF_A_SECOND))
    except OverflowError:
        return Unreadable(str(cell(number)), "is shown as a date, and is no day of the calendar.")
    return shown_date(day, "".join(section.tokens))


def _rendered(number: float, tokens: tuple[str, ...]) -> str:
    point = tokens.index(".") if "." in tokens else len(tokens)
    before, after = tokens[:point], tokens[point + 1 :]
    whole, _, fraction = f"{number:.{sum(t in _DIGITS for t in after)}f}".partition(".")
    waiting, places = list(whole.lstrip("0")), sum(token in _DIGITS for token in before)
    parts: list[str] = []
    for token in reversed(before):  # Digits fill their places from the right.
        if token in _DIGITS:
            places -= 1
            parts.append(waiting.pop() if waiting else "0" * (token == "0"))
            if not places:
                parts.append("".join(waiting))
        elif token.lower() == "general":
            parts.append(str(cell(number)))
        else:
            parts.append(_literal(token))
    parts.reverse()
    decimals = iter(fraction.rstrip("0"))
    tail = "".join(next(decimals, "0" * (t == "0")) if t in _DIGITS else _literal(t) for t in after)
    return "".join(parts) + ("." + tail if tail[:1].isdigit() else tail)


def _literal(token: str) -> str:
    if token[0] in '"\\':
        return token[1:].removesuffix('"') if token[0] == '"' else token[1:]
    if token.startswith("[$"):
        return token[2:-1].partition("-")[0]
    return "" if token[0] in "[_*," else token
