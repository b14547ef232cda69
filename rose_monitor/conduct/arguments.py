"""Dates and reasons as users give them."""

import re
from datetime import date, datetime

from rose_monitor import clock
from rose_monitor.analysis.patient import When
from rose_monitor.errors import EntryError
from rose_monitor.user_text import checked, tidy

Day = date | str
"""A date, its ISO text, or "today"."""

EARLIEST_YEAR = 1950
LONGEST_REASON = 2000


def read_day(value: Day) -> date:
    if isinstance(value, str):
        value = _parse(value.strip())
    day = value.date() if isinstance(value, datetime) else value
    if day > clock.latest_day():
        raise EntryError(f"{day} is in the future. Check the date.")
    if day.year < EARLIEST_YEAR:
        raise EntryError(f"{day} is too long ago. Check the year.")
    return day


def read_when(value: Day | None) -> When:
    return When(clock.today(), stated=False) if value is None else When(read_day(value), True)


def required_reason(reason: str) -> str:
    return checked("The reason", reason, LONGEST_REASON)


def optional_reason(reason: str | None) -> str | None:
    return required_reason(reason) if reason and tidy(reason) else None


def read_site(site: str | None) -> str | None:
    return checked("The site", site) if site and tidy(site) else None


def _parse(text: str) -> date:
    if text.lower() == "today":
        return clock.today()
    try:
        if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
            return date.fromisoformat(text)
    except ValueError:
        pass
    raise EntryError(f"{text!r} is not a date. Write it as 2026-03-31, or as today.")
