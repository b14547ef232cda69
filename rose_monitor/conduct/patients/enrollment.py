"""Bringing a patient into the trial: allocated here, or elsewhere."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from rose_monitor.access.people import Reach
from rose_monitor.access.roles import Permission
from rose_monitor.analysis.status.enrollment import (
    check_open,
    date_warnings,
    enrollment_warnings,
    new_site_warnings,
    places_left,
)
from rose_monitor.arms import Arm
from rose_monitor.conduct.arguments import calendar, optional_reason
from rose_monitor.conduct.patients.changing import DiscreetRoster, check_site
from rose_monitor.conduct.permission import needs, reach
from rose_monitor.conduct.transactions import steering
from rose_monitor.errors import EntryError, RecordAlteredError, StaleError
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.patients.calendar import Day
from rose_monitor.patients.fields import (
    read_arm,
    read_cohort,
    read_id,
    read_site,
    read_strata,
    read_stratum,
    with_strata,
)
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.allocation import Allocator
from rose_monitor.serializing import canonical
from rose_monitor.store.audit.ledger import Event, Ledger
from rose_monitor.store.database import Database
from rose_monitor.store.records.model import Allocation, TrialRecord
from rose_monitor.store.records.patients import save_patient
from rose_monitor.store.records.reading import first_enrolled_by, load_enrollment
from rose_monitor.store.records.writing import add_allocation


@dataclass(frozen=True)
class Enrolled:
    patient: str
    arm: Arm
    dose: str
    warnings: tuple[Notice, ...]


@dataclass(frozen=True)
class Checked:
    warnings: tuple[Notice, ...]
    id_was_used: bool


USED_ID = Notice(
    "This ID was given to a patient before, and has since been corrected or voided.",
    "Go on only if this is another person.",
    field="patient",
)


@needs(Permission.ENTER_DATA)
def enroll(
    db: Database,
    trial: str,
    patient: str,
    *,
    arm: str,
    date: Day | None = None,
    site: str | None = None,
    cohort: str | None = None,
    strata: Mapping[str, str] | None = None,
    may_reuse_id: bool = True,
) -> Enrolled:
    """Record a patient randomized elsewhere, or who joins a dose as backfill or expansion."""
    with steering(db, trial) as (ledger, record):
        intake = _Intake(record, reach(db, Permission.ENTER_DATA, trial), may_reuse_id)
        new = intake.enrollee(patient, arm, date, site, cohort, strata or {})
        return intake.save(ledger, Event(record.id, "enroll"), new)


@needs(Permission.ENTER_DATA)
def randomize(
    db: Database,
    trial: str,
    patient: str,
    *,
    date: Day | None = None,
    site: str | None = None,
    strata: Mapping[str, str] | None = None,
    reason: str | None = None,
    may_reuse_id: bool = True,
) -> Enrolled:
    """Allocate a patient to an arm, and enroll them."""
    reason = optional_reason(reason)
    with steering(db, trial) as (ledger, record):
        intake = _Intake(record, reach(db, Permission.ENTER_DATA, trial), may_reuse_id)
        intake.check_not_repeated(ledger, read_id(patient))
        new = intake.candidate(patient, date, site, strata or {}, reason)
        current, room = (
            record.versions[-1],
            places_left(record.protocol, record.patients, record.decisions),
        )
        stratum = canonical(new.randomized_in)
        arm = replay(record).allocate(
            current.protocol, current.block_sizes, stratum, room, record.closed_doses
        )
        why = Event(record.id, "randomize", reason=reason)
        add_allocation(
            ledger, why, new.id, Allocation(new.number, current.version, stratum, room, arm)
        )
        return intake.save(ledger, why, replace(new, arm=arm))


@needs(Permission.ENTER_DATA)
def check_intake(
    db: Database,
    trial: str,
    patient: str,
    *,
    arm: str | None = None,
    date: Day | None = None,
    site: str | None = None,
    cohort: str | None = None,
    strata: Mapping[str, str] | None = None,
    reason: str | None = None,
) -> Checked:
    """Refuse and warn as `enroll` would or, with no arm, `randomize`. It draws no allocation."""
    with db.reading() as snapshot:
        intake = _Intake(load_enrollment(snapshot, trial), reach(db, Permission.ENTER_DATA, trial))
    if arm is None:
        new = intake.candidate(patient, date, site, strata or {}, optional_reason(reason))
    else:
        new = intake.enrollee(patient, arm, date, site, cohort, strata or {})
    was_used = new.id in intake.record.past_ids
    doubts = (
        *[USED_ID] * was_used,
        *(new_site_warnings(intake.visible, [new.site]) if intake.within.is_whole_trial else ()),
    )
    return Checked((*doubts, *intake.warnings(new)), was_used)


def replay(record: TrialRecord) -> Allocator:
    """The allocator as the trial left it, having checked each allocation against the seed."""
    allocator = Allocator(record.seed)
    arms = {patient.number: patient.arm for patient in record.patients}
    for place, made in enumerate(record.allocations, 1):
        version = record.version(made.protocol_version)
        closed = record.closed_doses_at(record.entered_at.get(made.patient_number, 0))
        arm = allocator.allocate(
            version.protocol, version.block_sizes, made.stratum, made.room, closed
        )
        if arm in closed or not arm == made.arm == arms.get(made.patient_number):
            raise RecordAlteredError(
                f"Allocation {place} of {record.id} is not what its seed gives. The record was "
                "altered."
            )
    return allocator


@dataclass(frozen=True)
class _Intake:
    """Takes in one patient, and says nothing of those beyond the user's reach."""

    record: TrialRecord
    within: Reach
    may_reuse_id: bool = True

    @property
    def visible(self) -> list[Patient]:
        return [each for each in self.record.patients if self.within.covers(each.site)]

    def patient(self, patient: str, arm: Arm, date: Day | None, site: str | None) -> Patient:
        when, site = calendar().when(date, is_start=True), read_site(site)
        check_site(self.within, site)
        new = Patient(*DiscreetRoster(self.record, self.within).admit(patient), arm, when, site)
        if new.id in self.record.past_ids and not self.may_reuse_id:
            raise StaleError("That ID has been used since you checked this, so nothing was saved.")
        return new

    def enrollee(
        self,
        patient: str,
        arm: str,
        date: Day | None,
        site: str | None,
        cohort: str | None,
        strata: Mapping[str, str],
    ) -> Patient:
        protocol = self.record.protocol
        levels = dict(read_stratum(*each, protocol) for each in strata.items())
        new = self.patient(patient, read_arm(arm, protocol), date, site)
        return replace(with_strata(new, levels), cohort=read_cohort(cohort) if cohort else None)

    def candidate(
        self,
        patient: str,
        date: Day | None,
        site: str | None,
        strata: Mapping[str, str],
        reason: str | None,
    ) -> Patient:
        """A patient who may be randomized. Their arm means nothing until it is drawn."""
        record = self.record
        new = self.patient(patient, next(iter(record.protocol.arms)), date, site)
        check_open(
            record.protocol,
            record.patients,
            record.decisions,
            has_reason=bool(reason),
            is_paused=record.intake == "paused",
        )
        return replace(new, randomized_in=read_strata(strata, record.protocol))

    def check_not_repeated(self, ledger: Ledger, patient_id: str) -> None:
        """Whoever randomized a patient may have lost the answer, and is told it again."""
        for patient in self.visible:
            if patient.id == patient_id and patient.randomized_in is not None:
                cause = f"Patient {patient_id} is already enrolled"
                if first_enrolled_by(ledger.connection, self.record, patient.number) == ledger.user:
                    dose = f"the {patient.arm} dose ({self.record.dose_of(patient)})"
                    raise EntryError(
                        f"{cause}: you randomized them to {dose}, and that stands.", field="patient"
                    )
                raise EntryError(
                    f"{cause}, and was randomized by someone else.",
                    Remedy("Their dose is in {}.", Action("patients", Input("closed"))),
                    field="patient",
                )

    def save(self, ledger: Ledger, why: Event, new: Patient) -> Enrolled:
        save_patient(ledger, why, None, new)
        dose = self.record.protocol.arms.label(new.arm)
        return Enrolled(new.id, new.arm, dose, self.warnings(new))

    def warnings(self, new: Patient) -> tuple[Notice, ...]:
        record, gives_total = self.record, self.within.is_whole_trial
        return (
            *[Notice("Randomization is paused.")] * (record.intake == "paused"),
            *enrollment_warnings(
                record.protocol, record.patients, record.decisions, [new], gives_total=gives_total
            ),
            *date_warnings(record.protocol, self.visible, new),
        )
