"""What the board or sponsor decided, kept apart from what the design recommended."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING, Literal

from rose_monitor import clock
from rose_monitor.access.roles import Permission
from rose_monitor.analysis.cohorts import Cohorts
from rose_monitor.analysis.looks.history import (
    Choice,
    Decision,
    choices,
    closed_by,
    stopping_decision,
)
from rose_monitor.arms import Arm
from rose_monitor.conduct.arguments import optional_day, required_grounds
from rose_monitor.conduct.looks.closing import doses_to_close
from rose_monitor.conduct.people.signatures import AGREED, RECORDED, confirm_signer
from rose_monitor.conduct.permission import needs
from rose_monitor.conduct.transactions import log_closed_access, steering
from rose_monitor.errors import EntryError, NotFoundError, StaleError
from rose_monitor.grammar import count, sentence_case, the_doses
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.patients.calendar import Day
from rose_monitor.store.database import Database
from rose_monitor.store.records.looks import load_outline
from rose_monitor.store.records.model import (
    FrozenLook,
    Intake,
    RecordedDecision,
    Retraction,
    Signature,
    Stamp,
    TrialRecord,
    in_effect,
    intake_under,
)
from rose_monitor.store.records.reading import load_protocols
from rose_monitor.store.records.reports import add_signature, entry_hash
from rose_monitor.store.records.writing import add_decision
from rose_monitor.wording.looks.decisions import verb

if TYPE_CHECKING:
    from rose_monitor.access.credentials import Proof

Randomization = Literal[
    "stopped", "paused", "reopened", "stays-stopped", "stays-paused", "stays-open"
]
EFFECTS: dict[Intake, tuple[Randomization, Randomization]] = {
    "open": ("reopened", "stays-open"),
    "paused": ("paused", "stays-paused"),
    "stopped": ("stopped", "stays-stopped"),
}
"""By the intake afterwards: where that is new, and where it is not."""


@dataclass(frozen=True)
class Decided:
    trial: str
    decision: Choice
    look: str | None
    """The look that it was made on, if one has been held."""
    cutoff: date | None
    date: date
    randomization: Randomization
    warnings: tuple[Notice, ...]
    as_of_entry: int
    """The audit entry of the last look, decision or retraction before it."""
    closes: tuple[Arm, ...] = ()
    changes: str | None = None


@dataclass(frozen=True)
class SignedRetraction:
    by: str
    time: str
    signatures: tuple[Signature, ...]
    reason: str | None
    """None for a reader who may not see it."""


@dataclass(frozen=True)
class SignedDecision:
    entry: int
    decision: Choice
    date: date
    look: str | None
    recorded_by: str
    is_in_force: bool
    retraction: SignedRetraction | None
    signatures: tuple[Signature, ...]
    reason: str | None
    """None for a reader who may not see it."""
    since: tuple[str, ...] = ()
    """What has happened since that bears on it. It is open."""
    closes: tuple[Arm, ...] = ()
    changes: str | None = None

    def awaits(self, name: str) -> bool:
        """Whether that member of the board could still add their signature."""
        return not self.retraction and all(each.stamp.user != name for each in self.signatures)


@needs(Permission.DECIDE)
def decide(
    db: Database,
    trial: str,
    decision: str,
    *,
    reason: str,
    look: int | str | None = None,
    date: Day | None = None,
    close: Iterable[str] = (),
    keep: Iterable[str] = (),
    changes: str | None = None,
    proof: "Proof | None" = None,
    dry_run: bool = False,
    seen: int | None = None,
) -> Decided:
    """Record a decision, by default on the latest look and dated today.

    With more than two doses, a decision to continue must `close` or `keep` each that the look put
    out. Nothing else here depends on a result. Someone who has signed in also signs it, with
    `proof`. Given `seen`, a dry run's `as_of_entry`, it refuses if that has moved.
    """
    reason, day = required_grounds(reason), optional_day(date, "date")
    signer = confirm_signer(db, proof) if db.person and not dry_run else None
    with steering(db, trial) as (ledger, record):
        decision, on = _read_decision(record, decision), _look_meant(record, look)
        interim, name = (on.interim, record.name_of_look(on.interim)) if on else (None, None)
        # Never before one that was recorded earlier, in a time zone that is ahead.
        day = day or max([clock.today(), *(each.day for each in record.decisions)])
        closes = doses_to_close(ledger.connection, record, decision, on, close, keep)
        made = Decision(
            decision,
            day,
            interim,
            record.last_patient,
            bool(on) and not interim,
            closes,
            _read_changes(decision, changes),
        )
        new = RecordedDecision(made, Stamp(record.sequence + 1, "", "", reason), on, None)
        state, warnings = consequences(record, (*record.recorded_decisions, new), on)
        if signer:
            _check_not_repeated(record, made, reason)
        if seen not in (None, as_of := _last_turn(record, sees_alerts=db.person is not None)):
            raise StaleError(
                "A look, a decision or an alert has changed since you checked this, so nothing "
                "was signed.",
                "Check it again.",
            )
        if not dry_run:
            add_decision(ledger, record.id, made, name, reason)
        if signer:
            add_signature(
                ledger, record.id, "decision", ledger.sequence, ledger.head, signer, RECORDED
            )
    if on and day < on.cutoff:
        early = f"The decision is dated {day}, before the {name}'s cut-off of {on.cutoff}."
        mend = Remedy("If that is a slip, {} it.", Action("retract"))
        warnings.append(Notice(early, "Check the date." if dry_run else mend, field="date"))
    if (last := in_effect((*record.recorded_decisions, new))[-1]) is not made:
        why = "has a later date" if last.place[0] == made.place[0] else "is on a later look"
        lasting = f" Even so, this one closes {the_doses(closes)}." if closes else ""
        warnings.append(
            Notice(
                f"This decision {'would not be' if dry_run else 'is not'} the one in force. "
                f"{_named(last)} stays in force, since it {why}.{lasting}",
                "To replace that one, record a decision on its look, dated that day or later.",
            )
        )
    elif record.protocol.has_alerts and not db.person:  # Whether one stood is closed.
        warnings.append(Notice(f"This answers any safety alert that had been raised by {day}."))
    cutoff = on.cutoff if on else None
    return Decided(
        record.id, decision, name, cutoff, day, state, tuple(warnings), as_of, closes, made.changes
    )


@needs(Permission.DECIDE)
def sign_decision(db: Database, trial: str, entry: int, *, proof: "Proof") -> None:
    """Add one's signature to the decision that this audit entry recorded."""
    signer = confirm_signer(db, proof)
    with db.writing() as ledger:
        history = load_outline(ledger.connection, trial)
        if not any(e.stamp.entry == entry and not e.retraction for e in history.decisions):
            raise NotFoundError("No such decision stands.")
        if not any((e.target, e.stamp.user) == (entry, db.user) for e in history.signatures):
            signed_hash = str(entry_hash(ledger.connection, entry))
            add_signature(ledger, trial, "decision", entry, signed_hash, signer, AGREED)


