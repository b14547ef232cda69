"""Adding a version to a registered protocol."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cache
from itertools import permutations
from typing import TYPE_CHECKING

from rose_monitor import clock
from rose_monitor.access.roles import Permission
from rose_monitor.analysis.looks.history import Amendment, relabelling_sentence, relabellings
from rose_monitor.conduct.arguments import required_reason
from rose_monitor.conduct.permission import needs
from rose_monitor.conduct.protocols.versions import (
    Registered,
    check_as_previewed,
    check_dose_order,
    dose_doubts,
    locked,
    read_file,
    was_stored_by,
    with_mail_warning,
)
from rose_monitor.conduct.transactions import SlowWrite, current
from rose_monitor.design.model import Progress, no_progress
from rose_monitor.errors import ProtocolError, StaleError
from rose_monitor.grammar import count, named
from rose_monitor.notices import Action, Notice, Remedy
from rose_monitor.patients.kinds.measurement import out_of_range, unreadable_measures
from rose_monitor.patients.outcome import covers
from rose_monitor.protocol.model import Protocol
from rose_monitor.protocol.text import ProtocolFile
from rose_monitor.serializing import canonical, from_json
from rose_monitor.store.audit.ledger import Ledger
from rose_monitor.store.database import Database
from rose_monitor.store.records.model import ProtocolVersion, TrialRecord
from rose_monitor.store.records.reading import latest_source, load_protocols
from rose_monitor.store.records.writing import add_protocol
from rose_monitor.user_text import folded

if TYPE_CHECKING:
    from rose_monitor.protocol.reader import Draft


@dataclass(frozen=True)
class Basis:
    """The version that an amendment was written from."""

    trial: str
    version: int


@needs(Permission.REGISTER)
def amend(
    db: Database,
    file: ProtocolFile,
    *,
    reason: str,
    dry_run: bool = False,
    basis: Basis | None = None,
    previewed: str | None = None,
    progress: Progress = no_progress,
) -> Registered:
    """Add a protocol version, which governs the looks that are not yet held.

    With a `basis`, it is refused unless that is the version in force. `previewed` is `register`'s.
    """
    draft, reason = read_file(file), required_reason(reason)
    if basis and draft.trial.id != basis.trial:
        raise ProtocolError(
            f"{file} is for trial {draft.trial.id}, and this is {basis.trial}.",
            "An amendment cannot change the id in [trial].",
            field="trial.id",
        )
    db = db.permitted(Permission.AMEND, draft.trial.id)
    lock = cache(lambda previous: locked(draft, from_json(Protocol, previous), progress))

    def prepare(record: TrialRecord) -> tuple[TrialRecord, Registered]:
        if basis and basis.version != len(record.versions):
            for later in record.versions[basis.version :]:
                if later.amendment and was_stored_by(later, db, draft, previewed, reason):
                    done = Registered(later.protocol, later.version, later.amendment.changed)
                    return record, replace(done, is_repeat=True)
            raise _overtaken(record.versions[-1])
        # The search depends on the last version alone, so new entries do not repeat it.
        new = _amended(record, lock(canonical(record.protocol)), draft, file)
        check_as_previewed(new, previewed)
        return record, new

    def write(ledger: Ledger, work: tuple[TrialRecord, Registered]) -> Registered:
        record, new = work
        if not new.is_repeat:
            amendment = Amendment(
                new.version, clock.today(), new.changed, bool(record.every_look_version)
            )
            amends = record.versions[-1], amendment, reason
            add_protocol(ledger, new.protocol, draft.block_sizes, draft.source, amends)
        return with_mail_warning(ledger.connection, new)

    if dry_run:
        return prepare(current(db, draft.trial.id))[1]
    return SlowWrite(prepare, write).run(db, draft.trial.id)


@needs(Permission.AMEND)
def protocol_source(db: Database, trial: str) -> tuple[Basis, str]:
    """The version in force and its file, to start an amendment from. Closed: it has block sizes."""
    with db.writing() as ledger:
        found = load_protocols(ledger.connection, trial)
        ledger.log_closed_access(found.id, "amend", "the protocol file")
        return Basis(found.id, len(found.versions)), latest_source(ledger.connection, found.id)


def _overtaken(latest: ProtocolVersion) -> StaleError:
    return StaleError(
        f"The protocol was amended meanwhile, to version {latest.version} by {latest.stamp.user}, "
        "so this amendment was not made.",
        "Bring into your file whatever of that version should stay.",
    )


def _amended(
    record: TrialRecord, protocol: Protocol, draft: "Draft", file: ProtocolFile
) -> Registered:
    last = len(record.versions)
    if not (changed := _changed_tables(record, protocol, draft.block_sizes)):
        raise ProtocolError(f"{file} says the same as version {last}.", "Edit it first.")
    if len(protocol.arms) != len(record.protocol.arms):
        raise ProtocolError(
            f"{file} has {len(protocol.arms)} doses, and the trial has "
            f"{len(record.protocol.arms)}. No amendment changes their number.",
            "To give up a dose, close it in a decision. To add one, register a new trial.",
            field="arms",
        )
    _check_data_keep_their_meaning(record, protocol)
    if "arms" in changed:  # A trial that is under way with swapped labels can amend the rest.
        check_dose_order(protocol.arms)
    warnings = (
        *dose_doubts(protocol.arms),
        *_renamed(record, protocol),
        *_strata_dropped(record, protocol),
        *_toxicity_source(record, protocol),
        *_reader_changed(record, protocol),
        *(
            Notice(each, Remedy("Mend any that is wrong with {}.", Action("measure")))
            for each in out_of_range(protocol, record.patients)
        ),
        *_looks_past(record, protocol),
    )
    return Registered(protocol, last + 1, changed, draft.warnings + warnings)


def _strata_dropped(record: TrialRecord, new: Protocol) -> Iterator[Notice]:
    for name, levels in record.protocol.strata.items():
        in_use = [level for each in record.patients if (level := each.true_strata.get(name))]
        what = f"the stratum {name}"
        if name in new.strata:
            in_use = [each for each in in_use if each in levels and each not in new.strata[name]]
            what = f"{named(sorted(set(in_use)))} from {what}"
        if in_use:
            yield Notice(
                f"The amendment drops {what}, which is in use for {count(len(in_use), 'patient')}. "
                "Their values stay in the record and in the reports, but randomization will not "
                "balance later patients against them.",
                "If you meant only to change a spelling, keep the old one.",
                field="randomization.strata",
            )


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


def _reader_changed(record: TrialRecord, new: Protocol) -> Iterator[Notice]:
    was, now = record.protocol.endpoint.reader, new.endpoint.reader
    if not record.patients or was == now:
        return
    whose = "central" if now == "central" else "investigator's"
    yield Notice(
        f"From now on the rule uses the {whose} reads, for earlier patients too.",
        None
        if was
        else "Every read that is stored counts as the investigator's. If they were central reads, "
        "void them and enter them again as that.",
        field="endpoint.reader",
    )


def _renamed(record: TrialRecord, new: Protocol) -> list[Notice]:
    changes = (
        relabellings([each.protocol for each in record.versions], new) if record.patients else ()
    )
    pooling = "Looks count them together with later patients, and the reports say so."
    return [Notice(f"{relabelling_sentence(change)} {pooling}") for change in changes]


def _changed_tables(
    record: TrialRecord, new: Protocol, block_sizes: tuple[int, ...]
) -> tuple[str, ...]:
    changed = [
        {"strata": "randomization", "watches": "watch"}.get(field.name, field.name)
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
    swapped = any(
        folded(new.arms[arm]) == folded(old[other]) for arm, other in permutations(old, 2)
    )
    if swapped and record.patients:
        raise ProtocolError(
            "The amendment moves a dose's label to the other arm, which would mislabel the "
            "patients already enrolled.",
            "Register a new trial for other doses.",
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
