"""The rows and columns of a file that an import concerns."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rose_monitor.design.model import Progress
from rose_monitor.exchange.cells import (
    Cell,
    Unreadable,
    cell,
    column_letters,
    listed,
    match_key,
    rows_named,
    spellings,
)
from rose_monitor.exchange.fields import field_named
from rose_monitor.exchange.formats.grid import Grid, Values, cell_at, cells_at
from rose_monitor.exchange.formats.source import Source
from rose_monitor.exchange.layout.columns import choose_columns
from rose_monitor.exchange.layout.context import context_places, unit_places
from rose_monitor.exchange.layout.header import Header, find_header
from rose_monitor.exchange.layout.non_data_rows import NonDataRows
from rose_monitor.exchange.layout.original_results import OriginalResults
from rose_monitor.exchange.layout.text_shape import TextShape
from rose_monitor.exchange.limits import RowCounts, check_rows
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.exchange.values.meanings import Meanings
from rose_monitor.grammar import MOST_NAMED
from rose_monitor.notices import Notice
from rose_monitor.patients.kinds.assessment import ASSESSED
from rose_monitor.user_text import quoted, shortened

# What pandas and R call a column that had no name.
_NO_NAME = re.compile(r"|Unnamed: ?\d+|\.\.\.\d+|X(\.\d+)?|NA\.*\d*")


class Row(NamedTuple):
    number: int
    cells: dict[str, Cell]
    """By field."""
    context: tuple[Cell, ...]
    """Its cells in the selection's context columns."""


class Filter:
    """A row must match in every column that is named, by any of the values given for it."""

    def __init__(self, header: Header, conditions: Sequence[tuple[str, str]]) -> None:
        self.wanted: dict[int, dict[str, str]] = {}
        self.undecided: defaultdict[tuple[int, Unreadable], list[int]] = defaultdict(list)
        """The rows whose fate hangs on a cell that cannot be read, by its place and itself."""
        self._seen: set[tuple[int, str]] = set()
        for column, value in conditions:
            texts = self.wanted.setdefault(header.find(column, "where"), {})
            texts[match_key(value)] = f"{column}={value}"

    def keeps(self, number: int, row: Values) -> bool:
        unmet = []
        for place, texts in self.wanted.items():
            value = cell_at(row, place)
            if matching := texts.keys() & map(match_key, spellings(value)):
                self._seen.update((place, key) for key in matching)
            else:
                unmet.append((place, value))
        unreadable = [(place, value) for place, value in unmet if isinstance(value, Unreadable)]
        if unreadable and len(unreadable) == len(unmet):
            self.undecided[unreadable[0]].append(number)
        return not unmet

    def unmatched(self) -> list[Notice]:
        return [
            Notice(f"No row has {text}.", "Check its spelling.", field="where")
            for place, texts in self.wanted.items()
            for key, text in texts.items()
            if (place, key) not in self._seen
        ]


@dataclass
class Selection:
    header: Header
    places: dict[str, int]
    """Of the column that feeds each field."""
    context: list[int]
    """Of columns that feed none, and say what a row is of: its study, test or form."""
    filter: Filter
    is_workbook: bool
    units: dict[str, int]
    """For each measure that has one, the context column that gives its unit."""
    rows: list[Row] = field(default_factory=list)
    unnamed: dict[int, Cell] = field(default_factory=dict)
    """A value from each unused column that has no name."""
    filtered_out: int = 0
    problems: list[Notice] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    @property
    def columns(self) -> dict[str, str]:
        return {name: self.header.name(place) for name, place in self.places.items()}

    @property
    def unused(self) -> list[str]:
        used = {*self.places.values(), *self.filter.wanted}
        return [name for place, name in enumerate(self.header.names) if name and place not in used]

    def locate(self, numbers: list[int], place: int, value: Cell) -> str:
        """Opens a message about cells of one column that are alike."""
        where = f"{rows_named(numbers)}, column {shortened(self.header.name(place))}"
        if self.is_workbook and isinstance(value, Unreadable):
            letters = column_letters(place)
            where += f" ({listed(f'{letters}{number}' for number in sorted(numbers))})"
        return f"{where}: {quoted(value)} "


