"""Starting, locking and amending a protocol."""

from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from rose_monitor import clock
from rose_monitor.access.people import Grant
from rose_monitor.access.roles import Permission
from rose_monitor.analysis.history import Amendment, relabelling_sentence, relabellings
from rose_monitor.conduct.arguments import required_reason
from rose_monitor.conduct.permission import needs
from rose_monitor.conduct.transactions import current, prepared
from rose_monitor.design.model import Progress, no_progress
from rose_monitor.errors import ProtocolError
from rose_monitor.files import PathLike, new_file
from rose_monitor.grammar import named
from rose_monitor.notices import Action, Notice, Remedy
from rose_monitor.patients.measures import unreadable_measures
from rose_monitor.patients.outcome import covers
from rose_monitor.protocol.allocation import new_seed
from rose_monitor.protocol.doses import are_swapped
from rose_monitor.protocol.model import Arms, Protocol, fingerprint
from rose_monitor.resources import shipped_folder
from rose_monitor.serializing import canonical, from_json
from rose_monitor.store.accounts import save_grant
from rose_monitor.store.database import Database
from rose_monitor.store.reading import latest_source, load_protocols, trial_ids
from rose_monitor.store.records import TrialRecord
from rose_monitor.store.writing import add_protocol, add_trial
from rose_monitor.user_text import folded

if TYPE_CHECKING:
    from rose_monitor.protocol.reader import Draft


@dataclass(frozen=True)
class Registered:
    protocol: Protocol
    version: int = 1
    changed: tuple[str, ...] = ()
    warnings: tuple[Notice, ...] = ()

    @property
    def trial(self) -> str:
        return self.protocol.trial.id

    @property
    def fingerprint(self) -> str:
        return fingerprint(canonical(self.protocol))


def init(file: PathLike = "protocol.toml", *, force: bool = False) -> Path:
    """Write a commented protocol to edit."""
    with new_file(Path(file), private=False, force=force) as written:
        written.write((shipped_folder("templates") / "protocol.toml").read_bytes())
    return Path(file)


def preview(file: PathLike, *, progress: Progress = no_progress) -> Registered:
    """What `register` would lock. It needs no database."""
    draft = _read(file)
    _check_order(draft.arms)
    protocol = _lock(draft, None, progress)
    return Registered(protocol, warnings=draft.warnings + _doubts(protocol.arms))


@needs(Permission.REGISTER)
def register(db: Database, file: PathLike, *, progress: Progress = no_progress) -> Registered:
    """Compute a protocol's design and lock it. This creates the database if need be."""
    draft = _read(file)
    _check_order(draft.arms)
    protocol = _lock(draft, None, progress)
    with db.writing(create=True) as ledger:
        for existing in trial_ids(ledger.connection):
            if folded(existing) == folded(protocol.trial.id):
                raise ProtocolError(
                    f"Trial {existing} is already registered.",
                    Remedy("Change it with {}, or give this one another ID.", Action("amend")),
                )
        add_trial(ledger, protocol.trial.id, new_seed())
        add_protocol(ledger, protocol, draft.block_sizes, draft.source)
        if db.person:
            save_grant(ledger, db.person.name, None, Grant("statistician", protocol.trial.id))
    return Registered(protocol, warnings=draft.warnings + _doubts(protocol.arms))


@needs(Permission.REGISTER)
def amend(
    db: Database,
    file: PathLike,
    *,
    reason: str,
    dry_run: bool = False,
    progress: Progress = no_progress,
) -> Registered:
    """Add a protocol version, which governs the looks that are not yet held."""
    draft, reason = _read(file), required_reason(reason)
    db = db.permitted(Permission.AMEND, draft.trial.id)
    lock = cache(lambda previous: _lock(draft, from_json(Protocol, previous), progress))

    def prepare(record: TrialRecord) -> tuple[TrialRecord, Registered]:
        # The search depends on the last version alone, so new entries do not repeat it.
        return record, _amended(record, lock(canonical(record.protocol)), draft, file)

    if dry_run:
        return prepare(current(db, draft.trial.id))[1]
    with prepared(db, draft.trial.id, prepare) as (ledger, (record, new)):
        amendment = Amendment(
            new.version, clock.today(), new.changed, bool(record.every_look_version)
        )
        amends = record.versions[-1], amendment, reason
        add_protocol(ledger, new.protocol, draft.block_sizes, draft.source, amends)
    return new


