"""What has become of a submitted form, for a server that must answer truly."""

from collections.abc import Iterable

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.permission import needs
from rose_monitor.store.database import Database
from rose_monitor.store.submissions import Attempts, Submission


@needs(Permission.HOLD_DATABASE)
def attempts_at(db: Database, submission: Submission, *, after_commits: bool = False) -> Attempts:
    """A commit that was cut off may still be on its way, so only a writer can trust a no."""
    with db.connected() as connection:
        found = submission.attempts(connection)
    if not after_commits or (found.own and found.own.has_stored):
        return found
    with db.transaction(write=True) as (connection, _):
        return submission.attempts(connection)


@needs(Permission.HOLD_DATABASE)
def keep_answers(db: Database, submission: Submission, sealed: Iterable[str]) -> None:
    with db.transaction(write=True) as (connection, _):
        for each in sealed:
            submission.add_answer(connection, each)
