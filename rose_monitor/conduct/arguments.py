"""Dates and reasons as users give them."""

from datetime import date

from rose_monitor import clock
from rose_monitor.patients.calendar import Calendar, Day
from rose_monitor.user_text import checked, tidy

LONGEST_REASON = 2000


def calendar() -> Calendar:
    return Calendar(clock.today(), clock.latest_day())


def optional_day(value: Day | None, field: str) -> date | None:
    return None if value is None else calendar().day(value, field)


def required_reason(reason: str) -> str:
    return checked("The reason", reason, LONGEST_REASON, field="reason")


def optional_reason(reason: str | None) -> str | None:
    return required_reason(reason) if reason and tidy(reason) else None
