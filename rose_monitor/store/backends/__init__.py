"""What differs between SQLite and PostgreSQL: connecting, queueing writers, and failing."""

from pathlib import Path

from sqlalchemy import make_url
from sqlalchemy.exc import ArgumentError

from rose_monitor.errors import StoreError
from rose_monitor.store.backends.base import Backend
from rose_monitor.store.backends.lock_wait import Patience
from rose_monitor.store.backends.postgresql import PostgreSQL
from rose_monitor.store.backends.sqlite import SQLite

__all__ = ["Backend", "SQLite", "backend_for"]


def backend_for(location: str, patience: Patience, pool_size: int = 0) -> Backend:
    scheme, is_url, rest = location.partition("://")
    if not is_url and "password=" not in location:
        return SQLite(Path(location), patience, pool_size)
    if scheme == "sqlite" and rest.startswith("/"):
        return SQLite(Path(rest[1:]), patience, pool_size)
    try:
        url = make_url(location)
        if scheme.partition("+")[0] in ("postgres", "postgresql") and "@" not in (url.host or ""):
            return PostgreSQL(url, patience, pool_size)
    except (ArgumentError, ValueError):
        pass
    # The location is not repeated, since a password in a malformed one cannot be masked.
    raise StoreError(
        "The database must be a SQLite file's path or a URL such as postgresql://user@host/name.",
        "In a password, write @ as %40.",
    )
