"""Importing a file, all of it or none, and the options that a trial keeps for recurring files."""

import json
from pathlib import Path

from rose_monitor import clock
from rose_monitor.access.roles import Permission
from rose_monitor.analysis.status.enrollment import (
    enrollment_warnings,
    moving_warnings,
    new_site_warnings,
)
from rose_monitor.conduct.arguments import optional_day, optional_reason
from rose_monitor.conduct.imports.preparing import Imported, Importer, ImportWork, Preview
from rose_monitor.conduct.permission import needs
from rose_monitor.conduct.transactions import SlowWrite, current, log_closed_access
from rose_monitor.design.model import Progress, no_progress
from rose_monitor.errors import EntryError, StaleError
from rose_monitor.exchange.advice import advising_nothing_given, without_given
from rose_monitor.exchange.limits import within_memory
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.exchange.upload import Outline, Upload
from rose_monitor.files import PathLike
from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.patients.calendar import Day
from rose_monitor.patients.kinds.assessment import ASSESSED
from rose_monitor.patients.reconciling.changes import lists_responses
from rose_monitor.patients.when import When
from rose_monitor.serializing import canonical
from rose_monitor.store import tables
from rose_monitor.store.audit.ledger import Event, Ledger
from rose_monitor.store.database import Database
from rose_monitor.store.records.imports import RecordedImport, add_import, standing_imports
from rose_monitor.store.records.reading import find_trial, load_protocols
from rose_monitor.store.snapshot import Snapshot
from rose_monitor.user_text import checked

