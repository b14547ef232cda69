"""What an import did, or would do."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from rose_monitor.exchange.cells import shortened
from rose_monitor.grammar import count
from rose_monitor.notices import Notice
from rose_monitor.patients.importing import EventCounts
from rose_monitor.patients.revision import Change


@dataclass(frozen=True)
class Imported:
    added: int
    changed: int
    unchanged: int
    changes: tuple[Change, ...]
    columns: dict[str, str]
    unused_columns: tuple[str, ...]
    rows_filtered_out: int
    rows_passed_over: int
    dry_run: bool
    warnings: tuple[Notice, ...]
    earliest_date: str | None
    """Of the dates that were read, as given: it may be partial."""
    latest_date: str | None
    partial_dates: int
    adverse_events: EventCounts
    rows_without_event: int

    def event_sentences(self) -> Iterator[str]:
        if (events := self.adverse_events) != EventCounts():
            yield (
                f"{count(events.added, 'adverse event')} added, {events.changed} changed, "
                f"{events.unchanged} unchanged. Before the first dose, and so left out of the "
                f"counts: {events.before_first_dose}."
            )
        if self.rows_without_event:
            yield f"Passed over as having no event: {count(self.rows_without_event, 'row')}."

    def reading_sentences(self) -> Iterator[str]:
        if self.earliest_date:
            partial = f", with {count(self.partial_dates, 'partial date')}" * bool(
                self.partial_dates
            )
            yield f"Dates read: {self.earliest_date} to {self.latest_date}{partial}."
        if self.unused_columns:
            yield f"Unused columns: {', '.join(map(shortened, self.unused_columns))}."


@dataclass(frozen=True)
class Preview:
    would: Imported
    needs_reason: bool
    seen: str
    """Stands for just these changes, when they are confirmed."""
    new_entries: int
    first_new_entries: tuple[dict[str, Any], ...]
    """As the audit trail would give them. They hold only what the file says."""
