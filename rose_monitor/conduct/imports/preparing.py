"""The one way in for files, be they one or a whole transfer: all of them are stored, or none.

The work is prepared as far as it can be with no lock held.
"""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Generic, TypeVar

from rose_monitor import clock
from rose_monitor.analysis.cohorts import Cohorts
from rose_monitor.analysis.status.enrollment import (
    enrollment_warnings,
    moving_warnings,
    new_site_warnings,
)
from rose_monitor.conduct.arguments import calendar, optional_day, optional_reason
from rose_monitor.conduct.transactions import SlowWrite, current
from rose_monitor.design.model import Progress
from rose_monitor.errors import EntryError, StaleError
from rose_monitor.exchange.limits import within_memory
from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.patients.calendar import Day
from rose_monitor.patients.kinds import KINDS
from rose_monitor.patients.kinds.assessment import ASSESSED
from rose_monitor.patients.model import Patient
from rose_monitor.patients.reconciling.plan import ImportPlan
from rose_monitor.patients.reconciling.provenance import Provenance, screen_failures_of
from rose_monitor.patients.when import When
from rose_monitor.serializing import canonical
from rose_monitor.store.audit.ledger import Draft, Event, Ledger
from rose_monitor.store.database import Database
from rose_monitor.store.records.imports import ACTION, RecordedImport, add_import, standing_imports
from rose_monitor.store.records.model import TrialRecord
from rose_monitor.store.records.pasts import load_pasts
from rose_monitor.store.records.patients import patient_drafts
from rose_monitor.store.snapshot import Snapshot

if TYPE_CHECKING:
    from rose_monitor.exchange.batch import Batch
    from rose_monitor.exchange.reading import Setting

B = TypeVar("B", bound="Batch")


@dataclass(frozen=True)
class ImportWork(Generic[B]):
    record: TrialRecord
    batch: B
    plan: ImportPlan
    drafts_by_patient: dict[int, list[Draft]]
    earlier: Sequence[RecordedImport]
    """The trial's standing imports, oldest first."""

    @cached_property
    def drafts(self) -> list[Draft]:
        return [each for drafts in self.drafts_by_patient.values() for each in drafts]

    @cached_property
    def departures(self) -> list[str]:
        return list(self.batch.provenance.departures(_sources(self.earlier)))

    @property
    def has_news(self) -> bool:
        failures = screen_failures_of([self.batch.provenance])
        known = screen_failures_of(_sources(self.earlier))
        return bool(self.plan.edits) or failures not in (None, known or {})

    @property
    def needs_reason(self) -> bool:
        return self.has_news and bool(self.departures or self.plan.changes)

    def digest(self) -> str:
        """Differs if what would change does. Closed: stored values could be guessed from it."""
        digest = hashlib.sha256(
            canonical([self.batch.sha256, self.departures, self.plan.changes]).encode()
        )
        for each in self.drafts:
            digest.update(f"\n{each.old_value} {each.new_value}".encode())
        return digest.hexdigest()

    def warnings(self, *, is_explained: bool) -> list[Notice]:
        record, plan, stored = self.record, self.plan, len(self.record.patients)
        after = plan.patients[:stored]
        warnings = [
            *self.batch.warnings,
            *plan.warnings(),
            *moving_warnings(record.patients, after, record.decisions),
            *enrollment_warnings(record.protocol, after, record.decisions, plan.added),
            *new_site_warnings(record.patients, (new.site for _, new in plan.edits if new.site)),
        ]
        needed = None
        if self.has_news and not is_explained:
            needed = Remedy("Importing these changes will need {}.", Input("reason"))
        warnings += (Notice(each, needed) for each in self.departures)
        if plan.changes and needed:
            warnings.append(Notice(f"The {self.batch.noun} changes stored values.", needed))
        if not any(each.statements for each in self.batch.contents):
            warnings.append(Notice(f"{self.batch.name} has no rows for this trial's patients."))
        return warnings