MOST_PREVIEWED = 100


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
    chosen, reason = options or ImportOptions(), optional_reason(reason)
    importer = Importer(db, _source(file), chosen, _undated(as_of), reason, progress)

    def write(ledger: Ledger, work: ImportWork) -> tuple[ImportWork, list[str]]:
        earlier = standing_imports(Snapshot(ledger.connection), work.record.id)
        departures = _departures(earlier, work)
        if seen is not None:
            _check_as_seen(seen, work, earlier, departures)
        if work.plan.edits:
            if not reason and (departures or work.plan.changes):
                raise _unexplained(departures, work)
            _save(ledger, work, chosen, reason, progress)
        return work, departures

    with advising_nothing_given(chosen), within_memory():
        if dry_run:
            work, departures = _rehearsed(db, trial, importer)
        else:
            work, departures = SlowWrite(importer.prepare, write, importer.catch_up).run(db, trial)
    return _result(work, departures, chosen, dry_run=dry_run, is_explained=reason is not None)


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
    with advising_nothing_given(options), within_memory():
        importer = Importer(db, file, options, _undated(as_of), None, progress)
        work, departures = _rehearsed(db, trial, importer)
    if lists_responses(work.plan.changes):
        log_closed_access(
            db, work.record.id, "patients", "stored responses, in an import's preview"
        )
    new = [e.entry["new_value"] for e in work.drafts if e.entry["old_value"] is None]
    return Preview(
        _result(work, departures, options, dry_run=True, is_explained=True),
        needs_reason=bool(work.plan.edits and (departures or work.plan.changes)),
        seen=work.digest(departures),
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


def _source(file: PathLike | Upload) -> Path | Upload:
    return file if isinstance(file, Upload) else Path(file)


def _undated(as_of: Day | None) -> When:
    return When(optional_day(as_of, "as_of") or clock.today(), stated=False)


def _rehearsed(db: Database, trial: str, importer: Importer) -> tuple[ImportWork, list[str]]:
    work = importer.prepare(current(db, trial))
    with db.reading() as snapshot:
        return work, _departures(standing_imports(snapshot, work.record.id), work)


def _check_as_seen(
    seen: str, work: ImportWork, earlier: list[RecordedImport], departures: list[str]
) -> None:
    is_repeat = not work.drafts and any(each.sha256 == work.reading.sha256 for each in earlier[-1:])
    if not is_repeat and seen != work.digest(departures):
        raise StaleError(
            "What this file would change is no longer what you saw, so nothing was imported.",
            "Check it again.",
        )


def _result(
    work: ImportWork,
    departures: list[str],
    options: ImportOptions,
    *,
    dry_run: bool,
    is_explained: bool,
) -> Imported:
    reading, plan = work.reading, work.plan
    warnings = _warnings(work, departures, is_explained=is_explained)
    return Imported(
        added=len(plan.added),
        changed=len(plan.edits) - len(plan.added),
        unchanged=plan.unchanged,
        changes=tuple(plan.changes),
        columns=reading.selection.columns,
        unused_columns=tuple(reading.selection.unused),
        rows_filtered_out=reading.selection.filtered_out,
        rows_passed_over=reading.passed_over,
        dry_run=dry_run,
        warnings=tuple(without_given(each, options) for each in warnings),
        earliest_date=reading.dates.earliest.as_given if reading.dates.earliest else None,
        latest_date=reading.dates.latest.as_given if reading.dates.latest else None,
        partial_dates=reading.dates.partial,
        adverse_events=plan.events,
        rows_without_event=reading.without_event,
        updates=tuple(plan.updates),
    )


def _departures(earlier: list[RecordedImport], work: ImportWork) -> list[str]:
    from rose_monitor.exchange.layout.context import implied_provenance

    sources = [each.provenance or implied_provenance(each.where) for each in earlier]
    return list(work.reading.provenance.departures(sources))


def _save(
    ledger: Ledger, work: ImportWork, options: ImportOptions, reason: str | None, progress: Progress
) -> None:
    trial, reading = work.record.id, work.reading
    add_import(
        ledger,
        trial,
        file=reading.name,
        sha256=reading.sha256,
        options=options,
        provenance=reading.provenance,
        reason=reason,
    )
    for done, each in enumerate(work.drafts):
        progress(done, len(work.drafts))
        ledger.append(each)


def _warnings(work: ImportWork, departures: list[str], *, is_explained: bool) -> list[Notice]:
    record, reading, plan = work.record, work.reading, work.plan
    edited = {new.number: new for _, new in plan.edits}
    stored = [edited.get(each.number, each) for each in record.patients]
    warnings = [
        *reading.selection.warnings,
        *plan.warnings(),
        *moving_warnings(record.patients, stored, record.decisions),
        *enrollment_warnings(record.protocol, stored, record.decisions, plan.added),
        *new_site_warnings(record.patients, (new.site for _, new in plan.edits if new.site)),
    ]
    needed = None
    if plan.edits and not is_explained:
        needed = Remedy("Importing these changes will need {}.", Input("reason"))
    warnings += (Notice(each, needed) for each in departures)
    if plan.changes and needed:
        warnings.append(Notice("The file changes stored values.", needed))
    if not reading.patients:
        warnings.append(Notice(f"{reading.name} has no rows for this trial's patients."))
    return warnings


def _unexplained(departures: list[str], work: ImportWork) -> EntryError:
    cause = " ".join(["Nothing was imported.", *departures])
    if not (changes := work.plan.changes):
        return EntryError(cause, Remedy("If that is meant, give {}.", Input("reason")))
    remedy = Remedy("That needs {}.", Input("reason"))
    if any(each.field.startswith(ASSESSED) for each in changes):
        remedy = Remedy(
            "That needs {}. If each row is a patient's latest assessment, and not an overall "
            "result to replace the stored one, give {} instead.",
            Input("reason"),
            Input("best_response"),
        )
    return EntryError(f"{cause} The file changes stored values:", remedy, details=map(str, changes))


def mapping_name(name: str, field: str = "name") -> str:
    return checked("The name", name, 80, field=field)


@needs(Permission.IMPORT)
def mappings(db: Database, trial: str) -> dict[str, ImportOptions]:
    with db.reading() as snapshot:
        rows = snapshot.trial_rows(tables.mappings, find_trial(snapshot.connection, trial).trial)
    return {row.name: ImportOptions(**json.loads(row.options)) for row in rows}


@needs(Permission.IMPORT)
def save_mapping(db: Database, trial: str, name: str, options: ImportOptions) -> None:
    """It takes the place of any of the same name."""
    name = mapping_name(name)
    if name in (saved := mappings(db, trial)) and canonical(saved[name]) == canonical(options):
        return
    with db.writing() as ledger:
        event = Event(find_trial(ledger.connection, trial).trial, "mapping", name, new=options)
        ledger.add(event, tables.mappings, name=name, options=canonical(options))
