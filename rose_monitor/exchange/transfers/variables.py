"""SDTM variables that feed no field, and say what becomes of a row."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from rose_monitor.exchange.formats.grid import Values, cell_at
from rose_monitor.exchange.layout.header import Header
from rose_monitor.exchange.layout.selection import Selection
from rose_monitor.protocol.vocabulary import is_not_known

Variables = dict[str, str]
"""In capitals. One that is not known, or is not in the file, is empty."""


def every_row(header: Header, *names: str) -> Iterator[tuple[int, Values, Variables]]:
    places = {each.upper(): place for place, each in enumerate(header.names)}
    for number, row in header.grid.rows():
        if number > header.row and row:
            texts = (str(cell_at(row, places[n])) if n in places else "" for n in names)
            known = ("" if is_not_known(each) else each.upper() for each in texts)
            yield number, row, dict(zip(names, known, strict=True))


def by_row(selection: Selection, *names: str) -> dict[int, Variables]:
    return {number: found for number, _, found in every_row(selection.header, *names)}


def iso_day(text: str) -> str:
    """The whole date that the text starts with, or nothing."""
    with suppress(ValueError):
        if re.match(r"\d{4}-\d\d-\d\d", text):
            return str(date.fromisoformat(text[:10]))
    return ""
