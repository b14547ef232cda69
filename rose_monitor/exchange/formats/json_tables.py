"""CDISC Dataset-JSON, and lists of objects such as `export` writes, whole or a row to a line."""

from collections.abc import Callable, Iterator
from typing import Any

from rose_monitor.errors import FileError
from rose_monitor.exchange.cells import match_key, shortened
from rose_monitor.exchange.formats.grid import Grid, Values, named_grid
from rose_monitor.exchange.formats.json_cursor import Cursor
from rose_monitor.exchange.formats.sas_dates import dated_rows
from rose_monitor.exchange.limits import HEADER_SEARCH_ROWS, check_columns, check_rows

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
    return named_grid(name, header, lambda: dated_rows(rows(), formats), length)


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
