"""The transaction in which one patient's record changes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from rose_monitor.notices import Notice
from rose_monitor.patients.checks import check_consistent, check_toxicity_is_entered, surprises
from rose_monitor.patients.fields import read_id
from rose_monitor.patients.model import Patient
from rose_monitor.patients.roster import Roster, no_such_patient
from rose_monitor.protocol.model import Protocol
from rose_monitor.store.database import Database
from rose_monitor.store.ledger import Event, Ledger
from rose_monitor.store.reading import load_enrollment, load_patient, load_protocols
from rose_monitor.store.records import Trial
from rose_monitor.store.snapshot import Snapshot
from rose_monitor.store.writing import save_patient


@dataclass(frozen=True)
class Entered:
    patient: str
    changed: bool
    warnings: tuple[Notice, ...]


@dataclass(frozen=True)
class PatientChange:
    ledger: Ledger
    trial: Trial
    old: Patient

    @property
    def protocol(self) -> Protocol:
        return self.trial.protocol

    def free_id(self, wanted: str) -> str:
        """The tidy form of a new ID for this patient, if nobody else has it or its like."""
        roster = _roster(self.ledger, self.trial)
        roster.release(self.old.id)
        return roster.admit(wanted)[1]

    def save(self, action: str, new: Patient | None, reason: str | None) -> Entered:
        check_consistent(self.old, new)
        check_toxicity_is_entered(self.protocol, self.old, new)
        save_patient(self.ledger, Event(self.trial.id, action, reason=reason), self.old, new)
        warnings = surprises(self.protocol.endpoint, [(self.old, new)] if new else [])
        return Entered((new or self.old).id, new != self.old, tuple(warnings))


@contextmanager
def changing(db: Database, trial: str, patient: str) -> Iterator[PatientChange]:
    patient_id = read_id(patient)
    with db.writing() as ledger:
        found = load_protocols(ledger.connection, trial)
        if (old := load_patient(ledger.connection, found.id, patient_id)) is None:
            _roster(ledger, found).get(patient_id)  # Refuses a near miss in better words.
            raise no_such_patient(patient_id, found.id)
        yield PatientChange(ledger, found, old)


def _roster(ledger: Ledger, trial: Trial) -> Roster:
    return load_enrollment(Snapshot(ledger.connection), trial.id).roster()
