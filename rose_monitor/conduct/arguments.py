"""Dates and reasons as users give them."""

import re
from datetime import date

from rose_monitor import clock
from rose_monitor.patients.calendar import Calendar, Day
from rose_monitor.user_text import checked, tidy

LONGEST_REASON = 2000


def calendar() -> Calendar:
    return Calendar(clock.today(), clock.latest_day())


def optional_day(value: Day | None, field: str) -> date | None:
    return None if value is None else calendar().day(value, field)


def day_to_search(text: str, field: str) -> date | None:
    """An end of a span to look in, which may lie in the future."""
    return Calendar(clock.today(), date.max).day(text, field) if text.strip() else None


def required_reason(reason: str) -> str:
    return checked("The reason", reason, LONGEST_REASON, field="reason")


def required_grounds(reason: str) -> str:
    """A reason that keeps its lines, with one empty line between paragraphs."""
    required_reason(reason)
    return re.sub(r"\n{3,}", "\n\n", "\n".join(map(tidy, reason.splitlines()))).strip()


def optional_reason(reason: str | None) -> str | None:
    return required_reason(reason) if reason and tidy(reason) else None
