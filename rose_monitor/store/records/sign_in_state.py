"""What signing in must remember: sessions, failed attempts, used codes and the servers' key.

Marks are only added, so that the daily PostgreSQL role needs nothing but SELECT and INSERT.
"""

import secrets
from datetime import UTC, datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, select

from rose_monitor import clock
from rose_monitor.store.tables import sign_in_marks

MICROSECONDS = 1_000_000
_ADD, _WITH_KEY = sign_in_marks.insert(), select(sign_in_marks).filter_by(key=bindparam("key"))
_ALL = _WITH_KEY.order_by(sign_in_marks.c.at)
_LAST = _WITH_KEY.filter_by(kind=bindparam("kind")).order_by(sign_in_marks.c.at.desc()).limit(1)


class Mark(NamedTuple):
    at: datetime
    value: str | None


def add_mark(connection: Connection, key: str, kind: str, value: str | None = None) -> None:
    row = {"key": key, "kind": kind, "at": _stored(clock.now()), "value": value}
    connection.execute(_ADD, {"id": secrets.token_hex(16), **row})


def last_mark(connection: Connection, key: str, kind: str) -> Mark | None:
    row = connection.execute(_LAST, {"key": key, "kind": kind}).first()
    return _mark(row) if row else None


def marks_of(connection: Connection, key: str) -> list[tuple[str, Mark]]:
    """Each with its kind, the earliest first."""
    return [(row.kind, _mark(row)) for row in connection.execute(_ALL, {"key": key})]


def marks_since(connection: Connection, key: str, kind: str, since: datetime) -> list[datetime]:
    """Their times, the earliest first."""
    at = sign_in_marks.c.at
    query = select(at).filter_by(key=key, kind=kind).where(at > _stored(since)).order_by(at)
    return [datetime.fromtimestamp(each / MICROSECONDS, UTC) for each in connection.scalars(query)]


def _mark(row: Any) -> Mark:
    return Mark(datetime.fromtimestamp(row.at / MICROSECONDS, UTC), row.value)


def _stored(moment: datetime) -> int:
    return round(moment.timestamp() * MICROSECONDS)
