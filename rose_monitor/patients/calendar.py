"""Dates as users give them, checked against the day on which they do."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime

from rose_monitor.errors import EntryError
from rose_monitor.patients.when import When, span_of

Day = date | str
"""A date, its ISO text, or "today". A patient's date may be partial: "2026-03" or "2026"."""

EARLIEST_YEAR = 1950
WRITTEN = r"(?: (\d{4}(?:-\d\d){0,2}))?(?: by (\d{4}-\d\d-\d\d))?"
_PARTIAL = re.compile(r"[12][0-9]{3}(-(0[1-9]|1[0-2]))?")


@dataclass(frozen=True)
class Calendar:
    today: date
    latest_day: date
    """The last day that is not in the future, for the user or in UTC."""

    def day(self, value: Day, field: str = "date") -> date:
        if isinstance(value, str):
            value = self._parsed(value.strip(), field)
        day = value.date() if isinstance(value, datetime) else value
        if day > self.latest_day:
            raise EntryError(f"{day} is in the future.", "Check the date.", field=field)
        if day.year < EARLIEST_YEAR:
            raise EntryError(f"{day} is too long ago.", "Check the year.", field=field)
        return day

    def when(self, value: Day | None, field: str = "date", *, is_start: bool = False) -> When:
        """A partial date stands for its first day if something starts on it, else for its last."""
        if value is None:
            return When(self.today, stated=False)
        if isinstance(value, str) and _PARTIAL.fullmatch(partial := value.strip()):
            first, last = span_of(partial)
            self.day(first, field)
            return When(first if is_start else max(first, min(last, self.today)), True, partial)
        return When(self.day(value, field), stated=True)

    def written(self, text: str, field: str = "date", *, is_start: bool = False) -> When:
        """As `when`, but also the way back from `When.written`."""
        match = re.fullmatch(WRITTEN, f" {text.strip()}")
        given, by = match.groups() if match else (text, None)
        then = replace(self, today=self.day(by)) if by else self
        return then.when(given, field, is_start=is_start)

    def _parsed(self, text: str, field: str) -> date:
        if text.lower() == "today":
            return self.today
        if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
            with suppress(ValueError):
                return date.fromisoformat(text)
        raise EntryError(
            f"{text!r} is not a date.", "Write it as 2026-03-31, or as today.", field=field
        )
