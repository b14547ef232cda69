"""A trial's imports, read from the audit entry that heads each one."""

import json
from dataclasses import dataclass

from sqlalchemy import func, select

from rose_monitor.errors import RecordAlteredError
from rose_monitor.notices import Action, Remedy
from rose_monitor.patients.reconciling.provenance import Provenance, screen_failures_of
from rose_monitor.serializing import from_json
from rose_monitor.store.audit.ledger import Event, Ledger
from rose_monitor.store.snapshot import AnyRow, Snapshot
from rose_monitor.store.tables import audit_entries, retractions

ACTION = "import"


@dataclass(frozen=True)
class RecordedImport:
    entry: int
    """The number of its heading entry. The entries for its records follow without a gap."""
    day: str
    """In UTC."""
    file: str
    sha256: str
    where: tuple[str, ...]
    provenance: Provenance | None
    """None if the release that made the import did not keep it. `where` then stands in for it."""

    @property
    def name(self) -> str:
        return f"import of {self.file} ({self.day})"


def add_import(
    ledger: Ledger,
    trial: str,
    *,
    file: str,
    sha256: str,
    options: object,
    provenance: Provenance,
    reason: str | None,
) -> None:
    source = {"file": file, "sha256": sha256, "options": options, "provenance": provenance}
    ledger.add(Event(trial, ACTION, file, new=source, reason=reason))


def load_imports(snapshot: Snapshot, trial: str) -> list[RecordedImport]:
    """Oldest first."""
    entry = audit_entries.c
    heads = entry.trial == trial, entry.action == ACTION, entry.record_table.is_(None)
    return list(map(_recorded, snapshot.rows(audit_entries, *heads)))


def standing_imports(snapshot: Snapshot, trial: str) -> list[RecordedImport]:
    retracted = {row.target for row in snapshot.rows(retractions, retractions.c.trial == trial)}
    return [each for each in load_imports(snapshot, trial) if each.entry not in retracted]


def load_screen_failures(snapshot: Snapshot, trial: str) -> dict[str, int] | None:
    imports = standing_imports(snapshot, trial)
    return screen_failures_of(each.provenance for each in imports if each.provenance)


def load_import(snapshot: Snapshot, entry: int) -> RecordedImport:
    (heading,) = snapshot.rows(audit_entries, audit_entries.c.sequence == entry)
    return _recorded(heading)


def last_entry_of(snapshot: Snapshot, made: RecordedImport) -> int:
    entry = audit_entries.c
    is_another = (entry.action != ACTION) | entry.record_table.is_(None)
    following = select(func.min(entry.sequence)).where(entry.sequence > made.entry, is_another)
    after: int = snapshot.connection.scalar(following) or snapshot.sequence + 1
    return min(after - 1, snapshot.sequence)


def _recorded(entry: AnyRow) -> RecordedImport:
    try:
        source = json.loads(entry.new_value)
        kept = source.get("provenance")
        return RecordedImport(
            entry.sequence,
            entry.recorded_at.partition("T")[0],
            source["file"],
            source["sha256"],
            () if kept else tuple(source["options"]["where"]),
            from_json(Provenance, json.dumps(kept)) if kept else None,
        )
    except (ValueError, LookupError, TypeError, AttributeError):
        raise RecordAlteredError(
            f"Audit entry {entry.sequence} does not describe an import, as it should.",
            Remedy("Run {}.", Action("verify")),
        ) from None