def select_rows(
    source: Source, options: ImportOptions, meanings: Meanings, progress: Progress
) -> Selection:
    header = find_header(source, options)
    places = choose_columns(
        header, options, has_two_readers=bool(meanings.protocol.endpoint.reader)
    )
    measures = {
        name: place
        for name, place in places.items()
        if meanings.number_measure(name) and not options.listed
    }
    units = unit_places(header.names, measures)
    context = [*context_places(header.names, places.values()), *units.values()]
    selection = Selection(
        header, places, context, Filter(header, options.conditions()), source.is_workbook, units
    )
    # Rows that will be passed over as not enrolled are no records, so those are counted later.
    telling = options.listed.needed if options.listed else (*ASSESSED, *measures)
    counts = RowCounts(source.name, () if options.known_only else telling)
    _walk(selection, source.name, meanings, counts, progress)
    for (place, value), numbers in selection.filter.undecided.items():
        cause = selection.locate(numbers, place, value) + value.cause
        selection.problems.append(Notice(cause, value.remedy))
    selection.warnings += selection.filter.unmatched()
    return selection


def _walk(
    selection: Selection, name: str, meanings: Meanings, counts: RowCounts, progress: Progress
) -> None:
    header, places, grid = selection.header, selection.places, selection.header.grid
    shape = TextShape(header, places, meanings) if grid.delimiter else None
    non_data, passed_over = NonDataRows(meanings), defaultdict(list)
    originals = OriginalResults.of(header, places)
    again, under_header = selection.columns, True
    unnamed = {place for place, each in enumerate(header.names) if _NO_NAME.fullmatch(each)}
    unnamed -= {*places.values(), *selection.filter.wanted}
    for number, row in grid.rows():
        if number <= header.row or not row:
            continue
        check_rows(name, number - header.row)
        progress(number, grid.length)
        if shape and not shape.admits(number, row):
            continue
        cells = _cells(grid, number, row, places)
        if not any(cells.values()) or cells == again:
            continue
        kind = non_data.kind(cells, row, under_header=under_header)
        if not kind and grid.spans and _is_heading(grid, number, places):
            kind = "a heading"
        if kind:
            passed_over[kind].append(number)
            if shape:
                shape.pass_over()
            continue
        under_header = False
        if selection.filter.wanted and not selection.filter.keeps(number, row):
            selection.filtered_out += 1
            continue
        if originals:
            originals.fill_in(number, row, cells)
        counts.add(cells)
        context = tuple(cells_at(row, selection.context))
        selection.rows.append(Row(number, cells, context))
        if shape:
            shape.keep(number, row)
        if unnamed or len(row) > len(header.columns):
            _note_unnamed(selection, row, unnamed)
    for kind, numbers in passed_over.items():
        selection.warnings.append(Notice(f"{rows_named(numbers)}: passed over as {kind}."))
    selection.warnings += originals.warnings() if originals else ()
    if shape:
        selection.problems += shape.problems()
        selection.warnings += shape.warnings()


def _is_heading(grid: Grid, number: int, places: Mapping[str, int]) -> bool:
    """Whether one merged cell covers both the ID and something else that is read."""
    return any(
        places["patient"] in span and sum(place in span for place in set(places.values())) > 1
        for span in grid.spans.get(number, ())
    )


def _cells(grid: Grid, number: int, row: Values, places: Mapping[str, int]) -> dict[str, Cell]:
    cells = dict(zip(places, cells_at(row, places.values()), strict=True))
    for span in grid.spans.get(number, ()):
        covered = [name for name, place in places.items() if place in span[1:]]
        if covered and places["patient"] not in span:
            value = cell_at(row, span.start)
            # A result that is merged over its date is no date.
            is_result = any(
                places[n] == span.start and field_named(n).holds == "word" for n in places
            )
            cells |= {n: value for n in covered if not is_result or field_named(n).holds == "word"}
    return cells


def _note_unnamed(selection: Selection, row: Values, unnamed: set[int]) -> None:
    """`unnamed` has the places in the header that are still to show a value."""
    known = selection.unnamed
    if len(known) >= MOST_NAMED:
        return
    for place in (*unnamed, *range(len(selection.header.columns), len(row))):
        if place < len(row) and row[place] not in (None, "") and (value := cell(row[place])):
            known.setdefault(place, value)
            unnamed.discard(place)
