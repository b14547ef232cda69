"""Following the audit chain, from its start or from its last checkpoint.

A checkpoint is an entry that holds, for each trial, a digest of all that trial's entries before it.
So a trial's entries are tied to the head by the last checkpoint and the few entries after it, and
can be checked without reading the rest. No message shows a stored value.
"""

import json
from collections import namedtuple
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Self

from sqlalchemy import Table, bindparam, select

from rose_monitor.errors import RecordAlteredError
from rose_monitor.serializing import canonical
from rose_monitor.store.audit.hashing import GENESIS, row_texts, salted_hash
from rose_monitor.store.audit.ledger import Event, Ledger
from rose_monitor.store.snapshot import AnyRow, Rows, Snapshot
from rose_monitor.store.tables import audit_entries

CHECKPOINT = "checkpoint"
CHECKPOINT_EVERY = 1000
_entries = audit_entries.c
_plain_entry: Any = partial(tuple.__new__, namedtuple("Entry", _entries.keys()))
"""A check reads many fields of each entry, and those of SQLAlchemy's rows are slow to find."""
_LAST_CHECKPOINT = (
    select(audit_entries)
    .filter_by(trial=None, action=CHECKPOINT)
    .where(_entries.sequence <= bindparam("last"))
    .order_by(_entries.sequence.desc())
    .limit(1)
)


class Digests(dict[str, str]):
    """By trial, a hash of the hashes of its entries, in their order."""

    def add(self, trial: str | None, entry_hash: str) -> None:
        if trial is not None:
            self[trial] = salted_hash(self.get(trial, GENESIS), entry_hash)


@dataclass
class Chain:
    """As far as it has been followed."""

    sequence: int = 0
    head: str = GENESIS
    digests: Digests = field(default_factory=Digests)

    @classmethod
    def from_last_checkpoint(cls, snapshot: Snapshot) -> Self:
        """Followed from there to the head. With no checkpoint, that is all of it."""
        last = snapshot.connection.execute(_LAST_CHECKPOINT, {"last": snapshot.sequence}).first()
        try:
            chain = (
                cls(last.sequence - 1, last.previous_hash, Digests(json.loads(last.new_value)))
                if last
                else cls()
            )
        except (ValueError, TypeError):
            raise RecordAlteredError("The audit chain's last checkpoint was changed.") from None
        for _ in chain.follow(snapshot):
            pass
        return chain

    def follow(self, snapshot: Snapshot) -> Iterator[AnyRow]:
        """Each further entry, once it has been checked."""
        # From the start, an entry that was slipped in before the first must be seen too.
        later = [_entries.sequence > self.sequence] if self.sequence else []
        for entry, text in with_texts(audit_entries, snapshot.pages(audit_entries, *later)):
            self.sequence += 1
            if entry.sequence != self.sequence:
                raise RecordAlteredError(f"Audit entry {self.sequence} is missing.")
            check_entry(entry, text)
            if entry.previous_hash != self.head:
                raise RecordAlteredError(
                    f"Audit entry {self.sequence} does not follow from the one before it."
                )
            is_checkpoint = entry.trial is None and entry.action == CHECKPOINT
            if is_checkpoint and entry.new_value != canonical(self.digests):
                raise RecordAlteredError(
                    f"Audit entry {self.sequence} is a checkpoint that does not agree with the "
                    "entries before it."
                )
            self.head = entry.hash
            self.digests.add(entry.trial, self.head)
            yield entry


def check_entry(entry: AnyRow, text: str | None) -> None:
    if text is None or salted_hash(entry.salt, text) != entry.hash:
        raise RecordAlteredError(f"Audit entry {entry.sequence} was changed.")


def add_checkpoint_if_due(ledger: Ledger) -> None:
    """It vouches for all since the last one, so a broken chain gets none."""
    if ledger.sequence // CHECKPOINT_EVERY == ledger.began_after // CHECKPOINT_EVERY:
        return
    with suppress(RecordAlteredError):
        before = Snapshot(ledger.connection).as_of(ledger.began_after)
        digests = Chain.from_last_checkpoint(before).digests
        for trials, hashes in ledger.chained:
            for trial, entry_hash in zip(trials, hashes, strict=True):
                digests.add(trial, entry_hash)
        ledger.add(Event(None, CHECKPOINT, new=digests))
        ledger.flush()


def with_texts(table: Table, pages: Iterable[Rows]) -> Iterator[tuple[AnyRow, str | None]]:
    """Each row, with the text that its hash covers."""
    try:
        for page in pages:
            rows = map(_plain_entry, page) if table is audit_entries else page
            yield from zip(rows, _texts(table, page), strict=True)
    except (ValueError, TypeError):
        raise RecordAlteredError(
            f"A row of {table.name} has a value that cannot be read."
        ) from None


def _texts(table: Table, rows: Rows) -> Iterable[str | None]:
    """None for a row that has no JSON: SQLite lets any column hold any type."""
    columns = dict(zip(table.c.keys(), zip(*rows, strict=True), strict=True))
    columns.pop("hash", None)
    try:
        return row_texts(columns)
    except TypeError:
        return [None] if len(rows) == 1 else [text for e in rows for text in _texts(table, [e])]
