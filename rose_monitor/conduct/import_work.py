"""An import, worked out as far as it can be with no lock held."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from rose_monitor.analysis.cohorts import cohort_of
from rose_monitor.conduct.arguments import calendar
from rose_monitor.design.model import Progress
from rose_monitor.errors import EntryError, FileError
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.exchange.upload import Upload
from rose_monitor.patients.importing import ImportPlan, Rows
from rose_monitor.patients.model import Patient
from rose_monitor.patients.when import When
from rose_monitor.serializing import canonical
from rose_monitor.store.imports import ACTION
from rose_monitor.store.ledger import Draft, Event
from rose_monitor.store.patient_changes import patient_drafts
from rose_monitor.store.records import TrialRecord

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
        file: Path | Upload,
        options: ImportOptions,
        undated: When,
        reason: str | None,
        progress: Progress,
    ) -> None:
        self._file, self._options, self._undated = file, options, undated
        self._reason, self._progress = reason, progress
        self._read: tuple[object, Reading] | None = None

    def prepare(self, record: TrialRecord) -> ImportWork:
        reading = self._reading(record)
        plan = ImportPlan(
            record.protocol,
            record.patients,
            record.roster(),
            record.past_ids,
            self._undated,
            partial(cohort_of, decisions=record.decisions),
        )
        plan.take(reading.patients, self._rows(reading))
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
        if self._options.adverse_events:
            return "events"
        if self._options.best_response:
            return "assessments"
        return "export" if reading.is_export else "patients"

    def _reading(self, record: TrialRecord) -> "Reading":
        """The file is read again only if it could read differently."""
        from rose_monitor.exchange.reading import read_patients

        rests_on = record.protocol, [each.id for each in record.patients]
        if self._read and self._read[0] == rests_on:
            return self._read[1]
        try:
            reading = read_patients(
                self._file,
                self._options,
                record.protocol,
                roster=record.roster(),
                calendar=calendar(),
                undated=self._undated,
                progress=self._progress,
            )
        except MemoryError:
            raise FileError(
                f"There is not enough memory here to read {self._file.name}.",
                "Export less to each file.",
            ) from None
        self._read = rests_on, reading
        return reading
