"""What a file says of one patient, before it is reconciled with what is stored."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import chain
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
    row: int


@dataclass
class FilePatient:
    id: str
    row: int
    """The first of the patient's rows."""
    details: dict[str, Any] = field(default_factory=dict)
    """By field, the values that a patient has only one of."""
    detail_rows: dict[str, int] = field(default_factory=dict)
    """By field, the first row that gives each of those."""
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

    @property
    def records(self) -> int:
        """How many it tells of, beside the enrollment."""
        results = sum(len(self.history(kind)) or 1 for kind in self.overall)
        return results + sum(map(len, self.dated.values())) + sum(map(len, self.listed.values()))

    def rows_at_fault(self, is_refused: Callable[["FilePatient"], bool]) -> list[int]:
        """The row that a refusal of the whole arises from, or the two that contradict each other.

        They are found by trying parts of the statement, so that no check need know of rows.
        """
        of_findings = (each.row for each in chain(self.overall.values(), *self.dated.values()))
        of_records = (each.row for each in chain(*self.listed.values()))
        rows = sorted({self.row, *self.detail_rows.values(), *of_findings, *of_records})
        end = bisect_left(rows[:-1], True, key=lambda row: is_refused(self._part(self.row, row)))
        last = rows[end]
        start = bisect_left(
            rows[1 : end + 1], True, key=lambda row: not is_refused(self._part(row, last))
        )
        return sorted({rows[start], last})

    def _part(self, first: int, last: int) -> "FilePatient":
        """What these rows say, and the arm, without which a new patient has no record to check."""
        rows = range(first, last + 1)
        return replace(
            self,
            details={
                name: value
                for name, value in self.details.items()
                if name == "arm" or self.detail_rows.get(name, self.row) in rows
            },
            overall={kind: each for kind, each in self.overall.items() if each.row in rows},
            dated={k: [e for e in found if e.row in rows] for k, found in self.dated.items()},
            listed={k: [e for e in saids if e.row in rows] for k, saids in self.listed.items()},
        )