@needs(Permission.AMEND)
def protocol_source(db: Database, trial: str) -> str:
    """The file of the version in force, to start an amendment from. Closed: it has block sizes."""
    with db.writing() as ledger:
        found = load_protocols(ledger.connection, trial)
        ledger.log_closed_access(found.id, "amend", "the protocol file")
        return latest_source(ledger.connection, found.id)


def _amended(record: TrialRecord, protocol: Protocol, draft: "Draft", file: PathLike) -> Registered:
    last = len(record.versions)
    if not (changed := _changed_tables(record, protocol, draft.block_sizes)):
        raise ProtocolError(f"{file} says the same as version {last}.", "Edit it first.")
    _check_data_keep_their_meaning(record, protocol)
    if "arms" in changed:  # A trial that is under way with swapped labels can amend the rest.
        _check_order(protocol.arms)
    warnings = (
        *_doubts(protocol.arms),
        *_renamed(record, protocol),
        *_toxicity_source(record, protocol),
        *_looks_past(record, protocol),
    )
    return Registered(protocol, last + 1, changed, draft.warnings + warnings)


def _check_order(arms: Arms) -> None:
    if are_swapped(arms.low, arms.high):
        raise ProtocolError(
            f"The doses seem swapped: low is {arms.low}, which is more than high, {arms.high}.",
            "Exchange them in [arms].",
            field="arms.low",
        )


def _doubts(arms: Arms) -> tuple[Notice, ...]:
    cause = f"The low dose, {arms.low}, seems higher than the high dose."
    return (Notice(cause, "Check [arms].", field="arms.low"),) if arms.seem_swapped else ()


def _toxicity_source(record: TrialRecord, new: Protocol) -> list[Notice]:
    if not record.patients or new.event_rule == record.protocol.event_rule:
        return []
    source = (
        "derived from adverse events by the new rule" if new.event_rule else "only what is entered"
    )
    return [
        Notice(
            f"From now on every patient's toxicity is {source}, those already enrolled included."
        )
    ]


def _renamed(record: TrialRecord, new: Protocol) -> list[Notice]:
    changes = (
        relabellings([each.protocol for each in record.versions], new) if record.patients else ()
    )
    pooling = "Looks count them together with later patients, and the reports say so."
    return [Notice(f"{relabelling_sentence(change)} {pooling}") for change in changes]


def _read(file: PathLike) -> "Draft":
    from rose_monitor.protocol.reader import read_draft

    return read_draft(file)


def _lock(draft: "Draft", previous: Protocol | None, progress: Progress) -> Protocol:
    from rose_monitor.protocol.locking import lock_protocol

    return lock_protocol(draft, previous, progress)


def _changed_tables(
    record: TrialRecord, new: Protocol, block_sizes: tuple[int, ...]
) -> tuple[str, ...]:
    changed = [
        "randomization" if field.name == "strata" else field.name
        for field in fields(Protocol)
        if _as_typed(getattr(new, field.name)) != _as_typed(getattr(record.protocol, field.name))
    ]
    if block_sizes != record.versions[-1].block_sizes and "randomization" not in changed:
        changed.append("randomization")
    return tuple(changed)


def _as_typed(table: object) -> object:
    """Without the numbers that were computed from it."""
    return getattr(table, "plan", table)


def _looks_past(record: TrialRecord, new: Protocol) -> tuple[Notice, ...]:
    if record.look(None):
        return (Notice("The final look has been held, so this version governs no look."),)
    last = record.last_interim
    if new.design.interims[:last] == record.protocol.design.interims[:last]:
        return ()
    coming = f"interim {last + 1}" if last < len(new.design.interims) else "final look"
    return (
        Notice(
            f"Interim {last} has been held and keeps its number, so this version's interims up "
            f"to that one will not be held. The next look is its {coming}."
        ),
    )


def _check_data_keep_their_meaning(record: TrialRecord, new: Protocol) -> None:
    old = record.protocol.arms
    swapped = folded(new.arms.low) == folded(old.high) or folded(new.arms.high) == folded(old.low)
    if swapped and record.patients:
        raise ProtocolError(
            "The amendment moves a dose's label to the other arm, which would mislabel the "
            "patients already enrolled.",
            "Register a new trial for a new pair of doses.",
        )
    if lost := unreadable_measures(new, record.patients):
        raise ProtocolError(
            f"The amendment drops or changes a measure that has values: {named(lost)}.",
            "Keep its ID, its kind and the levels in use.",
        )
    if not covers(new.endpoint, record.patients):
        raise ProtocolError(
            "The amendment drops or respells a response category that is in use.",
            "Keep every category in responses or non_responses.",
        )
