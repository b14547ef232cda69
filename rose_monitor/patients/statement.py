"""What a file says of one patient, before it is reconciled with what is stored."""

from dataclasses import dataclass, field
from typing import Any

from rose_monitor.patients.model import Kind
from rose_monitor.patients.when import When

History = tuple[tuple[str, When], ...]


@dataclass(frozen=True)
class Finding:
    value: str
    when: When | None


@dataclass
class FilePatient:
    id: str
    row: int
    details: dict[str, Any] = field(default_factory=dict)
    """By field, the values that a patient has only one of."""
    overall: dict[Kind, Finding] = field(default_factory=dict)
    dated: dict[Kind, list[Finding]] = field(default_factory=dict)
    unformatted_id: str | None = None
    """What a spreadsheet holds for the ID, where its format shows something else."""

    def history(self, kind: Kind) -> History:
        history: History = self.details.get(f"{kind}_history", ())
        return history
