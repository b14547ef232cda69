"""Checks the whole record. Its findings are open, so they name places and never values."""

import json
import math
from dataclasses import dataclass
from datetime import date
from typing import Any

from rose_monitor.access.roles import Permission
from rose_monitor.analysis.looks.review import review_safety
from rose_monitor.analysis.watching.alerts import Step
from rose_monitor.conduct.patients.enrollment import replay
from rose_monitor.conduct.people.signatures import check_signatures
from rose_monitor.conduct.permission import needs
from rose_monitor.errors import EntryError, RecordAlteredError, RoseError
from rose_monitor.notices import Action, Input, Notice, Remedy
from rose_monitor.serializing import canonical
from rose_monitor.store.audit.integrity import check_with_whole_chain
from rose_monitor.store.database import Database
from rose_monitor.store.records.model import (
    AnyFrozen,
    TrialRecord,
)
from rose_monitor.store.records.reading import load_trial, trials_in
from rose_monitor.store.schema import missing_guards
from rose_monitor.store.snapshot import Snapshot
from rose_monitor.user_text import folded
from rose_monitor.version import __version__

SHORTEST_HEAD = 12
NOISE = 1e-9


@dataclass(frozen=True)
class Verified:
    ok: bool
    head: str | None
    entries: int = 0
    problem: str | None = None
    warnings: tuple[Notice, ...] = ()


@needs(Permission.HOLD_DATABASE)
def verify(db: Database, *, head: str | None = None) -> Verified:
    """Check the chain, every table, the allocations and each look. `head` must be in the chain."""
    wanted = None if head is None else folded(head)
    if wanted is not None and len(wanted) < SHORTEST_HEAD:
        raise EntryError(
            "That is too short for an audit head.",
            Remedy(
                "{} takes all of one, or its first {} characters.",
                Input("head"),
                str(SHORTEST_HEAD),
            ),
        )
    return verify_record(db, None, wanted)


def verify_record(db: Database, trial: str | None, wanted: str | None) -> Verified:
    """The whole chain, with the records of one trial or of all."""
    with db.reading() as snapshot:
        warnings = []
        if missing := missing_guards(snapshot.connection, db.backend):
            warnings.append(
                Notice(
                    f"The append-only trigger {missing[0]} is missing.",
                    Remedy(
                        "Find out who removed it; {} and {} make a database that has them all.",
                        Action("backup"),
                        Action("restore"),
                    ),
                )
            )
        try:
            chain = check_with_whole_chain(snapshot, trial, wanted)
            warnings += _check_trials(snapshot, [trial] if trial else trials_in(snapshot))
        except RecordAlteredError as error:
            return Verified(False, None, problem=str(error), warnings=tuple(warnings))
    return Verified(True, chain.head, chain.sequence, None, tuple(warnings))


def _check_trials(snapshot: Snapshot, trials: list[str]) -> list[Notice]:
    warnings = []
    for trial in trials:
        record = load_trial(snapshot, trial)
        replay(record)
        _check_retractions(record)
        _check_watches(record)
        check_signatures(snapshot.connection, record)
        for look in record.every_frozen:
            if _recomputes(record, look):
                continue
            place = f"Version {look.version} of the {record.name_of(look)} of {trial}"
            if look.software_version == __version__:
                raise RecordAlteredError(f"{place} does not follow from its data.")
            warnings.append(
                Notice(
                    f"{place} was held under rose-monitor {look.software_version}, and "
                    f"{__version__} computes it differently. The frozen result stands.",
                    "Have a statistician review it.",
                )
            )
    return warnings


def _check_retractions(record: TrialRecord) -> None:
    decisions = {each.stamp.entry for each in record.recorded_decisions}
    astray = [e for e in record.retractions if e.kind == "decision" and e.target not in decisions]
    orphaned = [e for e in record.standing_decisions if e.look and e.look.retraction]
    if entries := [each.stamp.entry for each in astray] + [each.stamp.entry for each in orphaned]:
        raise RecordAlteredError(
            f"Audit entry {min(entries)} of {record.id} concerns a look or a decision that does "
            "not stand."
        )


def _check_watches(record: TrialRecord) -> None:
    if record.protocol.has_alerts:
        kept, entry = record.watch_state, record.sequence
        again = Step(
            record.protocol,
            record.patients,
            None,
            (),
            entry,
            date.min,
            date.min,
        )
        if again.taken_from(kept) != kept:
            raise RecordAlteredError(f"The watches of {record.id} do not follow from its patients.")


def _recomputes(record: TrialRecord, look: AnyFrozen) -> bool:
    from rose_monitor.analysis.looks.analyzing import analyse, follow_up

    compute = {"update": follow_up, "safety": review_safety}.get(look.kind, analyse)
    try:
        again = compute(record.version(look.protocol_version).protocol, look.data)
        stored = json.loads(look.result_json)
        for wording in ("deviations", "waived"):  # It may improve from one release to the next.
            stored.pop(wording, None)
    except (RoseError, ValueError, TypeError, LookupError):
        return False
    return _agrees(stored, json.loads(canonical(again)))


def _agrees(stored: Any, again: Any) -> bool:
    """Whether all that was stored comes out again, floating-point noise aside."""
    if isinstance(stored, dict) and isinstance(again, dict):
        return all(key in again and _agrees(value, again[key]) for key, value in stored.items())
    if isinstance(stored, list) and isinstance(again, list):
        return len(stored) == len(again) and all(map(_agrees, stored, again))
    if isinstance(stored, float) and isinstance(again, float):
        return math.isclose(stored, again, rel_tol=NOISE, abs_tol=NOISE)
    return bool(stored == again)
