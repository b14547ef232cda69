"""A patient's assessments in one cell, as in "SD 2026-03-01; PR by 2026-05-04"."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import date

from rose_monitor.errors import EntryError
from rose_monitor.exchange.cells import quoted
from rose_monitor.patients.calendar import Calendar
from rose_monitor.patients.model import Assessment
from rose_monitor.patients.statement import History
from rose_monitor.patients.when import When
from rose_monitor.protocol.vocabulary import Vocabulary

_WHEN = r"(?: (\d{4}(?:-\d\d){0,2}))?(?: by (\d{4}-\d\d-\d\d))?"
_CONFIRMED = " confirmed"
_ITEM = re.compile(rf"(.+?)({_WHEN})({_CONFIRMED})?")


def write_history(assessments: Iterable[Assessment]) -> str:
    return "; ".join(
        f"{each.value} {written_when(each.when)}{_CONFIRMED * each.confirmed}"
        for each in assessments
    )


def read_history(text: object, words: Vocabulary, calendar: Calendar) -> History:
    matches = [_ITEM.fullmatch(item.strip()) for item in str(text).split(";")]
    if all(matches):
        with suppress(EntryError):
            return tuple(
                (words.read(m[1]), read_when(m[2], calendar), bool(m[5])) for m in matches if m
            )
    raise EntryError("is not a history as an export writes it.", "Clear the cell.")


def known_by(when: When, *, is_start: bool = False) -> date | None:
    """The day of entry, where that bounds a date that is unknown or partial."""
    return when.day if not when.stated or (when.day < when.latest and not is_start) else None


def written_when(when: When, *, is_start: bool = False) -> str:
    by = known_by(when, is_start=is_start)
    return " ".join(filter(None, [when.as_given, f"by {by}" if by else None]))


def read_when(text: str, calendar: Calendar, *, is_start: bool = False) -> When:
    if not (match := re.fullmatch(_WHEN, f" {text.strip()}")):
        raise EntryError(f"{quoted(text)} is not a date as an export writes it.")
    given, by = match.groups()
    then = replace(calendar, today=calendar.day(by)) if by else calendar
    return then.when(given, is_start=is_start)
