"""One sheet as its reader fills it in, within the limits, whichever the kind of workbook."""

import struct
import zipfile
import zlib
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from itertools import zip_longest
from xml.parsers.expat import ExpatError

from rose_monitor.errors import FileError
from rose_monitor.exchange.cells import UNCOMPUTED
from rose_monitor.exchange.formats.grid import Grid
from rose_monitor.exchange.limits import HEADER_SEARCH_ROWS, check_columns, check_rows
from rose_monitor.user_text import shortened

MOST_CELLS = 50_000_000
"""In the rectangle from A1 to the last filled row and column."""
MOST_MERGED = 2_000_000
DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ExpatError),
    *(ValueError, LookupError, OverflowError, struct.error),
)
"""What reading a broken archive or a malformed part raises."""


def damaged(name: str, error: Exception) -> FileError:
    return FileError(
        f"{name} cannot be read as a workbook ({shortened(error)}).",
        "If it is cut short, copy it again. Otherwise save it again, with no password.",
    )


class Sheet:
    """Rows count from 1, as the user sees them, and places in a row from 0."""

    def __init__(self, name: str, file: str, date_origin: str) -> None:
        self.name, self.date_origin = name, date_origin
        self.trouble: FileError | None = None
        self._title = f"Sheet {shortened(name)} of {file}"
        self._rows: dict[int, list[object]] = {}
        self._height = self._width = 0
        self._hidden: set[int] = set()
        self._struck: dict[int, Collection[int]] = {}
        self._merges: list[tuple[range, range]] = []
        self._zero_results: defaultdict[int, list[int]] = defaultdict(list)
        self._calculated: set[int] = set()

    @contextmanager
    def reading(self) -> Iterator[None]:
        """What goes wrong in one sheet is kept, to be raised only if that sheet is needed."""
        try:
            yield
        except FileError as error:
            self.trouble = self.trouble or error
        except DAMAGE as error:
            self.trouble = self.trouble or damaged(self._title, error)

    def check_span(self, height: int, width: int) -> None:
        self._height, self._width = max(self._height, height), max(self._width, width)
        check_columns(self._title, self._width)
        check_rows(self._title, self._height - HEADER_SEARCH_ROWS)
        if self._height * self._width > MOST_CELLS:
            raise FileError(f"{self._title} spans over {MOST_CELLS:,} cells.", "Clear stray ones.")

    def add(
        self,
        numbers: range,
        values: Mapping[int, object],
        *,
        hidden: bool,
        struck: Collection[int],
    ) -> None:
        """A row's filled cells, or those of several rows that are alike."""
        if not values or not numbers:
            return
        self.check_span(numbers[-1], width := max(values) + 1)
        row: list[object] = [None] * width
        for place, value in values.items():
            row[place] = value
        for number in numbers:
            earlier = self._rows.get(number)  # Some writers come back to a row.
            self._rows[number] = _overlaid(earlier, row) if earlier else row
            if hidden:
                self._hidden.add(number)
            if struck:
                self._struck[number] = struck

    def merge(self, numbers: range, places: range) -> None:
        if numbers and places:
            self._merges.append((numbers, places))
            self._check_merged(len(self._merges))

    def doubt_result(self, number: int, place: int, result: float) -> None:
        """Note a formula's result in a workbook that no spreadsheet has calculated.

        Libraries that write formulas leave 0 for each result, unless they are told the true one.
        So zeros are believed only in a column where some formula has another number.
        """
        if result:
            self._calculated.add(place)
        else:
            self._zero_results[place].append(number)

    def grid(self) -> Grid:
        spans: defaultdict[int, list[range]] = defaultdict(list)
        with self.reading():
            for place in self._zero_results.keys() - self._calculated:
                for number in self._zero_results[place]:
                    self._rows[number][place] = UNCOMPUTED
            self._fill_merges(spans)
        rows = sorted(self._rows.items())
        return Grid(
            name=self.name,
            rows=lambda: iter(rows),
            length=self._height,
            trouble=self.trouble,
            date_origin=self.date_origin,
            spans=dict(spans),
            hidden=self._hidden,
            struck=self._struck,
        )

    def _check_merged(self, cells: int) -> None:
        if cells > MOST_MERGED:
            raise FileError(
                f"{self._title} has over {MOST_MERGED:,} merged cells.", "Unmerge them."
            )

    def _fill_merges(self, spans: defaultdict[int, list[range]]) -> None:
        """A merged cell shows its value in every row that it covers, and hides what they hold."""
        filled, copied, work = sorted(self._rows), set(), 0
        for numbers, places in self._merges:
            top = self._rows.get(numbers[0], [])
            value = top[places[0]] if places[0] < len(top) else None
            covered = filled[bisect_left(filled, numbers.start) : bisect_left(filled, numbers.stop)]
            self._check_merged(work := work + len(covered))
            for number in covered:
                if number not in copied:  # Rows that are alike share one list.
                    copied.add(number)
                    self._rows[number] = list(self._rows[number])
                row = self._rows[number]
                row[places.start : places.stop] = [None] * len(row[places.start : places.stop])
                if value is not None:
                    row += [None] * (places.start + 1 - len(row))
                    row[places.start] = value
                    if places.start in self._struck.get(numbers[0], ()):
                        self._struck[number] = {*self._struck.get(number, ()), places.start}
                if len(places) > 1:
                    spans[number].append(places)


def _overlaid(earlier: list[object], later: list[object]) -> list[object]:
    return [old if new is None else new for old, new in zip_longest(earlier, later)]
