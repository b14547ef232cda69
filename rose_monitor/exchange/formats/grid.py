"""A file of any format as rows of values, with what else the format says about them."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from rose_monitor.errors import FileError
from rose_monitor.exchange.cells import Cell, cell

Values = Sequence[object]
NumberedRows = Iterator[tuple[int, Values]]


@dataclass(frozen=True, kw_only=True)
class Grid:
    """One way to read a file as a table: one of its sheets, or with one of the delimiters."""

    name: str
    rows: Callable[[], NumberedRows]
    """With the numbers that the user sees. Empty rows may be left out."""
    length: int
    trouble: FileError | None = None
    """Why only the first rows could be read. It matters only if this grid is the one wanted."""
    date_origin: str | None = None
    """Where the format counts its days from."""

    # Of text.
    delimiter: str | None = None
    ends_in_mid_line: bool = False

    # Of sheets, by row.
    spans: Mapping[int, Sequence[range]] = field(default_factory=dict)
    """Places that are merged side by side. The first of them has the value."""
    hidden: Collection[int] = ()
    struck: Mapping[int, Collection[int]] = field(default_factory=dict)


def named_grid(
    name: str,
    header: Sequence[str],
    rows: Callable[[], Iterator[Values]],
    length: int,
    date_origin: str | None = None,
) -> Grid:
    """For a format that names its columns apart from its rows, which then count from 1."""

    def numbered() -> NumberedRows:
        yield 0, header
        yield from enumerate(rows(), 1)

    return Grid(name=name, rows=numbered, length=length, date_origin=date_origin)


def cell_at(row: Values, place: int) -> Cell:
    return cell(row[place]) if place < len(row) else ""


def cells_at(row: Values, places: Collection[int]) -> list[Cell]:
    try:
        return list(map(_remembered_cell, map(row.__getitem__, places)))
    except (IndexError, TypeError):  # The row is short, or has a list in it.
        return [cell_at(row, place) for place in places]


_remembered_cell = lru_cache(maxsize=1 << 14, typed=True)(cell)
