"""A database and the user who is working in it."""

import getpass
import os
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from rose_monitor.errors import EntryError
from rose_monitor.files import PathLike
from rose_monitor.notices import Input, Remedy
from rose_monitor.store import schema
from rose_monitor.store.backends import backend_for
from rose_monitor.store.ledger import Ledger
from rose_monitor.store.snapshot import Snapshot
from rose_monitor.user_text import checked


class Database:
    """Where trials are kept: a SQLite file's path or a PostgreSQL URL.

    It holds nothing open. `user` goes into the audit trail, and is the login by default.
    """

    def __init__(self, location: PathLike = "rose.db", user: str | None = None) -> None:
        self.backend = backend_for(os.fspath(location))
        self._user = user

    def __repr__(self) -> str:
        return f"Database({self.backend.name!r})"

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
            connection.commit()
            yield snapshot

    @contextmanager
    def writing(self, *, create: bool = False) -> Iterator[Ledger]:
        """The only writer until the block ends; all that it adds is kept, or none of it."""
        user = self.user
        with self.transaction(write=True, create=create) as (connection, revision):
            if create and revision is None:
                schema.migrate(connection, self.backend)
            else:
                schema.check_current(revision, self.backend)
            ledger = Ledger(connection, user)
            yield ledger
            ledger.flush()

    @contextmanager
    def transaction(
        self, *, write: bool, create: bool = False
    ) -> Iterator[tuple[Connection, str | None]]:
        """A transaction on a database of any known format, with that format's revision."""
        try:
            with self.backend.connect(create=create) as connection:
                self.backend.begin(connection, write=write)
                yield connection, schema.revision_of(connection, self.backend)
                connection.commit()
        except DBAPIError as error:
            raise self.backend.explain(error.orig) from None
