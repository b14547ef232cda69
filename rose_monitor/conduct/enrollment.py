"""Bringing a patient into the trial: allocated here, or elsewhere."""

from collections.abc import Mapping
from dataclasses import dataclass

from rose_monitor.analysis.enrollment import check_open, enrollment_warnings, places_left
from rose_monitor.conduct.arguments import calendar, optional_reason
from rose_monitor.conduct.transactions import steering
from rose_monitor.errors import RecordAlteredError
from rose_monitor.notices import Notice
from rose_monitor.patients.calendar import Day
from rose_monitor.patients.fields import read_arm, read_site, read_strata
from rose_monitor.patients.model import Patient
from rose_monitor.protocol.allocation import Allocator
from rose_monitor.protocol.model import Arm
from rose_monitor.serializing import canonical
from rose_monitor.store.database import Database
from rose_monitor.store.ledger import Event, Ledger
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
) -> Enrolled:
    """Record a patient who was randomized elsewhere."""
    when, site = calendar().when(date, is_start=True), read_site(site)
    with steering(db, trial) as (ledger, record):
        new = Patient(*record.roster().admit(patient), read_arm(arm, record.protocol), when, site)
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
        number, patient_id = record.roster().admit(patient)
        check_open(record.protocol, record.patients, record.decisions, has_reason=bool(reason))
        current, room = record.versions[-1], places_left(record.protocol, record.patients)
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


def _save(ledger: Ledger, record: TrialRecord, why: Event, new: Patient) -> Enrolled:
    save_patient(ledger, why, None, new)
    warnings = enrollment_warnings(record.protocol, record.patients, record.decisions, [new])
    return Enrolled(new.id, new.arm, record.protocol.arms.label(new.arm), tuple(warnings))
