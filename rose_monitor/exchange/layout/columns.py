"""Which column feeds which field."""

import re
from collections.abc import Mapping
from typing import Any

from rose_monitor.errors import FileError
from rose_monitor.exchange.cells import listed
from rose_monitor.exchange.fields import (
    DOSE_LABEL,
    SEVERITY,
    RowKind,
    evidence_under,
    field_named,
    field_under,
    fields_of,
    header_key,
)
from rose_monitor.exchange.layout.header import Header
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.grammar import MOST_NAMED
from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.patients.kinds.adverse_events.kind import ADVERSE_EVENTS
from rose_monitor.patients.kinds.details import Detail
from rose_monitor.patients.kinds.listed import ListedKind
from rose_monitor.patients.kinds.readers import OF_CENTRAL
from rose_monitor.user_text import quoted, shortened


def choose_columns(
    header: Header, options: ImportOptions, *, has_two_readers: bool = False
) -> dict[str, int]:
    """By field, the place of its column."""
    mapped, rows = options.mapped(), options.listed
    chosen = {field: header.find(column, "map") for field, column in mapped.items() if column}
    questions = []
    found = candidates(header, rows)
    for name in (e for e in found if has_two_readers and e.startswith(OF_CENTRAL)):
        named_so = [
            p for p, each in enumerate(header.names) if header_key(each) == header_key(name)
        ]
        found[name] = [named_so]
    for name, ranks in found.items():
        if name in mapped or not _is_sought(field := field_named(name, rows), header, chosen):
            continue
        places = _best(_matching(field, header, chosen) or ranks, chosen)
        if len(places) > 1:
            rivals = [header.name(place) for place in places]
            choice = Remedy("Say which with {}.", Input("map", f"{name}=COLUMN"))
            question = f"Is {name} in {' or '.join(map(quoted, rivals[:MOST_NAMED]))}?"
            questions.append(Notice(question, "Rename one." if len(set(rivals)) == 1 else choice))
        elif places:
            chosen[name] = places[0]
    if questions:
        raise FileError("More than one column could feed a field:", field="map", details=questions)
    if rows:
        _check_records(header, chosen, rows)
    else:
        _check_patients(header, chosen)
    return {name: chosen[name] for name in (*fields_of(rows), *chosen) if name in chosen}


def candidates(header: Header, rows: RowKind) -> dict[str, list[list[int]]]:
    """By field, the places of the columns that could feed it unasked, the likeliest ones first."""
    usual = [column.feeds(rows) for column in header.columns]
    keys = list(map(header_key, header.names))
    found = {
        name: [
            [place for place, each in enumerate(usual) if each == name],
            *(
                [p for p, key in enumerate(keys) if key == other]
                for other in field.headers.secondary
            ),
        ]
        for name, field in fields_of(rows).items()
    }
    if is_export(header) and not rows:
        for place, column in enumerate(header.names):
            if name := evidence_under(column):
                found.setdefault(name, [[]])[0].append(place)
    return found


def is_export(header: Header) -> bool:
    """Whether `export` wrote the file, in a release whose exports hold the evidence."""
    return {"response_history", DOSE_LABEL} <= set(header.names)


def lists_events(header: Header) -> bool:
    """Whether the rows have the look of adverse events."""
    fields = {field_under(name, ADVERSE_EVENTS) for name in header.names}
    return {"term", "grade"} <= fields or not {"aedecod", "aeterm"}.isdisjoint(
        map(header_key, header.names)
    )


def _best(ranks: list[list[int]], chosen: Mapping[str, int]) -> list[int]:
    free = ([place for place in places if place not in chosen.values()] for places in ranks)
    return next(filter(None, free), [])


def _matching(field: Detail, header: Header, chosen: Mapping[str, int]) -> list[list[int]]:
    """Ranked as `candidates` are, where the column that the field goes with decides them."""
    keys = list(map(header_key, header.names))
    return [
        [place for place, key in enumerate(keys) if key == wanted]
        for partner, headers in field.headers.beside.items()
        if re.fullmatch(partner, keys[chosen[field.goes_with or ""]])
        for wanted in headers.split()
    ]


def _is_sought(field: Detail, header: Header, chosen: Mapping[str, int]) -> bool:
    if field.name == "reported_term":  # It stands in only for a term that is not coded yet.
        return "term" in chosen and header_key(header.name(chosen["term"])) == "aedecod"
    return not field.goes_with or field.goes_with in chosen


def _check_patients(header: Header, chosen: Mapping[str, int]) -> None:
    if "patient" in chosen and len(chosen) > 1:
        return
    remedy = Remedy(
        "Name them with {}, such as {}.",
        Input("map", "FIELD=COLUMN"),
        Input("map", "response=COLUMN"),
    )
    if lists_events(header):
        remedy = Remedy("If each row is an adverse event, give {}.", Input("adverse_events"))
    columns = listed(filter(None, header.names))
    raise FileError(f"Nothing to import was recognised among the columns {columns}.", remedy)


def _check_records(header: Header, chosen: Mapping[str, int], rows: ListedKind[Any]) -> None:
    needed = "patient", *rows.needed, *[rows.date_field] * rows.is_series
    lacking = next((name for name in needed if name not in chosen), None)
    severities = [shortened(name) for name in header.names if SEVERITY.fullmatch(name)]
    if lacking == "grade" and severities:
        raise FileError(
            f"No column has the events' grades: {severities[0]} is a severity, and no CTCAE grade.",
            Remedy(
                "To take it for one, give {}, and say which grade each value is, as in {}.",
                Input("map", f"grade={severities[0]}"),
                Input("value", "grade:SEVERE=3"),
            ),
        )
    if lacking:
        raise FileError(
            f"No column has the {rows.plural.split()[-1]}' {lacking}, among "
            f"{listed(filter(None, header.names))}.",
            Remedy("Name it with {}.", Input("map", f"{lacking}=COLUMN")),
        )
