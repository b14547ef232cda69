"""Checks the chain, and every table against it. No message shows a stored value."""

from collections.abc import Iterator, Mapping
from typing import Any

from sqlalchemy import Table

from rose_monitor.errors import RecordAlteredError
from rose_monitor.protocol.model import fingerprint
from rose_monitor.store.audit.hashing import row_hash, salted_hash
from rose_monitor.store.audit.ledger import GENESIS
from rose_monitor.store.snapshot import Snapshot
from rose_monitor.store.tables import RECORD_TABLES, audit_entries, looks, protocol_versions


def check_record(snapshot: Snapshot, trial: str | None = None) -> list[str]:
    """Check the whole chain, and the tables of one trial or of all. Gives the chain's hashes."""
    hashes: list[str] = []
    expected: dict[tuple[str, int], tuple[str, str]] = {}
    for entry in _rows(snapshot, audit_entries):
        _check_link(entry, len(hashes) + 1, hashes[-1] if hashes else GENESIS)
        hashes.append(entry["hash"])
        if entry["record_table"] and trial in (None, entry["trial"]):
            expected[entry["record_table"], entry["sequence"]] = entry["salt"], entry["record_hash"]
    for table in RECORD_TABLES:
        for row in _rows(snapshot, table, trial):
            _check_row(table, row, expected.pop((table.name, row["entry"]), None))
    if expected:
        name, sequence = min(expected, key=lambda key: key[1])
        raise RecordAlteredError(f"The row of {name} that audit entry {sequence} added is missing.")
    return hashes


def _check_link(entry: Mapping[str, Any], sequence: int, previous_hash: str) -> None:
    if entry["sequence"] != sequence:
        raise RecordAlteredError(f"Audit entry {sequence} is missing.")
    if not _hashes_to(entry["salt"], entry, entry["hash"]):
        raise RecordAlteredError(f"Audit entry {sequence} was changed.")
    if entry["previous_hash"] != previous_hash:
        raise RecordAlteredError(f"Audit entry {sequence} does not follow from the one before it.")


def _check_row(table: Table, row: Mapping[str, Any], audited: tuple[str, str] | None) -> None:
    place = f"Row {row['entry']} of {table.name}" + (
        f" (trial {row['trial']})" if row["trial"] else ""
    )
    if audited is None:
        raise RecordAlteredError(f"{place} has no audit entry.")
    if not _hashes_to(audited[0], row, audited[1]):
        raise RecordAlteredError(f"{place} differs from what its audit entry recorded.")
    if table is protocol_versions and fingerprint(row["document"]) != row["fingerprint"]:
        raise RecordAlteredError(f"{place} does not match its fingerprint.")
    if table is looks and salted_hash(row["data_salt"], row["data"]) != row["data_hash"]:
        raise RecordAlteredError(f"{place} does not match its data hash.")


def _hashes_to(salt: str, row: Mapping[str, Any], expected: str) -> bool:
    try:
        return row_hash(salt, row) == expected
    except TypeError:  # SQLite lets any column hold any type.
        return False


def _rows(
    snapshot: Snapshot, table: Table, trial: str | None = None
) -> Iterator[Mapping[str, Any]]:
    names = [str(column.name) for column in table.c]
    try:
        rows = snapshot.rows(table) if trial is None else snapshot.trial_rows(table, trial)
        yield from (dict(zip(names, row, strict=True)) for row in rows)
    except (ValueError, TypeError):
        raise RecordAlteredError(
            f"A row of {table.name} has a value that cannot be read."
        ) from None
