"""Questions on a patient's data, with their answers."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

from sqlalchemy import Connection

from rose_monitor.patients.model import Patient
from rose_monitor.store import tables
from rose_monitor.store.audit.ledger import Event, Ledger
from rose_monitor.store.records.looks import stamped
from rose_monitor.store.records.model import Stamp
from rose_monitor.store.snapshot import Rows

Step = Literal["raised", "answered", "closed"]


@dataclass(frozen=True)
class Remark:
    step: Step
    text: str
    stamp: Stamp


@dataclass(frozen=True)
class Query:
    patient_number: int
    number: int
    """Counted within the patient, so that it tells nothing of other sites."""
    remarks: tuple[Remark, ...]

    @property
    def state(self) -> Step:
        return self.remarks[-1].step


def queries_from(connection: Connection, rows: Rows) -> list[Query]:
    remarks = defaultdict(list)
    for row, stamp in stamped(connection, rows):
        remarks[row.patient_number, row.number].append(Remark(row.step, row.text, stamp))
    return [Query(*key, tuple(found)) for key, found in remarks.items()]


def add_remark(
    ledger: Ledger, trial: str, patient: Patient, number: int, step: Step, text: str
) -> None:
    event = Event(
        trial, "query", f"query {step}", new={"patient": patient.id, f"query {number} {step}": text}
    )
    ledger.add(
        event, tables.queries, patient_number=patient.number, number=number, step=step, text=text
    )
