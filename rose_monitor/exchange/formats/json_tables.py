"""CDISC Dataset-JSON, and lists of objects such as `export` writes, whole or a row to a line.

The text is walked a value at a time, since a whole one can take twenty times its size.
"""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from rose_monitor.errors import FileError
from rose_monitor.exchange.cells import Unreadable, match_key
from rose_monitor.exchange.formats.grid import Grid, Values, named_grid
from rose_monitor.exchange.formats.sas_dates import dated_rows
from rose_monitor.exchange.limits import HEADER_SEARCH_ROWS, check_columns, check_rows
from rose_monitor.exchange.values.numbers import without_thousands
from rose_monitor.files import MEGABYTE
from rose_monitor.user_text import shortened

LONGEST_VALUE = 4 * MEGABYTE
_NUMERIC = ("decimal", "double", "float", "integer")
_SPACE = re.compile(r"\s*")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):  # Otherwise the last would win, in silence.
        counts = Counter(key for key, _ in pairs)
        for key, value in pairs:
            if counts[key] > 1 and members[key] != value:
                members[key] = Unreadable(str(value), "is one of two values under the same key.")
    return members


_DECODER = json.JSONDecoder(object_pairs_hook=_object)


class Cursor:
    """Raises ValueError where the text is not JSON."""

    def __init__(self, text: str, position: int = 0) -> None:
        self._text, self.position = text, position
        self._window, self._window_start = "", -LONGEST_VALUE

    def peek(self) -> str:
        """The next character that is not a space, or nothing at the end."""
        space = _SPACE.match(self._text, self.position)
        self.position = space.end() if space else self.position
        return self._text[self.position : self.position + 1]

    def value(self) -> Any:
        self.peek()
        # The decoder sees only a window of the text, which bounds what it can build.
        if self.position - self._window_start >= LONGEST_VALUE:
            self._window_start = self.position
            self._window = self._text[self.position : self.position + 2 * LONGEST_VALUE]
        start = self.position - self._window_start
        try:
            value, end = _DECODER.raw_decode(self._window, start)
        except json.JSONDecodeError as error:
            if error.pos - start >= LONGEST_VALUE:
                raise self._fault(f"a row of over {LONGEST_VALUE // MEGABYTE} MB") from None
            self.position = self._window_start + error.pos
            raise self._fault(error.msg.removesuffix(" at").lower()) from None
        self.position = self._window_start + end
        return value

    def values(self) -> Iterator[Any]:
        """Those that follow one another to the end of the text, as in NDJSON."""
        while self.peek():
            yield self.value()

    def items(self) -> Iterator[Any]:
        """Those of the array that starts here."""
        return (self.value() for _ in self._parts("[", "]"))

    def keys(self) -> Iterator[str]:
        """Those of the object that starts here. The caller reads each one's value."""
        for _ in self._parts("{", "}"):
            key = self.value()
            self._pass(":")
            yield str(key)

    def finish(self) -> None:
        if self.peek():
            raise self._fault("more after the end")

    def _parts(self, opening: str, closing: str) -> Iterator[None]:
        self._pass(opening)
        if self.peek() != closing:
            yield
            while self.peek() == ",":
                self.position += 1
                yield
        self._pass(closing)

    def _pass(self, mark: str) -> None:
        if self.peek() != mark:
            raise self._fault(f"expecting {mark!r}")
        self.position += 1

    def _fault(self, what: str) -> ValueError:
        if not self.peek():
            return ValueError("it is cut short")
        line = self._text.count("\n", 0, self.position) + 1
        return ValueError(f"line {line}: {what}")


Rows = Callable[[], Iterator[Any]]
MOST_CELLS = 200_000_000
"""Each object is spread over every key that any of them has."""


def json_grid(text: str, name: str) -> Grid:
    """The rows are walked once here, to check them and count them, and none is kept."""
    try:
        return _grid(text, name)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        cause = f" ({error})" if isinstance(error, ValueError) else ""
        raise FileError(
            f"{name} is neither Dataset-JSON nor a list of objects{cause}.", "Export it again."
        ) from None


