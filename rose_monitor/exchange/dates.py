"""Dates as files hold them. Nothing is guessed, and nothing partial is completed."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta

from rose_monitor.errors import EntryError
from rose_monitor.exchange.grid import Cell
from rose_monitor.notices import Input, Remedy

MONTHS = (
    "january february march april may june july august september october november december"
).split()
# Day counts from 1990 to 2049 do not overlap between the two systems.
SAS_EPOCH, SAS_DAYS = date(1960, 1, 1), range(10_958, 32_873)
SPREADSHEET_EPOCH, SPREADSHEET_DAYS = date(1899, 12, 30), range(32_874, 54_789)

_CLOCK = r"\d{1,2}(?::\d\d){1,2}(?:[.,]\d+)? ?(?:[ap]m)? ?(?:z|utc|[+-][\d:]+)?"
_TIME = rf"(?:(?:t|,? |:| at ){_CLOCK}|t\d\d)?"
_DAY, _MONTH = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?", r"(?P<month>[a-z]{3,9})\.?"
_YEAR, _WEEKDAY = r"(?P<year>\d{4}|\d\d)", r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_UNAMBIGUOUS = [
    re.compile(pattern + _TIME)
    for pattern in (
        r"(?P<year>\d{4})[-/.] ?(?P<month>\d{1,2})[-/.] ?(?P<day>\d{1,2})\.?",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<year>\d{{4}})[-/ ]{_MONTH}[-/ ]{_DAY}",
        rf"{_WEEKDAY}{_DAY}[-/. ]*{_MONTH}[-/, ]*{_YEAR}",
        rf"{_WEEKDAY}{_MONTH}[-/ ]{_DAY}[-/, ]+{_YEAR}",
    )
]
_EITHER_ORDER = re.compile(rf"(\d{{1,2}})[-/.] ?(\d{{1,2}})[-/.] ?{_YEAR}{_TIME}")
_DAY_COUNT = re.compile(r"(\d{5})(?:[.,]\d+)?")
_WHOLE_YEAR, _UNKNOWN = r"(?P<year>(?:19|20)\d\d)", r"(?:unk?|uk|nk|xx|--)"
_PARTIAL = [
    re.compile(pattern)
    for pattern in (
        rf"{_WHOLE_YEAR}(?:-{_UNKNOWN}-{_UNKNOWN}|---\d\d)?",
        rf"{_UNKNOWN}[-/ ]?{_UNKNOWN}[-/ ]?{_WHOLE_YEAR}",
        rf"{_WHOLE_YEAR}[-/](?P<month>\d\d?)(?:[-/]{_UNKNOWN})?",
        rf"(?:{_UNKNOWN}[-/ ]?)?(?P<month>\d\d?(?=[-/])|[a-z]{{3,9}})[-/ ]?{_WHOLE_YEAR}",
    )
]


def column_order(cells: Iterable[Cell]) -> str | None:
    """The order that a column's own dates show, or None where it makes no difference."""
    values = set(cells)
    matches = [
        m for v in values if isinstance(v, str) and (m := _EITHER_ORDER.fullmatch(v.lower()))
    ]
    day_first = sorted(m[0] for m in matches if int(m[1]) > 12 >= int(m[2]))
    month_first = sorted(m[0] for m in matches if int(m[2]) > 12 >= int(m[1]))
    ambiguous = sorted(m[0] for m in matches if int(m[1]) != int(m[2]))
    converted = [v for v in values if isinstance(v, date)]
    if day_first and month_first:
        raise EntryError(
            f"it mixes day-first dates ({day_first[0]}) with month-first ones ({month_first[0]}).",
            Remedy("Mend the file; {} lists the rows that do not fit.", Input("date_order")),
        )
    if ambiguous and converted and all(day.day <= 12 for day in converted):
        raise EntryError(
            "it mixes text with dates that a spreadsheet may have read with day and month swapped.",
            Remedy("Check those, then give {} dmy or mdy for the text.", Input("date_order")),
        )
    if day_first or month_first:
        return "dmy" if day_first else "mdy"
    if ambiguous:
        raise EntryError(
            f"{ambiguous[0]} could be day first or month first.",
            Remedy("Give {} dmy or mdy.", Input("date_order")),
        )
    return None


def read_date(value: Cell, order: str | None) -> date | str:
    """A day, or a partial date as ISO text: 2026-03 or 2026."""
    if isinstance(value, date):
        return value
    text = value.lower()
    try:
        for pattern in _UNAMBIGUOUS:
            if match := pattern.fullmatch(text):
                return date(_year(match["year"]), _month(match["month"]), int(match["day"]))
        if match := _EITHER_ORDER.fullmatch(text):
            day, month = (match[2], match[1]) if order == "mdy" else (match[1], match[2])
            return date(_year(match["year"]), int(month), int(day))
    except ValueError:
        raise EntryError("is no day of the calendar.", "Mend it.") from None
    if match := _DAY_COUNT.fullmatch(text):
        for epoch, days in ((SAS_EPOCH, SAS_DAYS), (SPREADSHEET_EPOCH, SPREADSHEET_DAYS)):
            if int(match[1]) in days:
                return epoch + timedelta(int(match[1]))
    if partial := _partial(text):
        return partial
    raise EntryError(
        "is not a date.", Remedy("Give the date, in the file or with {}.", Input("value"))
    )


def _partial(text: str) -> str | None:
    for pattern in _PARTIAL:
        if match := pattern.fullmatch(text):
            month = match.groupdict().get("month")
            with suppress(ValueError):
                return match["year"] + (f"-{date(2000, _month(month), 1):%m}" if month else "")
    return None


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (1900 if year >= 69 else 2000)


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    (number,) = (number for number, name in enumerate(MONTHS, 1) if name.startswith(text))
    return number
