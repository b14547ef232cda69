"""The export: a row for each patient that reads as their result, and holds all of their record."""

from collections.abc import Iterable

from rose_monitor.exchange.fields import DOSE_LABEL, LISTS
from rose_monitor.exchange.values.lists import (
    event_item,
    in_cells,
    known_by,
    measurement_item,
    write_history,
)
from rose_monitor.patients.edits import milestone_field
from rose_monitor.patients.model import KINDS, MILESTONES, Patient
from rose_monitor.patients.outcome import best_assessment, outcome_of
from rose_monitor.protocol.model import Endpoint, Protocol
from rose_monitor.protocol.vocabulary import YES

RELEASED_COLUMNS = (
    "patient arm received site enrolled response response_date toxicity toxicity_date counts_as "
    "withdrawn withdrawal_date withdrawal_reason response_history toxicity_history "
    "enrolled_known_by withdrawal_known_by strata"
).split()
Record = dict[str, object]


def patient_table(
    protocol: Protocol, patients: Iterable[tuple[Patient, str]]
) -> tuple[list[str], list[Record]]:
    """The columns and the rows, for patients in their cohorts, each with their dose's label."""
    records = [
        {DOSE_LABEL: dose, **_results(each, protocol.endpoint), **_evidence(each, protocol)}
        for each, dose in patients
    ]
    always = [
        *RELEASED_COLUMNS,
        DOSE_LABEL,
        "cohort",
        *(milestone_field(kind, part) for kind in MILESTONES for part in ("date", "cause")),
        *(f"stratum.{name}" for name in protocol.strata),
        *(f"measure.{each.id}" for each in protocol.measures),
        *LISTS,
    ]
    blank = dict.fromkeys([*always, *(name for record in records for name in record)])
    return list(blank), [blank | record for record in records]


def _results(patient: Patient, endpoint: Endpoint) -> Record:
    record: Record = {
        "patient": patient.id,
        "arm": patient.arm,
        "received": patient.received,
        "site": patient.site,
        "strata": patient.randomized_in or None,
        "counts_as": outcome_of(patient, endpoint),
        "enrolled": patient.enrolled.as_given,
        "enrolled_known_by": known_by(patient.enrolled, is_start=True),
    }
    for kind in KINDS:
        if best := best_assessment(patient, kind, endpoint):
            history = write_history(each for each in patient.assessments if each.kind == kind)
            record |= {kind: best.value, f"{kind}_date": best.when.as_given}
            record[f"{kind}_history"] = history
    if withdrawal := patient.withdrawal:
        record |= {
            "withdrawn": YES,
            "withdrawal_reason": withdrawal.reason,
            "withdrawal_date": withdrawal.when.as_given,
            "withdrawal_known_by": known_by(withdrawal.when),
        }
    return record


def _evidence(patient: Patient, protocol: Protocol) -> Record:
    record: Record = {"cohort": patient.cohort or "randomized"}
    for each in patient.milestones:
        record[milestone_field(each.kind)] = each.when.as_given
        record[milestone_field(each.kind, "cause")] = each.cause
        if day := known_by(each.when, is_start=each.kind == "first-dose"):
            record[milestone_field(each.kind, "known_by")] = day
    record |= {f"stratum.{name}": level for name, level in patient.true_strata.items()}
    for measure in protocol.measures:
        if latest := patient.measured(measure.id):
            record[f"measure.{measure.id}"] = latest.value
    record.update(in_cells("adverse_events", map(event_item, patient.adverse_events)))
    record.update(in_cells("measurements", map(measurement_item, patient.measurements)))
    return record
