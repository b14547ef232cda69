"""The rows and columns of a file that an import concerns."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from rose_monitor.design.model import Progress
from rose_monitor.errors import FileError
from rose_monitor.exchange.columns import (
    Header,
    check_field,
    choose_columns,
    find_header,
    misshapen,
)
from rose_monitor.exchange.grid import Cell, cell, check_length, match_key
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.exchange.source import Source
from rose_monitor.notices import Input, Notice, Remedy


@dataclass
class Selection:
    columns: dict[str, str]
    """The column that feeds each field."""
    unused: list[str]
    rows: list[tuple[int, dict[str, Cell]]] = field(default_factory=list)
    short_rows: list[int] = field(default_factory=list)
    filtered_out: int = 0
    problems: list[Notice] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)


def split_option(text: str, option: str, form: str) -> tuple[str, str]:
    left, equals, right = text.partition("=")
    if not equals:
        raise misshapen(text, option, form)
    return left.strip(), right.strip()


def select_rows(source: Source, options: ImportOptions, progress: Progress) -> Selection:
    pairs = (split_option(text, "map", "FIELD=COLUMN") for text in options.map)
    mapped = {check_field(name, "map"): column for name, column in pairs}
    header = find_header(source, mapped)
    places, row_filter = choose_columns(header, mapped), _Filter(header, options.where)
    used = {*places.values(), *row_filter.wanted}
    selection = Selection(
        columns={name: header.names[place] for name, place in places.items()},
        unused=[name for place, name in enumerate(header.names) if name and place not in used],
    )
    for number, row in header.grid.rows:
        if number <= header.row:
            continue
        check_length(source.name, number - header.row)
        progress(number, header.grid.length)
        cells = {name: _cell_at(row, place) for name, place in places.items()}
        if not source.is_workbook and any(map(cell, row[len(header.names) :])):
            selection.problems.append(
                Notice(
                    f"Row {number} has more cells than the header, so its values may be in the "
                    "wrong columns.",
                    "Put quotation marks round any text with a delimiter in it.",
                )
            )
        elif not any(cells.values()) or cells == selection.columns:
            continue
        elif row_filter.keeps(row):
            selection.rows.append((number, cells))
            if not source.is_workbook and len(row) <= max(places.values()):
                selection.short_rows.append(number)
        else:
            selection.filtered_out += 1
    unmatched = row_filter.unmatched()
    if selection.filtered_out and not selection.rows:
        causes = [f"The filter leaves no rows of {source.name}.", *(n.cause for n in unmatched)]
        raise FileError(" ".join(causes), Remedy("Check {}.", Input("where")))
    selection.warnings += unmatched
    return selection


class _Filter:
    def __init__(self, header: Header, conditions: Sequence[str]) -> None:
        self.wanted: defaultdict[int, dict[str, str]] = defaultdict(dict)
        self._seen: set[tuple[int, str]] = set()
        for text in conditions:
            column, value = split_option(text, "where", "COLUMN=VALUE")
            self.wanted[header.find(column, "where")][match_key(value)] = text

    def keeps(self, row: Sequence[object]) -> bool:
        found = {(place, match_key(_cell_at(row, place))) for place in self.wanted}
        matching = {(place, key) for place, key in found if key in self.wanted[place]}
        self._seen |= matching
        return matching == found

    def unmatched(self) -> list[Notice]:
        return [
            Notice(f"No row has {text}.", "Check its spelling.", field="where")
            for place, values in self.wanted.items()
            for key, text in values.items()
            if (place, key) not in self._seen
        ]


def _cell_at(row: Sequence[object], place: int) -> Cell:
    return cell(row[place]) if place < len(row) else ""
