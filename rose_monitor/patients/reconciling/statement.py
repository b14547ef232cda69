"""What a file says of one patient, before it is reconciled with what is stored."""

from dataclasses import dataclass, field
from typing import Any

from rose_monitor.patients.kinds.assessment import Assessed
from rose_monitor.patients.kinds.listed import Said
from rose_monitor.patients.when import When

History = tuple[tuple[str, When, bool], ...]
"""Each assessment's value and date, and whether it was entered as confirmed."""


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
    overall: dict[Assessed, Finding] = field(default_factory=dict)
    dated: dict[Assessed, list[Finding]] = field(default_factory=dict)
    listed: dict[str, list[Said]] = field(default_factory=dict)
    """By the attribute of each listed kind."""
    is_confirmed: bool = False
    """Whether the responses are ones that are already confirmed."""
    unformatted_id: str | None = None
    """What a spreadsheet holds for the ID, where its format shows something else."""

    def history(self, kind: Assessed) -> History:
        history: History = self.details.get(f"{kind}_history", ())
        return history

    def tells_of(self, kind: Assessed) -> bool:
        return bool(kind in self.overall or self.dated.get(kind) or self.history(kind))
