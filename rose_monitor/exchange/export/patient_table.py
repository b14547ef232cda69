"""The export: a row for each patient that reads as their result, and holds all of their record."""

from collections.abc import Iterable

from rose_monitor.exchange.fields import DOSE_LABEL, LISTS
from rose_monitor.exchange.values.lists import in_cells
from rose_monitor.patients.kinds import KINDS
from rose_monitor.patients.model import Patient
from rose_monitor.patients.outcome import outcome_of
from rose_monitor.protocol.model import Protocol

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
    records = [_row(each, dose, protocol) for each, dose in patients]
    # Programs may read the columns by place, so each release's stay where they were.
    always = [
        *RELEASED_COLUMNS,
        DOSE_LABEL,
        "cohort",
        *(name for k in KINDS if k.attribute not in LISTS for name in k.export_columns(protocol)),
        *(f"stratum.{name}" for name in protocol.strata),
        *(name for kind in LISTS.values() for name in kind.export_columns(protocol)),
        *LISTS,
    ]
    blank = dict.fromkeys([*always, *(name for record in records for name in record)])
    return list(blank), [blank | record for record in records]


def filled_columns(protocol: Protocol, patients: Iterable[Patient]) -> set[str]:
    """The fields that some patient has a value for."""
    return {name for each in patients for name, cell in _row(each, "", protocol).items() if cell}


def _row(patient: Patient, dose: str, protocol: Protocol) -> Record:
    record: Record = {
        "patient": patient.id,
        "arm": patient.arm,
        DOSE_LABEL: dose,
        "received": patient.received,
        "site": patient.site,
        "cohort": patient.cohort or "randomized",
        "strata": patient.strata_as_randomized or None,
        "counts_as": outcome_of(patient, protocol.endpoint),
        "enrolled": patient.enrolled.as_given,
        "enrolled_known_by": patient.enrolled.known_by(is_start=True),
        **{f"stratum.{name}": level for name, level in patient.true_strata.items()},
    }
    for kind in KINDS:
        record |= kind.exported(patient, protocol)
    for column, listed in LISTS.items():
        record.update(in_cells(column, map(listed.item, listed.of(patient))))
    return record
