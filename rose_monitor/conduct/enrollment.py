"""Bringing a patient into the trial: allocated here, or elsewhere."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from rose_monitor.analysis.enrollment import (
    check_open,
    date_warnings,
    enrollment_warnings,
    places_left,
)
from rose_monitor.conduct.arguments import calendar, optional_reason
from rose_monitor.conduct.transactions import steering
from rose_monitor.errors import EntryError, RecordAlteredError
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.patients.calendar import Day
from rose_monitor.patients.edits import with_strata
from rose_monitor.patients.fields import (
    read_arm,
    read_cohort,
    read_id,
    read_site,
    read_strata,
    read_stratum,
)
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.allocation import Allocator
from rose_monitor.protocol.model import Arm
from rose_monitor.serializing import canonical
from rose_monitor.store.database import Database
from rose_monitor.store.ledger import Event, Ledger
from rose_monitor.store.reading import first_enrolled_by
from rose_monitor.store.records import Allocation, TrialRecord
from rose_monitor.store.writing import add_allocation, save_patient


@dataclass(frozen=True)
class Enrolled:
    patient: str
    arm: Arm
    dose: str
    warnings: tuple[Notice, ...]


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
) -> Enrolled:
    """Record a patient who was randomized elsewhere, or who joins the chosen dose."""
    when, site = calendar().when(date, is_start=True), read_site(site)
    with steering(db, trial) as (ledger, record):
        new = Patient(*record.roster().admit(patient), read_arm(arm, record.protocol), when, site)
        levels = dict(read_stratum(*each, record.protocol) for each in (strata or {}).items())
        new = replace(with_strata(new, levels), cohort=read_cohort(cohort) if cohort else None)
        return _save(ledger, record, Event(record.id, "enroll"), new)


def randomize(
    db: Database,
    trial: str,
    patient: str,
    *,
    date: Day | None = None,
    site: str | None = None,
    strata: Mapping[str, str] | None = None,
    reason: str | None = None,
) -> Enrolled:
    """Allocate a patient to an arm, and enroll them."""
    reason, when, site = (
        optional_reason(reason),
        calendar().when(date, is_start=True),
        read_site(site),
    )
    with steering(db, trial) as (ledger, record):
        _check_not_repeated(ledger, record, read_id(patient))
        number, patient_id = record.roster().admit(patient)
        check_open(record.protocol, record.patients, record.decisions, has_reason=bool(reason))
        current, room = (
            record.versions[-1],
            places_left(record.protocol, record.patients, record.decisions),
        )
        levels = read_strata(strata or {}, record.protocol)
        stratum = canonical(levels)
        arm = replay(record).allocate(current.protocol, current.block_sizes, stratum, room)
        why = Event(record.id, "randomize", reason=reason)
        add_allocation(
            ledger, why, patient_id, Allocation(number, current.version, stratum, room, arm)
        )
        new = Patient(number, patient_id, arm, when, site, randomized_in=levels)
        return _save(ledger, record, why, new)


def replay(record: TrialRecord) -> Allocator:
    """The allocator as the trial left it, having checked each allocation against the seed."""
    allocator = Allocator(record.seed)
    arms = {patient.number: patient.arm for patient in record.patients}
    for place, made in enumerate(record.allocations, 1):
        version = record.version(made.protocol_version)
        arm = allocator.allocate(version.protocol, version.block_sizes, made.stratum, made.room)
        if not arm == made.arm == arms.get(made.patient_number):
            raise RecordAlteredError(
                f"Allocation {place} of {record.id} is not what its seed gives. The record was "
                "altered."
            )
    return allocator


def _check_not_repeated(ledger: Ledger, record: TrialRecord, patient_id: str) -> None:
    """Whoever randomized a patient may have lost the answer, and is told it again."""
    for patient in record.patients:
        if patient.id == patient_id and patient.randomized_in is not None:
            cause = f"Patient {patient_id} is already enrolled"
            if first_enrolled_by(ledger.connection, record, patient.number) == ledger.user:
                dose = f"the {patient.arm} dose ({record.dose_of(patient)})"
                raise EntryError(
                    f"{cause}: you randomized them to {dose}, and that stands.", field="patient"
                )
            closed_list = Action("patients", Input("closed"))
            raise EntryError(
                f"{cause}, and was randomized by someone else.",
                Remedy("Their dose is in {}.", closed_list),
                field="patient",
            )


def _save(ledger: Ledger, record: TrialRecord, why: Event, new: Patient) -> Enrolled:
    save_patient(ledger, why, None, new)
    warnings = enrollment_warnings(record.protocol, record.patients, record.decisions, [new])
    warnings += date_warnings(record.protocol, record.patients, new)
    return Enrolled(new.id, new.arm, record.protocol.arms.label(new.arm), tuple(warnings))
