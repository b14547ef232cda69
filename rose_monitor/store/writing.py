"""Records to rows, each with the audit entry that describes it."""

import hashlib
from dataclasses import replace
from typing import Any

from rose_monitor import clock
from rose_monitor.analysis.history import Amendment, Decision
from rose_monitor.analysis.model import Analysis, LookData
from rose_monitor.patients.model import Assessment, Patient, When, Withdrawal
from rose_monitor.protocol.model import Protocol, fingerprint
from rose_monitor.serializing import canonical
from rose_monitor.store import tables
from rose_monitor.store.ledger import Event, Ledger, new_salt, salted_hash
from rose_monitor.store.records import Allocation, FrozenLook, ProtocolVersion
from rose_monitor.version import __version__

Described = dict[str, str | None] | None


def add_trial(ledger: Ledger, trial: str, seed: str) -> None:
    commitment = {"seed_sha256": hashlib.sha256(seed.encode()).hexdigest()}
    ledger.add(_registration(trial, "randomization", commitment), tables.trials, seed=seed)


def add_protocol(
    ledger: Ledger,
    protocol: Protocol,
    block_sizes: tuple[int, ...],
    source: str,
    amends: tuple[ProtocolVersion, Amendment, str] | None = None,
) -> None:
    """`amends` is the version that this replaces, what changed, and why."""
    document = canonical(protocol)
    new = {"version": amends[1].version if amends else 1, "fingerprint": fingerprint(document)}
    event = _registration(protocol.trial.id, "protocol", new)
    if amends:
        previous, amendment, reason = amends
        old = {"version": previous.version, "fingerprint": previous.fingerprint}
        event = replace(
            event, action="amend", old=old, reason=reason, reason_closed=amendment.after_a_look
        )
    ledger.add(
        event,
        tables.protocol_versions,
        **new,
        document=document,
        block_sizes=canonical(block_sizes),
        source=source,
        amendment=canonical(amends[1]) if amends else None,
    )


def save_patient(ledger: Ledger, why: Event, old: Patient | None, new: Patient | None) -> None:
    """Add the rows that turn one state of a patient into another. None is no such patient."""
    patient = new or old
    assert patient is not None

    def add(table: Any, subject: str, before: Any, after: Any, when: When, **row: Any) -> None:
        ledger.add(
            Event(why.trial, why.action, subject, before, after, why.reason),
            table,
            patient_number=patient.number,
            day=when.day,
            day_stated=when.stated,
            partial=when.partial,
            void=after is None,
            **row,
        )

    if (before := _enrollment(old)) != (after := _enrollment(new)):
        row = {"patient": patient.id, "arm": patient.arm, "site": patient.site}
        row |= {"received": patient.received, "cohort": patient.cohort}
        row["strata"] = canonical(patient.strata) if patient.strata else None
        add(tables.enrollments, patient.id, before, after, patient.enrolled, **row)
    if new is None:
        return
    # Whose assessment an entry holds is closed too: how often a patient is seen hints at it.
    was = {each.number: each for each in old.assessments} if old else {}
    now = {each.number: each for each in new.assessments}
    for number, shown in sorted((was | now).items()):
        if was.get(number) != now.get(number):
            before, after = _assessment(new, was.get(number)), _assessment(new, now.get(number))
            row_of = {"number": number, "kind": shown.kind, "value": shown.value}
            add(tables.assessments, "assessment", before, after, shown.when, **row_of)
    earlier = old.withdrawal if old else None
    if earlier != new.withdrawal and (withdrawal := new.withdrawal or earlier):
        before, after = _withdrawal(earlier), _withdrawal(new.withdrawal)
        add(tables.withdrawals, new.id, before, after, withdrawal.when, reason=withdrawal.reason)


def add_allocation(ledger: Ledger, why: Event, patient: str, allocation: Allocation) -> None:
    ledger.add(
        replace(why, subject=patient, new={"arm": allocation.arm, "stratum": allocation.stratum}),
        tables.allocations,
        patient_number=allocation.patient_number,
        protocol_version=allocation.protocol_version,
        stratum=allocation.stratum,
        room_low=allocation.room[0],
        room_high=allocation.room[1],
        arm=allocation.arm,
    )


class NewLook:
    """A look ready to append, with all that is slow to work out done before the lock is taken."""

    def __init__(
        self,
        name: str,
        protocol_version: int,
        data: LookData,
        analysis: Analysis,
        read_at: int,
        replaces: FrozenLook | None,
    ) -> None:
        salt, frozen = new_salt(), canonical(data)
        old = _summary(replaces.analysis) if replaces else None
        new = _summary(analysis) | {"data_as_of_entry": read_at}
        self.event = Event(analysis.trial, "analyze", name, old, new, data.latest_reason)
        self.row = {
            "interim": data.interim or tables.FINAL_LOOK,
            "version": data.version,
            "protocol_version": protocol_version,
            "cutoff": data.cutoff,
            "software_version": __version__,
            "data": frozen,
            "data_salt": salt,
            "data_hash": salted_hash(salt, frozen),
            "result": canonical(analysis),
        }


def add_look(ledger: Ledger, look: NewLook) -> None:
    ledger.add(look.event, tables.looks, **look.row)


def add_decision(ledger: Ledger, trial: str, made: Decision, look: str | None, reason: str) -> None:
    new = {"decision": made.decision, "date": made.day}
    event = Event(trial, "decide", look, new=new, reason=reason, values_closed=False)
    row = {"decision": made.decision, "day": made.day, "interim": made.interim}
    ledger.add(event, tables.decisions, **row, last_patient=made.last_patient)


def add_retraction(
    ledger: Ledger, trial: str, kind: str, target: int, what: str, reason: str
) -> None:
    event = Event(trial, "retract", what, new={"entry": target}, reason=reason, values_closed=False)
    ledger.add(event, tables.retractions, kind=kind, target=target, day=clock.today())


def _registration(trial: str, subject: str, new: object) -> Event:
    return Event(trial, "register", subject, new=new, values_closed=False, reason_closed=False)


def _enrollment(patient: Patient | None) -> Described:
    if patient is None:
        return None
    return {
        "patient": patient.id,
        "arm": patient.arm,
        "received": patient.received,
        "site": patient.site,
        "enrolled": str(patient.enrolled),
        **({"cohort": patient.cohort} if patient.cohort else {}),
        **{f"stratum.{name}": level for name, level in (patient.strata or {}).items()},
    }


def _assessment(patient: Patient, assessment: Assessment | None) -> Described:
    if assessment is None:
        return None
    return {"patient": patient.id, assessment.kind: assessment.value, "date": str(assessment.when)}


def _withdrawal(withdrawal: Withdrawal | None) -> Described:
    return {"withdrawn": str(withdrawal.when)} if withdrawal else None


def _summary(analysis: Analysis) -> dict[str, object]:
    return {
        "cutoff": analysis.cutoff,
        "low": f"{analysis.low.responders}/{analysis.low.analysed}",
        "high": f"{analysis.high.responders}/{analysis.high.analysed}",
        "boundary": analysis.boundary,
        "recommendation": analysis.recommendation,
    }
