"""A cell, whatever the format that it came in, and how a message quotes one."""

import json
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache

from rose_monitor.grammar import MOST_NAMED, named
from rose_monitor.user_text import folded, shortened, tidy

EXACT_FLOATS_BELOW = 1e15
LONGEST_CELL = 100_000

_WHOLE_NUMBER = re.compile(r"(\d+)[.,]0{1,2}")
# These outlive the spreadsheet, as text in whatever it is saved as.
_ERROR = re.compile(r"#(N/A|NAME\?|(NULL|DIV/0|VALUE|REF|NUM|SPILL|CALC)!|#{2,})|Err:\d{3}")


@dataclass(frozen=True)
class Formatted:
    """A value that its format shows as something else, as 7 is shown as 007."""

    shown: str
    plain: str

    def __str__(self) -> str:
        return self.shown


class Percentage(Formatted):
    """A number that is shown as a hundred times itself. Both spellings are the number's own."""


@dataclass(frozen=True)
class PartialDate:
    """A spreadsheet's date that shows no day."""

    iso: str

    def __str__(self) -> str:
        return self.iso


@dataclass(frozen=True)
class Unreadable:
    """A cell with no value to take. It is refused only if the import needs it."""

    text: str
    cause: str
    remedy: str = "Mend it."

    def __str__(self) -> str:
        return self.text


Cell = str | date | Formatted | PartialDate | Unreadable

UNCOMPUTED = Unreadable(
    "=...",
    "is a formula with no saved result.",
    "Open the workbook in a spreadsheet and save it again. In LibreOffice, first choose Data, "
    "Calculate, Recalculate Hard.",
)


ELSEWHERE = " "
"""A field's cell in a row that feeds another field. It reads as blank, whatever a blank means."""


def error_cell(text: str) -> Unreadable:
    return Unreadable(text, "is a spreadsheet's error.")


def cell(value: object) -> Cell:
    if isinstance(value, str):
        if len(value) > LONGEST_CELL:
            return Unreadable(shortened(value), f"is over {LONGEST_CELL:,} characters long.")
        return _text_cell(value)
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, date | Formatted | PartialDate | Unreadable):
        return value
    if isinstance(value, float) and value.is_integer():
        # A longer number has lost digits, and scientific notation gets it refused as an ID.
        return str(int(value)) if abs(value) < EXACT_FLOATS_BELOW else f"{value:E}"
    is_listed = isinstance(value, list) and value and isinstance(value[0], dict)
    if is_listed or isinstance(value, dict):  # As `export` writes records and strata.
        return cell(json.dumps(value, ensure_ascii=False, default=str))
    return cell(str(value))


@lru_cache(maxsize=4096)  # A column repeats its values, and the rows then share one copy of each.
def _text_cell(value: str) -> Cell:
    text = tidy(value)
    return error_cell(text) if _ERROR.fullmatch(text) else text


def match_key(value: Cell) -> str:
    """For comparing a cell with what the user typed: case, spaces and a final ".0" aside."""
    text = folded(str(value))
    whole = _WHOLE_NUMBER.fullmatch(text)
    return whole[1] if whole else text


def spellings(value: Cell) -> tuple[Cell, ...]:
    """A user may name a formatted cell by what it shows, or by what it holds."""
    return (value.shown, value.plain) if isinstance(value, Formatted) else (value,)


def listed(values: Iterable[object]) -> str:
    every = list(values)
    return named([*map(shortened, every[:MOST_NAMED]), *[""] * (len(every) - MOST_NAMED)])


def rows_named(numbers: Iterable[int]) -> str:
    """Such as "Row 3" or "Rows 3, 7", to open a sentence."""
    rows = sorted(numbers)
    return f"Row{'s' * (len(rows) > 1)} {listed(rows)}"


def column_letters(place: int) -> str:
    """A column's name in a spreadsheet: A for place 0, and AA for 26."""
    earlier, last = divmod(place, 26)
    return (column_letters(earlier - 1) if earlier else "") + chr(ord("A") + last)
