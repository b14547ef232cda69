"""Finds the header (its sheet or delimiter, and its row or two) and names each column from it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile, zip_longest

from rose_monitor.errors import FileError
from rose_monitor.exchange.cells import UNCOMPUTED, cell, column_letters, listed
from rose_monitor.exchange.fields import RowKind, field_named, field_under, header_key
from rose_monitor.exchange.formats.grid import Grid
from rose_monitor.exchange.formats.source import Source
from rose_monitor.exchange.limits import HEADER_SEARCH_ROWS
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.grammar import suggestion
from rose_monitor.notices import Input, Remedy
from rose_monitor.patients.kinds.assessment import ASSESSED
from rose_monitor.user_text import folded, quoted, shortened

LONGEST_NAME = 1000


@dataclass(frozen=True)
class Column:
    name: str
    aliases: tuple[str, ...] = ()
    """What else a header of two rows could call it."""

    @property
    def field(self) -> str | None:
        return self.feeds(None)

    def feeds(self, rows: RowKind) -> str | None:
        fields = (field_under(each, rows) for each in (self.name, *self.aliases))
        return next(filter(None, fields), None)


@dataclass(frozen=True)
class Header:
    grid: Grid
    row: int
    """Its last."""
    columns: list[Column]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def name(self, place: int) -> str:
        """A column that has none goes by its letter."""
        own = self.columns[place].name if place < len(self.columns) else ""
        return own or f"column {column_letters(place)}"

    def find(self, name: str, option: str) -> int:
        key = folded(name)
        for matches in (
            (column.name == name for column in self.columns),
            (folded(column.name) == key for column in self.columns),
            (key in map(folded, column.aliases) for column in self.columns),
            (key == folded(f"column {column_letters(n)}") for n in range(len(self.columns))),
        ):
            places = [place for place, is_match in enumerate(matches) if is_match]
            if len(places) == 1:
                return places[0]
            if places:
                raise FileError(
                    f"Two columns are called {quoted(name)}.", "Rename one in the file."
                )
        filled = [shortened(each) for each in self.names if each]
        offer = suggestion(name, filled) or f" The columns: {listed(filled)}."
        raise FileError(
            f"The column {name!r} is not in the file.{offer}", Remedy("Check {}.", Input(option))
        )


def find_header(source: Source, options: ImportOptions) -> Header:
    mapped = options.mapped()
    best, best_score, sheets, troubles = None, -1, [], []
    for grid in source.grids():
        search = Search(grid, options)
        score, header = search.best()
        troubles.append(grid.trouble or search.trouble)
        sheets += [grid.name] if header else []
        if score > best_score:
            best, best_score = header, score
    if source.is_workbook and len(sheets) > 1:
        raise FileError(
            f"{source.name} has patients on several sheets ({listed(sheets)}).",
            Remedy("Give {}.", Input("sheet")),
        )
    if best:
        if best.grid.trouble:
            raise best.grid.trouble
        return best
    # Text that was split on an unlikely delimiter can seem to have a stray quotation mark.
    if trouble := next(filter(None, troubles if source.is_workbook else troubles[:1]), None):
        raise trouble
    wanted = f"the column {mapped['patient']!r}" if mapped.get("patient") else "a patient column"
    raise FileError(
        f"{source.name} has no header row with {wanted} and at least one other.",
        Remedy("Name the column of patient IDs with {}.", Input("map", "patient=COLUMN")),
    )


class Search:
    def __init__(self, grid: Grid, options: ImportOptions) -> None:
        mapped = options.mapped()
        self.trouble: FileError | None = None
        self._grid, self._patient = grid, header_key(mapped.get("patient", ""))
        self._mapped = {header_key(name) for name in mapped.values() if name}
        self._rows = options.listed

    def best(self) -> tuple[int, Header | None]:
        return max(self._candidates(), key=lambda each: each[0], default=(-1, None))

    def fullest(self) -> Header | None:
        """For want of a patient column, the first of the early rows that have the most names."""
        rows = self._first_rows()
        number = max(rows, key=lambda each: sum(map(bool, rows[each])), default=None)
        return (
            None if number is None else Header(self._grid, number, list(map(Column, rows[number])))
        )

    def _candidates(self) -> Iterator[tuple[int, Header]]:
        """Each early row that names a patient column, with how many of its columns are known."""
        rows, taken = self._first_rows(), None
        for number, names in rows.items():
            patient = next((place for place, n in enumerate(names) if self._is_patient(n)), None)
            if patient is None or number == taken:
                continue
            header = max(self._readings(rows, number, patient), key=self._score)
            taken = header.row  # The lower of two rows is not tried alone.
            if sum(map(bool, header.names)) > 1:
                yield self._score(header), header

    def _first_rows(self) -> dict[int, list[str]]:
        rows = {}
        try:
            early = takewhile(lambda each: each[0] <= HEADER_SEARCH_ROWS, self._grid.rows())
            for number, row in early:
                cells = (cell(value) for value in row)
                rows[number] = ["" if c == UNCOMPUTED else str(c)[:LONGEST_NAME] for c in cells]
        except FileError as error:
            self.trouble = error
        return rows

    def _readings(self, rows: dict[int, list[str]], number: int, patient: int) -> list[Header]:
        """The row with the one above, alone, and with the one below: the first wins a tie."""
        grid, names = self._grid, rows[number]
        above, below = rows.get(number - 1, []), rows.get(number + 1, [])
        readings = [Header(grid, number, list(map(Column, names)))]

        spans = grid.spans.get(number - 1, ())
        is_title = any(patient in each for each in spans) and sum(map(bool, above)) == 1
        if any(above) and not is_title and (spans or _at(above, patient) in ("", names[patient])):
            readings.insert(0, Header(grid, number, joined(above, names, spans, patient)))

        spans = grid.spans.get(number, ())
        if any(below) and below != names and _at(below, patient) in ("", names[patient]):
            both = Header(grid, number + 1, joined(names, below, spans, patient))
            # A merged heading with a name under each of its columns leaves no doubt.
            divided = (all(_at(below, place)[:1].isalpha() for place in span) for span in spans)
            readings = [both] if any(divided) else [*readings, both]
        return readings

    def _is_patient(self, name: str) -> bool:
        if self._patient:
            return header_key(name) == self._patient
        return (
            field_under(name) == "patient"
            or header_key(name) in field_named("patient").headers.secondary
        )

    def _score(self, header: Header) -> int:
        return sum(
            bool(
                each.feeds(self._rows)
                or self._mapped & set(map(header_key, (each.name, *each.aliases)))
            )
            for each in header.columns
            if each.name
        )


def _at(names: Sequence[str], place: int) -> str:
    return names[place] if place < len(names) else ""


# Under a heading such as Response, these name the response itself.
_THE_THING_ITSELF = re.compile(
    r"results?|value|status|category|assessment|(any|occurred)\??|y(es)? ?/ ?no?|\(.*\)", re.I
)


def joined(
    upper: Sequence[str], lower: Sequence[str], spans: Sequence[range], patient: int
) -> list[Column]:
    """A heading in the upper row may stand over several columns. `spans` are its merged cells."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    # The lower row may be a whole header of its own. Its names then change only where they must.
    is_whole = pairs[patient][1] not in ("", pairs[patient][0])
    covered = {place for span in spans for place in span[1 : len(pairs)]}
    counts, columns, over = Counter(lower), [], ""
    for place, (top, bottom) in enumerate(pairs):
        # Saved as text, a merged heading is left in its first column, with blanks after it.
        goes_on = place in covered if spans else not top
        heading = over if goes_on else top
        over = heading if spans or (bottom and bottom != heading) else ""
        if not bottom or heading in ("", bottom):
            columns.append(Column(bottom or top))
            continue
        both = f"{heading} {bottom}"
        itself = (heading,) if _THE_THING_ITSELF.fullmatch(bottom) else ()
        # Under a result, Site is a part of the body or whose read it is. Nothing would refuse that.
        is_mistakable = field_under(bottom) == "site" and field_under(heading) in ASSESSED
        column = Column(
            both, (f"{bottom} {heading}", *([] if is_mistakable else [bottom]), *itself)
        )
        if is_whole and counts[bottom] == 1 and column.field == field_under(bottom):
            column = Column(bottom, (both,))
        columns.append(column)
    return columns
