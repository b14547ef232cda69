"""Which attempt at a submitted form has done its work.

A double click, a reload or a retry is another attempt at the same submission, perhaps on another
server. Each marks its progress inside the transactions that it writes, so only one can store.
"""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection

from rose_monitor.errors import StoreError
from rose_monitor.store.records.sign_in_state import Mark, add_mark, marks_of


@dataclass(frozen=True)
class Attempt:
    id: str
    last_seen: datetime
    has_stored: bool
    answers: tuple[str, ...]
    """What it answered, sealed for each browser session that may have it. None until it ends."""


@dataclass(frozen=True)
class Attempts:
    own: Attempt | None
    rival: Attempt | None
    """Another that has stored the work, or else one that got to it first."""
    fruitless: frozenset[str]
    """All those that have stored nothing."""


class RepeatedError(StoreError):
    """Another attempt has the work."""


@dataclass(frozen=True)
class Submission:
    key: str
    """The same for every attempt. Nothing that was typed can be learned from it."""
    attempt: str
    given_up: frozenset[str] = frozenset()
    """Earlier attempts that were refused, or fell silent. If one wakes, it finds a rival."""

    def attempts(self, connection: Connection) -> Attempts:
        marks: defaultdict[str, list[tuple[str, Mark]]] = defaultdict(list)
        for kind, mark in marks_of(connection, self.key):
            attempt, _, sealed = (mark.value or "").partition(" ")
            marks[attempt].append((kind, Mark(mark.at, sealed)))
        found = {
            attempt: Attempt(
                attempt,
                own[-1][1].at,
                any(kind == "stored" for kind, _ in own),
                tuple(mark.value or "" for kind, mark in own if kind == "answered"),
            )
            for attempt, own in marks.items()
        }
        own = found.pop(self.attempt, None)
        rivals = (e for e in found.values() if e.has_stored or e.id not in self.given_up)
        return Attempts(
            own,
            max(rivals, key=lambda e: (e.has_stored, not e.answers, e.last_seen), default=None),
            frozenset(each.id for each in found.values() if not each.has_stored),
        )

    def claim(self, connection: Connection, *, stores: bool) -> None:
        """Under the write lock, and so stored with the work or not at all."""
        if self.attempts(connection).rival:
            raise RepeatedError("That form was sent twice.")
        add_mark(connection, self.key, "stored" if stores else "begun", self.attempt)

    def add_answer(self, connection: Connection, sealed: str) -> None:
        add_mark(connection, self.key, "answered", f"{self.attempt} {sealed}")
