"""A file's sheets and columns, for a person to map. It works even where no header is recognised."""

from collections import Counter
from dataclasses import replace

from rose_monitor.errors import FileError
from rose_monitor.exchange.cells import column_letters
from rose_monitor.exchange.fields import choosable
from rose_monitor.exchange.formats.source import Source, open_source
from rose_monitor.exchange.layout.columns import candidates
from rose_monitor.exchange.layout.header import Header, Search
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.exchange.upload import Outline, Upload
from rose_monitor.patients.fields import OF_A_STRATUM
from rose_monitor.protocol.model import Protocol
from rose_monitor.user_text import folded

MOST_OFFERED = 2000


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
    fields = choosable(options.listed)
    if not options.listed:
        fields += (prefix + name for prefix in OF_A_STRATUM for name in protocol.strata)
        fields += (f"measure.{each.id}" for each in protocol.measures)
    return Outline(
        sheets=sheets if source.is_workbook else (),
        sheet=header.grid.name if source.is_workbook else None,
        columns=tuple(columns.values()),
        fields={name: guesses.get(name.lower(), "") for name in fields},
        recognised=tuple(name for name in fields if best.get(name.lower())),
    )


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
