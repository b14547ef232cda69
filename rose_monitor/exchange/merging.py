"""Several rows of one patient, merged into what the file says of that patient.

The rows of one adverse event are merged into the worst that they say.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, get_args

from rose_monitor.errors import EntryError
from rose_monitor.exchange.cells import shortened
from rose_monitor.exchange.fields import field_named
from rose_monitor.notices import Input, Remedy
from rose_monitor.patients.adverse import EventReport, event_key
from rose_monitor.patients.model import KINDS, DoseAction, Kind
from rose_monitor.patients.reconciling.statement import FilePatient, Finding, Measured
from rose_monitor.patients.when import When
from rose_monitor.protocol.vocabulary import NO, YES

ReadRow = tuple[int, dict[str, Any]]
"""A row's number, and its known values by field."""
_PER_ROW = {*KINDS, *(f"{kind}_date" for kind in KINDS), "measure_date"}


def merge_rows(
    patient_id: str, rows: list[ReadRow], *, best_response: bool, are_forms: bool
) -> FilePatient:
    """`are_forms` if each row is another visit or repeat of a form, as in a REDCap export."""
    patient = FilePatient(patient_id, rows[0][0])
    measures = []
    for name in dict.fromkeys(name for _, values in rows for name in values):
        if field_named(name).holds == "measure":
            measures.append(name)
        elif name not in _PER_ROW:
            said = _agreed(name, rows, "Mend the file.")
            if name.startswith("adverse_events"):
                patient.events += said
            elif name.startswith("measurements"):
                patient.measured += said
            else:
                patient.details[name] = said
    for name in measures:
        _add_measure(patient, name, rows)
    if patient.details.get("withdrawn") == NO and "withdrawal_date" in patient.details:
        raise EntryError("withdrawn is no, yet there is a withdrawal date.", "Mend the file.")
    for kind in KINDS:
        assessed = [(number, values) for number, values in rows if kind in values]
        if kind == "toxicity" and (best_response or are_forms):
            assessed = _without_outweighed(assessed, keep_dated=best_response, are_forms=are_forms)
        undated = [number for number, values in assessed if f"{kind}_date" not in values]
        if best_response and undated and kind == "response":
            raise EntryError(
                f"row {undated[0]} has a response with no date, so it cannot be put in order.",
                Remedy(
                    "Fill it in. If the dates are in another column, give {}.",
                    Input("map", "response_date=COLUMN"),
                ),
            )
        findings = _by_day(kind, assessed)
        if assessed and (undated or not best_response):
            advice = Remedy(
                "If the rows are dated assessments of {}, give {}.", kind, Input("best_response")
            )
            first = findings.pop(0).when if findings else None
            patient.overall[kind] = Finding(_agreed(kind, assessed, advice), first)
        patient.dated[kind] = findings
    return patient


def _add_measure(patient: FilePatient, field: str, rows: list[ReadRow]) -> None:
    measure = field.partition(".")[2]
    by_day: dict[When | None, list[ReadRow]] = {}
    for number, values in rows:
        if field in values:
            by_day.setdefault(values.get("measure_date"), []).append((number, values))
    advice = Remedy(
        "Mend one. If they are of different days, give {}.", Input("map", "measure_date=COLUMN")
    )
    listed = [each for each in patient.measured if each.measure.lower() == measure]
    for day, same_day in by_day.items():
        value = _agreed(field, same_day, advice)
        if day or not listed:
            patient.measured.append(Measured(measure, value, day))
        else:  # In an export the column repeats the latest that is listed, and may mend it.
            latest = max(reversed(listed), key=lambda each: each.recency)
            patient.measured[patient.measured.index(latest)] = replace(latest, value=value)


def _without_outweighed(rows: list[ReadRow], *, keep_dated: bool, are_forms: bool) -> list[ReadRow]:
    """One toxicity makes the patient's, whatever their other visits or events say.

    A "no" stays only as part of a series that is dated throughout. On the very day of a toxicity
    it is another event if the rows are forms, and otherwise a contradiction, left to be refused.
    """
    days = {values.get("toxicity_date") for _, values in rows if values["toxicity"] == YES}

    def stays(day: When | None) -> bool:
        if day and day in days:
            return not are_forms
        return keep_dated and day is not None and None not in days

    return [
        (number, values)
        for number, values in rows
        if not days or values["toxicity"] == YES or stays(values.get("toxicity_date"))
    ]


def _by_day(kind: Kind, rows: list[ReadRow]) -> list[Finding]:
    by_day: dict[When, list[ReadRow]] = {}
    for number, values in rows:
        if day := values.get(f"{kind}_date"):
            by_day.setdefault(day, []).append((number, values))
    advice = Remedy(
        "They have the same date, so mend one. If they are of two evaluators or tests, give {}.",
        Input("where", "COLUMN=VALUE"),
    )
    return [
        Finding(_agreed(kind, by_day[day], advice), day)
        for day in sorted(by_day, key=lambda when: when.day)
    ]


def _agreed(name: str, rows: list[ReadRow], advice: Remedy | str) -> Any:
    (first_row, first), *others = ((n, values[name]) for n, values in rows if name in values)
    for number, value in others:
        if value != first:
            raise EntryError(
                f"{name} is {shortened(first)} in row {first_row} and {shortened(value)} in row "
                f"{number}.",
                advice,
            )
    return first


def merge_events(patient_id: str, rows: Sequence[ReadRow], undated: When) -> FilePatient:
    """Each row says something of an event. `undated` stands in for a blank onset."""
    by_event = defaultdict(list)
    for number, values in rows:
        if not (term := values.get("term") or values.get("reported_term")):
            raise EntryError(
                f"row {number} has an adverse event with no term.",
                Remedy(
                    "Fill it in. To leave such rows out, give {}.", Input("where", "COLUMN=VALUE")
                ),
            )
        onset = values.get("onset", undated)
        by_event[event_key(term, onset)].append(values | {"term": term, "onset": onset})
    return FilePatient(patient_id, rows[0][0], events=list(map(_worst, by_event.values())))


def _worst(rows: list[dict[str, Any]]) -> EventReport:
    def said(name: str) -> list[Any]:
        return [values[name] for values in rows if name in values]

    relations = {values.get("related") for values in rows}
    return EventReport(
        rows[0]["term"],
        rows[0]["onset"],
        grade=max(said("grade"), default=None),
        serious=max(said("serious"), default=None),
        # An unknown relation counts as related, and so outweighs a "no".
        related=next(each for each in (True, None, False) if each in relations),
        action=max(said("action"), key=get_args(DoseAction).index, default=None),
        body_system=next(iter(said("body_system")), None),
    )
