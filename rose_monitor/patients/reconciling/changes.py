"""What an import tells its user of the stored values that it would change."""

from collections.abc import Iterable
from dataclasses import dataclass

UPDATE = "update"
"""The one kind of change that needs no reason: it only adds to what was known."""
UNDOES_A_CORRECTION = "undoes a correction"


@dataclass(frozen=True)
class Change:
    """A stored value that the file differs from."""

    patient: str
    field: str
    old: str
    new: str
    kind: str = "correction"

    def __str__(self) -> str:
        return f"{self.patient}, {self.field}: was {self.old}, now {self.new} ({self.kind})"


def lists_responses(changes: Iterable[Change]) -> bool:
    """Beside the list of arms, stored responses or sizes would be a tally of the result."""
    telling = "response", "outcome", "central", "tumour size"
    return any(each.field.startswith(telling) for each in changes)
