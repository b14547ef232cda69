"""Importing a single file."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rose_monitor.access.roles import Permission
from rose_monitor.conduct.imports.preparing import Importer, ImportWork
from rose_monitor.conduct.permission import needs
from rose_monitor.conduct.transactions import log_closed_access
from rose_monitor.design.model import Progress, no_progress
from rose_monitor.exchange.advice import advising_nothing_given, without_given
from rose_monitor.exchange.limits import within_memory
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.exchange.upload import Outline, Upload
from rose_monitor.files import PathLike
from rose_monitor.grammar import count
from rose_monitor.notices import Notice
from rose_monitor.patients.calendar import Day
from rose_monitor.patients.reconciling.changes import Change, lists_responses
from rose_monitor.patients.reconciling.events import EventCounts
from rose_monitor.store.database import Database
from rose_monitor.store.records.imports import standing_imports
from rose_monitor.store.records.reading import find_trial, load_protocols
from rose_monitor.user_text import shortened

if TYPE_CHECKING:
    from rose_monitor.exchange.batch import Batch

MOST_PREVIEWED = 100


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
            what = "having no event" if events != EventCounts() else "holding no record"
            yield f"Passed over as {what}: {count(self.rows_without_event, 'row')}."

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


@needs(Permission.IMPORT)
def import_file(
    db: Database,
    trial: str,
    file: PathLike | Upload,
    options: ImportOptions | None = None,
    *,
    as_of: Day | None = None,
    reason: str | None = None,
    dry_run: bool = False,
    progress: Progress = no_progress,
    seen: str | None = None,
) -> Imported:
    """Add a file's new patients and values.

    Changing a stored value needs a reason. So does a file from another study or evaluator than the
    trial's earlier imports. Given `seen`, from `preview_import`, it refuses to make other changes
    than those that were previewed.
    """
    chosen = options or ImportOptions()
    with advising_nothing_given(chosen):
        importer = _importer(db, file, chosen, as_of, reason, progress)
        work = importer.run(trial, dry_run=dry_run, seen=seen)
    return _result(work, chosen, dry_run=dry_run, is_explained=importer.reason is not None)


@needs(Permission.IMPORT)
def preview_import(
    db: Database,
    trial: str,
    file: Upload,
    options: ImportOptions,
    *,
    as_of: Day | None = None,
    progress: Progress = no_progress,
) -> Preview:
    with advising_nothing_given(options):
        work = _importer(db, file, options, as_of, None, progress).run(trial, dry_run=True)
    if lists_responses(work.plan.changes):
        log_closed_access(
            db, work.record.id, "patients", "stored responses, in an import's preview"
        )
    new = [each.new_value for each in work.drafts if each.new_value and not each.old_value]
    return Preview(
        _result(work, options, dry_run=True, is_explained=True),
        needs_reason=work.needs_reason,
        seen=work.digest(),
        new_entries=len(new),
        first_new_entries=tuple(map(json.loads, new[:MOST_PREVIEWED])),
    )


@needs(Permission.IMPORT)
def outline_file(db: Database, trial: str, file: Upload, options: ImportOptions) -> Outline:
    """A file's sheets and columns, and which column would feed each field."""
    from rose_monitor.exchange.outlining import outline

    with db.connected() as connection:
        protocol = load_protocols(connection, trial).protocol
    with within_memory():
        return outline(file, options, protocol)


@needs(Permission.IMPORT)
def imports_stand(db: Database, trial: str) -> bool:
    """Whether there is one to retract."""
    with db.reading() as snapshot:
        return bool(standing_imports(snapshot, find_trial(snapshot.connection, trial).trial))


def _importer(
    db: Database,
    file: PathLike | Upload,
    options: ImportOptions,
    as_of: Day | None,
    reason: str | None,
    progress: Progress,
) -> "Importer[Batch]":
    from rose_monitor.exchange.batch import read_file

    read = partial(read_file, file if isinstance(file, Upload) else Path(file), options)
    return Importer(db, read, options, as_of, reason, progress)


def _result(
    work: "ImportWork[Batch]", options: ImportOptions, *, dry_run: bool, is_explained: bool
) -> Imported:
    (account,), plan = work.batch.accounts, work.plan
    dates, warnings = account.dates, work.warnings(is_explained=is_explained)
    return Imported(
        added=len(plan.added),
        changed=len(plan.edits) - len(plan.added),
        unchanged=plan.unchanged,
        changes=tuple(plan.changes),
        columns=account.columns,
        unused_columns=account.unused,
        rows_filtered_out=account.filtered_out,
        rows_passed_over=account.passed_over,
        dry_run=dry_run,
        warnings=tuple(without_given(each, options) for each in warnings),
        earliest_date=dates.earliest.as_given if dates.earliest else None,
        latest_date=dates.latest.as_given if dates.latest else None,
        partial_dates=dates.partial,
        adverse_events=plan.events,
        rows_without_event=account.without_record,
        updates=tuple(plan.updates),
    )
