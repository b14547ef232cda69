"""What can be read in a file, but may not be what its author meant."""

import re
from collections.abc import Iterator, Mapping, Sequence

from rose_monitor.exchange.cells import Cell, column_letters, listed, rows_named
from rose_monitor.exchange.export.patient_table import filled_columns
from rose_monitor.exchange.fields import field_named, field_under, fields_of, header_key
from rose_monitor.exchange.layout.columns import lists_events
from rose_monitor.exchange.layout.selection import Row, Selection
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.exchange.values.meanings import Meanings
from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.patients.kinds.adverse_events.kind import ADVERSE_EVENTS
from rose_monitor.patients.kinds.assessment import ASSESSED
from rose_monitor.patients.kinds.details import Detail
from rose_monitor.patients.kinds.lab import LABS
from rose_monitor.patients.kinds.tumour import TUMOUR_SIZES, is_length
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.model import EventRule, Protocol
from rose_monitor.protocol.vocabulary import is_not_known
from rose_monitor.user_text import GUESSED_CODE_PAGE, quoted, seems_misread, shortened

# What pandas, R, SAS, a database or a person adds to the second column of one name.
_REPEAT_MARK = re.compile(r"(?:[\W_]*(?:duplicated)?\d{1,5}\)?|[._][xy]|[\W_]+copy\)?)$", re.I)
_DATE_OF_A_MEASURE = re.compile(r"adt|(pc|pp|qs|lb|vs)dtc|((measure|visit|sample).?)?date", re.I)


def doubts(
    selection: Selection,
    rows: Sequence[Row],
    meanings: Meanings,
    options: ImportOptions,
    stored: Sequence[Patient],
) -> Iterator[Notice]:
    """`rows` are those of the selection that are imported."""
    yield from _unread_columns(selection)
    yield from _unfed_fields(selection, options, meanings.protocol, stored)
    if options.listed is ADVERSE_EVENTS:
        yield from _thin_events(selection, rows)
    elif not options.listed and lists_events(selection.header):
        yield Notice(
            "The rows look like adverse events, and no event was read.",
            Remedy("To import those, give {}.", Input("adverse_events")),
        )
    elif options.listed is TUMOUR_SIZES:
        yield from _other_tests(rows, meanings)
    elif options.listed is LABS and "upper_limit" not in selection.places:
        yield Notice(
            "No column feeds upper_limit, so no new result counts as raised, or as a liver test.",
            Remedy("If a column should, give {}.", Input("map", "upper_limit=COLUMN")),
        )
    yield from _marked_rows(selection, rows)
    for kind in ASSESSED:
        lone = [row.number for row in selection.rows if _has_date_alone(row.cells, kind)]
        if lone and not meanings.replaced(kind, ""):
            yield Notice(f"These rows have a {kind} date and no {kind}: {listed(lone)}.")


def _unread_columns(selection: Selection) -> Iterator[Notice]:
    # pandas and R write their row numbers in a first column with no name.
    unnamed = {p: v for p, v in sorted(selection.unnamed.items()) if p or not str(v).isdigit()}
    if unnamed:
        columns = (
            f"column {p + 1} ({column_letters(p)}, with {quoted(v)})" for p, v in unnamed.items()
        )
        yield Notice(
            f"Values under no header were not read: {listed(columns)}.",
            "If they are needed, name their column in the file.",
        )
    stems = {name: _stem(name) for name in selection.unused}
    for field, name in selection.columns.items():
        again = [
            other
            for other, stem in stems.items()
            if stem == _stem(name) or (stem != header_key(other) and field_under(stem) == field)
        ]
        if again:
            yield Notice(
                f"Only {shortened(name)} feeds {field}, and not {listed(again)}.",
                "If the columns are visits, give each visit a row of its own.",
            )


def _stem(name: str) -> str:
    return header_key(_REPEAT_MARK.sub("", name[-100:]) or name)


def _unfed_fields(
    selection: Selection, options: ImportOptions, protocol: Protocol, stored: Sequence[Patient]
) -> Iterator[Notice]:
    fields = fields_of(options.listed)
    unused, settled = selection.unused, {*selection.places, *options.mapped()}
    if protocol.event_rule:
        settled.add("toxicity")
    if not protocol.endpoint.reader:
        settled.add("central_response")
    if _is_of_measures_alone(selection) and not settled >= fields.keys():
        settled |= {name.lower() for name in filled_columns(protocol, stored)} - {"measure_date"}
    alike = {
        name: [each for each in unused if re.search(field.headers.hints, each, re.I)]
        for name, field in fields.items()
        if field.headers.hints
    }
    if options.listed:
        for name, field in fields.items():
            alike[name] = list(dict.fromkeys([*alike.get(name, ()), *_variants(field, unused)]))
    else:
        own = {f"stratum.{name}": [name] for name in protocol.strata}
        own |= {f"measure.{each.id}": [each.id, each.label] for each in protocol.measures}
        for name, others in own.items():
            keys = set(map(header_key, (name, *others)))
            alike[name] = [each for each in unused if header_key(each) in keys]
    if any(name.startswith("measure.") for name in selection.places):
        alike["measure_date"] = list(filter(_DATE_OF_A_MEASURE.fullmatch, unused))
    for name, columns in alike.items():
        if columns and name.lower() not in settled:
            yield Notice(
                f"No column feeds {name}.",
                Remedy("If {} should, give {}.", listed(columns), Input("map", f"{name}=COLUMN")),
            )
    for name, effect in (
        _grounds_of_toxicity(protocol.event_rule) if options.listed is ADVERSE_EVENTS else ()
    ):
        if name not in settled and not alike.get(name):
            remedy = Remedy("If a column should, give {}.", Input("map", f"{name}=COLUMN"))
            yield Notice(f"No column feeds {name}, so {effect}.", remedy)


