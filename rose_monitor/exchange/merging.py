"""Several rows of one patient, merged into what the file says of that patient."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from rose_monitor.analysis.patient import KINDS, Kind
from rose_monitor.errors import EntryError
from rose_monitor.exchange.history import History
from rose_monitor.protocol.vocabulary import NO

Row = tuple[int, dict[str, Any]]
"""A row's number, and its known values by field."""


@dataclass(frozen=True)
class Finding:
    value: str
    day: date | None


@dataclass
class FilePatient:
    id: str
    row: int
    details: dict[str, Any] = field(default_factory=dict)
    """By field, the values that a patient has only one of."""
    overall: dict[Kind, Finding] = field(default_factory=dict)
    dated: dict[Kind, list[Finding]] = field(default_factory=dict)

    def history(self, kind: Kind) -> History:
        history: History = self.details.get(f"{kind}_history", ())
        return history


def merge_rows(patient_id: str, rows: list[Row], *, best_response: bool) -> FilePatient:
    patient = FilePatient(patient_id, rows[0][0])
    per_assessment = {*KINDS, *(f"{kind}_date" for kind in KINDS)}
    for name in sorted({name for _, values in rows for name in values} - per_assessment):
        patient.details[name] = _agreed(name, rows, "Mend the file.")
    if patient.details.get("withdrawn") == NO and "withdrawal_date" in patient.details:
        raise EntryError("withdrawn is no, yet there is a withdrawal date. Mend the file.")
    for kind in KINDS:
        assessed = [(number, values) for number, values in rows if kind in values]
        undated = [number for number, values in assessed if f"{kind}_date" not in values]
        if best_response and undated and kind == "response":
            raise EntryError(
                f"row {undated[0]} has a response with no date, which --best-response needs. "
                "Fill it in, or give --map response_date=COLUMN."
            )
        findings = _by_day(kind, assessed)
        if assessed and (undated or not best_response):
            advice = f"If the rows are dated assessments of {kind}, give --best-response."
            first = findings.pop(0).day if findings else None
            patient.overall[kind] = Finding(_agreed(kind, assessed, advice), first)
        patient.dated[kind] = findings
    return patient


def _by_day(kind: Kind, rows: list[Row]) -> list[Finding]:
    by_day: dict[date, list[Row]] = {}
    for number, values in rows:
        if day := values.get(f"{kind}_date"):
            by_day.setdefault(day, []).append((number, values))
    advice = "They have the same date: pick one evaluator or test with --where."
    return [Finding(_agreed(kind, by_day[day], advice), day) for day in sorted(by_day)]


def _agreed(name: str, rows: list[Row], advice: str) -> Any:
    (first_row, first), *others = ((n, values[name]) for n, values in rows if name in values)
    for number, value in others:
        if value != first:
            raise EntryError(
                f"{name} is {first} in row {first_row} and {value} in row {number}. {advice}"
            )
    return first
