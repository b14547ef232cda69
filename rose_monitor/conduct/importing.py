"""Importing a file: all of it, or none."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from rose_monitor import clock
from rose_monitor.access.roles import Permission
from rose_monitor.analysis.enrollment import enrollment_warnings
from rose_monitor.conduct.arguments import calendar, optional_day, optional_reason
from rose_monitor.conduct.permission import needs
from rose_monitor.conduct.transactions import current, prepared
from rose_monitor.design.model import Progress, no_progress
from rose_monitor.errors import EntryError, FileError
from rose_monitor.exchange.advice import advising_nothing_given, without_given
from rose_monitor.exchange.options import ImportOptions
from rose_monitor.files import PathLike
from rose_monitor.notices import Input, Notice, Remedy
from rose_monitor.patients.calendar import Day
from rose_monitor.patients.importing import ImportPlan
from rose_monitor.patients.reconciling import Change
from rose_monitor.patients.when import When
from rose_monitor.store.database import Database
from rose_monitor.store.imports import add_import, load_imports
from rose_monitor.store.ledger import Event, Ledger
from rose_monitor.store.patient_changes import save_patient
from rose_monitor.store.records import TrialRecord
from rose_monitor.store.snapshot import Snapshot

if TYPE_CHECKING:
    from rose_monitor.exchange.reading import Reading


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


@dataclass(frozen=True)
class _Prepared:
    record: TrialRecord
    reading: "Reading"
    plan: ImportPlan


@needs(Permission.IMPORT)
def import_file(
    db: Database,
    trial: str,
    file: PathLike,
    options: ImportOptions | None = None,
    *,
    as_of: Day | None = None,
    reason: str | None = None,
    dry_run: bool = False,
    progress: Progress = no_progress,
) -> Imported:
    """Add a file's new patients and values.

    Changing a stored value needs a reason. So does a file from another study or evaluator than the
    trial's earlier imports.
    """
    chosen, reason = options or ImportOptions(), optional_reason(reason)
    undated = When(optional_day(as_of, "as_of") or clock.today(), stated=False)
    prepare = partial(_prepare, Path(file), chosen, undated, progress)
    with advising_nothing_given(chosen):
        if dry_run:
            work = prepare(current(db, trial))
            with db.reading() as snapshot:
                departures = _departures(snapshot, work)
        else:
            with prepared(db, trial, prepare) as (ledger, work):
                departures = _departures(Snapshot(ledger.connection), work)
                if work.plan.edits:
                    if not reason and (departures or work.plan.changes):
                        raise _unexplained(departures, work.plan.changes)
                    _save(ledger, work, chosen, reason, progress)
    reading, plan = work.reading, work.plan
    warnings = _warnings(work, departures, is_explained=reason is not None)
    return Imported(
        added=len(plan.added),
        changed=len(plan.edits) - len(plan.added),
        unchanged=len(reading.patients) - len(plan.edits),
        changes=tuple(plan.changes),
        columns=reading.selection.columns,
        unused_columns=tuple(reading.selection.unused),
        rows_filtered_out=reading.selection.filtered_out,
        rows_passed_over=reading.passed_over,
        dry_run=dry_run,
        warnings=tuple(without_given(each, chosen) for each in warnings),
        earliest_date=reading.dates.earliest.as_given if reading.dates.earliest else None,
        latest_date=reading.dates.latest.as_given if reading.dates.latest else None,
        partial_dates=reading.dates.partial,
    )


def _prepare(
    path: Path, options: ImportOptions, undated: When, progress: Progress, record: TrialRecord
) -> _Prepared:
    from rose_monitor.exchange.reading import read_patients

    roster = record.roster()
    try:
        reading = read_patients(
            path, options, record.protocol, roster=roster, calendar=calendar(), progress=progress
        )
    except MemoryError:
        raise FileError(
            f"There is not enough memory here to read {path}.", "Export less to each file."
        ) from None
    plan = ImportPlan(record.protocol, record.patients, roster, record.past_ids, undated)
    plan.take(reading.patients, rows_are_assessments=options.best_response)
    if problems := reading.selection.problems + plan.problems:
        raise EntryError(f"Nothing was imported from {reading.name}:", details=problems)
    return _Prepared(record, reading, plan)


def _departures(snapshot: Snapshot, work: _Prepared) -> list[str]:
    from rose_monitor.exchange.layout.context import implied_provenance

    earlier = [
        each.provenance or implied_provenance(each.where)
        for each in load_imports(snapshot, work.record.id)
    ]
    return list(work.reading.provenance.departures(earlier))


def _save(
    ledger: Ledger, work: _Prepared, options: ImportOptions, reason: str | None, progress: Progress
) -> None:
    trial, reading, edits = work.record.id, work.reading, work.plan.edits
    add_import(
        ledger,
        trial,
        file=reading.name,
        sha256=reading.sha256,
        options=options,
        provenance=reading.provenance,
        reason=reason,
    )
    why = Event(trial, "import", reason=reason)
    for done, (old, new) in enumerate(edits):
        progress(done, len(edits))
        save_patient(ledger, why, old, new)


def _warnings(work: _Prepared, departures: list[str], *, is_explained: bool) -> list[Notice]:
    record, reading, plan = work.record, work.reading, work.plan
    warnings = [
        *reading.selection.warnings,
        *plan.warnings(),
        *enrollment_warnings(record.protocol, record.patients, record.decisions, plan.added),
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


def _unexplained(departures: list[str], changes: list[Change]) -> EntryError:
    cause = " ".join(["Nothing was imported.", *departures])
    if not changes:
        return EntryError(cause, Remedy("If that is meant, give {}.", Input("reason")))
    remedy = Remedy(
        "That needs {}. If each row is a patient's latest assessment, and not an overall result "
        "to replace the stored one, give {} instead.",
        Input("reason"),
        Input("best_response"),
    )
    return EntryError(f"{cause} The file changes stored values:", remedy, details=map(str, changes))
