"""Questions on a patient's data, with their answers."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

from sqlalchemy import Connection, exists, select

from rose_monitor.patients.model import Patient
from rose_monitor.store import tables
from rose_monitor.store.audit.ledger import Event, Ledger
from rose_monitor.store.lookups import Remembered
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


def open_queries(connection: Connection, trial: str) -> list[Query]:
    return list(_OPEN(connection, trial=trial))


def _read_open(connection: Connection, *_: object, trial: str) -> list[Query]:
    """A closed query is never opened again, so those need not be read."""
    remarks, other = tables.queries, tables.queries.alias()
    is_closed = exists().where(
        *(other.c[name] == remarks.c[name] for name in ("trial", "patient_number", "number")),
        other.c.step == "closed",
    )
    query = select(remarks).where(remarks.c.trial == trial, ~is_closed).order_by(remarks.c.entry)
    return queries_from(connection, connection.execute(query).all())


_OPEN = Remembered((tables.queries,), _read_open)


def add_remark(
    ledger: Ledger, trial: str, patient: Patient, number: int, step: Step, text: str
) -> None:
    event = Event(
        trial, "query", f"query {step}", new={"patient": patient.id, f"query {number} {step}": text}
    )
    ledger.add(
        event, tables.queries, patient_number=patient.number, number=number, step=step, text=text
    )
