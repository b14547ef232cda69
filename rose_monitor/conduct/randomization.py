"""Allocating patients, and replaying the allocations."""

import secrets
from collections.abc import Mapping

from rose_monitor.analysis.patient import Patient
from rose_monitor.conduct.access import editing
from rose_monitor.conduct.arguments import Day, optional_reason, read_site, read_when
from rose_monitor.conduct.entry import Enrolled, save_enrollment
from rose_monitor.conduct.roster import Roster
from rose_monitor.design.model import Sizes
from rose_monitor.errors import EntryError, RecordAlteredError
from rose_monitor.protocol.allocation import Allocator
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.vocabulary import Vocabulary
from rose_monitor.serializing import canonical
from rose_monitor.store.database import Database
from rose_monitor.store.ledger import Event
from rose_monitor.store.records import Allocation, TrialRecord
from rose_monitor.store.writing import add_allocation


def new_seed() -> str:
    return secrets.token_hex(32)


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
    reason, when, site = optional_reason(reason), read_when(date), read_site(site)
    with editing(db, trial) as (ledger, record):
        number, patient_id = Roster(record).admit(patient)
        _check_open(record, reason)
        current, room = record.versions[-1], _room(record)
        stratum = _stratum(record.protocol, strata or {})
        arm = replay(record).allocate(current.protocol, current.block_sizes, stratum, room)
        why = Event(record.id, "randomize", reason=reason)
        allocation = Allocation(number, current.version, stratum, room, arm)
        add_allocation(ledger, why, patient_id, allocation)
        return save_enrollment(ledger, record, why, Patient(number, patient_id, arm, when, site))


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


def _check_open(record: TrialRecord, reason: str | None) -> None:
    if record.is_stopped:
        last = record.decisions[-1]
        raise EntryError(
            f"Randomization is stopped: {last.decision} was decided on {last.day}. To resume, "
            "record `rose decide continue`."
        )
    planned = record.protocol.design.total
    if len(record.patients) >= planned and not reason:
        raise EntryError(f"The trial has its planned {planned} patients. To go on, give --reason.")


def _room(record: TrialRecord) -> Sizes:
    on_low = sum(patient.arm == "low" for patient in record.patients)
    final = record.protocol.design.final
    return max(0, final.n_low - on_low), max(0, final.n_high - (len(record.patients) - on_low))


def _stratum(protocol: Protocol, given: Mapping[str, str]) -> str:
    if given and not protocol.strata:
        raise EntryError("The protocol has no strata. Leave out --stratum.")
    names = Vocabulary("--stratum", dict.fromkeys(protocol.strata, ()))
    chosen = {names.read(name): level for name, level in given.items()}
    levels = {}
    for name, allowed in protocol.strata.items():
        if name not in chosen:
            raise EntryError(f"Give --stratum {name}=VALUE, with one of {', '.join(allowed)}.")
        levels[name] = Vocabulary(name, dict.fromkeys(allowed, ())).read(chosen[name])
    return canonical(levels)