@needs(Permission.SEE_OPEN)
def decisions(db: Database, trial: str, *, reasons: bool = True) -> list[SignedDecision]:
    """Every decision with its signatures, the latest first. The reasons are logged as closed."""
    with db.connected() as connection:
        found = load_protocols(connection, trial)
        history = load_outline(connection, found.id)
    is_closed = bool(
        reasons
        and history.decisions
        and db.person
        and db.person.may(Permission.SEE_RELEASED, trial)
    )
    if is_closed:
        log_closed_access(db, found.id, "decide", "the reasons for decisions")
    standing = in_effect(history.decisions)

    def signed(stamp: Stamp) -> tuple[tuple[Signature, ...], str | None]:
        signatures = tuple(each for each in history.signatures if each.target == stamp.entry)
        return signatures, stamp.reason if is_closed else None

    def retraction(stamp: Stamp) -> SignedRetraction:
        return SignedRetraction(stamp.user, stamp.time, *signed(stamp))

    return [
        SignedDecision(
            each.stamp.entry,
            each.decision.decision,
            each.decision.day,
            found.name_of_look(each.look.interim) if each.look else None,
            each.stamp.user,
            not each.retraction and each.decision is standing[-1],
            retraction(each.retraction.stamp) if each.retraction else None,
            *signed(each.stamp),
            since=events_since(each, history.looks, standing),
            closes=each.decision.closes,
            changes=each.decision.changes,
        )
        for each in reversed(history.decisions)
    ]


