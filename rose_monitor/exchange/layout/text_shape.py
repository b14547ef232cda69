"""Signs that delimited text has not split into the rows and columns that its author meant."""

from collections.abc import Iterator, Mapping
from typing import cast

from rose_monitor.exchange.cells import cell, listed, rows_named
from rose_monitor.exchange.fields import field_named
from rose_monitor.exchange.formats.grid import Values, cell_at
from rose_monitor.exchange.layout.header import Header
from rose_monitor.exchange.values.meanings import Meanings
from rose_monitor.notices import Notice
from rose_monitor.protocol.vocabulary import is_not_known
from rose_monitor.user_text import quoted

MOST_LINES_TRIED = 100


class TextShape:
    """Shown each row under the header, and then asked what it made of them."""

    def __init__(self, header: Header, places: Mapping[str, int], meanings: Meanings) -> None:
        self._grid, self._places, self._meanings = header.grid, places, meanings
        self._width, self._needed = len(header.columns), max(places.values()) + 1
        self._long: list[int] = []
        self._short: list[int] = []
        self._swallowing: list[int] = []
        self._maybe_swallowing: list[int] = []
        self._last: tuple[int, Values] = 0, ()
        self._earlier_widths: set[int] = set()
        self._earlier_endings: set[int] = set()

    def admits(self, number: int, row: Values) -> bool:
        if earlier := self._last[1]:
            self._earlier_widths.add(len(earlier))
            self._earlier_endings.add(len(str(earlier[-1])))
        text = "".join(cast("list[str]", row))
        self._last = number, row if text.strip() else ()
        if len(row) > self._width and any(map(cell, row[self._width :])):
            self._long.append(number)
            return False
        if "\n" not in text and "\r" not in text:
            return True
        self._check_lines(number, str(self._grid.delimiter).join(map(str, row)))
        return self._swallowing[-1:] != [number]

    def pass_over(self) -> None:
        """The row just shown is a total or a note, whose shape says nothing."""
        self._last = 0, ()

    def keep(self, number: int, row: Values) -> None:
        if len(row) < self._needed:
            self._short.append(number)

    def problems(self) -> Iterator[Notice]:
        if self._swallowing:
            yield Notice(
                f"{rows_named(self._swallowing)}: a stray quotation mark makes one cell of "
                "several rows.",
                "Remove it, or double it and put quotation marks round its cell.",
            )
        if self._long:
            yield Notice(
                f"{rows_named(self._long)}: more cells than the header, so values may be in the "
                "wrong columns.",
                "Put quotation marks round any text with a delimiter in it.",
            )
        number, row = self._last
        if self._ends_short() and len(row) < self._needed:
            yield Notice(
                f"The file seems cut short, in row {number}.",
                "Copy it again. If it is whole, end that row with a line break.",
            )

    def warnings(self) -> Iterator[Notice]:
        if self._maybe_swallowing:
            yield Notice(
                f"{rows_named(self._maybe_swallowing)}: the lines between two quotation marks "
                "were read as one cell, though they have the shape of rows.",
                "Check that no patient is among them.",
            )
        if self._short:
            yield Notice(
                f"Some rows have fewer cells than the header: {listed(self._short)}.",
                "Check that none is shifted.",
            )
        number, row = self._last
        if self._ends_short() or self._ends_in_a_short_cell():
            yield Notice(
                f"The file ends with {quoted(row[-1])} in row {number}, and no line break.",
                "Check that it was not cut short.",
            )

    def _ends_short(self) -> bool:
        others_are_whole = min(self._earlier_widths, default=0) >= self._width
        is_short = 0 < len(self._last[1]) < self._width
        return self._grid.ends_in_mid_line and others_are_whole and is_short

    def _ends_in_a_short_cell(self) -> bool:
        """The start of a date or an ID can be one too, as 2025-03-1 is of 2025-03-14."""
        row = self._last[1]
        kinds = {field_named(name).holds for name, at in self._places.items() if at == len(row) - 1}
        if not self._grid.ends_in_mid_line or not kinds & {"id", "date"}:
            return False
        return 0 < len(str(row[-1])) < min(self._earlier_endings - {0}, default=0)

    def _check_lines(self, number: int, text: str) -> None:
        """Two stray quotation marks pair up, and what lies between them becomes one cell."""
        lines = text.splitlines()[:MOST_LINES_TRIED]
        first, *later = (line.split(self._grid.delimiter, self._width) for line in lines)
        if self._reads_as_row(first) and any(map(self._reads_as_row, later)):
            self._swallowing.append(number)
        elif len(first) == self._width and any(len(line) == self._width for line in later):
            self._maybe_swallowing.append(number)

    def _reads_as_row(self, line: Values) -> bool:
        cells = {name: cell_at(line, place) for name, place in self._places.items()}
        sure = {name for name, value in cells.items() if self._meanings.is_value(name, value)}
        filled = {
            name
            for name, value in cells.items()
            if field_named(name).holds in ("word", "date") and not is_not_known(str(value))
        }
        return cells["patient"] != "" and len(sure) > len(filled - sure)
