"""A database and the user who is working in it."""

import copy
import getpass
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import replace
from typing import Self

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from rose_monitor.access.people import Person
from rose_monitor.access.roles import Permission
from rose_monitor.errors import EntryError, MaybeStoredError, NotPermittedError, StoreError
from rose_monitor.files import PathLike
from rose_monitor.notices import Action, Input, Remedy
from rose_monitor.store import commit_recovery, schema
from rose_monitor.store.audit.chain import add_checkpoint_if_due
from rose_monitor.store.audit.ledger import Ledger, LedgerAhead
from rose_monitor.store.backends import backend_for
from rose_monitor.store.backends.lock_wait import LONGEST_WAIT, OnWait, Patience
from rose_monitor.store.commit_recovery import Receipt
from rose_monitor.store.records.closings import keep_locks
from rose_monitor.store.records.watches import keep_watch
from rose_monitor.store.snapshot import Snapshot
from rose_monitor.store.submissions import Submission
from rose_monitor.user_text import checked

NOTHING_STORED = "Nothing was stored."
Opened = tuple[Connection, str | None]
"""A connection in a transaction, and its database's revision, which is None if that is empty."""


class Database:
    """Where trials are kept: a SQLite file's path or a PostgreSQL URL.

    `user` goes into the audit trail, and is the login by default. A wait for a lock ends in a
    refusal after `longest_wait` seconds, and `on_wait` is told of one that grows long, perhaps from
    another thread. Nothing is held open, but for `pool_size` connections.
    """

    def __init__(
        self,
        location: PathLike = "rose.db",
        user: str | None = None,
        *,
        longest_wait: float = LONGEST_WAIT,
        on_wait: OnWait | None = None,
        pool_size: int = 0,
    ) -> None:
        self._location, self._user = os.fspath(location), user
        self.person: Person | None = None
        """Who has signed in. With nobody, the caller holds the database and may do anything."""
        self._is_permitted = True
        self.submission: Submission | None = None
        """The form whose work this is, which is stored only if no other attempt has stored it."""
        self.backend = backend_for(self._location, Patience(longest_wait, on_wait), pool_size)
        self.has_written = False
        """Whether anything was stored through this object, or may have been."""

    def __repr__(self) -> str:
        return f"Database({self.backend.name!r})"

    def as_user(self, user: str) -> Self:
        """The same database and connections under another name, at next to no cost."""
        other = copy.copy(self)
        other._user, other.has_written = user, False
        return other

    def as_person(self, person: Person) -> Self:
        """For someone who has signed in. It opens no transaction until it is `permitted`."""
        other = self.as_user(person.name)
        other.person, other._is_permitted = person, False
        return other

    def for_submission(self, submission: Submission | None) -> Self:
        other = copy.copy(self)
        other.submission = submission
        return other

    def permitted(self, permission: Permission, trial: str | None) -> Self:
        """The database for one piece of work, if the person's roles allow that."""
        if self.person is None:
            return self
        self.person.require(permission, trial)
        other = copy.copy(self)
        other._is_permitted = True
        return other

    @property
    def location(self) -> str:
        """As it was given, with any password."""
        return self._location

    def close(self) -> None:
        """Close the pool's idle connections. The database can still be used."""
        self.backend.close()

    @property
    def user(self) -> str:
        try:
            return checked(
                "The user name",
                getpass.getuser() if self._user is None else self._user,
                field="user",
            )
        except (KeyError, OSError):
            raise EntryError("Your login is unknown.", Remedy("Give {}.", Input("user"))) from None

    @contextmanager
    def reading(self) -> Iterator[Snapshot]:
        """The database as it is now. Writers go on while the block runs, unseen by it."""
        with self.transaction(write=False) as (connection, revision):
            schema.check_current(revision, self.backend)
            snapshot = Snapshot(connection)
            self.backend.unblock_writers(connection)
            yield snapshot

    @contextmanager
    def connected(self) -> Iterator[Connection]:
        """For a few quick reads by key, which see one state. On SQLite, commits wait for them."""
        with self.transaction(write=False) as (connection, revision):
            schema.check_current(revision, self.backend)
            yield connection

    @contextmanager
    def writing(self, *, create: bool = False, preliminary: bool = False) -> Iterator[Ledger]:
        """The only writer until the block ends; all that it adds is kept, or none of it.

        `preliminary` is for what a submission does before its work, such as using up a code.
        """
        user = self.user
        with self.transaction(write=True, create=create) as (connection, revision):
            if create and revision is None:
                schema.migrate(connection, self.backend)
            else:
                schema.check_current(revision, self.backend)
            ledger = Ledger(connection, user, self.person is not None)
            yield ledger
            ledger.flush()
            keep_locks(ledger)
            keep_watch(ledger)
            if self.submission and (preliminary or ledger.has_changes):
                self.submission.claim(connection, stores=not preliminary)
            add_checkpoint_if_due(ledger)

    @contextmanager
    def writing_ahead(self) -> Iterator[LedgerAhead]:
        """As `writing`, with no lock. Nothing is stored unless a writer then adopts it."""
        with self.reading() as snapshot:
            ahead = LedgerAhead(snapshot.connection, self.user, self.person is not None)
            yield ahead
            ahead.flush()

    def transaction(
        self, *, write: bool, create: bool = False, orphans: bool = False
    ) -> AbstractContextManager[Opened]:
        """A transaction on a database of any known format.

        A writer's that ends well was stored. One that raises was not, unless it raises
        MaybeStoredError. `orphans` is for loading an altered record: see `allow_orphans`.
        """
        if not self._is_permitted:
            raise NotPermittedError("No permission is declared for that, so it is denied.")
        return self._write(create, orphans) if write else self._read()

    @contextmanager
    def _read(self) -> Iterator[Opened]:
        backend = self.backend
        try:
            with backend.connect() as connection:
                backend.begin(connection, write=False)
                yield connection, schema.revision_of(connection, backend)
        except DBAPIError as error:
            raise backend.explain(error.orig) from None

    @contextmanager
    def _write(self, create: bool, orphans: bool) -> Iterator[Opened]:
        backend, had_written = self.backend, self.has_written
        before = sent = None
        # A file that was made in vain is removed last, since a doubtful commit is looked up in it.
        with ExitStack() as last:
            try:
                if create:
                    last.enter_context(backend.creating())
                with backend.writers_turn(), backend.connect() as connection:
                    if orphans:
                        backend.allow_orphans(connection)
                    backend.begin(connection, write=True)
                    before = self._receipt(connection, create)
                    yield connection, before.revision
                    sent = self._receipt(connection, create)
                    self.has_written = True
                    backend.commit(connection)
            except (DBAPIError, StoreError, KeyboardInterrupt) as raised:
                error = raised.orig if isinstance(raised, DBAPIError) else raised
                if sent and not backend.rules_out_commit(error) and self._confirm(before, sent):
                    return
                self.has_written = had_written
                if isinstance(error, KeyboardInterrupt):
                    raise
                refusal = error if isinstance(error, StoreError) else backend.explain(error)
                raise refusal.adding(NOTHING_STORED) from None

    def _receipt(self, connection: Connection, creating: bool) -> Receipt:
        revision = schema.revision_of(connection, self.backend, creating=creating)
        return Receipt.of(connection, revision)

    def _confirm(self, before: Receipt | None, sent: Receipt) -> bool:
        """Whether a commit that gave no answer was stored. Raises if that cannot be known."""
        patience = self.backend.patience
        brief = replace(
            patience, longest_wait=min(patience.longest_wait, commit_recovery.LONGEST_WAIT)
        )
        # A transaction that logged nothing leaves nothing to look for.
        stored = None if sent == before else sent.was_stored(backend_for(self._location, brief))
        if stored is None:
            raise MaybeStoredError(
                f"The commit to {self.backend.name} was cut off before it was confirmed, so the "
                "change may have been stored.",
                Remedy(
                    "When the database answers, look for the change with {}, or run the same "
                    "command again. If a patient was randomized, that gives their dose, as does "
                    "{}: never give one without it.",
                    Action("audit"),
                    Action("patients", Input("closed")),
                ),
            ) from None
        return stored
