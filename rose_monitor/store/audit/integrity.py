"""Checks the tables against the audit chain. No message shows a stored value."""

from collections.abc import Iterable, Iterator

from rose_monitor.errors import RecordAlteredError
from rose_monitor.protocol.model import fingerprint
from rose_monitor.store.audit.chain import Chain, Digests, check_entry, with_texts
from rose_monitor.store.audit.hashing import salted_hash
from rose_monitor.store.snapshot import AnyRow, Snapshot
from rose_monitor.store.tables import RECORD_TABLES, audit_entries, looks, protocol_versions


def check_record(snapshot: Snapshot, trial: str | None = None) -> None:
    """Check everything or, at a cost that does not grow with the others, all of one trial."""
    if trial is None:
        check_with_whole_chain(snapshot)
        return
    try:
        _check_rows(snapshot, trial, _own_entries(snapshot, trial))
    except RecordAlteredError:
        check_with_whole_chain(snapshot, trial)  # It can say which entry is at fault.
        raise


def check_with_whole_chain(
    snapshot: Snapshot, trial: str | None = None, old_head: str | None = None
) -> Chain:
    """Check every entry, and the tables of one trial or of all. `old_head` may be cut short."""
    chain, has_old_head = Chain(), not old_head

    def entries() -> Iterator[AnyRow]:
        nonlocal has_old_head
        for entry in chain.follow(snapshot):
            has_old_head = has_old_head or chain.head.startswith(old_head or "")
            if trial is None or entry.trial == trial:
                yield entry

    _check_rows(snapshot, trial, entries())
    if not has_old_head:
        raise RecordAlteredError(
            f"The audit chain does not contain {old_head}. It was cut short or rebuilt, or the "
            "hash is from another database."
        )
    return chain


def _own_entries(snapshot: Snapshot, trial: str) -> Iterator[AnyRow]:
    """Each once it has been checked. In the end, they must be just those that the head covers."""
    found, pages = Digests(), snapshot.pages(audit_entries, trial=trial)
    for entry, text in with_texts(audit_entries, pages):
        check_entry(entry, text)
        found.add(trial, entry.hash)
        yield entry
    if found.get(trial) != Chain.from_last_checkpoint(snapshot).digests.get(trial):
        raise RecordAlteredError(f"The audit entries of {trial} are not those that were made.")


def _check_rows(snapshot: Snapshot, trial: str | None, entries: Iterable[AnyRow]) -> None:
    """Entries and rows both come in the order added, so each entry's row is its table's next."""
    unchecked = {
        table.name: with_texts(
            table, snapshot.pages(table) if trial is None else snapshot.trial_pages(table, trial)
        )
        for table in RECORD_TABLES
    }
    for entry in entries:
        if not (name := entry.record_table):
            continue
        row, text = next(unchecked.get(name) or iter(()), (None, None))
        if row is None or row.entry > entry.sequence:
            raise RecordAlteredError(
                f"The row of {name} that audit entry {entry.sequence} added is missing."
            )
        if row.entry < entry.sequence:
            raise _fault(name, row, "has no audit entry")
        if text is None or salted_hash(entry.salt, text) != entry.record_hash:
            raise _fault(name, row, "differs from what its audit entry recorded")
        if name == protocol_versions.name and fingerprint(row.document) != row.fingerprint:
            raise _fault(name, row, "does not match its fingerprint")
        if name == looks.name and salted_hash(row.data_salt, row.data) != row.data_hash:
            raise _fault(name, row, "does not match its data hash")
    for name, rows in unchecked.items():
        for row, _ in rows:
            raise _fault(name, row, "has no audit entry")


def _fault(table: str, row: AnyRow, fault: str) -> RecordAlteredError:
    trial = f" (trial {row.trial})" if row.trial else ""
    return RecordAlteredError(f"Row {row.entry} of {table}{trial} {fault}.")
