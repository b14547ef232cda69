"""A patient's adverse events or measurements as a JSON list, in as many cells as that takes."""

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

from rose_monitor.errors import EntryError
from rose_monitor.exchange.history import read_when, written_when
from rose_monitor.exchange.limits import LONGEST_IN_A_SHEET, length_in_a_sheet
from rose_monitor.patients.adverse import DETAILS, EventReport, read_detail, read_term
from rose_monitor.patients.calendar import Calendar
from rose_monitor.patients.measures import find_measure, read_value
from rose_monitor.patients.model import AdverseEvent, Measurement
from rose_monitor.patients.statement import Measured
from rose_monitor.protocol.model import Protocol
from rose_monitor.serializing import canonical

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
