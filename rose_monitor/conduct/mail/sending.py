"""Sending what is waiting. No lock is held while the mail server is spoken to.

Whatever an admin can learn here is the same whether or not a closed message is waiting. So the mail
server's health comes from a check of its own, and closed messages go last and are never counted.
"""

import logging
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from threading import Event
from typing import TYPE_CHECKING

from rose_monitor import clock
from rose_monitor.access.mail_queue import MailQueue
from rose_monitor.access.roles import Permission
from rose_monitor.conduct.mail.news import queue_news
from rose_monitor.conduct.mail.queue import mail_queue
from rose_monitor.conduct.permission import needs
from rose_monitor.errors import MailError, StoreBusyError
from rose_monitor.mail.topics import Topic
from rose_monitor.notices import MAIL_FROM, SMTP_URL, Input, Remedy
from rose_monitor.store.database import Database
from rose_monitor.store.records.accounts import load_account, load_person
from rose_monitor.store.records.mail import (
    Message,
    add_step,
    count_steps,
    note_check,
    waiting_messages,
)
from rose_monitor.user_text import quoted

if TYPE_CHECKING:
    from rose_monitor.mail.relay import Relay

LEASE = timedelta(minutes=15)
"""A message that was taken this long ago has lost its sender, and another may take it."""
FIRST_RETRY, SLOWEST_RETRY = timedelta(minutes=1), timedelta(hours=1)
CHECK_EVERY = timedelta(minutes=5)


@dataclass(frozen=True)
class Notified:
    sent: int
    """Closed messages are not counted."""
    queue: MailQueue


@needs(Permission.HOLD_DATABASE)
def notify(db: Database, *, url: str = "http://127.0.0.1:8000") -> Notified:
    """Send the waiting mail, with links to the pages at `url`. What cannot go stays waiting."""
    from rose_monitor.mail.relay import Relay

    if (relay := Relay.configured()) is None:
        raise MailError("Mail is not set up.", f"Set {SMTP_URL} and {MAIL_FROM}.")
    if not re.fullmatch(r"https?://[^\s/]+/?", url):
        remedy = Remedy("Give {}, with no path.", Input("url", "https://rose.example.org"))
        raise MailError(f"{quoted(url)} cannot be the server's address.", remedy)
    courier = Courier(db, relay, url)
    queue_news(db)
    sent = 0 if courier.check() else courier.deliver(retries_at_once=True)
    return Notified(sent, mail_queue(db))


class Courier:
    def __init__(self, db: Database, relay: "Relay", url: str) -> None:
        self._db, self._relay, self._url = db, relay, url
        self._next_check = self._resting_until = clock.now()
        self._problem: str | None = None
        self._seen: tuple[int, date] | None = None
        self.stopping = Event()
        """Once it is set, no further message is taken."""

    def make_round(self) -> None:
        """For a server, which calls it every few seconds."""
        with self._db.reading() as snapshot:
            state = snapshot.sequence, clock.today()
        if state != self._seen:
            queue_news(self._db)
            self._seen = state
        if clock.now() >= self._next_check:
            known = self._problem
            if (problem := self.check()) != known:
                logging.getLogger(__name__).warning(problem or "The mail server works again.")
        if clock.now() >= self._resting_until:
            self.deliver()

    def check(self) -> str | None:
        """What is wrong with the mail server, if anything is."""
        try:
            with self._relay.connected():
                problem = None
        except MailError as error:
            problem = str(error)
        self._next_check = clock.now() + CHECK_EVERY
        with self._db.transaction(write=True) as (connection, _):
            note_check(connection, problem)
        self._problem = problem
        return problem

    def deliver(self, *, retries_at_once: bool = False) -> int:
        """Gives the number of open messages that it sent."""
        with self._db.connected() as connection:
            ready = [e for e in waiting_messages(connection) if _is_ready(e, retries_at_once)]
        sent = 0
        try:
            for message in sorted(ready, key=lambda each: Topic[each.topic].is_closed):
                if self.stopping.is_set():
                    break
                sent += self._send(message) and not Topic[message.topic].is_closed
        except MailError:
            self._resting_until = clock.now() + FIRST_RETRY
        return sent

    def _send(self, message: Message) -> bool:
        topic = Topic[message.topic]
        # Each has its own connection, so that one that breaks it holds up no other.
        with self._relay.connected() as line:
            if (address := self._take(message, topic)) is None:
                return False
            try:
                line.send(message.id, address, *topic.words(message.trial, self._url))
                problem = None
            except MailError as error:
                problem = str(error)
            self._conclude(message, problem)
        return problem is None

    def _take(self, message: Message, topic: Topic) -> str | None:
        """Its address, unless another sender has taken it, or its reader may no longer be told."""
        with self._db.transaction(write=True) as (connection, _):
            if count_steps(connection, message) != len(message.steps):
                return None
            account = load_account(connection, message.recipient)
            if account and topic.reaches(load_person(connection, account), message.trial):
                add_step(connection, message, "taken")
                return account.email
            add_step(connection, message, "dropped")
        return None

    def _conclude(self, message: Message, problem: str | None) -> None:
        """It outwaits a long import, since a message that is not marked would be sent again."""
        until = clock.now() + LEASE
        while clock.now() < until:
            with suppress(StoreBusyError):
                with self._db.transaction(write=True) as (connection, _):
                    add_step(connection, message, "failed" if problem else "sent", problem)
                return


def _is_ready(message: Message, retries_at_once: bool) -> bool:
    if not message.steps:
        return True
    last = message.steps[-1]
    age = clock.now() - datetime.fromisoformat(last.at)
    if last.name == "taken":
        return age >= LEASE
    wait: timedelta = FIRST_RETRY * 2 ** min(len(message.failures) - 1, 10)
    return retries_at_once or age >= min(wait, SLOWEST_RETRY)