def _grid(text: str, name: str) -> Grid:
    cursor = Cursor(text)
    if cursor.peek() == "[":
        return _of_objects(name, lambda: _whole_array(Cursor(text)))
    document = _outline(cursor, text, name)
    if cursor.peek() and "rows" not in document:
        check_rows(name, text.count("\n") - HEADER_SEARCH_ROWS)
        if "columns" not in document:
            return _of_objects(name, lambda: Cursor(text).values())
    if "clinicalData" in document:  # Version 1.0
        datasets = list(document["clinicalData"]["itemGroupData"].values())
        if len(datasets) > 1:
            raise FileError(f"{name} holds several datasets.", "Export one to a file.")
        cursor.finish()
        return _of_dataset(name, datasets[0], datasets[0]["items"], datasets[0]["itemData"])
    if "rows" in document:
        cursor.finish()
    rows = document.get("rows", lambda: Cursor(text, cursor.position).values())
    return _of_dataset(name, document, document["columns"], rows)


def _whole_array(cursor: Cursor) -> Iterator[Any]:
    yield from cursor.items()
    cursor.finish()


def _outline(cursor: Cursor, text: str, name: str, *, of_datasets: bool = False) -> dict[str, Any]:
    """The object at the cursor, with a way to walk its rows in place of them."""
    members: dict[str, Any] = {}
    for number, key in enumerate(cursor.keys(), 1):
        check_columns(name, number)
        if key in ("rows", "itemData") and cursor.peek() == "[":
            members[key] = lambda start=cursor.position: Cursor(text, start).items()
            for rows, _ in enumerate(cursor.items(), 1):
                check_rows(name, rows)
        elif of_datasets or key in ("clinicalData", "itemGroupData"):
            members[key] = _outline(cursor, text, name, of_datasets=key == "itemGroupData")
        else:
            value = cursor.value()
            if key in ("columns", "items", "records"):
                members[key] = value
    return members


def _of_dataset(name: str, dataset: dict[str, Any], columns: list[Any], rows: Rows) -> Grid:
    check_columns(name, len(columns))
    length = 0
    for length, row in enumerate(rows(), 1):
        check_rows(name, length)
        if not isinstance(row, list) or len(row) != len(columns):
            raise ValueError(f"row {length} does not match the columns")
    if match_key(declared := str(dataset.get("records", length))) != str(length):
        raise ValueError(f"it declares {shortened(declared)} records and has {length}")
    header = [str(column["name"]) for column in columns]
    formats = [str(column.get("displayFormat", "")) for column in columns]
    types = (str(column.get("dataType", column.get("type"))) for column in columns)
    numeric = [place for place, each in enumerate(types) if each in _NUMERIC]

    def plain(row: list[object]) -> Values:
        for place in numeric:  # The standard writes a decimal as text, such as "5,120.5".
            row[place] = without_thousands(row[place])
        return row

    return named_grid(name, header, lambda: dated_rows(map(plain, rows()), formats), length)


def _of_objects(name: str, objects: Rows) -> Grid:
    places: dict[str, int] = {}
    length = 0
    for length, each in enumerate(objects(), 1):
        check_rows(name, length)
        if not each.keys() <= places.keys():
            for key in each:
                places.setdefault(key, len(places))
            check_columns(name, len(places))
    if length * len(places) > MOST_CELLS:
        raise FileError(
            f"{name} has {len(places):,} different keys, which make over {MOST_CELLS:,} cells.",
            "Export only the columns that are needed.",
        )

    def spread(each: dict[str, object]) -> Values:
        row: list[object] = [None] * len(places)
        for key, value in each.items():
            row[places[key]] = value
        return row

    return named_grid(name, list(places), lambda: map(spread, objects()), length)
