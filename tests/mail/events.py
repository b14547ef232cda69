"""Things that people are told of."""

from rose_monitor import conduct
from rose_monitor.conduct.patients.queries import query
from rose_monitor.store.audit.ledger import Event

URL = "https://rose.example.org"
QUERY, ATTENTION = "T: A query has been raised", "T: Something needs your attention"
THE_UNBLINDED = [(name, ATTENTION) for name in ("chair", "member", "stats")]


def signed_in(trial, name):
    return trial.db.as_person(next(e for e in conduct.users(trial.db) if e.name == name))


def ask(trial, text="Is the date right?"):
    return query(signed_in(trial, "manager"), trial.id, "A", "raised", text=text)


def count_watched(trial, *, alert):
    """The audit entry that a watch makes when its counts change."""
    with trial.db.writing() as ledger:
        ledger.add(Event(trial.id, "watch", new={"raised": ["ild on low"] * alert}))


def notify(trial):
    return conduct.notify(trial.db, url=URL)
