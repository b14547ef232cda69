"""The failures that both kinds of database have, in the same words."""

from dataclasses import dataclass

from rose_monitor.errors import StoreError
from rose_monitor.notices import Action, Remedy

NOT_ROSE = "{name} is not a ROSE database."


@dataclass(frozen=True)
class Failure:
    template: str
    remedy: Remedy | str
    kind: type[StoreError] = StoreError

    def error(self, **facts: object) -> StoreError:
        return self.kind(self.template.format(**facts), self.remedy)


FULL = Failure("The disk that holds {name} is full.", "Free some space and try again.")
READ_ONLY = Failure(
    "{name} cannot be written to.", "Check that you have permission to write there."
)
DAMAGED = Failure(
    "{name} is damaged.",
    Remedy("Keep it as it is, and {} a backup into a new database.", Action("restore")),
)
REFUSED = Failure("{name} refused the request ({cause}).", Remedy("Run {}.", Action("verify")))
