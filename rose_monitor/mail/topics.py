"""All that a message can say. Its words are fixed, so that none can hold a trial's data."""

from dataclasses import dataclass
from enum import Enum

from rose_monitor.access.people import Person
from rose_monitor.access.roles import Permission
from rose_monitor.user_text import in_a_path


@dataclass(frozen=True)
class _Topic:
    subject: str
    page: str
    needs: Permission
    is_closed: bool = False
    """Whether it must be kept from others even that there is such a message."""


class Topic(_Topic, Enum):
    """The names are stored in the queue."""

    # For an alert, and for a look that falls due. A mail server cannot tell the two apart.
    ATTENTION = "Something needs your attention", "/", Permission.SEE_CLOSED_STATUS, True
    REPORT = "A report has been released", "/trials/{trial}/reports", Permission.SEE_RELEASED
    SIGNATURE = "A decision awaits your signature", "/trials/{trial}/decisions", Permission.DECIDE
    DECISION = "A decision has been made", "/trials/{trial}/decisions", Permission.SEE_OPEN
    RETRACTION = "A decision has been retracted", "/trials/{trial}/decisions", Permission.SEE_OPEN
    QUERY = "A query has been raised", "/trials/{trial}/queries", Permission.ANSWER_QUERIES
    LOCKOUT = "There have been repeated failed sign-ins", "/people-audit", Permission.MANAGE_PEOPLE

    def reaches(self, person: Person, trial: str | None) -> bool:
        return person.email is not None and person.may(self.needs, trial)

    def words(self, trial: str | None, url: str) -> tuple[str, str]:
        """The subject and the body. `url` is the address of the pages."""
        link = url.rstrip("/") + self.page.format(trial=in_a_path(trial or ""))
        where = f" in {trial}" if trial else ""
        return (
            f"{trial or 'rose-monitor'}: {self.subject}",
            f"{self.subject}{where}. Please sign in to see it:\n\n{link}\n\n"
            "This message is from rose-monitor, which puts no trial data in mail.\n",
        )
