"""One cell as a date, once its column's order and its file's origin are known."""

import re
from contextlib import suppress
from datetime import date

from rose_monitor.errors import EntryError
from rose_monitor.exchange.cells import Cell, PartialDate
from rose_monitor.exchange.dates.day_counts import Origins, day_count
from rose_monitor.notices import Input, Remedy

MONTHS = (
    "january february march april may june july august september october november december"
).split()
LONGEST_DATE = 80

# SDTM puts a hyphen for each part of a time that is not known.
_ZONE = r"(?: ?(?:z|[+-][\d:]+|[a-z]{2,5}(?:[+-][\d:]+)?|\[?[a-z]+/[a-z_]+\]?))"
_PART = r"(?:\d{1,2}|--?|unk?|uk|nk|xx)"
_CLOCK = rf"{_PART}(?::{_PART}){{1,2}}(?:[.,]\d+)?(?: ?[ap]m)?{_ZONE}{{0,2}} ?"
_TIME = rf"(?:(?:t|,? |:| at ){_CLOCK}|t(?:-|(?:\d\d){{0,3}}(?:[.,]\d+)?){_ZONE}?| ?z| utc)?"
_DAY, _MONTH = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?", r"(?P<month>[a-z]{3,9})\.?"
_YEAR, _WEEKDAY = r"(?P<year>\d{4}|\d\d)", r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_UNAMBIGUOUS = [
    re.compile(pattern + _TIME)
    for pattern in (
        r"(?P<year>\d{4})[-/.] ?(?P<month>\d{1,2})[-/.] ?(?P<day>\d{1,2})\.?",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)"
        r"(?:(?:[01]\d|2[0-3])(?:[0-5]\d){1,2})?",
        rf"(?P<year>\d{{4}})[-/ ]?{_MONTH}[-/ ]?{_DAY}",
        rf"{_WEEKDAY}{_DAY}[-/. ]*{_MONTH}[-/, ]*{_YEAR}",
        rf"{_WEEKDAY}{_MONTH}[-/ ]{_DAY}[-/, ]+{_YEAR}",
    )
]
EITHER_ORDER = re.compile(rf"(\d{{1,2}})[-/.] ?(\d{{1,2}})[-/.] ?{_YEAR}{_TIME}")
YEAR_FIRST = re.compile(
    rf"(?P<year>\d\d)[-/. ] ?(?P<month>\d{{1,2}}|[a-z]{{3,9}})[-/. ] ?(?P<day>\d{{1,2}}){_TIME}"
)
_WHOLE_YEAR, _UNKNOWN = r"(?P<year>(?:19|20)\d\d)", r"(?:unk?|uk|nk|xx+|\?\?+|00|--?)"
_GAP, _NAMED = r"[-/. ]?", r"(?P<month>[a-z]{3,9})"
_PARTIAL = [
    re.compile(pattern + _TIME)
    for pattern in (
        rf"{_WHOLE_YEAR}(?:[-/. ]{_UNKNOWN}(?:[-/. ](?:{_UNKNOWN}|\d\d))?|---\d\d|0000)?",
        rf"{_UNKNOWN}{_GAP}(?:{_UNKNOWN}{_GAP})?{_WHOLE_YEAR}",
        rf"\d\d?[- ]?(?:unk|xxx|\?\?\?)[- ]?{_WHOLE_YEAR}",
        # As a number, 2026.1 may be January, or October without its zero.
        rf"{_WHOLE_YEAR}(?:[-/m]|\.(?=\d\d))(?P<month>\d\d?)(?:[-/.]{_UNKNOWN})?",
        # 201203 could be a whole date with a short year, and 202603 could not.
        rf"(?!..(?:0[1-9]|1[0-2])..$){_WHOLE_YEAR}(?P<month>\d\d){_UNKNOWN}?",
        rf"{_WHOLE_YEAR}{_GAP}{_NAMED}(?:{_GAP}{_UNKNOWN})?",
        rf"(?:{_UNKNOWN}{_GAP})?(?P<month>\d\d?(?=[-/.])|[a-z]{{3,9}})[-/.,]? ?{_WHOLE_YEAR}",
        rf"{_NAMED}[-/ ]{_UNKNOWN}[-/, ]+{_WHOLE_YEAR}",
    )
]
_ONE_PART = re.compile(
    rf"(?:(?P<first>\d\d?)[-/. ]{_UNKNOWN}|{_UNKNOWN}[-/. ](?P<second>\d\d?))[-/. ]{_WHOLE_YEAR}"
)
"""The part that is known is the day or the month, by the column's order."""


def read_date(value: Cell, order: str | None, origins: Origins | None = None) -> date | str:
    """A day, or a partial date as ISO text: 2026-03 or 2026."""
    if isinstance(value, date):
        return value
    if isinstance(value, PartialDate):
        return value.iso
    text = searchable(value)
    if partial := _partial(text, order):
        return partial
    try:
        if day := _whole(text, order):
            return day
    except ValueError:
        raise EntryError("is no day of the calendar.", "Mend it.") from None
    if (count := day_count(text)) and (day := (origins or Origins()).day(count)):
        return day
    raise EntryError(
        "is not a date.", Remedy("Give the date, in the file or with {}.", Input("value"))
    )


def read_if_day(value: Cell, order: str | None) -> date | None:
    with suppress(ValueError):
        return _whole(searchable(value), order)
    return None


def looks_like_a_date(value: Cell) -> bool:
    for order in ("dmy", "mdy", "ymd"):
        with suppress(EntryError):
            return bool(read_date(value, order))
    return False


def searchable(value: Cell) -> str:
    """The text that the patterns are tried on. There is none for a cell that cannot be a date."""
    return value.lower() if isinstance(value, str) and len(value) <= LONGEST_DATE else ""


def _whole(text: str, order: str | None) -> date | None:
    for pattern in [YEAR_FIRST, *_UNAMBIGUOUS] if order == "ymd" else _UNAMBIGUOUS:
        if match := pattern.fullmatch(text):
            return date(_year(match["year"]), _month(match["month"]), int(match["day"]))
    if order != "ymd" and (match := EITHER_ORDER.fullmatch(text)):
        day, month = (match[2], match[1]) if order == "mdy" else (match[1], match[2])
        return date(_year(match["year"]), int(month), int(day))
    return None


def _partial(text: str, order: str | None) -> str | None:
    parts = _ONE_PART.fullmatch(text)
    if parts and order == "mdy" and (parts["second"] or 0 < int(parts["first"]) <= 12):
        return _year_and_month(parts["year"], parts["first"])
    for pattern in _PARTIAL:
        if match := pattern.fullmatch(text):
            with suppress(ValueError):
                return _year_and_month(match["year"], match.groupdict().get("month"))
    if not parts or (number := int(parts["first"] or parts["second"])) > 31:
        return None
    if number <= 12 and order != "dmy":
        raise EntryError(
            "could be day first or month first.", Remedy("Give {} dmy or mdy.", Input("date_order"))
        )
    return str(parts["year"])


def _year_and_month(year: str, month: str | None) -> str:
    return year + (f"-{date(2000, _month(month), 1):%m}" if month else "")


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (1900 if year >= 69 else 2000)


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    (number,) = (number for number, name in enumerate(MONTHS, 1) if name.startswith(text))
    return number
