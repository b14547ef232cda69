"""A patient's records as a list in a cell: assessments in words, and the other kinds as JSON.

Assessments read as "SD 2026-03-01; PR by 2026-05-04". A JSON list takes as many cells as it needs.
"""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from rose_monitor.errors import EntryError
from rose_monitor.exchange.limits import LONGEST_IN_A_SHEET, length_in_a_sheet
from rose_monitor.patients.calendar import WRITTEN, Calendar
from rose_monitor.patients.kinds.assessment import CONFIRMED
from rose_monitor.patients.kinds.listed import ListedKind, Said
from rose_monitor.patients.reconciling.statement import History
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import Vocabulary
from rose_monitor.serializing import canonical

_ITEM = re.compile(rf"(.+?)({WRITTEN})({CONFIRMED})?")


def read_history(text: object, words: Vocabulary, calendar: Calendar) -> History:
    matches = [_ITEM.fullmatch(item.strip()) for item in str(text).split(";")]
    if all(matches):
        with suppress(EntryError):
            return tuple(
                (words.read(m[1]), calendar.written(m[2]), bool(m[5])) for m in matches if m
            )
    raise EntryError("is not a history as an export writes it.", "Clear the cell.")


def read_strata_cell(text: object) -> dict[str, str]:
    with suppress(ValueError, RecursionError):
        levels = json.loads(str(text))
        if isinstance(levels, dict) and all(isinstance(each, str) for each in levels.values()):
            return levels
    raise EntryError("is not a patient's strata as an export writes them.", "Clear the cell.")


Item = dict[str, Any]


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


def read_list(
    text: object, kind: ListedKind[Any], protocol: Protocol, calendar: Calendar
) -> tuple[Said, ...]:
    try:
        return tuple(kind.from_item(item, protocol, calendar) for item in json.loads(str(text)))
    except EntryError as error:
        raise EntryError.saying(error.notice.prefixed("cannot be read: ")) from None
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise EntryError("is not a list as an export writes it.", "Clear the cell.") from None