def events_since(
    made: RecordedDecision, looks: Sequence[FrozenLook], standing: Sequence[Decision]
) -> tuple[str, ...]:
    """Open words for why a decision that stands may not be the board's last word."""
    if made.retraction:
        return ()
    events = []
    if made.look and made.look.is_redone_among(looks):
        events.append(
            f"This decision was made on version {made.look.version} of its look, which has since "
            "been done again."
        )
    if standing[-1] is not made.decision:
        closes = made.decision.closes
        lasting = (
            f" {sentence_case(the_doses(closes))} may still take no patients." if closes else ""
        )
        events.append(f"A later decision, of {standing[-1].day}, is now the one in force.{lasting}")
    return tuple(events)


def _named(made: Decision) -> str:
    return f"The decision of {made.day}, to {verb(made.decision, made.closes)},"


def _last_turn(record: TrialRecord, *, sees_alerts: bool) -> int:
    turns: tuple[FrozenLook | RecordedDecision | Retraction, ...] = (
        *record.every_look_version,
        *record.recorded_decisions,
        *record.retractions,
    )
    return max(
        [
            0,
            *(each.stamp.entry for each in turns),
            *(each.entry for each in record.alerts if sees_alerts),
        ]
    )


def _check_not_repeated(record: TrialRecord, made: Decision, reason: str) -> None:
    for last in record.standing_decisions[-1:]:
        if last.look and last.look.is_redone_among(record.every_look_version):
            return  # It is being confirmed, on the new version.
        is_same = replace(last.decision, last_patient=made.last_patient) == made
        if is_same and last.stamp.reason == reason:
            raise StaleError(
                "That decision is already recorded.",
                "Add your signature to it, if it is not there.",
            )


def consequences(
    record: TrialRecord, recorded: Sequence[RecordedDecision], on: FrozenLook | None
) -> tuple[Randomization, list[Notice]]:
    """What follows when the recorded decisions become these. None of it depends on a result."""
    after, intake = in_effect(recorded), intake_under(record.watch_state, recorded)
    state, warnings = EFFECTS[intake][intake == record.intake], []
    if record.is_unblinded and intake != "stopped":
        raise EntryError(
            "The sponsor has been unblinded, so the trial cannot take more randomized patients.",
            "To change the selection, record another one.",
        )
    if state == "reopened" and (stop := stopping_decision(record.decisions)):
        warnings.append(
            Notice(
                f"This reopens randomization, which {stop.decision} had stopped on {stop.day}.",
                Remedy(
                    "If that is not meant, record the selection again with {}.",
                    Action("decide", stop.decision),
                ),
            )
        )
    if 0 < len(after) < len(record.decisions) and after[-1] is not record.decisions[-1]:
        stops = " That stops randomization." if state == "stopped" else ""
        warnings.append(Notice(f"{_named(after[-1])} comes back into force.{stops}"))
    if reopened := [arm for arm in record.closed_doses if arm not in closed_by(after)]:
        warnings.append(Notice(f"This opens {the_doses(reopened)} again."))
    before = Cohorts(record.patients, record.decisions)
    if moved := before.differing(Cohorts(record.patients, after), record.patients):
        warnings.append(
            Notice(
                f"This moves {count(len(moved), 'patient')} into or out of the expansion cohort."
            )
        )
    if on and on != record.looks[-1]:
        later = record.name_of_look(record.looks[-1].interim)
        warnings.append(
            Notice(
                f"The {later} was held before this, and stays as it was frozen.",
                Remedy("For it to heed this, use {}.", Action("analyze", Input("redo"))),
            )
        )
    return state, warnings


def _read_decision(record: TrialRecord, decision: str) -> Choice:
    known = choices(record.protocol.arms)
    if decision not in known:
        raise EntryError(
            f"Unknown decision {decision!r}.", f"Use {', '.join(known)}.", field="decision"
        )
    return decision


def _read_changes(decision: Choice, changes: str | None) -> str | None:
    if not (changes and changes.strip()):
        return None
    if decision not in ("continue", "pause"):
        raise EntryError(
            "Changes go only with a decision to continue or to pause.", field="changes"
        )
    return required_grounds(changes)


def _look_meant(record: TrialRecord, look: int | str | None) -> FrozenLook | None:
    if look is None:
        return record.looks[-1] if record.looks else None
    held = {str(each.interim or "final"): each for each in record.looks}
    if found := held.get(str(look).strip().lower()):
        return found
    remedy = Remedy("Give {} {}.", Input("look"), " or ".join(held))
    raise NotFoundError(
        f"No look {look} has been held.", remedy if held else Remedy("Leave out {}.", Input("look"))
    )
