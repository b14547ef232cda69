"""Finding out whether a commit that gave no answer was stored."""

import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from sqlalchemy import Connection, select
from sqlalchemy.exc import DBAPIError

from rose_monitor.errors import StoreError
from rose_monitor.store.audit.ledger import NEWEST_ENTRY
from rose_monitor.store.backends import Backend
from rose_monitor.store.schema import revision_of
from rose_monitor.store.tables import audit_entries

LONGEST_WAIT = 5.0
PAUSES = (0.0, 1.0, 3.0)
"""Before each try, in seconds: time for a server to restart."""


@dataclass(frozen=True)
class Receipt:
    """A database's format and last audit entry. The salt makes each transaction's hash its own."""

    revision: str | None
    sequence: int = 0
    hash: str | None = None

    @classmethod
    def of(cls, connection: Connection, revision: str | None) -> Self:
        last = connection.execute(NEWEST_ENTRY).first() if revision else None
        return cls(revision, last.sequence, last.hash) if last else cls(revision)

    def was_stored(self, backend: Backend) -> bool | None:
        """None if that cannot be found out, or the user will not wait."""
        with suppress(KeyboardInterrupt):
            for pause in PAUSES:
                time.sleep(pause)
                with suppress(DBAPIError, StoreError):
                    # The commit may still be on its way. It holds the write lock until it ends,
                    # so only a writer can trust a no.
                    return self._is_in(backend, write=False) or self._is_in(backend, write=True)
        return None

    def _is_in(self, backend: Backend, *, write: bool) -> bool:
        with backend.connect() as connection:
            backend.begin(connection, write=write)
            revision = revision_of(connection, backend, creating=True)
            if revision is None or revision < (self.revision or ""):
                return False
            found = select(audit_entries.c.hash).filter_by(sequence=self.sequence)
            return bool(connection.scalar(found) == self.hash)
