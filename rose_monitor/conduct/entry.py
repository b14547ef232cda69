"""Entering patients and their outcomes, one at a time."""

from dataclasses import dataclass, replace
from typing import cast

from rose_monitor.analysis.outcome import follows, is_response, outcome_of
from rose_monitor.analysis.patient import KINDS, Kind, Patient, When, Withdrawal
from rose_monitor.conduct import edits
from rose_monitor.conduct.access import editing
from rose_monitor.conduct.arguments import (
    Day,
    optional_reason,
    read_site,
    read_when,
    required_reason,
)
from rose_monitor.conduct.roster import Roster, enrollment_flags
from rose_monitor.errors import EntryError
from rose_monitor.protocol.model import Arm, Endpoint, Protocol
from rose_monitor.protocol.vocabulary import NO, words_for
from rose_monitor.store.database import Database
from rose_monitor.store.ledger import Event, Ledger
from rose_monitor.store.records import TrialRecord
from rose_monitor.store.writing import save_patient


@dataclass(frozen=True)
class Enrolled:
    patient: str
    arm: Arm
    dose: str
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Entered:
    patient: str
    changed: bool
    warnings: tuple[str, ...]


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
    with editing(db, trial) as (ledger, record):
        chosen = read_arm(arm, record.protocol)
        new = Patient(*Roster(record).admit(patient), chosen, read_when(date), read_site(site))
        return save_enrollment(ledger, record, Event(record.id, "enroll"), new)


def outcome(
    db: Database,
    trial: str,
    patient: str,
    *,
    response: str | None = None,
    toxicity: str | None = None,
    date: Day | None = None,
    reason: str | None = None,
) -> Entered:
    """Add an assessment. Another value for the same date is a correction, and needs a reason."""
    if response is None and toxicity is None:
        raise EntryError("Give --response, --toxicity or both.")
    reason, when = optional_reason(reason), read_when(date)
    with editing(db, trial) as (ledger, record):
        old = new = Roster(record).find(patient)
        endpoint = record.protocol.endpoint
        for kind, word in zip(KINDS, (response, toxicity), strict=True):
            if word is not None:
                value = words_for(kind, record.protocol).read(word)
                new = _assess(new, kind, value, when, endpoint, may_correct=bool(reason))
        if edits.loses_response(old, new, endpoint) and not reason:
            raise EntryError(
                f"This is dated before {old.id}'s response, and would undo it. If the date is "
                "right, give --reason."
            )
        return save_entry(ledger, record, Event(record.id, "outcome", reason=reason), old, new)


def withdraw(
    db: Database, trial: str, patient: str, *, reason: str, date: Day | None = None
) -> Entered:
    """A known response stays; with none, the patient is not evaluable."""
    withdrawal = Withdrawal(read_when(date), required_reason(reason))
    with editing(db, trial) as (ledger, record):
        old = Roster(record).find(patient)
        if old.withdrawal:
            raise EntryError(
                f"{old.id} has already withdrawn ({old.withdrawal.when}). To mend the entry, use "
                "`rose correct --set withdrawal_date=...` or `--set withdrawn=no`."
            )
        why = Event(record.id, "withdraw", reason=withdrawal.reason)
        return save_entry(ledger, record, why, old, replace(old, withdrawal=withdrawal))


def read_arm(word: str, protocol: Protocol) -> Arm:
    return cast(Arm, words_for("arm", protocol).read(word))


def save_enrollment(ledger: Ledger, record: TrialRecord, why: Event, new: Patient) -> Enrolled:
    save_patient(ledger, why, None, new)
    flags = tuple(enrollment_flags(record, [new]))
    return Enrolled(new.id, new.arm, record.protocol.arms.label(new.arm), flags)


def save_entry(
    ledger: Ledger, record: TrialRecord, why: Event, old: Patient, new: Patient | None
) -> Entered:
    edits.check_consistent(record, old, new)
    save_patient(ledger, why, old, new)
    flags = edits.entry_flags(record.protocol.endpoint, [(old, new)] if new else [])
    return Entered((new or old).id, new != old, tuple(flags))


def _assess(
    patient: Patient, kind: Kind, value: str, when: When, endpoint: Endpoint, *, may_correct: bool
) -> Patient:
    earlier = patient.assessed(kind)
    if same_day := edits.assessed_at(patient, kind, when):
        if same_day.value != value and not may_correct:
            raise EntryError(
                f"{patient.id} already has {kind} {same_day.value} on {when}. Another value is a "
                "correction: give --reason, or use `rose correct`."
            )
        return edits.with_corrected(patient, same_day, replace(same_day, value=value))
    added = edits.with_assessment(patient, kind, value, when)
    if value == NO and any(
        is_response(each.value, endpoint) and follows(added.assessments[-1], each)
        for each in earlier
    ):
        raise EntryError(
            f"{patient.id} already has a {kind}, which a later `no` cannot undo. If that entry "
            f"was wrong, use `rose correct --set {kind}=no --reason ...`."
        )
    is_repeat = not when.stated and any(e.value == value and not e.when.stated for e in earlier)
    # An undated repeat is news only if it shows that stable disease has outlasted the window.
    is_news = outcome_of(patient, endpoint) == "pending" != outcome_of(added, endpoint)
    return patient if is_repeat and not is_news else added
