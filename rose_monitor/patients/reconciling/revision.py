"""A stored patient on the way to what a file says, with each stored value that is given up."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from rose_monitor.patients.model import Patient
from rose_monitor.patients.when import When


@dataclass(frozen=True)
class Change:
    """A stored value that the file differs from. It needs a reason."""

    patient: str
    field: str
    old: str
    new: str
    kind: str = "correction"

    def __str__(self) -> str:
        return f"{self.patient}, {self.field}: was {self.old}, now {self.new} ({self.kind})"


class Revision:
    """`undated` is when the file's undated values were known."""

    def __init__(self, stored: Patient, undated: When) -> None:
        self.patient, self._undated = stored, undated
        self.changes: list[Change] = []

    def _note(self, field: str, old: object, new: object, kind: str = "correction") -> None:
        self.changes.append(Change(self.patient.id, field, str(old), str(new), kind))

    def _when(self, said: When | None, known_by: When | None = None) -> When:
        if said and said.partial and known_by:
            return replace(said, day=max(said.earliest, min(said.day, known_by.day)))
        return said or (When(known_by.day, stated=False) if known_by else self._undated)

    def _redated(self, field: str, stored: When, said: When) -> When:
        if not said.stated:
            # Knowing of an undated record earlier tells more about it; later tells nothing.
            return said if not stored.stated and said.day < stored.day else stored
        if stored.is_same_date(said):
            return stored
        if stored.stated:
            self._note(field, stored, said)
        return said


def lists_responses(changes: Iterable[Change]) -> bool:
    """Beside the list of arms, stored responses would be a tally of the result."""
    return any(each.field.startswith(("response", "outcome")) for each in changes)
