"""The transaction in which one patient's record changes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from sqlalchemy import Connection

from rose_monitor.access.people import Reach
from rose_monitor.access.roles import Permission
from rose_monitor.analysis.status.enrollment import moving_warnings, new_site_warnings, placing
from rose_monitor.conduct.permission import reach
from rose_monitor.errors import EntryError, NotFoundError, NotPermittedError, StaleError
from rose_monitor.notices import Notice
from rose_monitor.patients.checks import check_consistent, check_toxicity_is_entered, surprises
from rose_monitor.patients.fields import read_id
from rose_monitor.patients.model import Patient
from rose_monitor.patients.roster import Roster, likeness, no_such_patient
from rose_monitor.patients.site_view import central_reads, with_one_reader, without_central_reads
from rose_monitor.protocol.model import Protocol
from rose_monitor.store.audit.ledger import Event, Ledger
from rose_monitor.store.database import Database
from rose_monitor.store.records.model import Trial, TrialRecord
from rose_monitor.store.records.patients import save_patient
from rose_monitor.store.records.reading import load_enrollment, load_patient, load_protocols
from rose_monitor.store.snapshot import Snapshot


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
    reach: Reach
    is_stale: bool
    sees_central_reads: bool
    """If not, `old` lacks them. They stay as they are, since only differences are stored."""

    @property
    def protocol(self) -> Protocol:
        protocol = self.trial.protocol
        return protocol if self.sees_central_reads else with_one_reader(protocol)

    def free_id(self, wanted: str) -> str:
        """The tidy form of a new ID for this patient, if nobody else has it or its like."""
        roster = DiscreetRoster(self._enrollment(), self.reach)
        roster.release(self.old.id)
        return roster.admit(wanted)[1]

    def save(self, action: str, new: Patient | None, reason: str | None) -> Entered:
        if self.is_stale and new != self.old:
            raise _stale(self.old)
        if not self.sees_central_reads and central_reads(new):
            raise NotPermittedError(
                f"Your role does not let you {Permission.SEE_CENTRAL_READS.value}."
            )
        warnings: list[Notice] = []
        if new and new.site != self.old.site:
            check_site(self.reach, new.site)
            if self.reach.is_whole_trial:  # Anyone else chooses among the sites of their role.
                warnings += new_site_warnings(self._enrollment().patients, [new.site])
        if placing(new) != placing(self.old):
            record = self._enrollment()
            others = [each for each in record.patients if each.number != self.old.number]
            after, is_whole = [*others, *filter(None, [new])], self.reach.is_whole_trial
            warnings += moving_warnings(
                record.patients, after, record.decisions, gives_total=is_whole
            )
        check_consistent(self.protocol, self.old, new)
        check_toxicity_is_entered(self.protocol, self.old, new)
        save_patient(self.ledger, Event(self.trial.id, action, reason=reason), self.old, new)
        warnings += surprises(self.protocol, [(self.old, new)] if new else [])
        return Entered((new or self.old).id, new != self.old, tuple(warnings))

    def _enrollment(self) -> TrialRecord:
        return load_enrollment(Snapshot(self.ledger.connection), self.trial.id)


@contextmanager
def changing(db: Database, trial: str, patient: str, seen: str | None) -> Iterator[PatientChange]:
    """`seen` is the version of the patient that the caller was looking at, if they say."""
    with db.writing() as ledger:
        found, within = (
            load_protocols(ledger.connection, trial),
            reach(db, Permission.ENTER_DATA, trial),
        )
        old = find_patient(ledger.connection, found, patient, within)
        if not (sees_all := sees_central_reads(db, trial)):
            old = without_central_reads(old)
        is_stale = seen is not None and seen != old.version
        try:
            yield PatientChange(ledger, found, old, within, is_stale, sees_all)
        except (EntryError, NotFoundError):
            if is_stale:  # The likelier cause, and the one to look into first.
                raise _stale(old) from None
            raise


def sees_central_reads(db: Database, trial: str) -> bool:
    return db.person is None or db.person.may(Permission.SEE_CENTRAL_READS, trial)


def find_patient(connection: Connection, trial: Trial, patient: str, within: Reach) -> Patient:
    """Another site's patient is refused exactly as one who is not there."""
    patient_id = read_id(patient)
    found = load_patient(connection, trial.id, patient_id)
    if found and within.covers(found.site):
        return found
    record = load_enrollment(Snapshot(connection), trial.id)
    own = {each.id: each.number for each in record.patients if within.covers(each.site)}
    Roster(own, record.last_patient).get(patient_id)  # Refuses a near miss in better words.
    raise no_such_patient(patient_id, trial.id, at_own_sites=not within.is_whole_trial)


def check_site(within: Reach, site: str | None) -> None:
    if not within.covers(site):
        sites = ", ".join(within.sites or ())
        remedy = f"Choose one of yours: {sites}." if sites else "Ask an admin to give you one."
        raise EntryError("The patient must be at a site of yours.", remedy, field="site")


class DiscreetRoster(Roster):
    """For a new ID: one that is another site's, or like one, is said to be taken and no more."""

    def __init__(self, record: TrialRecord, within: Reach) -> None:
        own = {each.id: each.number for each in record.patients if within.covers(each.site)}
        super().__init__(own, record.last_patient)
        self._elsewhere = {likeness(each.id) for each in record.patients if each.id not in own}

    def admit(self, patient: str) -> tuple[int, str]:
        if likeness(read_id(patient)) in self._elsewhere:
            raise EntryError("That ID is taken.", "Use a plainly different one.", field="patient")
        return super().admit(patient)


def _stale(patient: Patient) -> StaleError:
    return StaleError(
        f"The record of {patient.id} has changed since you opened this form, so nothing was saved.",
        "Look at what it says now, and send the form again if it is still right.",
    )
