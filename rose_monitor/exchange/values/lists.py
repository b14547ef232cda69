"""A patient's records as a list in a cell: assessments in words, and the other kinds as JSON.

Assessments read as "SD 2026-03-01; PR by 2026-05-04". A JSON list takes as many cells as it needs.
"""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any, TypeVar

from rose_monitor.errors import EntryError
from rose_monitor.exchange.cells import quoted
from rose_monitor.exchange.limits import LONGEST_IN_A_SHEET, length_in_a_sheet
from rose_monitor.patients.adverse import DETAILS, EventReport, read_detail, read_term
from rose_monitor.patients.calendar import Calendar
from rose_monitor.patients.measures import find_measure, read_value
from rose_monitor.patients.model import AdverseEvent, Assessment, Measurement
from rose_monitor.patients.reconciling.statement import History, Measured
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import Vocabulary
from rose_monitor.serializing import canonical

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


T = TypeVar("T")
Item = dict[str, Any]


def event_item(event: AdverseEvent) -> Item:
    details = {name: value for name in DETAILS if (value := getattr(event, name)) is not None}
    return {"term": event.term, "onset": written_when(event.onset, is_start=True), **details}


def measurement_item(each: Measurement) -> Item:
    return {"measure": each.measure, "value": each.value, "date": written_when(each.when)}


def in_cells(field: str, items: Iterable[Item]) -> Iterator[tuple[str, list[Item]]]:
    """Under the field's name, and then under NAME.2 and so on, lists that each fit in a cell."""
    cells: list[list[Item]] = []
    room = 0
    for item in items:
        length = length_in_a_sheet(canonical(item)) + len(",")
        if length > room:
            cells.append([])
            room = LONGEST_IN_A_SHEET - len("[]")
        cells[-1].append(item)
        room -= length
    for number, cell in enumerate(cells, 1):
        yield f"{field}.{number}" if number > 1 else field, cell


def read_events(text: object, calendar: Calendar) -> tuple[EventReport, ...]:
    def event(term: str, onset: str, **details: object) -> EventReport:
        report = EventReport(read_term(term), read_when(onset, calendar, is_start=True))
        if not details.keys() <= set(DETAILS):
            raise ValueError
        return replace(report, **{name: read_detail(name, v) for name, v in details.items()})

    return _read_list(text, event)


def read_measurements(text: object, protocol: Protocol, calendar: Calendar) -> tuple[Measured, ...]:
    def measurement(measure: str, value: object, date: str) -> Measured:
        found = find_measure(measure, protocol)
        when = read_when(date, calendar)
        return Measured(found.id, read_value(found, str(value)), when, found.role == "baseline")

    return _read_list(text, measurement)


def _read_list(text: object, read_item: Callable[..., T]) -> tuple[T, ...]:
    try:
        return tuple(read_item(**item) for item in json.loads(str(text)))
    except EntryError as error:
        raise EntryError.saying(error.notice.prefixed("cannot be read: ")) from None
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise EntryError("is not a list as an export writes it.", "Clear the cell.") from None
