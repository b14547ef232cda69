"""A file of any format as rows of cells, and the limits on its size."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from rose_monitor.errors import FileError
from rose_monitor.files import MEGABYTE
from rose_monitor.user_text import folded, tidy

MAX_BYTES = 100 * MEGABYTE
MAX_ROWS = 1_000_000
HEADER_SEARCH_ROWS = 100
EXACT_FLOATS_BELOW = 1e15

Cell = str | date
_WHOLE_NUMBER = re.compile(r"(\d+)[.,]0{1,2}")


@dataclass(frozen=True)
class Grid:
    """One way to read a file as a table: one of its sheets, or with one of the delimiters."""

    name: str
    rows: Iterable[tuple[int, Sequence[object]]]
    """With the numbers that the user sees. They can be walked more than once."""
    length: int


def check_length(name: str, rows: int) -> None:
    if rows > MAX_ROWS:
        raise FileError(
            f"{name} has over {MAX_ROWS:,} rows.", "Export only the rows that are needed."
        )


def cell(value: object) -> Cell:
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, date):
        return value
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float) and value.is_integer():
        # A longer number has lost digits, and scientific notation gets it refused as an ID.
        return str(int(value)) if abs(value) < EXACT_FLOATS_BELOW else f"{value:E}"
    return str(value)


def match_key(value: Cell) -> str:
    """For comparing a cell with what the user typed: case, spaces and a final ".0" aside."""
    text = folded(str(value))
    whole = _WHOLE_NUMBER.fullmatch(text)
    return whole[1] if whole else text
