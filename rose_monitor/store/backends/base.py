"""What each kind of database must do, and the words for the failures that they share.

The defaults suit a database that has nothing to do.
"""

# ruff: noqa: B027

from abc import ABC, abstractmethod
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass

from sqlalchemy import Connection

from rose_monitor.errors import DiskError, StoreError
from rose_monitor.notices import Action, Remedy
from rose_monitor.store.backends.lock_wait import Patience


class Backend(ABC):
    name: str
    """Safe to show: it has no password."""
    patience: Patience
    guarded_events: tuple[str, ...]
    trigger_names_query: str

    @abstractmethod
    def connect(self) -> Connection: ...

    @abstractmethod
    def begin(self, connection: Connection, *, write: bool) -> None:
        """Start a transaction that sees one state. A writer first waits for its turn."""

    @abstractmethod
    def commit(self, connection: Connection) -> None: ...

    @abstractmethod
    def rules_out_commit(self, error: BaseException | None) -> bool:
        """Whether a commit that raised this is known to have stored nothing."""

    @abstractmethod
    def explain(self, error: BaseException | None) -> StoreError: ...

    def writers_turn(self) -> AbstractContextManager[object]:
        """Keeps this process's writers in line, where the database has no fair queue of its own."""
        return nullcontext()

    def creating(self) -> AbstractContextManager[None]:
        """Make the database if need be, and leave none if the block fails to fill it."""
        return nullcontext()

    def unblock_writers(self, connection: Connection) -> None:
        """Let writers commit while this reader goes on."""

    def allow_orphans(self, connection: Connection) -> None:
        """If it can be done, let the next transaction add rows whose parents are missing."""

    def check_no_hidden_store(self, connection: Connection, *, creating: bool) -> None:
        """No store is in sight. Refuse if there is one out of sight."""

    def keep_tables_together(self, connection: Connection) -> None:
        """Have this transaction make any new table beside those that the store has."""

    def close(self) -> None:
        """Close any connections that were kept."""


NOT_ROSE = "{name} is not a ROSE database."


@dataclass(frozen=True)
class Failure:
    template: str
    remedy: Remedy | str
    kind: type[StoreError] = StoreError

    def error(self, **facts: object) -> StoreError:
        return self.kind(self.template.format(**facts), self.remedy)


FULL = Failure("The disk that holds {name} is full.", "Free some space and try again.", DiskError)
READ_ONLY = Failure(
    "{name} cannot be written to.", "Check that you have permission to write there."
)
DAMAGED = Failure(
    "{name} is damaged.",
    Remedy("Keep it as it is, and {} a backup into a new database.", Action("restore")),
)
REFUSED = Failure("{name} refused the request ({cause}).", Remedy("Run {}.", Action("verify")))
