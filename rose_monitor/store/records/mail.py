"""The queue of mail. Rows are only added, so the daily PostgreSQL role is enough for it."""

import secrets
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from sqlalchemy import Connection, exists, func, select

from rose_monitor import clock
from rose_monitor.store.records.sign_in_state import Mark, add_mark, last_mark
from rose_monitor.store.snapshot import AnyRow, Snapshot
from rose_monitor.store.tables import audit_entries, mail_messages, mail_steps

StepName = Literal["taken", "failed", "sent", "dropped"]
ENDS = ("sent", "dropped")
ENTRIES_A_READ = 20_000
"""On SQLite, commits wait for each read."""


class Step(NamedTuple):
    name: StepName
    at: str
    problem: str | None


@dataclass(frozen=True)
class Message:
    id: str
    recipient: str
    """Their user name. Their address is looked up as it is sent, so that it can be mended."""
    topic: str
    trial: str | None
    since: str
    steps: tuple[Step, ...]

    @property
    def failures(self) -> list[Step]:
        return [each for each in self.steps if each.name == "failed"]


def entries_after(snapshot: Snapshot, entry: int, actions: Sequence[str]) -> Iterator[AnyRow]:
    """The audit entries of these actions, in short reads however many others lie between."""
    sequence, action = audit_entries.c.sequence, audit_entries.c.action
    for start in range(entry, snapshot.sequence, ENTRIES_A_READ):
        within = sequence.between(start + 1, min(start + ENTRIES_A_READ, snapshot.sequence))
        query = select(audit_entries).where(within, action.in_(actions)).order_by(sequence)
        yield from snapshot.connection.execute(query).all()


def told_of(connection: Connection, cause: str) -> set[str]:
    return set(connection.scalars(select(mail_messages.c.recipient).filter_by(cause=cause)))


def add_messages(
    connection: Connection, cause: str, recipients: Iterable[str], **row: str | None
) -> None:
    """For those who have none for this cause yet. It needs the write lock."""
    for name in sorted(set(recipients) - told_of(connection, cause)):
        keys = {"id": secrets.token_hex(16), "cause": cause, "recipient": name}
        connection.execute(mail_messages.insert(), keys | row)


def waiting_messages(connection: Connection) -> list[Message]:
    """The oldest first."""
    messages, steps, ends = mail_messages.c, mail_steps.c, mail_steps.alias().c
    is_waiting = ~exists().where(ends.message == messages.id, ends.step.in_(ENDS))
    order = messages.since, messages.recipient
    if not (
        rows := connection.execute(select(mail_messages).where(is_waiting).order_by(*order)).all()
    ):
        return []
    theirs = select(mail_steps).join(mail_messages, steps.message == messages.id).where(is_waiting)
    taken = defaultdict(list)
    for row in connection.execute(theirs.order_by(steps.number)):
        taken[row.message].append(Step(row.step, row.at, row.problem))
    return [Message(e.id, e.recipient, e.topic, e.trial, e.since, tuple(taken[e.id])) for e in rows]


def count_steps(connection: Connection, message: Message) -> int:
    return connection.scalar(select(func.count()).where(mail_steps.c.message == message.id)) or 0


def add_step(
    connection: Connection, message: Message, step: StepName, problem: str | None = None
) -> None:
    """It needs the write lock."""
    keys = {"message": message.id, "number": count_steps(connection, message)}
    said = {"step": step, "at": clock.timestamp(), "problem": problem}
    connection.execute(mail_steps.insert(), keys | said)


def read_up_to(connection: Connection) -> int | None:
    """The last audit entry whose news has been queued, if mail has ever been sent from here."""
    mark = last_mark(connection, "mail", "read")
    return int(mark.value or 0) if mark else None


def note_read(connection: Connection, entry: int) -> None:
    add_mark(connection, "mail", "read", str(entry))


def last_check(connection: Connection) -> Mark | None:
    """Of the mail server. Its value is the problem, if there was one."""
    return last_mark(connection, "mail", "checked")


def note_check(connection: Connection, problem: str | None) -> None:
    add_mark(connection, "mail", "checked", problem)
