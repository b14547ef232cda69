"""An import, worked out as far as it can be with no lock held, and what it did or would do."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rose_monitor.analysis.cohorts import Cohorts
from rose_monitor.conduct.arguments import calendar
from rose_monitor.design.model import Progress
from rose_monitor.errors import EntryError
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.exchange.upload import Upload
from rose_monitor.grammar import count
from rose_monitor.notices import Notice
from rose_monitor.patients.kinds import KINDS
from rose_monitor.patients.model import Patient
from rose_monitor.patients.reconciling.changes import Change
from rose_monitor.patients.reconciling.events import EventCounts
from rose_monitor.patients.reconciling.plan import Contents, ImportPlan, Rows
from rose_monitor.patients.when import When
from rose_monitor.serializing import canonical
from rose_monitor.store.audit.ledger import Draft, Event
from rose_monitor.store.database import Database
from rose_monitor.store.records.imports import ACTION
from rose_monitor.store.records.model import TrialRecord
from rose_monitor.store.records.pasts import load_pasts
from rose_monitor.store.records.patients import patient_drafts
from rose_monitor.user_text import shortened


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
    updates: tuple[Change, ...]
    """Changes that only add to what is known, and so need no reason."""

    def event_sentences(self) -> Iterator[str]:
        if (events := self.adverse_events) != EventCounts():
            voided = f", {events.removed} voided" * bool(events.removed)
            yield (
                f"{count(events.added, 'adverse event')} added, {events.changed} changed, "
                f"{events.unchanged} unchanged{voided}. Before the first dose, and so left out of "
                f"the counts: {events.before_first_dose}."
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


if TYPE_CHECKING:
    from rose_monitor.exchange.reading import Reading


@dataclass(frozen=True)
class ImportWork:
    record: TrialRecord
    reading: "Reading"
    plan: ImportPlan
    drafts_by_patient: dict[int, list[Draft]]

    @cached_property
    def drafts(self) -> list[Draft]:
        return [each for drafts in self.drafts_by_patient.values() for each in drafts]

    def digest(self, departures: list[str]) -> str:
        """Differs if what would change does. Closed: stored values could be guessed from it."""
        lines = [canonical([self.reading.sha256, departures, self.plan.changes])]
        lines += (f"{each.entry['old_value']} {each.entry['new_value']}" for each in self.drafts)
        return hashlib.sha256("\n".join(lines).encode()).hexdigest()


class Importer:
    """`undated` is when the file's undated values were known."""

    def __init__(
        self,
        db: Database,
        file: Path | Upload,
        options: ImportOptions,
        undated: When,
        reason: str | None,
        progress: Progress,
    ) -> None:
        self._file, self._options, self._undated = file, options, undated
        self._db, self._reason, self._progress = db, reason, progress
        self._read: tuple[object, Reading] | None = None

    def prepare(self, record: TrialRecord) -> ImportWork:
        reading = self._reading(record)
        fields, listed = reading.selection.places, self._options.listed
        with self._db.reading() as snapshot:
            pasts = load_pasts(snapshot, record, [listed] if listed else KINDS)
        plan = ImportPlan(
            record.protocol,
            record.patients,
            record.roster(),
            record.past_ids,
            self._undated,
            Cohorts(record.patients, record.decisions),
            pasts,
            Contents(
                reading.patients,
                self._rows(reading),
                {listed.attribute, *fields} if listed else fields,
                self._options.complete,
                reading.without_records,
            ),
        )
        return self._drafted(record, reading, plan, {})

    def catch_up(self, work: ImportWork, followed_up: Sequence[Patient]) -> ImportWork:
        work.plan.retake(followed_up)
        standing = work.drafts_by_patient.copy()
        for each in followed_up:
            standing.pop(each.number, None)
        return self._drafted(work.record, work.reading, work.plan, standing)

    def _drafted(
        self,
        record: TrialRecord,
        reading: "Reading",
        plan: ImportPlan,
        standing: dict[int, list[Draft]],
    ) -> ImportWork:
        if problems := reading.selection.problems + plan.problems:
            raise EntryError(f"Nothing was imported from {reading.name}:", details=problems)
        why = Event(record.id, ACTION, reason=self._reason)
        drafts = {
            new.number: standing.get(new.number) or list(patient_drafts(why, old, new))
            for old, new in plan.edits
        }
        return ImportWork(record, reading, plan, drafts)

    def _rows(self, reading: "Reading") -> Rows:
        if self._options.listed:
            return "records"
        if self._options.best_response:
            return "assessments"
        return "export" if reading.is_export else "patients"

    def _reading(self, record: TrialRecord) -> "Reading":
        """The file is read again only if it could read differently."""
        from rose_monitor.exchange.reading import read_patients

        rests_on = record.protocol, [each.id for each in record.patients]
        if self._read and self._read[0] == rests_on:
            return self._read[1]
        reading = read_patients(
            self._file,
            self._options,
            record.protocol,
            roster=record.roster(),
            stored=record.patients,
            calendar=calendar(),
            undated=self._undated,
            progress=self._progress,
        )
        self._read = rests_on, reading
        return reading
