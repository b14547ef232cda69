"""What is waiting to be sent, for those who may know."""

import os
from datetime import timedelta

from sqlalchemy import Connection

from rose_monitor import clock
from rose_monitor.access.mail_queue import MailQueue, Waiting
from rose_monitor.access.people import Person
from rose_monitor.access.roles import Permission
from rose_monitor.conduct.permission import needs
from rose_monitor.conduct.transactions import log_closed_access
from rose_monitor.mail.topics import Topic
from rose_monitor.notices import SMTP_URL, Notice
from rose_monitor.store.database import Database
from rose_monitor.store.records.accounts import load_people
from rose_monitor.store.records.mail import Message, last_check, waiting_messages
from rose_monitor.store.records.reading import find_trial

SILENT_AFTER = timedelta(hours=25)
"""With no check of the mail server for this long, nothing is sending the mail, even daily."""


@needs(Permission.MANAGE_PEOPLE)
def mail_queue(db: Database) -> MailQueue:
    """Without closed messages. It is the same whether or not there are any."""
    with db.connected() as connection:
        messages = [e for e in waiting_messages(connection) if not Topic[e.topic].is_closed]
        people = [e for e in load_people(connection) if e.grants and not e.is_disabled]
        return _queue(connection, messages, people)


@needs(Permission.SEE_CLOSED_STATUS)
def closed_mail_queue(db: Database, trial: str) -> MailQueue:
    """The trial's closed messages, which are of its alerts and of looks that fall due."""
    with db.connected() as connection:
        trial = find_trial(connection, trial).trial
        messages = [
            e for e in waiting_messages(connection) if e.trial == trial and Topic[e.topic].is_closed
        ]
        found = _queue(connection, messages, _told_of_alerts(connection, trial))
    log_closed_access(db, trial, "status", "the mail that is waiting")
    return found


def unheard_alerts(connection: Connection, trial: str) -> list[Notice]:
    """A warning, if nobody would be written to about an alert in this trial."""
    # A terminal may lack the settings that a server of the same database has.
    if not (os.environ.get(SMTP_URL) or _queue(connection, [], []).is_attended):
        cause = "Mail is not set up, so nobody will be written to about an alert."
        return [Notice(cause, "An admin can set it up.")]
    if not any(each.email for each in _told_of_alerts(connection, trial)):
        cause = "No statistician or board member of this trial has an email address for alerts yet."
        return [Notice(cause, "An admin can add them.")]
    return []


def _told_of_alerts(connection: Connection, trial: str) -> list[Person]:
    return [each for each in load_people(connection) if each.may(Topic.ATTENTION.needs, trial)]


def _queue(connection: Connection, messages: list[Message], people: list[Person]) -> MailQueue:
    check = last_check(connection)
    return MailQueue(
        checked=clock.timestamp(check.at) if check else None,
        is_attended=check is not None and clock.now() - check.at < SILENT_AFTER,
        problem=check.value if check else None,
        waiting=tuple(map(_waiting, messages)),
        without_address=tuple(each.name for each in people if not each.email),
    )


def _waiting(message: Message) -> Waiting:
    failures = message.failures
    problem = failures[-1].problem if failures else None
    return Waiting(message.recipient, message.since, len(failures), problem)
