"""Records to rows, each with the audit entry that describes it."""

import hashlib
from dataclasses import replace

from rose_monitor import clock
from rose_monitor.analysis.looks.history import Amendment, Decision
from rose_monitor.analysis.looks.model import Analysis, FollowUp, LookData
from rose_monitor.analysis.looks.review import SafetyReview
from rose_monitor.arms import PerArm
from rose_monitor.protocol.model import Protocol, fingerprint
from rose_monitor.serializing import canonical
from rose_monitor.store import tables
from rose_monitor.store.audit.hashing import new_salt, salted_hash
from rose_monitor.store.audit.ledger import Event, Ledger, open_event
from rose_monitor.store.records.model import Allocation, ProtocolVersion
from rose_monitor.version import __version__


def add_trial(ledger: Ledger, trial: str, seed: str) -> None:
    commitment = {"seed_sha256": hashlib.sha256(seed.encode()).hexdigest()}
    ledger.add(open_event(trial, "register", "randomization", commitment), tables.trials, seed=seed)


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
    event = open_event(protocol.trial.id, "register", "protocol", new)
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


def add_allocation(ledger: Ledger, why: Event, patient: str, allocation: Allocation) -> None:
    ledger.add(
        replace(why, subject=patient, new={"arm": allocation.arm, "stratum": allocation.stratum}),
        tables.allocations,
        patient_number=allocation.patient_number,
        protocol_version=allocation.protocol_version,
        stratum=allocation.stratum,
        **{f"room_{arm}": places for arm, places in PerArm(allocation.room).items()},
        arm=allocation.arm,
    )


Result = Analysis | FollowUp | SafetyReview


class NewLook:
    """A look, update or review to append, with all that is slow done before the lock is taken."""

    def __init__(
        self,
        name: str,
        slot: int,
        protocol_version: int,
        data: LookData,
        result: Result,
        read_at: int,
        replaces: Result | None,
    ) -> None:
        salt, frozen = new_salt(), canonical(data)
        old = _summary(replaces) if replaces else None
        new = _summary(result) | {"data_as_of_entry": read_at}
        self.data = data
        self.event = Event(result.trial, "analyze", name, old, new, data.latest_reason)
        self.row = {
            "interim": slot,
            "version": data.version,
            "protocol_version": protocol_version,
            "cutoff": data.cutoff,
            "software_version": __version__,
            "data": frozen,
            "data_salt": salt,
            "data_hash": salted_hash(salt, frozen),
            "result": canonical(result),
        }


def add_look(ledger: Ledger, look: NewLook) -> None:
    ledger.add(look.event, tables.looks, **look.row)


def add_decision(ledger: Ledger, trial: str, made: Decision, look: str | None, reason: str) -> None:
    more = {"closes": " ".join(made.closes) or None, "changes": made.changes}
    new = {"decision": made.decision, "date": made.day} | {k: v for k, v in more.items() if v}
    event = Event(trial, "decide", look, new=new, reason=reason, values_closed=False)
    row = {"decision": made.decision, "day": made.day, "interim": made.interim}
    ledger.add(event, tables.decisions, **row, **more, last_patient=made.last_patient)


def add_retraction(
    ledger: Ledger, trial: str, kind: str, target: int, what: str, reason: str
) -> None:
    event = Event(trial, "retract", what, new={"entry": target}, reason=reason, values_closed=False)
    ledger.add(event, tables.retractions, kind=kind, target=target, day=clock.today())


def _summary(result: Result) -> dict[str, object]:
    if isinstance(result, SafetyReview):
        return {"cutoff": result.cutoff}
    summary: dict[str, object] = {
        "cutoff": result.cutoff,
        **{arm: f"{each.responders}/{each.analysed}" for arm, each in result.arms.items()},
    }
    if isinstance(result, Analysis):
        summary |= {"boundary": result.boundary, "recommendation": result.recommendation}
    return summary
