"""Setting aside a look, a decision or an import. Nothing leaves the record; no result is shown."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.arguments import required_grounds, required_reason
from rose_monitor.conduct.imports.undoing import LatestImport, Undoing
from rose_monitor.conduct.looks.decisions import Randomization, consequences
from rose_monitor.conduct.people.signatures import RETRACTED, confirm_signer
from rose_monitor.conduct.permission import needs
from rose_monitor.conduct.transactions import SlowWrite, current, steering
from rose_monitor.errors import EntryError, LookError, NotFoundError, StaleError
from rose_monitor.notices import Action, Notice, Remedy
from rose_monitor.store.audit.ledger import Ledger
from rose_monitor.store.database import Database
from rose_monitor.store.records.imports import standing_imports
from rose_monitor.store.records.model import AnyFrozen, FrozenLook, TrialRecord
from rose_monitor.store.records.reports import add_signature
from rose_monitor.store.records.writing import add_retraction
from rose_monitor.store.snapshot import Snapshot

if TYPE_CHECKING:
    from rose_monitor.access.credentials import Proof


@dataclass(frozen=True)
class RetractionMade:
    trial: str
    kind: str
    retracted: str
    dry_run: bool
    randomization: Randomization | None = None
    warnings: tuple[Notice, ...] = ()
    entry: int = 0
    """The audit entry of what was retracted."""


HELD = "interim", "final", "update", "safety"
KINDS_NEED = {
    **dict.fromkeys(["look", *HELD], Permission.HOLD_LOOKS),
    "decision": Permission.DECIDE,
    "import": Permission.IMPORT,
}


@needs(lambda call: KINDS_NEED.get(call["kind"], Permission.HOLD_DATABASE))
def retract(
    db: Database,
    trial: str,
    kind: str,
    *,
    reason: str,
    dry_run: bool = False,
    seen: int | None = None,
    proof: "Proof | None" = None,
) -> RetractionMade:
    """Set aside the latest standing "look" or "decision", or undo the latest "import".

    A "look" is whichever was held last, be it an update or a safety review. To pass over a review,
    or to reach one, give its kind as for `analyze`.
    Given `seen`, the `entry` that a dry run gave, it refuses to set aside anything else.
    Someone who has signed in signs the retraction of a decision, with `proof`.
    """
    if kind not in KINDS_NEED:
        raise EntryError(
            f"A look, a decision or an import can be retracted, not {kind!r}.", field="kind"
        )
    is_decision = kind == "decision"
    reason = (required_grounds if is_decision else required_reason)(reason)
    if kind == "import":
        return _import(db, trial, reason, dry_run, seen)
    signer = confirm_signer(db, proof) if is_decision and db.person and not dry_run else None
    with steering(db, trial) as (ledger, record):
        target, made = _decision(record, dry_run) if is_decision else _look(record, kind, dry_run)
        _check_seen(made.kind, seen, target)
        if not dry_run:
            add_retraction(ledger, record.id, made.kind, target, made.retracted, reason)
        if signer:
            add_signature(
                ledger, record.id, "retraction", ledger.sequence, ledger.head, signer, RETRACTED
            )
    return replace(made, entry=target)


def retracted_name(record: TrialRecord, kind: str, entry: int) -> str:
    """Open words for what an audit entry added."""
    if kind == "look":
        look = next(each for each in record.every_frozen if each.stamp.entry == entry)
        return f"{record.name_of(look)} at cut-off {look.cutoff}"
    if kind == "decision":
        made = next(
            each.decision for each in record.recorded_decisions if each.stamp.entry == entry
        )
        return f"decision {made.decision} of {made.day}"
    return record.retracted_imports[entry].name


def _check_seen(kind: str, seen: int | None, target: int | None) -> None:
    if seen not in (None, target):
        raise StaleError(
            f"The latest {kind} is no longer the one that you saw, so nothing was retracted."
        )


def _import(
    db: Database, trial: str, reason: str, dry_run: bool, seen: int | None
) -> RetractionMade:
    with db.reading() as snapshot:
        latest = LatestImport(snapshot, trial, reason)
    target, name = latest.made.entry, latest.made.name
    _check_seen("import", seen, target)

    def write(ledger: Ledger, work: Undoing) -> Undoing:
        standing = standing_imports(Snapshot(ledger.connection), work.record.id)
        _check_seen("import", target, standing[-1].entry if standing else None)
        add_retraction(ledger, work.record.id, "import", target, name, reason)
        for each in work.drafts:
            ledger.append(each)
        return work

    if dry_run:
        work = latest.undoing(current(db, trial))
    else:
        work = SlowWrite(latest.undoing, write).run(db, trial)
    warnings = latest.consequences(work.record)
    return RetractionMade(work.record.id, "import", name, dry_run, None, warnings, target)


def _look(record: TrialRecord, kind: str, dry_run: bool) -> tuple[int, RetractionMade]:
    # Each look and update rests on those before it. A review rests on none.
    of_the_design: list[AnyFrozen] = [*record.looks, *record.updates]
    latest: list[AnyFrozen] = [*of_the_design[-1:], *record.reviews[-1:]]
    if not (meant := [each for each in latest if kind in ("look", each.kind)]):
        if any(each.kind == kind for each in of_the_design):
            raise LookError(f"The {record.name_of(latest[0])} rests on it.", "Retract that first.")
        what = {"look": "look", "safety": "safety review"}.get(kind, "such look")
        raise NotFoundError(f"No {what} stands, so there is none to retract.")
    look = max(meant, key=lambda each: each.stamp.entry)
    if isinstance(look, FrozenLook) and record.decisions_on(look.interim):
        raise LookError(
            f"A decision on the {record.name_of_look(look.interim)} stands.",
            Remedy(
                "Have the board retract that first, with {}.",
                Action("retract", record.id, "decision"),
            ),
        )
    name = retracted_name(record, "look", look.stamp.entry)
    return look.stamp.entry, RetractionMade(record.id, "look", name, dry_run)


def _decision(record: TrialRecord, dry_run: bool) -> tuple[int, RetractionMade]:
    if not record.standing_decisions:
        raise NotFoundError("No decision stands, so there is none to retract.")
    made = record.standing_decisions[-1]
    after = [each for each in record.recorded_decisions if each is not made]
    state, warnings = consequences(record, after, made.look and record.look(made.look.interim))
    name = retracted_name(record, "decision", made.stamp.entry)
    return made.stamp.entry, RetractionMade(
        record.id, "decision", name, dry_run, state, tuple(warnings)
    )
