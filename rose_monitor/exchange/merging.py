"""Several rows of one patient, merged into what the file says of that patient."""

from typing import Any

from rose_monitor.errors import EntryError
from rose_monitor.notices import Input, Remedy
from rose_monitor.patients.model import KINDS, Kind
from rose_monitor.patients.statement import FilePatient, Finding
from rose_monitor.patients.when import When
from rose_monitor.protocol.vocabulary import NO

Row = tuple[int, dict[str, Any]]
"""A row's number, and its known values by field."""


def merge_rows(patient_id: str, rows: list[Row], *, best_response: bool) -> FilePatient:
    patient = FilePatient(patient_id, rows[0][0])
    per_assessment = {*KINDS, *(f"{kind}_date" for kind in KINDS)}
    for name in sorted({name for _, values in rows for name in values} - per_assessment):
        patient.details[name] = _agreed(name, rows, "Mend the file.")
    if patient.details.get("withdrawn") == NO and "withdrawal_date" in patient.details:
        raise EntryError("withdrawn is no, yet there is a withdrawal date.", "Mend the file.")
    for kind in KINDS:
        assessed = [(number, values) for number, values in rows if kind in values]
        undated = [number for number, values in assessed if f"{kind}_date" not in values]
        if best_response and undated and kind == "response":
            raise EntryError(
                f"row {undated[0]} has a response with no date.",
                Remedy(
                    "Fill it in, or give {}: {} needs one.",
                    Input("map", "response_date=COLUMN"),
                    Input("best_response"),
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


def _by_day(kind: Kind, rows: list[Row]) -> list[Finding]:
    by_day: dict[When, list[Row]] = {}
    for number, values in rows:
        if day := values.get(f"{kind}_date"):
            by_day.setdefault(day, []).append((number, values))
    advice = Remedy("They have the same date: pick one evaluator or test with {}.", Input("where"))
    return [
        Finding(_agreed(kind, by_day[day], advice), day)
        for day in sorted(by_day, key=lambda when: when.day)
    ]


def _agreed(name: str, rows: list[Row], advice: Remedy | str) -> Any:
    (first_row, first), *others = ((n, values[name]) for n, values in rows if name in values)
    for number, value in others:
        if value != first:
            raise EntryError(
                f"{name} is {first} in row {first_row} and {value} in row {number}.", advice
            )
    return first
