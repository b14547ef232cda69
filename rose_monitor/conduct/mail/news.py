"""Who is told of what.

The audit trail is the outbox. An event's entry is stored in the event's own transaction, and its
messages are worked out from that later, by whoever sends the mail. So no entry waits for mail, or
needs its settings, and no news is lost.
"""

import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import Connection, select

from rose_monitor import clock
from rose_monitor.access.people import Person, Reach
from rose_monitor.access.roles import SITE_BOUND, Permission
from rose_monitor.conduct.looks.status import standing
from rose_monitor.conduct.people.identity import LOCKS_OUT
from rose_monitor.conduct.people.signatures import RELEASED
from rose_monitor.errors import RecordAlteredError
from rose_monitor.mail.topics import Topic
from rose_monitor.store import tables
from rose_monitor.store.database import Database
from rose_monitor.store.records.accounts import load_people
from rose_monitor.store.records.mail import (
    add_messages,
    entries_after,
    note_read,
    read_up_to,
    told_of,
)
from rose_monitor.store.records.patients import patients_from
from rose_monitor.store.records.reading import patient_rows, readable, trial_ids
from rose_monitor.store.snapshot import AnyRow, Snapshot

STILL_NEWS = timedelta(days=7)
"""When mail is first set up, nobody is told of anything older."""
MOST_READ_AGAIN = 1000
"""Entries that hold no news are read again, until it is worth a write to pass them."""


@dataclass(frozen=True)
class News:
    cause: str
    """Nobody gets two messages for one cause."""
    topic: Topic
    trial: str | None
    since: str
    concerns: Callable[[Person], bool] = lambda _: True
    """Narrows those whom the topic reaches."""

    def is_for(self, person: Person) -> bool:
        return self.topic.reaches(person, self.trial) and self.concerns(person)


ACTIONS = ("watch", "sign", "decide", "retract", "query", "sign-in")


def _news_in(connection: Connection, entry: AnyRow) -> Iterator[News]:
    cause, trial, since = f"entry {entry.sequence}", entry.trial, entry.recorded_at
    said, author = json.loads(entry.new_value or "{}"), entry.authenticated and entry.user_name

    def to_others(topic: Topic, concerns: Callable[[Person], bool] = lambda _: True) -> News:
        return News(cause, topic, trial, since, lambda e: e.name != author and concerns(e))

    match entry.action, entry.subject:
        case ("watch", _) if said.get("raised"):
            yield News(cause, Topic.ATTENTION, trial, since)
        case ("sign", _) if said["meaning"] == RELEASED:
            yield to_others(Topic.REPORT)
        case ("decide", _) if entry.record_table:
            yield to_others(Topic.SIGNATURE)
            yield to_others(Topic.DECISION, lambda each: not each.may(Permission.DECIDE, trial))
        case ("retract", _) if _record_of(connection, entry).kind == "decision":
            yield to_others(Topic.RETRACTION)
        case ("query", "query raised"):
            yield to_others(Topic.QUERY, _at_the_site_of(connection, _record_of(connection, entry)))
        case ("sign-in", _) if LOCKS_OUT.items() <= said.items():
            # One an hour at most, or anyone could flood the admins.
            yield News(f"lockout {since[:13]}", Topic.LOCKOUT, None, since)


def _logged(snapshot: Snapshot, read: int | None) -> Iterator[News]:
    oldest = clock.timestamp(clock.now() - STILL_NEWS) if read is None else ""
    for entry in entries_after(snapshot, read or 0, ACTIONS):
        # An altered record is for `verify` to report, and must not hold up other mail.
        with suppress(RecordAlteredError), readable(entry.trial):
            if entry.recorded_at >= oldest:
                yield from _news_in(snapshot.connection, entry)


def _record_of(connection: Connection, entry: AnyRow) -> AnyRow:
    table = tables.metadata.tables[entry.record_table]
    return connection.execute(select(table).filter_by(entry=entry.sequence)).all()[0]


def _at_the_site_of(connection: Connection, query: AnyRow) -> Callable[[Person], bool]:
    patients = patients_from(patient_rows(connection, query.trial, query.patient_number))
    return lambda person: any(
        (grant.role, grant.trial) == (SITE_BOUND, query.trial) and Reach(grant.sites).covers(e.site)
        for grant in person.grants
        for e in patients
    )


def _looks_due(db: Database) -> Iterator[News]:
    """No entry says so: it takes all of a trial's patients to know, and time alone can do it."""
    with db.connected() as connection:
        trials = trial_ids(connection)
    for trial in trials:
        with suppress(RecordAlteredError):
            if (coming := standing(db, trial).next_look) and coming.is_due:
                cause = f"look {coming.interim} on {coming.planned} in {trial}"
                yield News(cause, Topic.ATTENTION, trial, clock.timestamp())


def queue_news(db: Database) -> None:
    """Queue a message for everyone who has yet to be told of something."""
    news = list(_looks_due(db))
    with db.reading() as snapshot:
        connection = snapshot.connection
        read = read_up_to(connection)
        logged = list(_logged(snapshot, read))
        news += logged
        people = load_people(connection) if news else []
        untold = [
            (each, names)
            for each in news
            if (
                names := {e.name for e in people if each.is_for(e)}
                - told_of(connection, each.cause)
            )
        ]
    if not (untold or logged or read is None or snapshot.sequence - read > MOST_READ_AGAIN):
        return
    with db.transaction(write=True) as (connection, _):
        for each, names in untold:
            row = {"topic": each.topic.name, "trial": each.trial, "since": each.since}
            add_messages(connection, each.cause, names, **row)
        note_read(connection, snapshot.sequence)