class Importer(Generic[B]):
    """`options` are for the audit trail. `read` has them already."""

    def __init__(
        self,
        db: Database,
        read: Callable[["Setting"], B],
        options: object,
        as_of: Day | None,
        reason: str | None,
        progress: Progress,
    ) -> None:
        self._db, self._read, self._options = db, read, options
        self._progress = partial(_now_and_then, progress)
        self.reason = optional_reason(reason)
        self._undated = When(optional_day(as_of, "as_of") or clock.today(), stated=False)
        self._last_read: tuple[object, B] | None = None

    def run(self, trial: str, *, dry_run: bool, seen: str | None = None) -> ImportWork[B]:
        """Given `seen`, a dry run's digest, it refuses to make any other changes than those."""
        with within_memory():
            if dry_run:
                return self.prepare(current(self._db, trial))
            write = SlowWrite(self.prepare, partial(self._write, seen=seen), self.catch_up)
            return write.run(self._db, trial)

    def prepare(self, record: TrialRecord) -> ImportWork[B]:
        with self._db.reading() as snapshot:
            earlier = standing_imports(snapshot.as_of(record.sequence), record.id)
        batch = self._batch(record, earlier)
        fields = {name for each in batch.contents for name in each.fields}
        are_records = all(each.rows == "records" for each in batch.contents)
        kinds = [each for each in KINDS if each.attribute in fields or not are_records]
        with self._db.reading() as snapshot:
            pasts = load_pasts(snapshot, record, kinds)
        plan = ImportPlan(
            record.protocol,
            record.patients,
            record.roster(),
            record.past_ids,
            self._undated,
            Cohorts(record.patients, record.decisions),
            pasts,
            batch.contents,
            is_complete=batch.is_complete,
        )
        return self._drafted(ImportWork(record, batch, plan, {}, earlier))

    def catch_up(self, work: ImportWork[B], followed_up: Sequence[Patient]) -> ImportWork[B]:
        work.plan.retake(followed_up)
        standing = work.drafts_by_patient.copy()
        for each in followed_up:
            standing.pop(each.number, None)
        return self._drafted(replace(work, drafts_by_patient=standing))

    def _drafted(self, work: ImportWork[B]) -> ImportWork[B]:
        """With drafts for each patient who has none yet."""
        batch, standing = work.batch, work.drafts_by_patient
        if problems := batch.problems + work.plan.problems:
            cause = f"Nothing was imported from {batch.name}:"
            raise EntryError(cause, details=batch.listed(problems))
        why, drafts = Event(work.record.id, ACTION, reason=self.reason), dict[int, list[Draft]]()
        for old, new in work.plan.edits:
            self._progress(len(drafts), len(work.plan.edits))
            drafts[new.number] = standing.get(new.number) or list(patient_drafts(why, old, new))
        return replace(work, drafts_by_patient=drafts)

    def _batch(self, record: TrialRecord, earlier: Sequence[RecordedImport]) -> B:
        """The files are read again only if they could read differently."""
        from rose_monitor.exchange.reading import Setting

        enrollments = [(each.id, each.enrolled) for each in record.patients]
        rests_on = record.protocol, enrollments, earlier
        if not self._last_read or self._last_read[0] != rests_on:
            self._last_read = None
            setting = Setting(
                record.protocol,
                record.roster(),
                record.patients,
                _sources(earlier),
                calendar(),
                self._undated,
                self._progress,
            )
            self._last_read = rests_on, self._read(setting)
        return self._last_read[1]

    def _write(self, ledger: Ledger, work: ImportWork[B], seen: str | None) -> ImportWork[B]:
        trial, batch, snapshot = work.record.id, work.batch, Snapshot(ledger.connection)
        if snapshot.sequence > work.record.sequence:
            work = replace(work, earlier=standing_imports(snapshot, trial))
        if seen is not None:
            _check_as_seen(seen, work)
        if work.needs_reason and not self.reason:
            raise _unexplained(work)
        if work.has_news:
            add_import(
                ledger,
                trial,
                file=batch.name,
                sha256=batch.sha256,
                options=self._options,
                provenance=batch.provenance,
                reason=self.reason,
            )
        for done, each in enumerate(work.drafts):
            self._progress(done, len(work.drafts))
            ledger.append(each)
        return work


def _now_and_then(progress: Progress, done: int, expected: int) -> None:
    """Telling a bar of every row would take a good part of the time."""
    if done % (1 + expected // 1000) == 0:
        progress(done, expected)


def _sources(imports: Sequence[RecordedImport]) -> list[Provenance]:
    from rose_monitor.exchange.layout.context import implied_provenance

    return [each.provenance or implied_provenance(each.where) for each in imports]


def _check_as_seen(seen: str, work: ImportWork[B]) -> None:
    is_repeat = not work.drafts and any(e.sha256 == work.batch.sha256 for e in work.earlier[-1:])
    if not is_repeat and seen != work.digest():
        raise StaleError(
            f"What this {work.batch.noun} would change is no longer what you saw, so nothing was "
            "imported.",
            "Check it again.",
        )


def _unexplained(work: ImportWork[B]) -> EntryError:
    cause = " ".join(["Nothing was imported.", *work.departures])
    if not (changes := work.plan.changes):
        return EntryError(cause, Remedy("If that is meant, give {}.", Input("reason")))
    remedy = Remedy("That needs {}.", Input("reason"))
    if not work.batch.provenance.cut and any(each.field.startswith(ASSESSED) for each in changes):
        remedy = Remedy(
            "That needs {}. If each row is a patient's latest assessment, and not an overall "
            "result to replace the stored one, give {} instead.",
            Input("reason"),
            Input("best_response"),
        )
    cause += f" The {work.batch.noun} changes stored values:"
    return EntryError(cause, remedy, details=map(str, changes))
