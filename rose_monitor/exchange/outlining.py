"""A file's sheets and columns, for a person to map. It works even where no header is recognised."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from rose_monitor.errors import FileError
from rose_monitor.exchange.cells import column_letters
from rose_monitor.exchange.fields import choosable, field_named
from rose_monitor.exchange.formats.grid import cell_at
from rose_monitor.exchange.formats.source import Source, open_source
from rose_monitor.exchange.layout.columns import candidates
from rose_monitor.exchange.layout.header import Header, Search
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.exchange.upload import Outline, Upload
from rose_monitor.patients.fields import OF_A_STRATUM
from rose_monitor.patients.kinds.assessment import ASSESSMENTS
from rose_monitor.patients.kinds.readers import OF_CENTRAL
from rose_monitor.protocol.model import Protocol
from rose_monitor.user_text import folded, shortened

MOST_OFFERED, MOST_SAMPLES, ROWS_SAMPLED = 2000, 4, 200


def outline(file: Upload, options: ImportOptions, protocol: Protocol) -> Outline:
    source = open_source(file, replace(options, sheet=None))
    header, sheets = _likeliest(source, options)
    counts = Counter(header.names)
    columns = {
        place: name if counts[name] == 1 else f"column {column_letters(place)}"
        for place, name in enumerate(header.names[:MOST_OFFERED])
        if name
    }
    found = candidates(header, options.listed)
    best = {name: next(filter(None, ranks), []) for name, ranks in found.items()}
    guesses = {
        name: columns.get(places[0], "") for name, places in best.items() if len(places) == 1
    }
    by_key = {folded(name): name for name in columns.values()}
    guesses |= {name: by_key.get(folded(each), each) for name, each in options.mapped().items()}
    fields = [
        name
        for name in choosable(options.listed)
        if best.get(name) or name in options.mapped() or _applies(name, options, protocol)
    ]
    if not (options.listed or options.best_response):
        fields += (prefix + name for prefix in OF_A_STRATUM for name in protocol.strata)
        fields += (f"measure.{each.id}" for each in protocol.measures)
    return Outline(
        sheets=sheets if source.is_workbook else (),
        sheet=header.grid.name if source.is_workbook else None,
        columns=tuple(columns.values()),
        samples=_samples(header, columns),
        options=tuple(_useful_options(fields, options, protocol)),
        fields={name: guesses.get(name.lower(), "") for name in fields},
        recognised=tuple(name for name in fields if best.get(name.lower())),
    )


def _applies(field: str, options: ImportOptions, protocol: Protocol) -> bool:
    """Whether to offer it, though no column has been taken for it."""
    if field.startswith(OF_CENTRAL):
        return bool(protocol.endpoint.reader)
    if options.listed:
        return True
    if field.startswith("toxicity"):
        return not protocol.event_rule
    if options.best_response:
        return field in ("patient", "arm", "site", "enrolled", "response", "response_date")
    if field == "measure_date":
        return bool(protocol.measures)
    return field not in ("untreated", "first_dose_cause")


def _useful_options(fields: list[str], options: ImportOptions, protocol: Protocol) -> Iterator[str]:
    if protocol.endpoint.confirm_days and not options.listed:
        yield "confirmed"
    if protocol.endpoint.reader and (options.listed or ASSESSMENTS).read_field:
        yield "reader"
    if any(field_named(name, options.listed).holds in ("number", "measure") for name in fields):
        yield "decimal_mark"


def _samples(header: Header, columns: dict[int, str]) -> dict[str, tuple[str, ...]]:
    found: dict[int, dict[str, None]] = {place: {} for place in columns}
    rows = (row for number, row in header.grid.rows() if number > header.row)
    with suppress(FileError):  # The preview will say what is wrong with that row.
        for row in islice(rows, ROWS_SAMPLED):
            for place, values in found.items():
                if len(values) < MOST_SAMPLES and (value := cell_at(row, place)):
                    values[shortened(value)] = None
    return {columns[place]: tuple(values) for place, values in found.items()}


def _likeliest(source: Source, options: ImportOptions) -> tuple[Header, tuple[str, ...]]:
    best, best_rank, names, trouble = None, (False, -1, 1), [], None
    for grid in source.grids():
        names.append(grid.name)
        search = Search(grid, options)
        score, header = search.best()
        header = header or search.fullest()
        trouble = trouble or grid.trouble or search.trouble
        width = sum(map(bool, header.names)) if header else 0
        rank = folded(grid.name) == folded(options.sheet or ""), score, width
        if width > 1 and rank > best_rank:
            best, best_rank = header, rank
    if best is None:
        raise trouble or FileError(
            f"{source.name} has no row of two or more column names.", "Check the file."
        )
    return best, tuple(names)
