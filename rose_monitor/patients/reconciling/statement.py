"""What a file says of one patient, before it is reconciled with what is stored."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from rose_monitor.patients.adverse import EventReport
from rose_monitor.patients.model import Kind
from rose_monitor.patients.when import When

History = tuple[tuple[str, When, bool], ...]
"""Each assessment's value and date, and whether it was entered as confirmed."""


@dataclass(frozen=True)
class Finding:
    value: str
    when: When | None


@dataclass(frozen=True)
class Measured:
    measure: str
    value: str
    when: When | None
    at_baseline: bool = False

    @property
    def recency(self) -> tuple[bool, date]:
        """As `Patient.measured` ranks them: a dated value outranks an undated baseline."""
        when = self.when or When(date.max, stated=False)
        return when.stated or not self.at_baseline, when.day


@dataclass
class FilePatient:
    id: str
    row: int
    details: dict[str, Any] = field(default_factory=dict)
    """By field, the values that a patient has only one of."""
    overall: dict[Kind, Finding] = field(default_factory=dict)
    dated: dict[Kind, list[Finding]] = field(default_factory=dict)
    events: list[EventReport] = field(default_factory=list)
    measured: list[Measured] = field(default_factory=list)
    is_confirmed: bool = False
    """Whether the responses are ones that are already confirmed."""
    unformatted_id: str | None = None
    """What a spreadsheet holds for the ID, where its format shows something else."""

    def history(self, kind: Kind) -> History:
        history: History = self.details.get(f"{kind}_history", ())
        return history

    def tells_of(self, kind: Kind) -> bool:
        return bool(kind in self.overall or self.dated.get(kind) or self.history(kind))
