"""What each kind of database must do. The defaults suit one that has nothing to do."""
# ruff: noqa: B027

from abc import ABC, abstractmethod
from contextlib import AbstractContextManager, nullcontext

from sqlalchemy import Connection

from rose_monitor.errors import StoreError
from rose_monitor.store.patience import Patience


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