def _grounds_of_toxicity(rule: EventRule | None) -> Iterator[tuple[str, str]]:
    """The fields that toxicity is derived from, and what comes of leaving each out."""
    if rule and rule.related:
        yield "related", "every new event counts as related"
    if rule and rule.serious:
        yield "serious", "no new event counts as serious"


def _variants(field: Detail, columns: Sequence[str]) -> list[str]:
    """Those with the field's CDISC name in theirs, as AEREL_STD, AEREL2 and I_AE_AEREL have."""
    names = [each for each in field.headers.usual.split(", ") if re.fullmatch("ae[a-z]+", each)]
    if field.is_bookkeeping or not names:
        return []
    pattern = re.compile(rf"(?<![a-z])({'|'.join(names)})(n|cd)?(?![a-z])", re.IGNORECASE)
    return list(filter(pattern.search, columns))


def _is_of_measures_alone(selection: Selection) -> bool:
    """Beside the enrollment, which a file such as DM repeats whatever it is read for."""
    news = [name for name in selection.places if name in ASSESSED or field_named(name).is_evidence]
    return bool(news) and all(name.startswith(("measure.", "measure_date")) for name in news)


def _thin_events(selection: Selection, rows: Sequence[Row]) -> Iterator[Notice]:
    if "onset" not in selection.places:
        yield Notice(
            "The events have no onsets, so a patient's rows with one term were taken as one event."
        )
    uncoded = [
        row.number
        for row in rows
        if is_not_known(str(row.cells["term"]))
        and not is_not_known(str(row.cells.get("reported_term", "")))
    ]
    if uncoded:
        yield Notice(
            f"{rows_named(uncoded)}: not coded, so the term is the one that was reported.",
            Remedy(
                "Once it is coded it will be another event: import that with {}.", Input("complete")
            ),
        )


def _other_tests(rows: Sequence[Row], meanings: Meanings) -> Iterator[Notice]:
    """A number under a code that is not known may be a diameter all the same."""
    sized = (row.cells for row in rows if any(row.cells.get(e) for e in ("size", "central_size")))
    tests = {str(meanings.replaced("axis", cells.get("axis", ""))) for cells in sized}
    if others := sorted(e for e in tests if not is_length(e) and e.upper() != "TUMSTATE"):
        yield Notice(
            f"Rows of these tests were passed over: {listed(others)}.",
            Remedy("If one is a diameter, give {}.", Input("value", "axis:TEST=diameter")),
        )


def _marked_rows(selection: Selection, rows: Sequence[Row]) -> Iterator[Notice]:
    grid, used = selection.header.grid, set(selection.places.values())
    hidden = [row for row in rows if row.number in grid.hidden]
    struck = [row for row in rows if used.intersection(grid.struck.get(row.number, ()))]
    for marked, how in ((hidden, "hidden"), (struck, "struck through")):
        if marked:
            patients = listed(dict.fromkeys(row.cells["patient"] for row in marked))
            yield Notice(
                f"{rows_named(row.number for row in marked)} ({patients}): {how} in the sheet, "
                "and read like any other.",
                "Delete from the sheet whatever should not count.",
            )


def _has_date_alone(cells: Mapping[str, Cell], kind: str) -> bool:
    return cells.get(kind) == "" and not is_not_known(str(cells.get(f"{kind}_date", "")))


def check_code_page(selection: Selection) -> None:
    texts = (str(value) for row in selection.rows for value in row.cells.values())
    accented = sorted({text for text in texts if not text.isascii()})
    advice = "give {}, such as cp1250, cp1251 or cp1252."
    if doubtful := list(filter(seems_misread, accented)):
        selection.problems.append(
            Notice(
                f"The file is not UTF-8, and {quoted(doubtful[0])} seems misread.",
                Remedy("To read it, " + advice, Input("encoding")),
            )
        )
    elif accented:
        selection.warnings.append(
            Notice(
                f"The file is not UTF-8, and was read as {GUESSED_CODE_PAGE}.",
                Remedy("If {} is wrong, " + advice, listed(accented[:3]), Input("encoding")),
            )
        )
