"""A patient's assessments in one cell, as in "SD 2026-03-01; PR by 2026-05-04"."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import date

from rose_monitor.errors import EntryError
from rose_monitor.patients.calendar import Calendar
from rose_monitor.patients.model import Assessment
from rose_monitor.patients.statement import History
from rose_monitor.patients.when import When
from rose_monitor.protocol.vocabulary import Vocabulary

_ITEM = re.compile(r"(.+?)(?: (\d{4}(?:-\d\d){0,2}))?(?: by (\d{4}-\d\d-\d\d))?")


def write_history(assessments: Iterable[Assessment]) -> str:
    return "; ".join(f"{each.value} {_written(each.when)}" for each in assessments)


def read_history(text: object, words: Vocabulary, calendar: Calendar) -> History:
    matches = [_ITEM.fullmatch(item.strip()) for item in str(text).split(";")]
    if all(match and (match[2] or match[3]) for match in matches):
        with suppress(EntryError):
            return tuple((words.read(m[1]), _read(m[2], m[3], calendar)) for m in matches if m)
    raise EntryError("is not a history as an export writes it.", "Clear the cell.")


def known_by(when: When) -> date | None:
    """The day of entry, where that bounds a date that is unknown or partial."""
    return when.day if not when.stated or when.earliest < when.day < when.latest else None


def _written(when: When) -> str:
    return " ".join(filter(None, [when.as_given, f"by {when.day}" if known_by(when) else None]))


def _read(given: str | None, by: str | None, calendar: Calendar) -> When:
    return (replace(calendar, today=calendar.day(by)) if by else calendar).when(given)
