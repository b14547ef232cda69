"""Several rows of one patient, merged into what the file says of that patient."""

from dataclasses import replace

from rose_monitor.errors import EntryError
from rose_monitor.exchange.fields import field_named
from rose_monitor.notices import Input, Remedy
from rose_monitor.patients.kinds.assessment import ASSESSED, Assessed
from rose_monitor.patients.kinds.listed import ReadRow, Said, agreed
from rose_monitor.patients.kinds.measurement import MEASUREMENTS, find_measure
from rose_monitor.patients.reconciling.statement import FilePatient, Finding
from rose_monitor.patients.when import When
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import NO, YES

_PER_ROW = {*ASSESSED, *(f"{kind}_date" for kind in ASSESSED), "measure_date"}


def merge_rows(
    patient_id: str,
    rows: list[ReadRow],
    protocol: Protocol,
    undated: When,
    *,
    best_response: bool,
    are_forms: bool,
) -> FilePatient:
    """`are_forms` if each row is another visit or repeat of a form, as in a REDCap export."""
    patient = FilePatient(patient_id, rows[0][0])
    measures = []
    for name in dict.fromkeys(name for _, values in rows for name in values):
        if field_named(name).holds == "measure":
            measures.append(name)
        elif name not in _PER_ROW:
            said = agreed(name, rows, "Mend the file.")
            row = next(number for number, values in rows if name in values)
            if field_named(name).holds == "list":
                records = patient.listed.setdefault(name.partition(".")[0], [])
                records += (replace(each, row=row) for each in said)
            else:
                patient.details[name], patient.detail_rows[name] = said, row
    for name in measures:
        _add_measure(patient, name, rows, protocol, undated)
    if patient.details.get("withdrawn") == NO and "withdrawal_date" in patient.details:
        row = patient.detail_rows["withdrawal_date"]
        raise EntryError(f"withdrawn is no, yet row {row} has a withdrawal date.", "Mend the file.")
    for kind in ASSESSED:
        assessed = [(number, values) for number, values in rows if kind in values]
        if kind == "toxicity" and (best_response or are_forms):
            assessed = _without_outweighed(assessed, keep_dated=best_response, are_forms=are_forms)
        dateless = [number for number, values in assessed if f"{kind}_date" not in values]
        if best_response and dateless and kind != "toxicity":
            raise EntryError(
                f"row {dateless[0]} has a response with no date, so it cannot be put in order.",
                Remedy(
                    "Fill it in. If the dates are in another column, give {}.",
                    Input("map", "response_date=COLUMN"),
                ),
            )
        findings = _by_day(kind, assessed)
        if assessed and (dateless or not best_response):
            advice = Remedy(
                "If the rows are dated assessments of {}, give {}.", kind, Input("best_response")
            )
            value = agreed(kind, assessed, advice)
            patient.overall[kind] = (
                findings.pop(0) if findings else Finding(value, None, dateless[0])
            )
        patient.dated[kind] = findings
    return patient


def _add_measure(
    patient: FilePatient, field: str, rows: list[ReadRow], protocol: Protocol, undated: When
) -> None:
    measure = find_measure(field.partition(".")[2], protocol)
    by_day: dict[When | None, list[ReadRow]] = {}
    for number, values in rows:
        if field in values:
            by_day.setdefault(values.get("measure_date"), []).append((number, values))
    advice = Remedy(
        "Mend one. If they are of different days, give {}.", Input("map", "measure_date=COLUMN")
    )
    measured = patient.listed.setdefault(MEASUREMENTS.attribute, [])
    listed = [each for each in measured if each.values["measure"] == measure.id]
    for day, same_day in by_day.items():
        said = {"measure": measure.id, "value": agreed(field, same_day, advice)}
        if day or not listed:
            measured.append(Said(day or undated, said, same_day[0][0]))
        else:  # In an export the column repeats the latest that is listed, and may mend it.
            latest = max(
                reversed(listed),
                key=lambda each: (each.when.stated or measure.role != "baseline", each.when.day),
            )
            measured[measured.index(latest)] = Said(latest.when, said, same_day[0][0])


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


def _by_day(kind: Assessed, rows: list[ReadRow]) -> list[Finding]:
    by_day: dict[When, list[ReadRow]] = {}
    for number, values in rows:
        if day := values.get(f"{kind}_date"):
            by_day.setdefault(day, []).append((number, values))
    advice = Remedy(
        "They have the same date, so mend one. If they are of two evaluators or tests, give {}.",
        Input("where", "COLUMN=VALUE"),
    )
    return [
        Finding(agreed(kind, by_day[day], advice), day, by_day[day][0][0])
        for day in sorted(by_day, key=lambda when: when.day)
    ]
