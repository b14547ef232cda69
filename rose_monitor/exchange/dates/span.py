"""The dates that an import read, summed up so that one that is years off can be seen."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from rose_monitor.exchange.cells import rows_named
from rose_monitor.notices import Notice
from rose_monitor.patients.when import When


@dataclass
class Span:
    start: date | None
    earliest: When | None = None
    latest: When | None = None
    partial: int = 0
    _rows_before_start: set[int] = field(default_factory=set)

    def add(self, rows: Sequence[tuple[int, When]]) -> None:
        for when in {id(when): when for _, when in rows}.values():  # Equal cells share one.
            if self.earliest is None or when.earliest < self.earliest.earliest:
                self.earliest = when
            if self.latest is None or when.latest > self.latest.latest:
                self.latest = when
        self.partial += sum(when.partial is not None for _, when in rows)
        if self.start:
            self._rows_before_start.update(row for row, when in rows if when.latest < self.start)

    def warnings(self) -> list[Notice]:
        if not self._rows_before_start:
            return []
        return [
            Notice(
                f"{rows_named(self._rows_before_start)}: dated before the trial's start "
                f"({self.start}), as early as {self.earliest}.",
                "Check the dates, or amend the protocol's start.",
            )
        ]
